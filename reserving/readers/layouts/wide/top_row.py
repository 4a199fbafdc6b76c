"""The row of ages, lags or dates that heads a wide triangle."""

from __future__ import annotations

import itertools
import re

from reserving.readers.base.sheets import Row
from reserving.readers.values.ages import age_number
from reserving.readers.values.dates import is_period, parse_label
from reserving.readers.values.vocabulary import (
    DEVELOPING,
    ORIGINS,
    VOLUMES,
    is_prior,
    is_total,
    role_of,
)

NUMBER = re.compile(r"[^\w]*\d[\d\W]*(e[-+]?\d+)?")
LINK = re.compile(r"\d{1,3} ?(-|:|to|/) ?(\d{1,3}|ult\w*)", re.IGNORECASE)
STATISTIC = re.compile(
    r"(?i)\b(av(era)?g\w*|mean|median|weighted|selected|selection|latest|diagonal|all|cdf|m(in|ax)\w*)\b"
)
OPEN_AGE = re.compile(
    r"(?i)(\d{1,3}) ?(?:m\w* )?(?:(?:& ?)?\+|(?:and|&|or) (?:over|later|more))(?: ?[my]\w*)?"
    r"|(?:>=?|over) ?(\d{1,3})(?: ?[my]\w*)?"
)


def is_origin(text: str) -> bool:
    return is_period(text) or is_prior(text)


def is_top_label(text: str) -> bool:
    return bool(text) and (age_number(text) is not None or is_period(text))


def across(row: Row) -> list[int]:
    """The positions of the ages or dates, if this row heads a triangle; otherwise nothing."""
    ages: dict[int, float] = {}
    dates: dict[int, float] = {}
    for at, text in enumerate(row):
        if not text or (ages and OPEN_AGE.fullmatch(text)):
            continue
        if (age := age_number(text)) is not None:
            ages[at] = age
        elif period := parse_label(text) or parse_label(text, True):
            if text.isdigit() and len(text) == 5 and not period.ends_month:
                return []
            dates[at] = period.month * 31 + period.day
        elif NUMBER.fullmatch(text) or is_prior(text):
            return []
    found = ages or dates
    first = next((text for text in row if text), "")
    if (
        not found
        or (ages and dates)
        or is_total(first)
        or (STATISTIC.search(first) and len(first) < 20)
    ):
        return []
    steps = [b - a for a, b in itertools.pairwise(found.values())]
    named = any(role_of(text) in ORIGINS for text in row)
    if not (all(step > 0 for step in steps) or all(step < 0 for step in steps)):
        return []
    if not named and (not steps or 0 in found or max(map(abs, steps)) > (24 if ages else 745)):
        return []
    return list(found)


def heads_volumes(row: Row) -> bool:
    """Whether this row heads a list of premium or exposure by origin."""
    roles = {"origin" if text.lower() == "year" else role_of(text) for text in row}
    return bool(roles & set(ORIGINS) and roles & set(VOLUMES) and not roles & set(DEVELOPING))
