"""The tail implied by the oldest origins' carried ultimates.

Murphy (1994), Appendix A and Exhibit A-7: a volume-weighted regression of carried ultimate on
losses developed to the triangle's last age.
"""

from __future__ import annotations

import numpy as np

from reserving.core.arrays import divide, sum_where
from reserving.development.link_ratios import at_last_age
from reserving.development.tails.candidate import Candidate, TailInputs


def carried_tail(inputs: TailInputs) -> Candidate:
    latest = inputs.triangles.latest
    x = at_last_age(inputs.triangles, inputs.measure, inputs.links)
    y = latest.loss["carried"] / latest.earned
    known = (x > 0) & np.isfinite(x) & np.isfinite(y)
    used = known & (np.cumsum(known, axis=1) <= inputs.choices.origins[:, None])
    volume, points = sum_where(x, used), used.sum(axis=1).astype(float)
    factor = divide(sum_where(y, used), volume)
    freedom = np.maximum(points - 1, 0)
    variance = divide(sum_where(divide((y - factor[:, None] * x) ** 2, x), used), freedom)
    return Candidate(
        factor=np.where(factor > 0, factor, np.nan),
        points=points,
        variance=variance,
        factor_variance=divide(variance, volume),
        degrees_of_freedom=freedom,
    )
