"""The share developed between two known ages.

Two things happen in an origin's first period: more accidents occur, and those that have occurred
develop. So these functions work on the development of the part earned so far. `shares` is that,
shaped (segment, knot), and `knots` are its ages, from age 0.
"""

from __future__ import annotations

import numpy as np

from reserving.core.arrays import Floats, Ints, finite

_SHAPE_LIMITS = (0.3, 3.0)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_ROUNDS = 8


def interpolate(method: str, knots: Ints, shares: Floats, ages: Ints, origin_months: int) -> Floats:
    """Where a curve cannot pass through both ends, as at 100% or more, a straight line does."""
    low = np.searchsorted(knots, ages) - 1
    x, x0, x1 = (_mean_age(a, origin_months) for a in (ages, knots[low], knots[low + 1]))
    y0, y1 = shares[:, low], shares[:, low + 1]
    first, along = low == 0, (x - x0) / (x1 - x0)
    line = np.where(first & (y1 >= 1), y1, y0 + along * (y1 - y0))
    if method == "linear":
        return line
    if method == "exponential":
        curve = 1 - (1 - y0) ** (1 - along) * (1 - y1) ** along
    else:
        curve = _weibull(knots, shares, ages, low, origin_months)
    curved = ((y0 > 0) | first) & (y0 < 1) & (y1 > 0) & (y1 < 1) & np.isfinite(curve)
    return np.where(curved, curve, line)


def _mean_age(ages: Ints, origin_months: int) -> Floats:
    """The average age of an origin's accidents."""
    return ages - np.minimum(ages, origin_months) / 2


def _weibull(knots: Ints, shares: Floats, ages: Ints, low: Ints, origin_months: int) -> Floats:
    """Each accident develops on a Weibull curve, and accidents are spread evenly over the origin.

    The curve is a line of log hazard against log age, moved until the origin's average passes
    through both knots. Before the first knot it has the shape of the next stretch.
    """

    def hazard(share: Floats) -> Floats:
        return np.log(-np.log1p(-share))

    def averaged(level: Floats, shape: Floats, at: Ints) -> Floats:
        spread = np.minimum(at, origin_months)[:, None] / 2
        logs = np.log(_mean_age(at, origin_months)[:, None] + spread * _NODES)
        developed = -np.expm1(-np.exp(level[..., None] + shape[..., None] * logs))
        return (developed * _WEIGHTS).sum(axis=-1) / 2

    stretches, stretch = np.unique(np.maximum(low, 1), return_inverse=True)
    shape = level = np.full((len(shares), len(ages)), np.nan)
    if len(knots) > 2:
        ends = (stretches, stretches + 1)
        x0, x1 = (np.log(_mean_age(knots[end], origin_months)) for end in ends)
        targets = [hazard(shares[:, end]) for end in ends]
        h0, h1 = targets
        for _ in range(_ROUNDS):
            shape = (h1 - h0) / (x1 - x0)
            level = h1 - shape * x1
            h0, h1 = (
                h + target - hazard(averaged(level, shape, knots[end]))
                for h, target, end in zip((h0, h1), targets, ends, strict=True)
            )
        shape, level = shape[:, stretch], level[:, stretch]
    if (first := low == 0).any():
        early = np.clip(finite(shape[:, first][:, :1], 1.0), *_SHAPE_LIMITS)
        target = hazard(shares[:, 1:2])
        start = target - early * np.log(_mean_age(knots[1:2], origin_months))
        for _ in range(_ROUNDS):
            start = start + target - hazard(averaged(start, early, knots[1:2]))
        shape, level = np.where(first, early, shape), np.where(first, start, level)
    return averaged(level, shape, ages)
