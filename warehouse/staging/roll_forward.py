"""How far the data reaches, when a review may close after its end."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

import numpy as np

from reserving.assumptions import Assumptions
from reserving.core.errors import DataNotReady, UsageError
from reserving.core.periods import month_end
from reserving.data.estimated import LONGEST_ROLL
from reserving.readers.base.context import Reading, has_losses
from reserving.readers.values.vocabulary import LOSSES

_BUSY_MONTHS = 12
"""A book must have had transactions in more months than this to show how quiet it can be."""


def is_rolling(assumptions: Assumptions, as_of: date | None) -> bool:
    """Whether the data may end before the valuation date, which must then be given."""
    if assumptions.rolls_forward and as_of is None:
        raise UsageError(
            "--roll-forward (fast_close.roll_forward) needs the date to close at. Give it with "
            "--as-of, such as --as-of 2024Q4."
        )
    return assumptions.rolls_forward


def end_of_transactions(readings: Sequence[Reading], month: int) -> int:
    """The last month that transactions cover. Those after it are unknown, and not nil."""
    return min(month, max((r.dated for r in readings if r.transactions), default=month))


def end_of_losses(readings: Sequence[Reading], month: int) -> int:
    """The last month with losses, which must be near enough to `month` to roll forward from."""
    valued = [
        reading.rows.dropna(subset=[m for m in LOSSES if m in reading.rows], how="all")[
            "valuation"
        ].max()
        for reading in readings
        if has_losses(reading, slice(None))
    ]
    last = int(max(valued, default=month))
    if month - last > LONGEST_ROLL:
        raise DataNotReady(
            f"The data ends at {month_end(last)}, {month - last} months before "
            f"{month_end(month)}. At most {LONGEST_ROLL} months can be rolled forward. Add newer "
            "data, or choose an earlier date."
        )
    return last


def note_nil_months(reading: Reading, through: int) -> None:
    """Warn if a file of transactions is dated later than its book has ever been quiet for."""
    months = np.unique(reading.rows["valuation"])
    if len(months) > _BUSY_MONTHS and through - months[-1] >= np.diff(months).max():
        reading.context.note(
            "months_taken_as_nil",
            f"The last transaction is in {month_end(int(months[-1])):%Y-%m}, but "
            f"data.valuation_date takes the file as complete to {month_end(through)}, as if "
            "nothing had been paid or reported since. The book has never been that quiet. If those "
            "months are missing, the reserve is too low: remove the setting and use "
            "--roll-forward.",
            severity="warning",
        )
