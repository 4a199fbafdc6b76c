"""The range around the selected reserve, calibrated on real run-off.

Its variance has three parts: what no triangle can show (a share of the reserve), disagreement
between the methods, and the segment's own noise. `thin_books` has what young and thin books need
besides. The shape is Johnson's (1949) unbounded one, which is normal on an asinh scale.
docs/default.md gives the fit and its limits.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, ndtri

from reserving.assumptions.section import MEASURES
from reserving.core.arrays import Bools, Floats, divide, finite, sum_where
from reserving.development.experience import experience
from reserving.methods.default import DEFAULT_WEIGHTS, WITHOUT_EXPOSURE
from reserving.ranges.distributions import Distribution, point_mass
from reserving.ranges.model import Forecast, RangeInputs, Ranges
from reserving.ranges.thin_books import benchmark_error, erratic_error, unseen_case_reserves
from reserving.valuation.selection import Selection

SYSTEMIC = 0.14
_DISAGREEMENT = 0.75
_PROCESS = 4.5
_TAIL_WEIGHT = 0.66
_SKEW = 1.1
_ONE_MEASURE = 1.5
"""With paid or reported alone, the error is larger and no disagreement shows it."""
_UNKNOWN_NOISE = 0.1
_MOST_NOISE = 0.3


@dataclass(frozen=True)
class JohnsonSU(Distribution):
    """location + scale * sinh(skew + tail weight * z), for a standard normal z."""

    mean: Floats
    std_error: Floats
    skew: Floats

    @property
    def family(self) -> str:
        return "johnson_su"

    def _location_and_scale(self) -> tuple[Floats, Floats]:
        omega = np.exp(_TAIL_WEIGHT**2)
        scale = self.std_error / np.sqrt((omega - 1) * (omega * np.cosh(2 * self.skew) + 1) / 2)
        return self.mean - scale * np.sqrt(omega) * np.sinh(self.skew), scale

    def quantile(self, probabilities: object) -> Floats:
        location, scale = self._location_and_scale()
        shape = np.sinh(self.skew[..., None] + _TAIL_WEIGHT * ndtri(probabilities))
        return location[..., None] + scale[..., None] * shape

    def cdf(self, amounts: Floats) -> Floats:
        location, scale = self._location_and_scale()
        z = (np.arcsinh(divide(amounts - location, scale)) - self.skew) / _TAIL_WEIGHT
        return np.where(self.std_error == 0, point_mass(amounts, self.mean), ndtr(z))


def range_shape(mean: Floats, error: Floats, size: Floats) -> JohnsonSU:
    """The distribution with this mean and error. The wider it is for its size, the more skewed."""
    return JohnsonSU(mean, error, _SKEW * divide(error, error + size, 0.0))


def selected(inputs: RangeInputs) -> Ranges:
    selection, triangles, grid = inputs.selection, inputs.triangles, inputs.selection.grid
    seen = {
        m: experience(m, triangles.amounts[m], inputs.developments[m].links, triangles.grid)
        for m in MEASURES
    }
    unpaid, in_scope = selection.unpaid, inputs.share_in_scope(inputs.selection.unpaid)
    at_stake = np.abs(unpaid) + unseen_case_reserves(selection, seen["reported"])
    mean, size = selection.total(unpaid), selection.total(at_stake)
    a_year = divide(selection.total(np.abs(selection.ultimate) * at_stake), size, 0.0)
    a_year, size = a_year * 12 / grid.origin_months, size * in_scope
    if inputs.to_age is not None:
        mean = selection.payments_until(np.maximum(selection.latest.age["paid"], inputs.to_age))

    noises = np.array([own.noise for own in seen.values()])
    noise = np.minimum(_mean_of_known(noises, np.nan), _MOST_NOISE)
    disagreement = _DISAGREEMENT * _disagreement(selection) * in_scope
    error = np.sqrt(
        (SYSTEMIC * size) ** 2
        + disagreement**2
        + (_PROCESS * finite(noise, _UNKNOWN_NOISE)) ** 2 * size * a_year
        + (erratic_error(selection, noise) * in_scope) ** 2
    )
    error *= np.where(triangles.has("paid") & triangles.has("reported"), 1, _ONE_MEASURE)
    error = finite(np.hypot(benchmark_error(inputs) * in_scope, disagreement), error)

    # Losses with no pattern at all are held as they stand, which says nothing of their spread.
    blind = selection.by_part(_has_no_pattern).all(axis=1)
    blind &= selection.total(np.abs(selection.ultimate)) > 0
    mean, error = (np.where(blind, np.nan, values) for values in (mean, error))

    def forecast(error: Floats) -> Forecast:
        return Forecast(range_shape(mean, error, size))

    one_year = error * np.sqrt(_share_due_in_a_year(selection))
    needs = "a development pattern"
    return Ranges({"ultimate": forecast(error), "one_year": forecast(one_year)}, needs)


def _has_no_pattern(selection: Selection) -> Bools:
    shares = np.column_stack([pattern.developed for pattern in selection.patterns.values()])
    return np.broadcast_to(np.isnan(shares).all(axis=1, keepdims=True), selection.present.shape)


def _disagreement(selection: Selection) -> Floats:
    """The root mean square distance of the default's four methods from the selection.

    A method counts for the origins that it has an answer for. One that is further off than the
    whole ultimate has broken down, as on negative losses, and counts as that far and no more.
    """
    gaps, ones = [], np.ones(selection.present.shape)
    for name in (*DEFAULT_WEIGHTS, *WITHOUT_EXPOSURE):
        gap = replace(selection, weights={name: ones}).calculated() - selection.ultimate
        known = selection.present & np.isfinite(gap)
        gaps.append(np.where(known.any(axis=1), sum_where(gap, known), np.nan))
    furthest = selection.total(
        np.fmax(np.abs(selection.ultimate), np.abs(selection.latest.paid_to_date))
    )
    return np.sqrt(_mean_of_known(np.minimum(np.abs(gaps), furthest) ** 2, 0.0))


def _mean_of_known(values: Floats, default: float) -> Floats:
    known = np.isfinite(values)
    return divide(sum_where(values, known, axis=0), known.sum(axis=0), default)


def _share_due_in_a_year(selection: Selection) -> Floats:
    """Of the reserve, by the paid pattern, or the reported one where nothing is given as paid."""
    shares = []
    for measure in MEASURES:
        age = selection.latest.age[measure]
        now, then = selection.developed(measure, age), selection.developed(measure, age + 12)
        share = np.where(now < 1, divide(then - now, 1 - now), np.nan)
        shares.append(np.clip(finite(share, 1 - selection.tail_decay(measure)), 0.0, 1.0))
    share, size = (
        np.where(np.isnan(selection.latest.loss["paid"]), shares[1], shares[0]),
        np.abs(selection.unpaid),
    )
    return divide(selection.total(share * size), selection.total(size), 1.0)
