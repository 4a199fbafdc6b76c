"""Origins that are numbered (1, 2, 3) or relative (N-2, N-1, N), put on the calendar."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from reserving.core.arrays import Bools, Ints
from reserving.core.periods import month_end, month_start, origin_label
from reserving.readers.base.context import PRIOR, UNDATED, listing, quote
from reserving.readers.base.sheets import Labels
from reserving.readers.interpretation.table import Table
from reserving.readers.values.ages import GRAINS, period_named, read_ages
from reserving.readers.values.counting import origin_number, periods_back
from reserving.readers.values.dates import Calendar
from reserving.readers.values.numbers import has_figure
from reserving.readers.values.vocabulary import VOLUMES, is_prior

_LONGEST_GAP = 40
"""Numbers further apart than this are more likely two-digit years, such as 99 and 00."""


@dataclass(frozen=True)
class CountedOrigins:
    """Each row's origin and their length. `valuation` is given if valuations are counted too."""

    origin: Ints
    months: int
    valuation: Ints | None


def count_origins(
    table: Table, calendar: Calendar, stated_date: Callable[[], int | None]
) -> CountedOrigins | None:
    """The origins of a table whose labels count periods, or None if they are not such labels.

    They run on from `first_origin`, or back from the date of the latest diagonal.
    """
    labels, context = table.keys["origin"], table.context
    texts = [text for text in labels.texts if not is_prior(text)]
    readers = (periods_back, origin_number)
    count = next((f for f in readers if texts and None not in map(f, texts)), None)
    if count is None or table.time_role == "transaction_date":
        return None
    number = labels.spread([count(text) for text in labels.texts], float)
    if np.diff(np.unique(number[~np.isnan(number)])).max(initial=0) > _LONGEST_GAP:
        return None
    first = context.settings.first_origin
    period = (
        calendar.periods(Labels("", np.zeros(1, int), [first]), table.rows)[0] if first else None
    )
    stated_length = context.settings.origin_months or (period and period.months)
    length = stated_length or period_named(labels.heading) or period_named(texts[0])
    later = _counted_valuations(table, count)
    cells = _aged_cells(table, number, later, length or 12)
    if count is origin_number and _first_is_newest(cells):
        number = -number
        cells = _aged_cells(table, number, later, length or 12)
    length = length or _length_from_shape(cells) or 12
    if period:
        zero = period.month - int(np.nanmin(number)) * length
    elif (date := stated_date()) is None:
        raise context.refusal(
            f"origins such as {listing(texts[:2], 2)} are not dates. Give the date of the latest "
            "diagonal in data.valuation_date, or the oldest origin in data.first_origin.",
            table.rows[0],
        )
    else:
        reach = length if count is periods_back else _latest_diagonal(table, cells, number, length)
        zero = date + 1 - reach
        zero += ((context.settings.year_end_month or 0) - zero) % length
    origin = np.where(np.isnan(number), PRIOR, zero + number * length).astype(np.int64)
    _note(table, number, origin, length, is_doubtful=not period and count is origin_number)
    if later is None:
        return CountedOrigins(origin, length, None)
    ends = np.where(np.isnan(later), UNDATED, zero + (later + 1) * length - 1)
    return CountedOrigins(origin, length, ends.astype(np.int64))


def _counted_valuations(table: Table, count: Callable[[str], int | None]) -> np.ndarray | None:
    """Each row's calendar period, where those are counted in the same way as the origins."""
    role = table.time_role
    if role != "valuation_date" and not (role == "development" and count is periods_back):
        return None
    labels = table.keys[role]
    if any(text and count(text) is None for text in labels.texts):
        return None
    return np.asarray(labels.spread([count(text) for text in labels.texts], float))


def holds_amount(table: Table) -> Bools:
    """Which rows hold losses or counts other than zero, or premium if the table has only that."""
    names = [name for name in table.amounts if name not in VOLUMES] or list(table.amounts)
    return np.asarray(np.any([has_figure(table.amounts[name]) for name in names], axis=0))


def _aged_cells(
    table: Table, number: np.ndarray, later: np.ndarray | None, length: int
) -> pd.DataFrame:
    """The segment, origin number and age of each row that holds an amount other than zero."""
    held = holds_amount(table) & ~np.isnan(number)
    age, role = np.full(len(number), np.nan), table.time_role
    if later is not None:
        age = (later - number + 1) * length
    elif role and role != "valuation_date":
        labels = table.keys[role]
        aged = labels.spread([bool(text) for text in labels.texts], bool) & ~np.isnan(number)
        if aged.any() and not any(re.search(r"\d{4}", text) for text in labels.texts):
            unnoted = replace(table.context, notes=[])
            starts = (number[aged] * length).astype(np.int64)
            rows = table.rows[aged]
            age[aged] = read_ages(
                role, labels.where(aged), starts, length, rows, unnoted, lambda: held[aged]
            )
    keys = {f"segment {n}": labels.codes for n, labels in enumerate(table.segment)}
    cells = pd.DataFrame({"segment": 0, **keys, "number": number, "age": age})[held].dropna()
    return cells.assign(segment=cells.groupby(["segment", *keys]).ngroup())


def _first_is_newest(cells: pd.DataFrame) -> bool:
    steps = cells.groupby("number")["age"].max().diff()
    return bool((steps > 0).any() and not (steps < 0).any())


def _length_from_shape(cells: pd.DataFrame) -> int | None:
    """The months by which each origin's latest age is less than that of the one before."""
    last = cells.groupby("number")["age"].max()
    drops = -np.diff(last.to_numpy()) / np.diff(last.index)
    usual = np.median(drops[drops > 0]) if (drops > 0).any() else None
    return int(usual) if usual is not None and usual in GRAINS else None


def _latest_diagonal(table: Table, cells: pd.DataFrame, number: np.ndarray, length: int) -> int:
    """The months from the start of origin number 0 to the end of the latest diagonal."""
    if cells.empty and set(table.amounts) - set(VOLUMES) and table.time_role:
        doubt = "the valuations are dates, but the origins are numbered"
    elif cells.empty:
        return (int(np.nanmax(number)) + 1) * length
    else:
        reach = (cells["number"] * length + cells["age"]).groupby(cells["segment"]).max()
        last = cells.groupby("number")["age"].max()
        if len(last) > 1 and last.nunique() == 1 and cells["age"].nunique() > 1:
            doubt = "every numbered origin runs to the same age, so no diagonal is the latest"
        elif reach.nunique() > 1:
            doubt = "the segments' numbered origins end on different diagonals"
        else:
            return int(reach.max())
    raise table.context.refusal(
        f"{doubt}. Give the period that the lowest number stands for in data.first_origin.",
        table.rows[0],
    )


def _note(table: Table, number: np.ndarray, origin: Ints, length: int, is_doubtful: bool) -> None:
    labels, at = table.keys["origin"], int(np.nanargmax(number))
    start = int(origin[at])
    table.context.note(
        "origins_inferred",
        f"The newest origin, {quote(labels.texts[labels.codes[at]])}, was read as "
        f"{origin_label(month_start(start), length)}, which ends on {month_end(start + length - 1)}"
        ". If not, set data.first_origin and data.origin_months.",
        severity="warning" if is_doubtful else "info",
    )
