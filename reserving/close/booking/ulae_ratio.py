"""The ULAE ratio, measured from the ULAE and the losses of past calendar years."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from reserving.assumptions.sections.close.ulae import UlaeSettings
from reserving.close.booking.currencies import Exchange
from reserving.close.booking.projected import Projected
from reserving.core.arrays import Bools, Floats, Ints, divide, finite, sum_where
from reserving.core.errors import UsageError
from reserving.core.findings import Severity, findings
from reserving.core.periods import month_number
from reserving.core.results import Tables
from reserving.data.book import Book, cell_keys
from reserving.valuation.selection import Selection

_HIGH_RATIO = 0.3
_YOUNG_YEARS = 3
"""In a triangle's first years, the payments on any older origins are missing from it."""


@dataclass(frozen=True)
class CalendarYears:
    """Measures ULAE ratios on a book's triangles. Its rows and findings go into `tables`.

    Every year is converted at the valuation date's rates.
    """

    book: Book
    selections: Sequence[Selection]
    projected: Projected
    exchange: Exchange
    tables: Tables
    _amounts: dict[tuple[str, int], Floats] = field(default_factory=dict)

    def ratio(self, settings: UlaeSettings, among: Bools) -> float:
        """Paid ULAE over the method's measure of the losses of the marked rows of the ledger."""
        among = among[: len(self.projected.rows)]
        if self.exchange.is_mixed:
            return np.nan
        years = self._complete_years(settings)
        losses = self._losses(settings, among, years)
        if not (usable := losses > 0).any():
            raise UsageError(
                f"{self.exchange.source}: the triangles do not give the losses of any year of "
                f"ulae.paid that has ended by {self.exchange.day}. Give them as ulae.paid_losses "
                "(and, for Kittel's method, ulae.incurred_losses), or give ulae.ratio."
            )
        if not usable.all():
            listed = ", ".join(map(str, years[~usable]))
            self._note(
                "warning", f"The ULAE ratio leaves out {listed}, whose losses are not known."
            )
        years, losses = years[usable], losses[usable]
        paid = np.array([settings.paid[year] for year in years]) * self.exchange.rate(
            settings.currency
        )
        ratio = float(paid.sum() / losses.sum())
        self._question(settings, among, years, ratio)
        names = self.projected.rows["reserving_class"]
        sharing = sorted(names[among].unique())
        rows = {
            "reserving_classes": "all" if len(sharing) == names.nunique() else ", ".join(sharing),
            "method": settings.method,
            "year": years,
            "paid_ulae": paid,
            "losses": losses,
            "ratio": divide(paid, losses),
            "selected_ratio": ratio,
        }
        self.tables.add("ulae_ratios", pd.DataFrame(rows))
        return ratio

    def _year_ends(self, years: Ints) -> Ints:
        """The last month of each year: December, unless origins are years that end in another."""
        grid = self.selections[0].grid
        month = (grid.first_origin - 1) % 12 if grid.origin_months == 12 else 11
        return 12 * (years - 1970) + month

    def _complete_years(self, settings: UlaeSettings) -> Ints:
        """The years to measure on. One that ends after the valuation date is not looked at."""
        years = np.array(sorted(settings.paid))
        ended = years[self._year_ends(years) <= month_number(self.exchange.day)]
        return ended[-settings.years :] if settings.years else ended

    def _losses(self, settings: UlaeSettings, among: Bools, years: Ints) -> Floats:
        """The denominator of the method's ratio in each year, in the reporting currency."""
        rate = self.exchange.rate(settings.currency)

        def stated_or(stated: dict[int, float], default: Floats) -> Floats:
            return finite(rate * np.array([stated.get(year, np.nan) for year in years]), default)

        paid = stated_or(settings.paid_losses, self._change("paid", among, years))
        if settings.method == "classical":
            return paid
        if settings.method == "kittel":
            incurred = stated_or(settings.incurred_losses, self._change("reported", among, years))
            return (paid + incurred) / 2
        opened = stated_or(settings.opened_losses, self._change("ultimate", among, years))
        closed = stated_or(settings.closed_losses, paid)
        shares = np.array(settings.shares)[:, None]
        return sum_where(shares * np.stack([opened, paid, closed]), shares > 0, axis=0)

    def _change(self, measure: str, among: Bools, years: Ints) -> Floats:
        """The change in the rows' total of a measure over each year, or NaN if it is not known.

        For "ultimate", it is the ultimate of the origins that begin in the year.
        """
        weights = self._weights * among[self.projected.sources["row"].to_numpy()]
        own = np.flatnonzero(weights)
        return np.array(
            [
                weights[own] @ (self._at(measure, end) - self._at(measure, end - 12))[own]
                for end in self._year_ends(years).tolist()
            ]
        )

    @cached_property
    def _weights(self) -> Floats:
        """What one unit of each source adds to the gross losses, or else to the net ones."""
        sources = self.projected.sources
        weights = sources["gross_weight"].fillna(sources["net_weight"]).fillna(0.0).to_numpy()
        return weights * self.exchange.rates(self.projected.rows["currency"])[sources["row"]]

    def _at(self, measure: str, month: int) -> Floats:
        """Each source's amount at the end of a month."""
        if (measure, month) not in self._amounts:
            self._amounts[measure, month] = np.concatenate(
                [_amounts_at(self.book, s, measure, month)[s.present] for s in self.selections]
            )
        return self._amounts[measure, month]

    def _question(self, settings: UlaeSettings, among: Bools, years: Ints, ratio: float) -> None:
        if ratio > _HIGH_RATIO:
            self._note(
                "warning",
                f"Paid ULAE is {ratio:.0%} of losses. Check that ulae.paid is in the units of the "
                "data, and is for these classes only.",
            )
        first = self.projected.rows["origin"][among].min().year
        young = [y for y in years if y < first + _YOUNG_YEARS and y not in settings.paid_losses]
        if young:
            self._note(
                "info",
                f"The triangles begin in {first}. If there was business before that, they lack its "
                f"payments in {', '.join(map(str, young))}, and the ULAE ratio is too high. Give "
                "ulae.paid_losses, or use later years.",
            )

    def _note(self, severity: Severity, text: str) -> None:
        found = findings("ulae_ratio", severity, text, source=self.exchange.source)
        self.tables.add("findings", found)


