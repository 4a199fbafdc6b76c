"""The row of ages, lags or dates that heads a wide triangle."""

from __future__ import annotations

import itertools
import re

from reserving.readers.base.grid import LOST
from reserving.readers.base.sheets import Row
from reserving.readers.values.ages import age_number
from reserving.readers.values.counting import is_relative, periods_back
from reserving.readers.values.dates import in_1900_system, is_period, parse_label
from reserving.readers.values.languages import in_english
from reserving.readers.values.vocabulary import (
    DEVELOPING,
    ORIGINS,
    VOLUMES,
    english_words,
    is_prior,
    is_total,
    role_of,
)

NUMBER = re.compile(r"[^\w]*\d[\d\W]*(e[-+]?\d+)?")
LINK = re.compile(r"(?i)\d{1,3} ?(-+>?|[\u2013\u2192:/]|to|à|bis) ?(\d{1,3}|ult\w*)\.?( ?m\w*)?")
_STATISTIC = re.compile(
    r"(?i)\b(av(era)?g\w*|mean|median|weighted|selected|selection|latest|diagonal|all|cdf|m(in|ax)\w*)\b"
)
OPEN_AGE = re.compile(
    r"(?i)(\d{1,3}) ?(?:m\w* )?(?:(?:& ?)?\+|(?:and|&|or) (?:over|later|more))(?: ?[my]\w*)?"
    r"|(?:>=?|over) ?(\d{1,3})(?: ?[my]\w*)?"
)


def is_figure(text: str) -> bool:
    """Whether a cell holds a number, or would if its value had not been lost."""
    return bool(NUMBER.fullmatch(text) or LOST.fullmatch(text))


def is_statistic(label: str) -> bool:
    """Whether a label is that of a row of averages or selections."""
    return bool(_STATISTIC.search(in_english(label)))


def is_origin(text: str) -> bool:
    """Whether a label is a period, or stands for the periods before the first."""
    return is_period(text) or is_prior(text)


def is_top_label(text: str) -> bool:
    """Whether a label is an age, a lag or a date."""
    return bool(text) and (age_number(text) is not None or is_period(text) or is_relative(text))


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
            if text.isdigit() and len(text) == 5 and not _is_serial_month_end(text):
                return []
            dates[at] = period.month * 31 + period.day
        elif at and is_relative(text):
            dates[at] = (periods_back(text) or 0) * 372
        elif NUMBER.fullmatch(text) or is_prior(text):
            return []
    if len(dates) == 1 and is_relative(row[min(dates)]):
        # A lone N starts the lags N, N+1, N+2, or else is no label at all.
        ages, dates = ({min(dates): 0.0} | ages if any("+" in row[at] for at in ages) else ages), {}
    found = ages or dates
    first = next((text for text in row if text), "")
    if (
        not found
        or (ages and dates)
        or is_total(first)
        or (is_statistic(first) and len(first) < 20)
    ):
        return []
    steps = [b - a for a, b in itertools.pairwise(found.values())]
    named = any(role_of(text) in ORIGINS for text in row)
    if not (all(step > 0 for step in steps) or all(step < 0 for step in steps)):
        return []
    if any(age % 1 for age in ages.values()) and steps and max(steps) - min(steps) > 0.02:
        return []
    if not named and (not steps or 0 in found or max(map(abs, steps)) > (24 if ages else 745)):
        return []
    return list(found)


def _is_serial_month_end(text: str) -> bool:
    """Whether a number is a month-end as a spreadsheet counts days, from 1900 or from 1904."""
    return any(p and p.ends_month for p in map(parse_label, (text, in_1900_system(text))))


def heads_volumes(row: Row) -> bool:
    """Whether this row heads a list of premium or exposure by origin."""
    roles = {"origin" if english_words(text) == "year" else role_of(text) for text in row}
    return bool(roles & set(ORIGINS) and roles & set(VOLUMES) and not roles & set(DEVELOPING))
