"""Fitting a curve of emergence to a triangle by over-dispersed Poisson likelihood.

Clark (2003), "LDF Curve-Fitting and Stochastic Reserving", Section 2. With the levels set to
their best values, the likelihood needs only the total that emerged over each span of ages, so an
iteration costs a row a segment whatever the number of origins.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np

from reserving.core.arrays import Bools, Floats, Ints, divide, finite
from reserving.data.triangles import Grid, Triangles

NUDGE = 1e-4
"""The step of numerical derivatives. Parameters are logarithms, so it is a relative change."""
_ITERATIONS = 40
_STRIDES = np.array([1.0, 0.25, 0.03])
_LEAST_CURVATURE = 1e-6


def sum_in_order(values: Floats) -> Floats:
    """The sum over the last axis, to the same last digit whatever zeros a batch puts in it."""
    return np.cumsum(values, axis=-1)[..., -1] if values.shape[-1] else values.sum(axis=-1)


@dataclass(frozen=True)
class Spans:
    """Amounts, (segment, span), that emerged between two positions in a list of ages."""

    start: Ints
    end: Ints
    amounts: Floats

    def shares(self, undeveloped: Floats) -> Floats:
        return undeveloped[..., self.start] - undeveloped[..., self.end]

    def log_likelihood(self, shares: Floats, rows: Ints) -> Floats:
        amounts = self.amounts[rows]
        return sum_in_order(np.where(amounts != 0, amounts * np.log(shares), 0.0))


@dataclass(frozen=True)
class Emergence:
    """What each cell added since the origin's cell before it, shaped (segment, origin, age).

    `ages` starts at 0 and takes in a latest position that is off the grid. `previous` is the
    position in it of the cell before, so a gap in the data makes one longer span.
    """

    ages: Ints
    observed: Bools
    previous: Ints
    amounts: Floats

    @property
    def totals(self) -> Floats:
        return self.amounts.sum(axis=2)

    @property
    def last(self) -> Ints:
        return np.where(self.observed, np.arange(len(self.ages)), 0).max(axis=2)

    def of(self, origins: Bools) -> Emergence:
        observed = self.observed & origins[..., None]
        return Emergence(self.ages, observed, self.previous, np.where(observed, self.amounts, 0.0))

    def spans(self, own_levels: bool) -> Spans:
        """A triangle's increments as spans for the likelihood.

        They are scaled to add to 1. Where origins have levels of their own, each origin's total
        also counts against the span that it covers.
        """
        count, totals = len(self.ages), self.totals
        row, origin, end = np.nonzero(self.observed)
        keys = self.previous[row, origin, end] * count + end
        amounts = self.amounts[row, origin, end]
        if own_levels:
            first = np.where(self.observed, self.previous, count).min(axis=2)
            whole = np.nonzero(self.observed.any(axis=2))
            row = np.concatenate([row, whole[0]])
            keys = np.concatenate([keys, (first * count + self.last)[whole]])
            amounts = np.concatenate([amounts, -totals[whole]])
        distinct, column = np.unique(keys, return_inverse=True)
        sums = np.zeros((len(totals), len(distinct)))
        np.add.at(sums, (row, column), amounts)
        total = totals.sum(axis=1, keepdims=True)
        return Spans(distinct // count, distinct % count, sums / np.where(total > 0, total, np.nan))

    def mean_age(self, origin_months: int) -> Floats:
        """The average months from loss to emergence so far: where to start a search."""
        growth = np.maximum(self.amounts.sum(axis=1), 0.0)
        ages = np.maximum(self.ages - origin_months / 2, self.ages / 2)
        return divide((growth * ages).sum(axis=1), growth.sum(axis=1))


def emergence(
    triangles: Triangles, measure: str, from_age: Ints | int = 0, to_age: Floats | float = np.inf
) -> Emergence:
    """A measure's increments between two ages, which are for all segments or (segment, 1)."""
    grid, loss = triangles.grid, triangles.latest.loss[measure]
    known = np.nonzero(np.isfinite(loss))
    latest = triangles.latest.age[measure][known]
    ages = np.union1d([0, *grid.ages], latest)
    cumulative = np.full((*loss.shape, len(ages)), np.nan)
    cumulative[..., 0] = 0.0
    cumulative[..., np.searchsorted(ages, grid.ages)] = triangles.amounts[measure]
    cumulative[(*known, np.searchsorted(ages, latest))] = loss[known]
    seen = np.isfinite(cumulative) & ((ages >= from_age) & (ages <= to_age))[..., None, :]
    previous = np.maximum.accumulate(np.where(seen, np.arange(len(ages)), -1), axis=2)
    previous = np.pad(previous[..., :-1], ((0, 0), (0, 0), (1, 0)), constant_values=-1)
    observed = seen & (previous >= 0)
    added = cumulative - np.take_along_axis(cumulative, previous, axis=2)
    return Emergence(ages, observed, previous, np.where(observed, added, 0.0))


