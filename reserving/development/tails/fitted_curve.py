"""A tail as the product of a decay curve's factors, out to a horizon."""

from __future__ import annotations

import numpy as np

from reserving.core.arrays import Bools, divide
from reserving.development.curves import fit_curve
from reserving.development.tails.candidate import Candidate, TailInputs

_NUDGE = 1e-6
_BLOCK = 15_000
"""Segments times ages worked at once. It suits the processor's cache."""


def curve_tail(name: str, inputs: TailInputs, wanted: Bools | None = None) -> Candidate:
    grid = inputs.triangles.grid
    curve = fit_curve(
        name, inputs.links.age_to_age, inputs.fit_range if wanted is None else wanted, grid
    )
    horizon = grid.last_age + inputs.choices.horizon_months
    ages, line = np.arange(grid.last_age, horizon.max(), grid.step), curve.line
    # The logarithm of the tail and of what is left after a year, and how the first moves with the
    # line's level and its slope.
    sums, decaying = np.full((4, len(horizon)), np.nan), np.flatnonzero(curve.decays)
    block = max(_BLOCK // len(ages), 1)
    for start in range(0, len(decaying), block):
        rows = decaying[start : start + block]
        distance = curve.scaled(ages) - line.centre[rows, None]
        heights = line.slope[rows, None] * distance
        heights += line.level[rows, None]
        slopes, logs = (np.log(v, out=v) for v in map(curve.from_line, (heights + _NUDGE, heights)))
        if horizon[rows].min() <= ages[-1]:
            slopes, logs = (v * (ages < horizon[rows, None]) for v in (slopes, logs))
        slopes -= logs
        slopes /= _NUDGE
        distance *= slopes
        sums[:, rows] = [
            v.sum(axis=1) for v in (logs, logs[:, inputs.links_a_year :], slopes, distance)
        ]
    (factor, after_a_year), (by_level, by_slope) = np.exp(sums[:2]), sums[2:]

    # The delta method. About its centre, the line's level and slope are uncorrelated.
    log_variance = by_level**2 * line.level_variance + by_slope**2 * line.slope_variance
    return Candidate(
        factor=factor,
        link_factors=curve.factors(grid.ages[:-1]),
        used=curve.used,
        r_squared=line.r_squared,
        decay=divide(1 - 1 / after_a_year, 1 - 1 / factor),
        factor_variance=factor**2 * log_variance,
    )
