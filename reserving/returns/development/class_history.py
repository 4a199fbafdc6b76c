"""The booked figures by class and accident year at each year-end, at today's exchange rates.

The last column is today's ledger. In the others, paid losses and case reserves are those of today's
data. Estimates are those of the valuation that is stored for that date or, where there is none, the
data's carried losses. Nothing is ever estimated with hindsight.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from reserving.close.booking.rows import ROUNDING, origin_months
from reserving.close.sums import sum_by
from reserving.core.arrays import Bools, Floats, Ints, finite
from reserving.core.periods import month_number
from reserving.returns.booked import GROSS_AND_NET, Booked, is_margin, is_ulae
from reserving.returns.development.calendar import Calendar
from reserving.returns.development.from_data import levels_at
from reserving.returns.development.history import Amounts, History
from reserving.returns.stored import Stored

_RESTATED = 0.001
"""A change in past payments of more than this share of them is worth a warning."""
_NOT_AS_CARRIED = 0.01
"""So is a ledger that is further than this share of its reserve from what the data carries."""


def class_history(booked: Booked, calendar: Calendar, stored: Iterable[Stored]) -> History:
    """The history of each class, from today's ledger and the valuations stored at year-ends."""
    rows, year = booked.rows, calendar.year_of(origin_months(booked.rows))
    years = np.arange(year.min(), calendar.year_of(calendar.valuation) + 1)
    grid, ends = _Grid(calendar, len(booked.classes), years), calendar.ends(years)
    today = rows.assign(number=booked.class_of)
    amounts, exists = _from_data(booked, grid, ends), grid.has(today)
    is_carried = exists[..., None] & (years[:, None] <= years)
    is_projected = grid.has(today[today["kind"] == "projection"])

    for valuation in stored:
        day = valuation.valuation.valuation_date
        column = int(np.searchsorted(ends, month_number(day)))
        kept = _still_reserved(valuation.rows, today, years[0], calendar)
        then, rates = valuation.rows[kept], valuation.rate_changes(booked)[kept]
        estimated = grid.has(then[(then["kind"] == "projection") & then["net_ultimate"].notna()])
        covered = estimated | (~is_projected & estimated.any(axis=1, keepdims=True))
        exists |= grid.has(then)
        is_carried[..., column] &= ~covered
        booked_then = {basis: grid.amounts(then, basis, rates) for basis in GROSS_AND_NET}
        _compare_paid(
            booked, day, amounts["net"].paid[..., column], booked_then["net"].paid, estimated
        )
        for basis, own in amounts.items():
            for name, values in vars(booked_then[basis]).items():
                cells = getattr(own, name)[..., column]
                is_wanted = np.isnan(cells) if name in ("paid", "case") else True
                np.copyto(cells, values, where=covered & is_wanted)

    is_carried[..., -1] = False
    carried_today = amounts["net"].ultimate[..., -1].copy()
    for basis, own in amounts.items():
        for name, values in vars(grid.amounts(today, basis, np.ones(len(rows)))).items():
            getattr(own, name)[..., -1] = values
    _compare_carried(booked, amounts["net"], is_carried, carried_today)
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

    def has(self, rows: pd.DataFrame) -> Bools:
        return self.total(rows, np.ones(len(rows))) > 0

    def amounts(self, rows: pd.DataFrame, basis: str, rates: Floats) -> Amounts:
        names = ("paid", "case", "ultimate", "unpaid", "ibnr")
        values = rows[[f"{basis}_{name}" for name in names]].to_numpy(dtype=float) * rates[:, None]
        unpaid, ulae, margin = values[:, names.index("unpaid")], is_ulae(rows), is_margin(rows)
        claims = np.where((ulae | margin)[:, None], 0.0, values)
        apart = [np.where(mask, unpaid, 0.0) for mask in (ulae, margin)]
        return Amounts(*np.moveaxis(self.total(rows, np.column_stack([claims, *apart])), -1, 0))


def _from_data(booked: Booked, grid: _Grid, ends: Ints) -> dict[str, Amounts]:
    """Every column as today's data gives it, with carried losses as the estimates."""
    today, levels, found = booked.rows.assign(number=booked.class_of), levels_at(booked, ends), {}
    has_begun = grid.years[:, None] <= grid.years
    # The data says nothing of ULAE, or of a year that has only an adjustment.
    only_adjusted = grid.has(today) & ~grid.has(today[today["kind"] == "projection"])
    unknown_ulae, unknown = (
        np.where(years[..., None] & has_begun, np.nan, 0.0)
        for years in (grid.has(today[is_ulae(today)]), only_adjusted)
    )
    for basis in GROSS_AND_NET:
        rows = today.iloc[: len(levels[basis])]
        sums = grid.total(rows, np.where(is_ulae(rows)[:, None, None], 0.0, levels[basis]))
        # Before an accident year begins, it has nothing, whether or not its gross is known.
        sums = np.where(has_begun[..., None], sums, 0.0)
        paid, reported, carried = np.moveaxis(sums, -1, 0)
        carried = carried + unknown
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


def _compare_paid(booked: Booked, day: date, now: Floats, then: Floats, where: Bools) -> None:
    """Warn of each class whose paid losses at a year-end are no longer those that were stored."""
    gap, size = (finite(own * where, 0.0).sum(axis=1) for own in (now - then, np.abs(then)))
    text = (
        f"Today's data and treaties give other net paid losses at {day} than that date's valuation "
        "had. The returns show today's payments beside its estimates, so their development "
        "includes the restatement. Run that date again to take it out."
    )
    booked.warn("returns_history_restated", text, np.abs(gap) > _RESTATED * size, gap)


def _compare_carried(booked: Booked, net: Amounts, is_carried: Bools, carried: Floats) -> None:
    """Warn of each class whose development runs from carried losses to a different estimate.

    `carried` is what the data carries today, by class and accident year.
    """
    if set(booked.settings.make) == {"solvency_ii"}:
        return
    shown = (is_carried & np.isfinite(net.ultimate)).any(axis=-1)
    gap, size = (
        finite(own * shown, 0.0).sum(axis=1)
        for own in ((net.ultimate + net.margin)[..., -1] - carried, net.unpaid[..., -1])
    )
    text = (
        "The returns show the data's carried losses at earlier year-ends, but the ledger is not "
        "what the data carries today. So their development includes that difference. Publish the "
        "earlier year-ends, or state the carried ultimates in selection.origins."
    )
    is_apart = np.abs(gap) > np.maximum(_NOT_AS_CARRIED * np.abs(size), ROUNDING)
    booked.warn("returns_history_carried", text, is_apart, gap)
