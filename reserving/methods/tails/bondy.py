"""Bondy's tail: each year's factor is the one before it, raised to a power b below 1.

The classic rule takes b = 1/2, which makes the tail equal to the last year's factor. With a
fitting range, b is estimated from the factors in it.
"""

from __future__ import annotations

import numpy as np

from reserving.arrays import divide, sum_where
from reserving.methods.tails.candidate import Candidate, TailInputs


def bondy_tail(inputs: TailInputs) -> Candidate:
    logs = np.log(inputs.links.growth)
    link = np.arange(logs.shape[1])
    last_year = link >= len(link) - inputs.links_a_year
    if inputs.settings.fit_from is None:
        known = inputs.links.observed & last_year
        factor = np.where(known.any(axis=1), np.exp(sum_where(logs, last_year)), np.nan)
        return Candidate(factor=factor, used=known, decay=np.full(len(logs), 0.5))
    used = inputs.fit_range & np.isfinite(logs)
    both = used[:, :-1] & used[:, 1:]
    earlier, later = logs[:, :-1], logs[:, 1:]
    power = divide(sum_where(earlier * later, both), sum_where(earlier**2, both))
    power = np.where((power > 0) & (power < 1), power, np.nan)
    residual = sum_where((later - power[:, None] * earlier) ** 2, both)
    return Candidate(
        factor=np.exp(sum_where(logs, link == len(link) - 1) * power / (1 - power)),
        used=used,
        r_squared=1 - divide(residual, sum_where(later**2, both)),
        decay=power**inputs.links_a_year,
    )
