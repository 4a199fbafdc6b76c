"""Amounts by accident year at each year-end, and the rows of the views that show them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from reserving.close.booking.rows import group_numbers
from reserving.close.sums import sum_by
from reserving.core.arrays import Bools, Floats, Ints
from reserving.data.triangles import month_ends
from reserving.returns.development.calendar import Calendar

NOT_STORED = (
    "No stored valuation at that year-end has the estimate: publish the date, or keep a renamed "
    "class in [mapping]."
)
NO_CELL = (
    "The triangle lacks paid losses at this year-end, or at the one before. Transactions give "
    "them between year-ends too with data.development_months = 3."
)
LEDGER, STORED, CARRIED = SOURCES = ("ledger", "stored valuation", "carried in the data")
"""Where an estimate comes from."""


@dataclass(frozen=True)
class Amounts:
    """Gross or net amounts, all of one shape. The first five are of claims: losses, ALAE, salvage
    and adjustments. The reserve for `ulae` and management's `margin` are apart from them.
    """

    paid: Floats
    case: Floats
    ultimate: Floats
    unpaid: Floats
    ibnr: Floats
    ulae: Floats
    margin: Floats

    def map(self, change: Callable[[Floats], Floats]) -> Amounts:
        return Amounts(*(change(getattr(self, f.name)) for f in fields(self)))


@dataclass(frozen=True)
class History:
    """Amounts shaped (group, accident year, year-end), for gross and for net.

    `groups` labels the first axis, and `years` both others. `exists` is (group, accident year).
    `is_carried` marks the cells whose estimates are not from a ledger.
    """

    calendar: Calendar
    groups: pd.DataFrame
    of_class: Ints
    years: Ints
    exists: Bools
    amounts: Mapping[str, Amounts]
    is_carried: Bools

    @property
    def year_ends(self) -> Any:
        return month_ends(self.calendar.ends(self.years))

    def by_line(self, lines: pd.Series) -> History:
        """The history of classes, added up by company and by each class's line."""
        labels = self.groups[["company"]].assign(line=lines).sort_values(["company", "line"])
        place = group_numbers(labels, ["company", "line"])
        groups = labels.iloc[np.unique(place, return_index=True)[1]].reset_index(drop=True)
        of_class = place[np.argsort(labels.index)]

        def added(values: Any) -> Floats:
            return sum_by(of_class, values, len(groups))

        return replace(
            self,
            groups=groups,
            of_class=of_class,
            exists=added(self.exists) > 0,
            amounts={basis: own.map(added) for basis, own in self.amounts.items()},
            is_carried=added(self.is_carried) > 0,
        )

    def total(self, by_class: Floats) -> Floats:
        """Amounts by class, added up by group."""
        return sum_by(self.of_class, by_class, len(self.groups))

    def latest(self, count: int) -> History:
        """The latest years and year-ends. All earlier accident years come first, as one row.

        So the second axis has one more place than `years` has.
        """
        count = min(count, len(self.years))

        def folded(values: Any) -> Any:
            earlier = values[:, :-count].sum(axis=1, keepdims=True)
            return np.concatenate([earlier, values[:, -count:]], axis=1)

        return replace(
            self,
            years=self.years[-count:],
            exists=folded(self.exists) > 0,
            amounts={
                b: own.map(lambda v: folded(v[..., -count:])) for b, own in self.amounts.items()
            },
            is_carried=folded(self.is_carried[..., -count:]) > 0,
        )

    def rows(self, where: Any = None, **columns: Any) -> pd.DataFrame:
        """A row for each cell of the triangles, from arrays that broadcast to their shape.

        `where` is shaped (group, accident year), and is by default `exists`. The row of earlier
        years has no `accident_year`.
        """
        earlier = self.exists.shape[1] - len(self.years)
        begun = np.arange(len(self.years)) >= np.arange(-earlier, len(self.years))[:, None]
        cells = (self.exists if where is None else where)[..., None] & begun
        group, year, end = at = np.nonzero(cells)
        source = np.where(
            self.is_carried[at], 2, (end < len(self.years) - 1) & self.exists[group, year]
        )
        accident_year = np.where(year < earlier, np.nan, self.years[year - earlier])
        return pd.DataFrame(
            {
                **{name: labels.array[group] for name, labels in self.groups.items()},
                "accident_year": pd.array(accident_year, dtype="Int64"),
                "year_end": self.year_ends[end],
                "development_year": pd.array(self.years[end] - accident_year, dtype="Int64"),
                **{name: np.broadcast_to(v, cells.shape)[at] + 0.0 for name, v in columns.items()},
                "source": pd.array(SOURCES, dtype="str")[source],
            }
        )
