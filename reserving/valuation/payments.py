"""When unpaid losses will be paid, and what they are worth today."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from reserving.assumptions import Assumptions
from reserving.core.arrays import Bools, Floats, Ints, Names, alike, divide, finite
from reserving.data.attributes import completed
from reserving.data.book import Book
from reserving.data.triangles import earned_share
from reserving.valuation.selection import Selection
from reserving.valuation.yield_curves import cashflow_settings, segment_curves

_RUN_OFF_YEARS = 30
_NEGLIGIBLE = 1e-3
"""Once less than this share of an origin's reserve is left, it is paid with that period."""
_SHORTEST_DEFAULT = 3


@dataclass(frozen=True)
class Timing:
    """When a batch's reserves are paid.

    `ends` has each period's last month, and `middles` the months from the valuation to its middle.
    `shares` of the unpaid losses are shaped (segment, origin, period).
    """

    present: Bools
    ends: Ints
    middles: Floats
    shares: Floats


@dataclass(frozen=True)
class Schedule(Timing):
    """A batch's timing with its `discount` factors, shaped (segment or 1, origin, period), and its
    yearly `inflation_stress`, shaped (segment or 1, origin, 1).
    """

    discount: Floats
    inflation_stress: Floats


def timing(selection: Selection, assumptions: Assumptions) -> Timing:
    """A batch's timing, in the periods of `cashflows.period_months`."""
    stated = assumptions.for_segment(selection.segments[0]).cashflows.period_months
    period = stated or max(selection.grid.step, _SHORTEST_DEFAULT)
    months, shares = payment_shares(selection, period)
    middles = months.astype(np.float64) - period / 2
    return Timing(selection.present, selection.grid.valuation + months, middles, shares)


def schedule(selection: Selection, assumptions: Assumptions, currencies: Names) -> Schedule:
    """A batch's schedule under `[cashflows]`, which may differ by origin.

    `currencies` are its segments', as `batch_currencies` gives them. `assumptions` must show
    `DISCOUNT_SECTIONS`.
    """
    paid, grid, segments = timing(selection, assumptions), selection.grid, list(selection.segments)
    curves = segment_curves(assumptions, grid.valuation_date, segments, grid.origins, currencies)
    discount = replace(curves, index=alike(curves.index)).discount(paid.middles)
    stress = np.empty(selection.present.shape)
    for rows, where, settings in cashflow_settings(assumptions, segments, grid.origins):
        stress[np.ix_(np.asarray(rows), np.flatnonzero(where))] = settings.inflation_stress
    return Schedule(**vars(paid), discount=discount, inflation_stress=alike(stress)[..., None])


def batch_currencies(book: Book) -> list[Names]:
    """For each batch, the currency of each segment. It is missing where the data names none."""
    named = completed(book.segments)["currency"].to_numpy(dtype=object)
    return [named[book.segments.index.get_indexer(batch.segments)] for batch in book.batches]


def payment_shares(selection: Selection, period_months: int) -> tuple[Ints, Floats]:
    """Months from the valuation to each period's end, and the share of unpaid that falls in it.

    Shares are shaped (segment, origin, period), never negative, and add to 1. They follow the
    paid pattern; where it dips, the earlier and higher share is used. A reserve on an origin that
    the pattern calls fully paid, or that has no pattern, runs off at the tail's rate of decay.
    """
    patterns = [selection.patterns, *(own.patterns for own in selection.origin_overrides)]
    last_age = max(own["paid"].ages[-1] for own in patterns)
    span = max(last_age - int(selection.grid.valuation_ages.min()), 0) + 12 * _RUN_OFF_YEARS
    months = np.arange(0, span + period_months, period_months)
    return months[1:], selection.by_part(lambda part: _shares(part, months))


def _shares(selection: Selection, months: Ints) -> Floats:
    grid, pattern = selection.grid, selection.patterns["paid"]
    ages = grid.valuation_ages[:, None] + months
    # The earned part of an origin pays like a whole one whose claims have the same average age.
    exposed = selection.latest.earned[0][:, None] * grid.origin_months
    part = exposed < grid.origin_months
    maturity = ages - exposed / 2
    ages = np.where(part, maturity + np.minimum(maturity, grid.origin_months / 2), ages)
    developed = pattern.at(ages.ravel()).reshape(-1, *ages.shape)
    developed = developed / np.where(part, earned_share(ages, grid.origin_months), 1.0)
    left = 1 - np.minimum(np.maximum.accumulate(developed, axis=-1), 1.0)
    left = finite(divide(left, left[..., :1]), pattern.tail_decay[:, None, None] ** (months / 12))
    left = np.where(left < _NEGLIGIBLE, 0.0, left)
    left[..., -1] = 0.0
    return -np.diff(left, axis=-1)
