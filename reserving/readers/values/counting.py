"""Labels that count periods instead of naming them: `3`, `AY3`, `N-2`."""

from __future__ import annotations

import re

from reserving.readers.values.languages import in_english

_KIND = (
    r"(?:(?:accident|underwriting|policy|report|origin|calendar)[ _]?)?"
    r"(?:year|yr|half[ -]year|quarter|month|period)?"
)
_NUMBERED = re.compile(rf"(?i)(?:{_KIND}|[aupo][yqm]|[iq])[ _.#=]*(\d{{1,3}})(?:\.0+)?")
_RELATIVE = re.compile(
    rf"(?i){_KIND} ?(?:[nty]|cy|[au]y(?= ?-)|current(?: year)?|gj)"
    r"(?: ?[-\u2013\u2212] ?(\d{1,3}))?"
)


def origin_number(text: str) -> int | None:
    """3 for `3`, `AY3` or `Year 3`."""
    found = len(text) < 30 and _NUMBERED.fullmatch(in_english(text))
    return int(found[1]) if found else None


def periods_back(text: str) -> int | None:
    """-2 for `N-2`, and 0 for `N`: the period in which the data was valued."""
    if re.fullmatch(r"-\d\d?", text) or text == "0":
        return int(text)
    found = len(text) < 30 and _RELATIVE.fullmatch(in_english(text))
    return -int(found[1] or 0) if found else None


def is_relative(text: str) -> bool:
    """Whether a label is like `N` or `N-2`. A bare number is not, as it may be an amount."""
    return text[:1].isalpha() and periods_back(text) is not None
