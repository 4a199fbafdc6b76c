"""A tail as the product of a decay curve's factors, out to a horizon."""

from __future__ import annotations

import numpy as np

from reserving.core.arrays import Bools, alike, divide
from reserving.development.curves import fit_curve
from reserving.development.tails.candidate import Candidate, TailInputs

_NUDGE = 1e-6


def curve_tail(name: str, inputs: TailInputs, wanted: Bools | None = None) -> Candidate:
    grid = inputs.triangles.grid
    curve = fit_curve(
        name, inputs.links.age_to_age, inputs.fit_range if wanted is None else wanted, grid
    )
    horizon = grid.last_age + inputs.choices.horizon_months[:, None]
    ages = np.arange(grid.last_age, horizon.max(), grid.step)
    within = ages < alike(horizon)
    logs = np.log(curve.factors(ages)) * within
    factor = np.exp(logs.sum(axis=1))

    # The delta method. About its centre, the line's level and slope are uncorrelated.
    line = curve.line
    slopes = (np.log(curve.factors(ages, _NUDGE)) * within - logs) / _NUDGE
    by_level = slopes.sum(axis=1)
    by_slope = (slopes * (curve.latest(ages) - line.centre[:, None])).sum(axis=1)
    log_variance = by_level**2 * line.level_variance + by_slope**2 * line.slope_variance

    after_a_year = np.exp(logs[:, inputs.links_a_year :].sum(axis=1))
    return Candidate(
        factor=factor,
        link_factors=curve.factors(grid.ages[:-1]),
        used=curve.used,
        r_squared=line.r_squared,
        decay=divide(1 - 1 / after_a_year, 1 - 1 / factor),
        factor_variance=factor**2 * log_variance,
    )