def _amounts_at(book: Book, selection: Selection, measure: str, month: int) -> Floats:
    """Each origin's amount at the end of a month. After its latest diagonal, it stays as it was.

    Triangles that are valued between year-ends, as those built from transactions are, have no cell
    there. The amount is then on a straight line between its neighbours, if they are a year apart.
    """
    origins = selection.grid.origins
    ages = np.broadcast_to(month + 1 - origins, selection.present.shape)
    if measure == "ultimate":
        return np.where(ages > 0, selection.ultimate, 0.0)
    known = np.isfinite(book.losses[measure])
    keys, amounts = np.append(book.keys[known], 0), np.append(book.losses[measure][known], np.nan)
    start = cell_keys(book.segments.index.get_indexer(selection.segments)[:, None], origins, 0)
    later = np.searchsorted(keys[:-1], start + ages)
    latest_age, latest = selection.latest.age[measure], selection.latest.loss[measure]

    def cell(at: Ints, otherwise: tuple[Any, Any]) -> tuple[Floats, Floats]:
        age = keys[at] - start
        is_own = (age > 0) & (age <= latest_age)
        return np.where(is_own, age, otherwise[0]), np.where(is_own, amounts[at], otherwise[1])

    (young, low), (old, high) = cell(later - 1, (0, 0.0)), cell(later, (latest_age, latest))
    between = np.where(
        old - young <= 12, low + (high - low) * (ages - young) / (old - young), np.nan
    )
    return np.select([ages <= 0, ages >= latest_age, ages == old], [0.0, latest, high], between)
