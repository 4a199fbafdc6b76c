"""The booked figures by class and accident year at each year-end, at today's exchange rates.

The last column is today's ledger. In the others, paid losses and case reserves are those of today's
data. Estimates are those of the valuation that is stored for that date or, where there is none, the
data's carried losses. Nothing is ever estimated with hindsight.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from reserving.close.rows import group_numbers, is_of_family, origin_months
from reserving.close.sums import sum_by
from reserving.core.arrays import Bools, Floats, Ints, finite
from reserving.core.periods import month_number
from reserving.data.triangles import month_ends
from reserving.returns.booked import GROSS_AND_NET, Booked, is_margin, is_ulae
from reserving.returns.development.calendar import Calendar
from reserving.returns.development.from_data import levels_at
from reserving.returns.stored import Stored

NOT_STORED = (
    "No stored valuation at that year-end has the estimate: publish the date, or keep a renamed "
    "class in [mapping]."
)
NO_CELL = "The data lacks paid losses at this year-end, or at the one before."
SOURCES = ("ledger", "stored valuation", "carried in the data")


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
    def years_of_data(self) -> Ints:
        return np.asarray(self.exists.sum(axis=1))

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
        source = np.where(self.is_carried[at], 2, end < len(self.years) - 1)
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


def class_history(booked: Booked, calendar: Calendar, stored: Iterable[Stored]) -> History:
    """The history of each class, from today's ledger and the valuations stored at year-ends."""
    rows, year = booked.rows, calendar.year_of(origin_months(booked.rows))
    years = np.arange(year.min(), calendar.year_of(calendar.valuation) + 1)
    grid, ends = _Grid(calendar, len(booked.classes), years), calendar.ends(years)
    today = rows.assign(number=booked.class_of)
    amounts = _from_data(booked, grid, ends)
    is_projected = grid.total(today, (rows["kind"] == "projection").to_numpy() * 1.0) > 0
    exists = grid.total(today, np.ones(len(rows))) > 0
    is_carried = is_projected[..., None] & (years[:, None] <= years)

    for valuation in stored:
        (column,) = np.flatnonzero(ends == month_number(valuation.valuation.valuation_date))
        kept = _still_reserved(valuation.rows, today, years[0], calendar)
        then, rates = valuation.rows[kept], valuation.rate_changes(booked)[kept]
        has_estimate = (then["kind"] == "projection") & then["net_ultimate"].notna()
        covered = (grid.total(then, has_estimate.to_numpy() * 1.0) > 0) | ~is_projected
        exists |= grid.total(then, np.ones(len(then))) > 0
        is_carried[..., column] &= ~covered
        for basis, own in amounts.items():
            for name, values in vars(grid.amounts(then, basis, rates)).items():
                cells = getattr(own, name)[..., column]
                is_wanted = np.isnan(cells) if name in ("paid", "case") else True
                np.copyto(cells, values, where=covered & is_wanted)

    is_carried[..., -1] = False
    for basis, own in amounts.items():
        for name, values in vars(grid.amounts(today, basis, np.ones(len(rows)))).items():
            getattr(own, name)[..., -1] = values
    classes = booked.classes[["company", "reserving_class"]]
    return History(calendar, classes, np.arange(len(classes)), years, exists, amounts, is_carried)


@dataclass(frozen=True)
class _Grid:
    """Adds up rows of a ledger, each with the `number` of its class, by class and accident year."""

    calendar: Calendar
    classes: int
    years: Ints

    def total(self, rows: pd.DataFrame, values: Floats) -> Floats:
        year = self.calendar.year_of(origin_months(rows)) - self.years[0]
        place = rows["number"].to_numpy() * len(self.years) + year
        sums = sum_by(place, values, self.classes * len(self.years))
        return sums.reshape(self.classes, len(self.years), *values.shape[1:])

    def amounts(self, rows: pd.DataFrame, basis: str, rates: Floats) -> Amounts:
        names = ("paid", "case", "ultimate", "unpaid", "ibnr")
        values = rows[[f"{basis}_{name}" for name in names]].to_numpy(dtype=float) * rates[:, None]
        paid, case, _, unpaid, ibnr = values.T
        # ALAE or salvage with no reported triangle has no case reserves.
        no_case = np.isnan(case) & is_of_family(rows["component"], "alae", "salvage")
        case[no_case], ibnr[no_case] = 0 * paid[no_case], unpaid[no_case]
        ulae, margin = is_ulae(rows), is_margin(rows)
        claims = np.where((ulae | margin)[:, None], 0.0, values)
        apart = [np.where(mask, unpaid, 0.0) for mask in (ulae, margin)]
        return Amounts(*np.moveaxis(self.total(rows, np.column_stack([claims, *apart])), -1, 0))


def _from_data(booked: Booked, grid: _Grid, ends: Ints) -> dict[str, Amounts]:
    """Every column as today's data gives it, with carried losses as the estimates."""
    today, levels, found = booked.rows.assign(number=booked.class_of), levels_at(booked, ends), {}
    has_ulae = grid.total(today, is_ulae(today) * 1.0)[..., None] > 0
    unknown_ulae = np.where(has_ulae & (grid.years[:, None] <= grid.years), np.nan, 0.0)
    for basis in GROSS_AND_NET:
        rows = today.iloc[: len(levels[basis])]
        sums = grid.total(rows, np.where(is_ulae(rows)[:, None, None], 0.0, levels[basis]))
        # Before an accident year begins, it has nothing, whether or not its gross is known.
        sums = np.where((grid.years[:, None] > grid.years)[..., None], finite(sums, 0.0), sums)
        paid, reported, carried = np.moveaxis(sums, -1, 0)
        found[basis] = Amounts(
            paid=paid,
            case=reported - paid,
            ultimate=carried,
            unpaid=carried - paid,
            ibnr=carried - reported,
            ulae=unknown_ulae.copy(),
            margin=np.zeros(paid.shape),
        )
    return found


def _still_reserved(
    then: pd.DataFrame, today: pd.DataFrame, first_year: int, calendar: Calendar
) -> Bools:
    """The stored rows that count: not those of a class, or of old origins, that left the data."""
    first, first_today = (
        then["number"].map(rows[rows["kind"] == "projection"].groupby("number")["origin"].min())
        for rows in (then, today)
    )
    has_left = (then["origin"] >= first) & (then["origin"] < first_today)
    is_shown = calendar.year_of(origin_months(then)) >= first_year
    return np.asarray((then["number"] >= 0) & ~has_left & is_shown)
