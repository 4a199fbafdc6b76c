"""Bondy's tail: each factor is the one before it, raised to a power b below 1.

The classic rule takes b = 1/2 a year, which makes the tail equal to the last year's factor. With
a fitting range, b is estimated from the factors in it. The series starts from the year before
the attachment age, or from the triangle's last.
"""

from __future__ import annotations

import numpy as np

from reserving.core.arrays import divide, sum_onward, sum_where
from reserving.development.tails.candidate import Candidate, TailInputs


def bondy_tail(inputs: TailInputs) -> Candidate:
    choices, grid, links = inputs.choices, inputs.triangles.grid, inputs.links
    logs, a_year = np.log(links.age_to_age), inputs.links_a_year
    known = links.observed & np.isfinite(logs)
    before = known & (grid.ages[:-1] < choices.attachment_age[:, None])
    link, end = (
        np.arange(logs.shape[1]),
        (sum_onward(before.astype(float)) > 0).sum(axis=1, keepdims=True),
    )
    year = (link < end) & (link >= end - a_year)

    used, r_squared, power = year, None, np.full(len(logs), 0.5 ** (1 / a_year))
    if (fitted := (choices.fit_from > 0) | np.isfinite(choices.fit_to)).any():
        used = np.where(fitted[:, None], inputs.fit_range & known, year)
        both, earlier, later = used[:, :-1] & used[:, 1:], logs[:, :-1], logs[:, 1:]
        own = divide(sum_where(earlier * later, both), sum_where(earlier**2, both))
        own = np.where(fitted & (own > 0) & (own < 1), own, np.nan)
        residual = sum_where((later - own[:, None] * earlier) ** 2, both)
        r_squared = 1 - divide(residual, sum_where(later**2, both))
        power = np.where(fitted, own, power)

    shape = power[:, None] ** (link - end)
    first = divide(sum_where(logs, year), sum_where(shape, year))
    beyond = power ** (len(link) - end[:, 0]) / (1 - power)
    within_horizon = 1 - power ** np.ceil(choices.horizon_months / grid.step)
    return Candidate(
        factor=np.exp(first * beyond * within_horizon),
        link_factors=np.where(link >= end, np.exp(first[:, None] * shape), np.nan),
        used=used,
        r_squared=r_squared,
        decay=power**a_year,
    )