def curve_ages(grid: Grid, until: int) -> Ints:
    """The ages at which to store a curve as a pattern: the grid's, today's, then yearly."""
    today = grid.valuation_ages[grid.valuation_ages > 0]
    return np.unique([*grid.ages, *today, *range(grid.last_age, until, 12), until])


Objective = Callable[[Floats, Ints], Floats]
"""Values shaped (trial, row), for parameters shaped (trial, row, parameter) and their rows."""


@dataclass(frozen=True)
class Maximum:
    """Where each row's search ended. `found` is false if it left the limits or met no peak."""

    parameters: Floats
    value: Floats
    found: Bools


def maximise(objective: Objective, start: Floats, low: Floats, high: Floats) -> Maximum:
    """Newton's method on every row at once. Each row stops by its own progress alone."""
    count = len(start)
    parameters, value = np.clip(start, low, high), np.full(count, -np.inf)
    found = np.zeros(count, dtype=bool)
    rows = np.flatnonzero(np.isfinite(start).all(axis=1))
    for _ in range(_ITERATIONS):
        if not len(rows):
            break
        here = parameters[rows]
        level, slope, bend = _derivatives(objective, here, rows, NUDGE)
        curvature, axes = np.linalg.eigh(finite(bend, 0.0))
        along = (axes * slope[..., None]).sum(axis=1)
        along /= np.maximum(np.abs(curvature), _LEAST_CURVATURE)
        step = (axes * along[:, None]).sum(axis=2)
        length = np.abs(step).max(axis=1)
        step /= np.maximum(length, 1.0)[:, None]
        trials = finite(objective(here + _STRIDES[:, None, None] * step, rows), -np.inf)
        done = (length < NUDGE) & (curvature.min(axis=1) > _LEAST_CURVATURE)
        stride = np.where(done, 1.0, _STRIDES[trials.argmax(axis=0)])
        parameters[rows] = here + stride[:, None] * step
        value[rows] = np.fmax(trials.max(axis=0), finite(level))
        inside = ((parameters[rows] >= low) & (parameters[rows] <= high)).all(axis=1)
        found[rows] = done & inside
        rows = rows[~done & inside & (trials.max(axis=0) > level)]
    return Maximum(parameters, value, found)


def information(objective: Objective, at: Floats) -> Floats:
    """Minus the second derivatives. Two wide steps, extrapolated, lose few digits to rounding."""
    near, far = (_derivatives(objective, at, np.arange(len(at)), h)[2] for h in (0.005, 0.01))
    return (4 * near - far) / 3


def _derivatives(
    objective: Objective, at: Floats, rows: Ints, nudge: float
) -> tuple[Floats, Floats, Floats]:
    """The value, the gradient and minus the second derivatives, by central differences."""
    size = at.shape[1]
    offsets = list(product((-1, 0, 1), repeat=size))
    trials = objective(at + nudge * np.array(offsets)[:, None], rows)

    def value(offset: Ints) -> Floats:
        return trials[offsets.index(tuple(offset))]

    units, level = np.eye(size, dtype=np.int64), trials[len(offsets) // 2]
    slope = np.stack([value(unit) - value(-unit) for unit in units], axis=1) / (2 * nudge)
    bend = np.empty((len(at), size, size))
    for (i, one), (j, other) in product(enumerate(units), repeat=2):
        if i == j:
            bend[:, i, j] = 2 * level - value(one) - value(-one)
        else:
            across = value(one - other) + value(other - one)
            bend[:, i, j] = (across - value(one + other) - value(-one - other)) / 4
    return level, slope, bend / nudge**2
