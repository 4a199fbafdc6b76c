"""A segment's development in whole years, and how far it can be believed.

Monthly and quarterly triangles are first gathered into years, of origin and of development, so
that the grain of the data changes neither its credibility nor its typical ratio. Nothing here
has a unit of money.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reserving.core.arrays import Bools, Floats, Ints, divide, finite, sum_where
from reserving.data.triangles import Grid
from reserving.development.link_ratios import Links

CREDIBILITY_CONSTANT = {"paid": 8.0, "reported": 20.0}
"""k in Z = N / (N + k * age in years * noise), fitted as docs/default.md describes."""


@dataclass(frozen=True)
class Experience:
    """Yearly links between `ages`. `ratios` is (segment, origin year, link), NaN where undefined.

    `factor` (the segment's own average) and `count` (the effective number of ratios, which is
    lower when one year dominates) are (segment, link). `noise` is (segment,): the mean absolute
    miss of the average factors, as a share of the losses. It is NaN, and earns little
    credibility, where no link has two ratios to compare.
    """

    measure: str
    ages: tuple[int, ...]
    ratios: Floats
    factor: Floats
    count: Floats
    noise: Floats

    @property
    def credibility(self) -> Floats:
        years = np.maximum(np.array(self.ages[:-1]) / 12, 1)
        doubt = CREDIBILITY_CONSTANT[self.measure] * years * finite(self.noise, 1.0)[:, None]
        return np.where(np.isfinite(self.factor), divide(self.count, self.count + doubt, 0.0), 0.0)

    @property
    def typical(self) -> Floats:
        """The median ratio, held no further from 1 than at any earlier age."""
        ordered, count = np.sort(self.ratios, axis=1), np.isfinite(self.ratios).sum(axis=1)
        middle = np.stack([np.maximum(count - 1, 0) // 2, count // 2], axis=1)
        median = np.take_along_axis(ordered, middle, axis=1).mean(axis=1)
        growth = np.where(median > 0, median, np.nan) - 1
        return 1 + np.sign(growth) * np.fmin.accumulate(np.abs(growth), axis=1)


def year_starts(grid: Grid) -> Ints:
    """The position of the first link in each year of development."""
    return np.unique(grid.ages[:-1] // 12, return_index=True)[1]


def by_year(values: Floats, grid: Grid) -> Floats:
    """Sums over each year's links, which are on the last axis."""
    starts = year_starts(grid)
    return np.add.reduceat(values, starts, axis=-1) if len(starts) else values


def experience(measure: str, cumulative: Floats, links: Links, grid: Grid) -> Experience:
    """A measure's link ratios, factors and noise in whole years.

    Only the link ratios that the actuary's judgement kept in `links` count.
    """
    edges = np.append(year_starts(grid), grid.age_count - 1)
    first, last = cumulative[..., edges[:-1]], cumulative[..., edges[1:]]
    kept = np.isfinite(first + last) & (by_year(links.weights, grid) > 0)
    origin_years = np.unique((grid.origins - grid.first_origin) // 12, return_index=True)[1]
    x, y = (np.add.reduceat(np.where(kept, v, 0.0), origin_years, axis=1) for v in (first, last))
    return Experience(
        measure=measure,
        ages=tuple(grid.ages[edges].tolist()),
        ratios=np.where(x > 0, divide(y, x), np.nan),
        factor=finite(np.exp(by_year(np.log(links.age_to_age), grid))),
        count=divide(np.maximum(x.sum(axis=1), 0) ** 2, (x**2).sum(axis=1), 0.0),
        noise=_noise(x, y, grid.ages[edges[:-1]] >= 12),
    )


def _noise(x: Floats, y: Floats, whole_year: Bools) -> Floats:
    count = (x != 0).sum(axis=1)
    factor = divide(y.sum(axis=1), x.sum(axis=1))
    factor = np.where((x.sum(axis=1) > 0) & (factor > 0), factor, 1.0)
    misses = np.abs(y - factor[:, None] * x).sum(axis=1) * np.sqrt(divide(count, count - 1))
    used = count > 1
    used &= whole_year | ~(used & whole_year).any(axis=1, keepdims=True)
    return divide(sum_where(misses, used), sum_where(np.abs(y).sum(axis=1), used))
