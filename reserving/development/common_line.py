"""Murphy's linear model with one intercept and one slope for all links.

Murphy (1994), Section 5 and Appendix B: if claims are reported after an exponential lag, then
y = a + bx has the same a and b at every age, and the young ages inform the old ones.
"""

from __future__ import annotations

import numpy as np

from reserving.core.arrays import Floats, divide, finite

_ORIGINS_AND_LINKS = (1, 2)


def common_line(cumulative: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The intercept and the slope, each (segment,), by least squares on all weighted link ratios.

    `cumulative` is (segment, origin, age) and `weights` is (segment, origin, link). Where either
    parameter would be negative, the line goes through zero, as Murphy's line for one link does.
    """
    x, y = finite(cumulative[..., :-1], 0.0), finite(cumulative[..., 1:], 0.0)
    weights = weights * ((x != 0) | (y != 0))

    def mean(values: Floats) -> Floats:
        return divide(*((weights * v).sum(axis=_ORIGINS_AND_LINKS) for v in (values, 1.0)))

    centred = x - mean(x)[:, None, None]
    slope = divide(mean(centred * y), mean(centred**2))
    intercept = mean(y) - slope * mean(x)
    holds = (mean(centred**2) > 1e-20 * mean(x**2)) & (slope > 0) & (intercept >= 0)
    return np.where(holds, intercept, 0.0), np.where(holds, slope, divide(mean(x * y), mean(x**2)))
