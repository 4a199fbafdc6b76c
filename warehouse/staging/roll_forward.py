"""How far the data reaches, when a review may close after its end."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

from reserving.assumptions import Assumptions
from reserving.core.errors import DataNotReady, UsageError
from reserving.core.periods import month_end
from reserving.data.estimated import LONGEST_ROLL
from reserving.readers.base.context import Reading
from reserving.readers.interpretation.measures import has_losses
from reserving.readers.values.vocabulary import LOSSES


def is_rolling(assumptions: Assumptions, as_of: date | None) -> bool:
    """Whether the data may end before the valuation date, which must then be given."""
    settings = assumptions.shared.fast_close
    if settings and settings.roll_forward and as_of is None:
        raise UsageError(
            "--roll-forward (fast_close.roll_forward) needs the date to close at. Give it with "
            "--as-of, such as --as-of 2024Q4."
        )
    return bool(settings and settings.roll_forward)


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
