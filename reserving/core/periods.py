"""Valuation dates and origin periods, as users write them and as months."""

from __future__ import annotations

import calendar
import re
from datetime import date

from reserving.core.errors import UsageError

_PERIOD = re.compile(r"(\d{4})(?:[- ]?([QH])([1-4])|-(\d{1,2})(?:-0?1)?)?", re.IGNORECASE)


def month_number(day: date) -> int:
    """Months since January 1970, which is how numpy counts `datetime64[M]`."""
    return (day.year - 1970) * 12 + day.month - 1


def month_start(month: int) -> date:
    return date(1970 + month // 12, month % 12 + 1, 1)


def month_end(month: int) -> date:
    first = month_start(month)
    return first.replace(day=calendar.monthrange(first.year, first.month)[1])


def parse_period(text: str) -> range:
    """The months in `2012`, `2012H1`, `2012Q3`, `2012-07` or `2012-07-01`."""
    match = _PERIOD.fullmatch(text.strip())
    if match:
        year, kind, number, month = match.groups()
        length = {"Q": 3, "H": 6}[kind.upper()] if kind else 1 if month else 12
        offset = (int(number or month or 1) - 1) * length
        if 0 <= offset < 12 and int(year) > 0:
            first = month_number(date(int(year), 1, 1)) + offset
            return range(first, first + length)
    raise ValueError(f"{text!r} is not a period: write it like 2012, 2012H1, 2012Q3 or 2012-07")


def parse_valuation_date(value: str | date) -> date:
    """The month-end named by `2007-12-31` or by a period such as `2007Q4`."""
    text = value.strftime("%Y-%m-%d") if isinstance(value, date) else value.strip()
    try:
        if not re.fullmatch(r"\d{4}-\d{2}-\d{2}", text):
            return month_end(parse_period(text)[-1])
        day = date.fromisoformat(text)
    except ValueError:
        raise UsageError(
            f"{text!r} is not a valuation date. Write it like 2007-12-31 or 2007Q4."
        ) from None
    end = month_end(month_number(day))
    if day != end:
        raise UsageError(f"A valuation date is the last day of a month: use {end}, not {day}.")
    return day


def origin_label(start: date, origin_months: int) -> str:
    """`2012`, `2012H1` or `2012Q3`; `2012-07` for months and for fiscal periods."""
    index, off_calendar = divmod(start.month - 1, origin_months)
    if off_calendar or origin_months == 1:
        return f"{start:%Y-%m}"
    return {12: f"{start.year}", 6: f"{start.year}H{index + 1}", 3: f"{start.year}Q{index + 1}"}[
        origin_months
    ]
