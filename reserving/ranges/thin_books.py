"""Errors that a young or thin book's own reserve is too small, or too unsure, to measure.

These are parts of the `selected` range. docs/default.md says how their constants were fitted.
"""

from __future__ import annotations

import numpy as np

from reserving.assumptions.section import MEASURES
from reserving.core.arrays import Floats, divide, finite, sum_onward, sum_where
from reserving.development.benchmarked import young_on_benchmark
from reserving.development.experience import Experience
from reserving.methods.default import WITHOUT_EXPOSURE
from reserving.ranges.model import RangeInputs
from reserving.valuation.selection import Selection

_CASE_SHARE = 0.8
"""How much of the movement to come in reported losses counts as reserve, in the absence of paid."""

_USUAL_LOSS_RATIO = 0.6
_STEADY_NOISE = 0.08
"""A segment is erratic as far as its noise is above this."""
_ERRATIC = 7.0
_OPEN_DECAY = 0.6
"""How much an origin counts as recent, for each year of its age."""
_MOST_BY_PREMIUM = 10.0
"""Premium may raise the recent losses by no more than this multiple."""

_SPREAD_OF_ONE, _SPREAD_OF_BOTH = 0.95, 0.75
"""Multiples of the benchmark's spread, for a segment with one measure and with both."""
_BETWEEN_YEARS = 0.25
"""The correlation between the errors of two origin years."""
_SHORTFALL = 0.8
"""An error is at least this share of the undeveloped shortfall from the usual loss ratio."""
_MOST_OF_PREMIUM = 0.7
"""It is at most this share of the origin's premium, or of its ultimate if that is larger."""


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
    """The error of a young segment that relies on the industry's benchmark. NaN for any other.

    Each origin's is the benchmark's spread times its ultimate. Premium then says what the spread
    cannot: a light ultimate may be far too low, and a full one is seldom several times too low.
    """
    selection, latest = inputs.selection, inputs.selection.latest
    relies = young_on_benchmark(inputs.developments)
    if not relies.any():
        return np.full(len(relies), np.nan)

    spread, developed = _benchmark_figures(inputs)
    ultimate = np.abs(selection.ultimate)
    premium = np.where(latest.premium > 0, latest.premium * latest.earned, np.nan)
    least = _SHORTFALL * (_USUAL_LOSS_RATIO * premium - ultimate) * (1 - developed / latest.earned)
    most = _MOST_OF_PREMIUM * np.maximum(premium, ultimate)
    errors = np.where(selection.present, np.fmax(np.fmin(spread * ultimate, most), least), 0.0)

    years = (selection.grid.valuation_ages - 1) // 12
    correlation = np.where(years[:, None] == years, 1.0, _BETWEEN_YEARS)
    return np.where(relies, np.sqrt(((errors @ correlation) * errors).sum(axis=1)), np.nan)


def _benchmark_figures(inputs: RangeInputs) -> tuple[Floats, Floats]:
    """Each origin's spread and share developed, with the measures weighed as in the default."""
    triangles = inputs.triangles
    weight, spread, developed = np.zeros((3, *triangles.present.shape))
    for measure in MEASURES:
        benchmark, age = inputs.developments[measure].benchmark, triangles.latest.age[measure]
        assert benchmark is not None
        own = WITHOUT_EXPOSURE[f"{measure}_chain_ladder"] * triangles.has(measure)[:, None]
        weight += own
        spread += own * benchmark.spread(age)
        developed += own * benchmark.developed(age)
    has_both = (triangles.has("paid") & triangles.has("reported"))[:, None]
    multiple = np.where(has_both, _SPREAD_OF_BOTH, _SPREAD_OF_ONE)
    return multiple * divide(spread, weight), divide(developed, weight)
