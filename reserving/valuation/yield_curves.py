"""Yield curves, and which one discounts each segment and origin."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.sections.close.cashflows import CashflowSettings
from reserving.assumptions.sections.values.discounting import ANY_CURRENCY, Discounting
from reserving.core.arrays import Bools, Floats, Ints, Names
from reserving.core.errors import UsageError

DISCOUNT_SECTIONS = ("cashflows", "origins", "currency")
"""The sections that a step must declare if it discounts."""


@dataclass(frozen=True)
class Curve:
    """Annual effective spot rates by term in months: straight between terms, and level beyond."""

    terms: tuple[int, ...] = (12,)
    rates: tuple[float, ...] = (0.0,)

    @classmethod
    def of(cls, rates: Mapping[int, float]) -> Curve:
        terms = sorted(rates)
        return cls(tuple(terms), tuple(rates[term] for term in terms))

    def rate(self, months: Any) -> Floats:
        return np.asarray(np.interp(months, self.terms, self.rates))

    def discount(self, months: Any) -> Floats:
        """What a payment so many months from now is worth today, for each unit."""
        return np.asarray(np.power(1 + self.rate(months), -np.asarray(months) / 12))

    def plus(self, spread: float) -> Curve:
        return Curve(self.terms, tuple(rate + spread for rate in self.rates))


@dataclass(frozen=True)
class Curves:
    """A curve for each element of an array: `index` gives its place in `distinct`."""

    distinct: tuple[Curve, ...]
    index: Ints

    def discount(self, months: Floats | Ints) -> Floats:
        """Discount factors shaped (*index.shape, month)."""
        return np.stack([curve.discount(months) for curve in self.distinct])[self.index]


def yield_curve(
    settings: Discounting,
    day: date,
    currency: str | None,
    assumptions: Assumptions,
    section: str = "cashflows",
) -> Curve:
    """The curve that a section gives a currency at a valuation date. If it lacks it, the run stops.

    None stands for the reporting currency or, if there is none, for the date's only curve.
    """
    if not settings.curves:
        return Curve.of(settings.curve or {12: settings.rate or 0.0})
    stated, reporting = settings.curves.get(day, {}), assumptions.shared.currency
    code = currency or (reporting and reporting.reporting)
    if not code and len(stated) == 1:
        code = next(iter(stated))
    if rates := stated.get((code or "").strip().upper()) or stated.get(ANY_CURRENCY):
        return Curve.of(rates)
    place = f"{assumptions.name}: {section}.curves"
    if stated and not code:
        raise UsageError(
            f"{place} has curves for {', '.join(stated)} at {day}, and the data names no currency. "
            "Say which it is in with currency.reporting."
        )
    key = f"curves.{day}.{code}" if code else f"curves.{day}"
    raise UsageError(
        f"{place} has no yield curve{f' for {code}' if code else ''} at {day}. Add its rows to the "
        f"CSV file or, under [{section}], add {key} = {{ 1y = ..., 10y = ... }}."
    )


def cashflow_settings(
    assumptions: Assumptions, segments: Sequence[str], origins: Ints
) -> Iterator[tuple[list[int], Bools, CashflowSettings]]:
    """`[cashflows]` for some of the segments and origins. Later ones replace earlier ones."""
    for rows, settings in assumptions.groups(segments):
        yield rows, np.ones(len(origins), dtype=bool), settings.cashflows
        segment = segments[rows[0]]
        for members, view in assumptions.origin_overrides(segment, origins.tolist(), ["cashflows"]):
            yield rows, np.isin(origins, members), view.for_segment(segment).cashflows


def segment_curves(
    assumptions: Assumptions, day: date, segments: Sequence[str], origins: Ints, currencies: Names
) -> Curves:
    """The curves of `[cashflows]`, shaped (segment, origin). Origins are month numbers."""
    codes, named = pd.factorize(np.asarray(currencies, dtype=object))
    index = np.zeros((len(segments), len(origins)), dtype=np.int64)
    distinct: dict[Curve, int] = {}
    for members, where, settings in cashflow_settings(assumptions, segments, origins):
        rows = np.array(members)
        for code in np.unique(codes[rows]):
            curve = yield_curve(settings, day, None if code < 0 else named[code], assumptions)
            own = rows[codes[rows] == code]
            index[np.ix_(own, where)] = distinct.setdefault(curve, len(distinct))
    return Curves(tuple(distinct), index)


def is_discounted(assumptions: Assumptions, segments: Sequence[str], origins: Ints) -> bool:
    """Whether `[cashflows]` gives any of these segments and origins a rate or a curve."""
    return any(own.is_stated for _, _, own in cashflow_settings(assumptions, segments, origins))
