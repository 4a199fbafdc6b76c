"""Errors that a young or thin book's own reserve is too small, or too unsure, to measure.

These are parts of the `selected` range. docs/default.md says how their constants were fitted.
"""

from __future__ import annotations

import numpy as np

from reserving.assumptions.section import MEASURES
from reserving.core.arrays import Floats, divide, finite, sum_onward, sum_where
from reserving.development.experience import Experience
from reserving.methods.default import WITHOUT_EXPOSURE
from reserving.ranges.model import RangeInputs
from reserving.valuation.selection import Selection

_CASE_SHARE = 0.8
"""How much of the movement to come in reported losses counts as reserve, in the absence of paid."""

_STEADY_NOISE = 0.08
_ERRATIC = 7.0
_OPEN_DECAY = 0.6
_USUAL_LOSS_RATIO = 0.6
_MOST_BY_PREMIUM = 10.0

_SPREAD_OF_ONE, _SPREAD_OF_BOTH = 0.95, 0.75
"""Multiples of the benchmark's spread, for a segment with one measure and with both."""
_BETWEEN_YEARS = 0.25
"""The correlation between the errors of two origin years."""
_WITHOUT_LOSSES = 0.5
"""The error of an origin that has no losses yet, as a share of its premium still to develop."""


def unseen_case_reserves(selection: Selection, reported: Experience) -> Floats:
    """A stand-in for the case reserves of origins that have no paid losses given, by origin.

    IBNR is a small net amount, while all of the open claims can move. So this is in proportion to
    how far reported losses have moved, up or down, after each origin's age.
    """
    unpaired = np.isnan(selection.latest.loss["paid"])
    if not (unpaired & selection.present).any() or not reported.ratios.shape[2]:
        return np.zeros(unpaired.shape)
    moves = np.minimum(np.abs(1 - 1 / reported.ratios), 1.0)
    yearly = divide(sum_where(moves, np.isfinite(moves)), np.isfinite(moves).sum(axis=1), 0.0)
    # Beyond the triangle, its last year's movement is taken once more.
    to_come = np.minimum(sum_onward(np.column_stack([yearly, yearly[:, -1]])), 1.0)
    place = np.searchsorted(reported.ages, selection.latest.age["reported"], side="right") - 1
    share = np.take_along_axis(to_come, np.maximum(place, 0), axis=1)
    return np.where(unpaired, _CASE_SHARE * share * np.abs(selection.ultimate), 0.0)


def erratic_error(selection: Selection, noise: Floats) -> Floats:
    """The error from claims that an erratic segment has yet to see, however small its reserve.

    It rests on the ultimates of the recent origins. Where those are light for the premium, as in a
    small book that has been lucky so far, the premium raises them within a limit.
    """
    recent, latest = _OPEN_DECAY ** (selection.grid.valuation_ages / 12), selection.latest
    losses = selection.total(np.abs(selection.ultimate) * recent)
    premium = selection.total(finite(latest.premium, 0.0) * latest.earned * recent)
    exposed = np.clip(_USUAL_LOSS_RATIO * premium, losses, _MOST_BY_PREMIUM * losses)
    return _ERRATIC * np.fmax(noise - _STEADY_NOISE, 0.0) * exposed


def benchmark_error(inputs: RangeInputs) -> Floats:
    """The error of a young segment that relies on the industry's benchmark. NaN for any other."""
    selection, latest = inputs.selection, inputs.selection.latest
    count, shape = len(selection.segments), selection.present.shape
    relies, weight, spread, developed = np.zeros(count, bool), *np.zeros((3, *shape))
    for measure, share in zip(MEASURES, WITHOUT_EXPOSURE.values(), strict=True):
        if (benchmark := inputs.developments[measure].benchmark) is not None:
            relies |= benchmark.used & benchmark.young
            own = share * inputs.triangles.has(measure)[:, None]
            weight += own
            spread += own * benchmark.spread(latest.age[measure])
            developed += own * benchmark.developed(latest.age[measure])
    if not relies.any():
        return np.full(count, np.nan)

    multiple = np.where(np.isclose(weight, 1), _SPREAD_OF_BOTH, _SPREAD_OF_ONE)
    undeveloped = np.fmax(latest.premium, 0.0) * (latest.earned - divide(developed, weight))
    errors = np.where(
        selection.ultimate == 0,
        _WITHOUT_LOSSES * undeveloped,
        multiple * divide(spread, weight) * np.abs(selection.ultimate),
    )
    errors = np.where(selection.present, errors, 0.0)
    years = (selection.grid.valuation_ages - 1) // 12
    correlation = np.where(years[:, None] == years, 1.0, _BETWEEN_YEARS)
    return np.where(relies, np.sqrt(((errors @ correlation) * errors).sum(axis=1)), np.nan)
