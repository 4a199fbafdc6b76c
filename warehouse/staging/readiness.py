"""Whether the files have losses at the valuation date, and which date that is by default."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from reserving.core.errors import DataNotReady, DataRefused
from reserving.core.periods import month_end
from reserving.data.cells import Source
from reserving.data.measures import LOSSES
from reserving.readers.base.context import UNDATED, Reading, has_losses

_BEYOND_CHANCE = 10
"""Months in which this many transactions were to be expected are not all quiet by chance."""
_VARIED_DAYS = 5
"""With fewer different days of the month, transactions may be booked only at period ends."""


def latest_month(readings: Sequence[Reading], sources: Sequence[Source]) -> int:
    """The last month at which any table has losses."""
    if not sources:
        raise DataNotReady("There is no data. Put a file in the inbox, or name one.")
    dates = [r.dated for r in readings if has_losses(r) and r.dated != UNDATED]
    if not dates:
        names = ", ".join(source.name for source in sources[:5])
        raise DataNotReady(f"{names}: no losses were found. Add a file of paid or reported losses.")
    return max(dates)


def refuse_stray_date(readings: Sequence[Reading]) -> None:
    """Refuse a lone date long after the rest, so that a mistyped year does not date the data."""
    readings = [reading for reading in readings if has_losses(reading)]
    counts = pd.concat([r.rows["valuation"].value_counts() for r in readings])
    counts = counts.groupby(level=0).sum().drop(UNDATED, errors="ignore")
    gaps = np.diff(counts.index)
    if len(gaps) > 2 and counts.iloc[-1] <= 2 and gaps[-1] >= max(24, 2 * gaps[:-1].max()):
        for reading in readings:
            for row in reading.rows["row"][reading.rows["valuation"] == counts.index[-1]]:
                raise reading.context.refusal(
                    f"{month_end(int(counts.index[-1]))} is long after all other dates, which end "
                    f"at {month_end(int(counts.index[-2]))}. Correct it, or give --as-of.",
                    row,
                )


def has_losses_at(reading: Reading, month: int) -> bool:
    """Whether a table has any losses valued at a month."""
    return has_losses(reading, reading.rows["valuation"] == month)


def not_ready(readings: Sequence[Reading], month: int, latest: int) -> DataNotReady:
    """The error for a valuation date that the data lacks."""
    earlier = [int(r.rows["valuation"].max()) for r in readings if has_losses(r, slice(None))]
    known = f"Its latest date is {month_end(latest)}"
    if latest > month:
        known = (
            f"Its last before that is {month_end(max(earlier))}" if earlier else "It starts later"
        )
    return DataNotReady(
        f"The data has nothing valued at {month_end(month)}. {known}. Add that date's file, or "
        "choose another date. To close from earlier data, use `run --roll-forward`, which "
        "estimates the months that are missing. If a file is complete but misdated, set "
        "data.valuation_date."
    )


def refuse_without_losses(cells: pd.DataFrame, readings: Sequence[Reading], month: int) -> None:
    """Refuse cells that have nothing to project at the valuation date."""
    current = cells["valuation_date"] == pd.Timestamp(month_end(month))
    if not cells.loc[current, list(LOSSES)].count().any():
        raise DataRefused(
            f"{readings[0].context.place}: there are no paid, reported or carried losses at "
            f"{month_end(month)}, only reserves or a Prior row. Add them."
        )


def refuse_missing_months(readings: Sequence[Reading]) -> None:
    """Refuse a silence between two files of transactions that a book so busy would not have."""
    with_losses = [reading for reading in readings if has_losses(reading)]
    if len(with_losses) < 2 or not any(reading.transactions for reading in with_losses):
        return
    months = [reading.rows["valuation"].value_counts().sort_index() for reading in with_losses]
    classes = [set(reading.rows["reserving_class"].unique()) for reading in with_losses]
    for later, after, own in zip(with_losses, months, classes, strict=True):
        start = int(after.index[0])
        earlier = [
            (reading, counts)
            for reading, counts, theirs in zip(with_losses, months, classes, strict=True)
            if own & theirs and counts.index[0] < start
        ]
        if not earlier or "day" not in later.rows or later.rows["day"].nunique() < _VARIED_DAYS:
            continue
        reading, before = max(earlier, key=lambda pair: pair[0].dated)
        silence = start - reading.dated - 1
        usual = min(_monthly(before.iloc[-12:]), _monthly(after.iloc[:12]))
        if reading.transactions and silence * usual >= _BEYOND_CHANCE:
            raise later.context.refusal(
                f"its transactions start in {month_end(start):%Y-%m}, but those of "
                f"{reading.context.place} end in {month_end(reading.dated):%Y-%m}. Add the file "
                "for the months between. If nothing moved in them, set valuation_date = "
                f'{month_end(start - 1)} under [data.files."{reading.context.file}"].'
            )


def _monthly(counts: pd.Series) -> float:
    """The average number of transactions a month, given the counts of the months that have any."""
    return float(counts.sum() / (counts.index[-1] - counts.index[0] + 1))
