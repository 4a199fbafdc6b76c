"""A tail as the product of a decay curve's factors, out to a horizon."""

from __future__ import annotations

import numpy as np

from reserving.core.arrays import Bools, Floats, Ints, divide
from reserving.development.curves import Curve, fit_curve
from reserving.development.tails.candidate import Candidate, TailInputs

_NUDGE = 1e-6
_YEARS_TRIED = (24, 40, 56, 72)
"""Most curves' factors are 1, to the last digit, long before the horizon. These ends are tried."""


def curve_tail(name: str, inputs: TailInputs, wanted: Bools | None = None) -> Candidate:
    grid = inputs.triangles.grid
    curve = fit_curve(
        name, inputs.links.age_to_age, inputs.fit_range if wanted is None else wanted, grid
    )
    horizon = grid.last_age + inputs.choices.horizon_months
    ages = np.arange(grid.last_age, horizon.max(), grid.step)
    ends = [n for years in _YEARS_TRIED if (n := years * inputs.links_a_year) < len(ages)]
    needed = (curve.factors(ages[ends] - grid.step) != 1).sum(axis=1)
    sums, decays = np.full((4, len(horizon)), np.nan), curve.decays
    for number, end in enumerate([*ends, len(ages)]):
        if len(rows := np.flatnonzero(decays & (needed == number))):
            sums[:, rows] = _log_sums(curve, rows, ages[:end], horizon[rows], inputs.links_a_year)
    (factor, after_a_year), (by_level, by_slope) = np.exp(sums[:2]), sums[2:]

    # The delta method. About its centre, the line's level and slope are uncorrelated.
    line = curve.line
    log_variance = by_level**2 * line.level_variance + by_slope**2 * line.slope_variance
    return Candidate(
        factor=factor,
        link_factors=curve.factors(grid.ages[:-1]),
        used=curve.used,
        r_squared=line.r_squared,
        decay=divide(1 - 1 / after_a_year, 1 - 1 / factor),
        factor_variance=factor**2 * log_variance,
    )


def _log_sums(curve: Curve, rows: Ints, ages: Ints, horizon: Ints, a_year: int) -> list[Floats]:
    """For some segments: the logarithm of the tail, that of the part after its first year, and
    how the first of these moves with the line's level and with its slope.
    """
    distance = curve.scaled(ages) - curve.line.centre[rows, None]
    heights = curve.line.slope[rows, None] * distance
    heights += curve.line.level[rows, None]
    slopes, logs = (np.log(v, out=v) for v in map(curve.from_line, (heights + _NUDGE, heights)))
    if horizon.min() <= ages[-1]:
        slopes, logs = (v * (ages < horizon[:, None]) for v in (slopes, logs))
    slopes -= logs
    slopes /= _NUDGE
    by_level, by_slope = np.einsum("sa->s", slopes), np.einsum("sa,sa->s", slopes, distance)
    return [logs.sum(axis=1), logs[:, a_year:].sum(axis=1), by_level, by_slope]
