"""Judgement that holds only at some valuation dates.

Any table, or item of a list, may give `valid_at`, or `valid_from` and `valid_until`. At other
valuation dates it is as if it were not there. A `[[dated]]` block holds such dates beside any
sections, which are laid over the rest of the file. That lets one key have several values over time.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from reserving.core.periods import month_end, month_number, parse_period

DATE_KEYS = frozenset({"valid_at", "valid_from", "valid_until"})
BLOCKS = "dated"
READ_BEFORE_THE_DATE = ("data", "sources", "mapping", "claims", "fast_close", "compute")
"""Sections that are needed before the valuation date is known, and so cannot be limited by it."""
EARLIEST, LATEST = month_number(date(1000, 1, 1)), month_number(date(9000, 1, 1))


def valid_months(table: Mapping[str, Any]) -> range:
    """The months at whose ends a table's own dates let it hold."""
    if "valid_at" in table:
        if "valid_from" in table or "valid_until" in table:
            raise ValueError("give valid_at, or valid_from and valid_until, but not both")
        months = _months("valid_at", table["valid_at"])
        if not months:
            raise ValueError(
                "valid_at is a valuation date, which is the last day of a month: use "
                f"{month_end(months.start)}, not {table['valid_at']}"
            )
        return months
    first = _months("valid_from", table["valid_from"]).start if "valid_from" in table else EARLIEST
    stop = _months("valid_until", table["valid_until"]).stop if "valid_until" in table else LATEST
    if first >= stop:
        raise ValueError("no valuation date lies between valid_from and valid_until")
    return range(first, stop)


def _months(key: str, value: Any) -> range:
    """The month-ends in a period or on a day. A day inside a month gives an empty range there."""
    try:
        start, stop = parse_span(str(value).strip())
    except ValueError:
        raise ValueError(
            f'{key} is {str(value)!r}, which is not a date. Write it like 2024-03-31 or "2024Q1"'
        ) from None
    return range(math.floor(start), math.floor(stop))


def parse_span(text: str) -> tuple[float, float]:
    """When a period or a day starts and ends, in months since the start of 1970."""
    try:
        if not re.fullmatch(r"\d{4}-\d{2}-\d{2}", text):
            months = parse_period(text)
            return float(months.start), float(months.stop)
        day = date.fromisoformat(text)
    except ValueError:
        raise ValueError(
            f"{text!r} is not a date or a period: write it like 2012-07-15, 2012 or 2012Q3"
        ) from None
    month = month_number(day)
    days = month_end(month).day
    return month + (day.day - 1) / days, month + day.day / days


def dated_tables(node: Any, place: str = "") -> Iterator[tuple[str, Mapping[str, Any]]]:
    """Every table that gives dates, with its dotted key."""
    if isinstance(node, Mapping):
        if not DATE_KEYS.isdisjoint(node):
            yield place, node
        for key, value in node.items():
            yield from dated_tables(value, f"{place}.{key}" if place else str(key))
    elif isinstance(node, list):
        for number, item in enumerate(node, 1):
            yield from dated_tables(item, f"{place}[{number}]")


def turning_months(document: Mapping[str, Any]) -> list[int]:
    """The months in which some judgement starts or stops holding. It checks every date."""
    blocks = document.get(BLOCKS, [])
    if not isinstance(blocks, list) or not all(isinstance(block, dict) for block in blocks):
        raise ValueError(f"write each block of dated assumptions under its own [[{BLOCKS}]]")
    for section in READ_BEFORE_THE_DATE:
        if any(dated_tables(document.get(section))) or any(section in block for block in blocks):
            raise ValueError(
                f"{section} is read before the valuation date is known, so it cannot be limited "
                "to some dates"
            )
    months: set[int] = set()
    for place, table in dated_tables(document):
        if not place:
            raise ValueError(f"put the dates in the table that they limit, or under [[{BLOCKS}]]")
        try:
            valid = valid_months(table)
        except ValueError as error:
            raise ValueError(f"{place}: {error}") from None
        months |= {valid.start, valid.stop}
    return sorted(months - {EARLIEST, LATEST})


def holding(table: Mapping[str, Any], month: int | None) -> dict[str, Any]:
    """A table without its dates, and without whatever inside it does not hold in a month.

    With no month, only what has no dates is left.
    """

    def holds(node: Any) -> bool:
        if not isinstance(node, Mapping) or DATE_KEYS.isdisjoint(node):
            return True
        return month is not None and month in valid_months(node)

    kept: dict[str, Any] = {}
    for key, value in table.items():
        if key in DATE_KEYS or not holds(value):
            continue
        rest = value
        if isinstance(value, Mapping):
            rest = holding(value, month)
        elif isinstance(value, list):
            rest = [holding(v, month) if isinstance(v, Mapping) else v for v in value if holds(v)]
        # A table or list that has lost all that it held must not replace an earlier one.
        if rest or rest == value:
            kept[key] = rest
    return kept
