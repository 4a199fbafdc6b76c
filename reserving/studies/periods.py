"""The stretches of time that a study is split into."""

from __future__ import annotations

import re

from reserving.core.errors import UsageError
from reserving.core.periods import parse_period

_END = r"(\d{4}(?:[QH]\d)?)"


def months_in(period: str) -> range:
    """The months of `2006`, `1977-2006` or `2005Q3-2007Q2`, both ends included."""
    ends = re.fullmatch(rf"{_END}(?:\s*(?:[-:\u2013]|\.\.|to)\s*{_END})?", period.strip(), re.I)
    try:
        months = ends and range(parse_period(ends[1]).start, parse_period(ends[2] or ends[1]).stop)
    except ValueError:
        months = None
    if not months:
        raise UsageError(f"--period {period}: write its first and last years, like 1977-2006.")
    return months
