"""The lines of business that have an industry benchmark, and the names that they go by."""

from __future__ import annotations

import functools
import re

LINES = {
    "wkcomp": "workers' compensation",
    "ppauto": "private passenger auto liability",
    "comauto": "commercial auto liability",
    "othliab": "other liability",
    "prodliab": "products liability",
    "medmal": "medical malpractice",
}
"""Each line's code in the CAS Loss Reserve Database, and its name in words."""

_VEHICLE = "(auto|automobile|motor|car|cars|vehicle|vehicles)"
_LIABILITY = "(liability|liabilities|liab)"
_NAMES = {
    "wkcomp": r"wk ?comp|wc|work(ers?|mens?|mans?)? ?comp(ensation)?",
    "ppauto": (
        rf"pp ?auto|ppal?|(private|priv|personal|pers)( passenger| pass| lines)? ?{_VEHICLE}"
        rf"|private passenger|{_VEHICLE} (private|personal)"
    ),
    "comauto": (
        rf"(commercial|comml?|coml?|business) ?{_VEHICLE}|{_VEHICLE} (commercial|fleet)"
        rf"|truck(s|ing|ers)?|fleet {_VEHICLE}"
    ),
    "othliab": rf"c?gl|(other|oth|general|gen|public|premises) ?{_LIABILITY}",
    "prodliab": rf"(products?|prod) ?{_LIABILITY}",
    "medmal": r"med(ical)? ?mal(practice)?|med(ical)? prof(essional)?|mpl|clinical negligence",
}
_LESS_EXACT_NAMES = {
    "ppauto": rf"{_VEHICLE} ({_LIABILITY}|tpl|third party)|mtpl",
}
"""Tried only where none of `_NAMES` is found: "commercial auto liability" is commercial auto."""
_WHOLE_NAMES = {
    "pal": "ppauto",
    "cal": "comauto",
    "liability": "othliab",
    "products": "prodliab",
    "malpractice": "medmal",
}
"""Names that could mean anything as part of a longer one."""
_OTHER_COVER = (
    "physical|phys|damage|a?pd|ad|collision|comprehensive|hull|casco|glass|property|cargo|warranty"
    "|excess|xs|xol|umbrella|non ?proportional|reinsurance|asbestos|non|ex|excl|excluding"
)
"""Words that mark a cover which develops quite unlike the line that it is named after."""


@functools.lru_cache(maxsize=4096)
def recognise_line(name: str) -> str | None:
    """The code of the line that a name such as "Workers' Comp - Texas" means.

    It is None for a name of no line in `LINES`, of two of them, or of another cover of one, such
    as "Personal auto physical damage".
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()
    words = " ".join(re.findall(r"[^\W\d_]+", re.sub("['\u2019]", "", spaced)))

    def holds(pattern: str) -> bool:
        return re.search(rf"\b({pattern})\b", words) is not None

    if holds(_OTHER_COVER):
        return None
    for names in (_NAMES, _LESS_EXACT_NAMES):
        if found := [line for line, pattern in names.items() if holds(pattern)]:
            return found[0] if len(found) == 1 else None
    return _WHOLE_NAMES.get(words)
