"""Each segment's industry benchmark, and which segments are young enough to need one."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from reserving.assumptions.section import MEASURES
from reserving.core.arrays import Bools, Floats, Ints, Names, divide, finite
from reserving.data.triangles import Triangles
from reserving.development.benchmarks.industry import MONTHS, industry
from reserving.development.link_ratios import pairs

YOUNG_MONTHS = 36
"""A triangle that has reached this age speaks for itself."""


@dataclass(frozen=True)
class Benchmark:
    """One measure's benchmarks for a batch. The arrays are shaped (segment,).

    `line` is a code in `LINES`, or None for a segment without a benchmark, whose figures here are
    NaN. `used` marks the segments that rely on theirs, and `young` those with too little history.
    """

    measure: str
    origin_months: int
    line: Names
    by_policy_period: Bools
    young: Bools
    used: Bools

    @property
    def exists(self) -> Bools:
        return np.asarray(pd.notna(self.line))

    def developed(self, ages: Ints) -> Floats:
        """The share of ultimate at ages shaped (n,) or (segment, n). The result is (segment, n)."""
        return self._look_up(industry().developed, ages)

    def spread(self, ages: Ints) -> Floats:
        """The standard error of an ultimate projected from these ages, as a share of it."""
        return self._look_up(industry().spread, ages)

    def factors(self, ages: Ints) -> Floats:
        """The factors from each of these ages to the next."""
        developed = self.developed(ages)
        return divide(developed[:, 1:], developed[:, :-1])

    def tail(self, age: int) -> Floats:
        """The factor from an age to ultimate."""
        return divide(1.0, self.developed(np.array([age]))[:, 0])

    def run_off(self, age: int) -> Floats:
        """The share of the tail from an age that is still to come, month by month."""
        left = 1 - self.developed(np.arange(age, max(age, MONTHS) + 1))
        return divide(left, left[:, :1])

    def _look_up(self, curve: Callable[[str, str, int, bool], Floats], ages: Ints) -> Floats:
        months = np.broadcast_to(np.clip(ages, 0, MONTHS), (len(self.line), np.shape(ages)[-1]))
        found = np.full(months.shape, np.nan)
        for line, by_policy in set(zip(self.line, self.by_policy_period.tolist(), strict=True)):
            if line is not None:
                rows = (self.line == line) & (self.by_policy_period == by_policy)
                found[rows] = curve(line, self.measure, self.origin_months, by_policy)[months[rows]]
        return found


def is_young(triangles: Triangles) -> Bools:
    """The segments with too little history to show how their losses develop.

    Either none of their business has been seen at `YOUNG_MONTHS`, or each origin has been seen
    only once. Origins with neither losses nor exposure, from before a book was written, are not
    history.
    """
    latest, grid = triangles.latest, triangles.grid
    written, seen_twice = latest.exposure > 0, np.zeros(len(triangles.segments), dtype=bool)
    for measure in MEASURES:
        cells = triangles.amounts[measure]
        written |= (np.abs(cells) > 0).any(axis=2) | (finite(latest.loss[measure], 0.0) != 0)
        seen_twice |= pairs(cells).any(axis=(1, 2))
    written &= triangles.present
    old = np.minimum(grid.valuation_ages, grid.last_age) >= YOUNG_MONTHS
    return np.asarray(written.any(axis=1) & ~((written & old).any(axis=1) & seen_twice))
