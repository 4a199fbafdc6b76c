"""Decay curves through link factors, for smoothing and for tails.

Each is a straight line after a transform. With f a factor and k its starting age in steps:

    exponential     ln(f - 1)          against k
    inverse_power   ln(f - 1)          against ln k   (Sherman, 1984)
    weibull         ln(ln(f / (f-1)))  against ln k
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reserving.core.arrays import Bools, Floats, Ints, divide, sum_origins
from reserving.data.triangles import Grid

_FLAT = 1.00001
"""Factors up to this have no usable logarithm of f - 1, and are left out of a fit."""


@dataclass(frozen=True)
class Line:
    """A weighted least-squares line for each segment: y = level + slope * (x - centre)."""

    centre: Floats
    level: Floats
    slope: Floats
    level_variance: Floats
    slope_variance: Floats
    r_squared: Floats

    def at(self, x: Floats) -> Floats:
        return self.level[:, None] + self.slope[:, None] * (x - self.centre[:, None])


def fit_line(x: Floats, y: Floats, weights: Floats) -> Line:
    used = weights > 0
    x, y = (np.where(used, v, 0.0) for v in (x, y))
    total, freedom = weights.sum(axis=1), used.sum(axis=1) - 2

    def summed(values: Floats) -> Floats:
        return sum_origins(values) if values.ndim == 3 else values.sum(axis=1)

    centre, level = (divide(summed(weights * v), total) for v in (x, y))
    dx, dy = x - centre[:, None], y - level[:, None]
    spread = np.where(freedom >= 0, summed(weights * dx**2), 0.0)
    slope = divide(summed(weights * dx * dy), spread)
    residual = summed(weights * (dy - slope[:, None] * dx) ** 2)
    variance = divide(residual, np.maximum(freedom, 0))
    explained = 1 - divide(residual, summed(weights * dy**2))
    return Line(centre, level, slope, divide(variance, total), divide(variance, spread), explained)


@dataclass(frozen=True)
class Curve:
    """A fitted curve. Its factors are NaN where it has too few points or does not decay."""

    name: str
    step: int
    line: Line
    used: Bools

    def scaled(self, ages: Ints) -> Floats:
        """These ages on the scale on which the curve is a line."""
        steps = ages / self.step
        return steps if self.name == "exponential" else np.log(steps)

    @property
    def decays(self) -> Bools:
        return self.line.slope > 0 if self.name == "weibull" else self.line.slope < 0

    def factors(self, ages: Ints) -> Floats:
        """The factors that start at these ages."""
        factors = self.from_line(self.line.at(self.scaled(ages)))
        factors[~self.decays] = np.nan
        return factors

    def from_line(self, heights: Floats) -> Floats:
        """The factors that heights on the line stand for. They are written over the heights."""
        np.exp(heights, out=heights)
        if self.name == "weibull":
            return np.divide(-1, np.expm1(-heights), out=heights)
        heights += 1
        return heights


def fit_curve(name: str, factors: Floats, wanted: Bools, grid: Grid) -> Curve:
    used = wanted & np.isfinite(factors) & (factors > _FLAT)
    usable = np.where(used, factors, 2.0)
    steps = grid.ages[:-1] / grid.step
    x = steps if name == "exponential" else np.log(steps)
    y = np.log(np.log(usable / (usable - 1))) if name == "weibull" else np.log(usable - 1)
    return Curve(name, grid.step, fit_line(x, y, used.astype(float)), used)
