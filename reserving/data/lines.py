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


def _with_vehicle(words: str) -> str:
    """A pattern for one of these words before or after a vehicle, however far from it."""
    return rf"({words}) (\w+ )*{_VEHICLE}|{_VEHICLE} (\w+ )*({words})"


_NAMES = {
    "wkcomp": r"wk ?comp|w ?c|work(ers?|mens?|mans?)? ?comp(ensation)?",
    "ppauto": (
        rf"pp ?auto|ppal?|private passenger|(private|priv|personal|pers){_VEHICLE}"
        rf"|{_with_vehicle('private|priv|personal|pers')}"
    ),
    "comauto": (
        rf"truck(s|ing|ers)?|(commercial|comml?|coml?|business) ?{_VEHICLE}"
        rf"|{_with_vehicle('commercial|comml?|coml|fleets?')}"
    ),
    "othliab": (
        rf"c?gl|(other|oth|general|gen|public|premises) ?((and )?products? )?{_LIABILITY}"
        rf"|^{_LIABILITY} (other|general|public)"
    ),
    "prodliab": rf"(products?|prod) ?{_LIABILITY}|(c?gl|{_LIABILITY}) (and )?products?",
    "medmal": (
        r"med(ical)? ?mal(practice)?|med(ical)? prof(essional)?|mpl|clinical negligence"
        rf"|^medical {_LIABILITY}"
    ),
}
_LESS_EXACT_NAMES = {
    "ppauto": rf"{_VEHICLE} ({_LIABILITY}|tpl|third party|bi|bodily injury)|mtpl",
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
_SAME_COVER = r"\b(non ?standard|(?<=\bbi )(and )?pd|(?<=bodily injury )(and )?property damage)\b"
"""Phrases in which those words mark no other cover."""


@functools.lru_cache(maxsize=4096)
def recognise_line(name: str) -> str | None:
    """The code of the line that a name such as "Workers' Comp - Texas" means.

    It is None for a name of no line in `LINES`, of two of them, or of another cover of one, such
    as "Personal auto physical damage".
    """
    if (code := name.rpartition("/")[2].strip()) in LINES:
        # As in "Acme Property & Casualty/wkcomp", where the rest is a company's name.
        return code
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()
    words = " ".join(re.findall(r"[^\W\d_]+", re.sub("['\u2019]", "", spaced)))
    words = " ".join(re.sub(_SAME_COVER, "", words).split())

    def holds(pattern: str) -> bool:
        return re.search(rf"\b({pattern})\b", words) is not None

    if holds(_OTHER_COVER):
        return None
    for names in (_NAMES, _LESS_EXACT_NAMES):
        if found := [line for line, pattern in names.items() if holds(pattern)]:
            return found[0] if len(found) == 1 else None
    return _WHOLE_NAMES.get(words)
