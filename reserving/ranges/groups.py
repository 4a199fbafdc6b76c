"""Groups of segments, such as lines and companies, and the distributions of their totals."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from reserving.core.arrays import Bools, Floats, Ints
from reserving.ranges.distributions import Distribution
from reserving.ranges.floor import floored
from reserving.ranges.model import Horizon
from reserving.ranges.portfolio import Copula, Portfolio
from reserving.ranges.simulated import Simulated

_HELD = 1_000_000
"""Groups times draws held at once."""

Total = tuple[Horizon, Ints, Distribution]
"""The distributions of some groups."""


@dataclass(frozen=True)
class Groups:
    """`table` has each group's level and name. `of` is (segment, level): a row of it, or -1."""

    table: pd.DataFrame
    of: Ints

    @classmethod
    def by(cls, labels: pd.DataFrame) -> Groups:
        """A level for each column, and a group for each of its values."""
        columns = []
        frames: list[pd.DataFrame] = []
        for level in labels:
            codes, names = pd.factorize(labels[level], sort=True)
            columns.append(np.where(codes < 0, -1, codes + sum(map(len, frames))))
            frames.append(pd.DataFrame({"level": level, "name": names}, dtype="str"))
        return cls(pd.concat(frames, ignore_index=True), np.column_stack(columns))

    def add(self, values: Floats | Bools) -> Floats:
        """Sums by group, of an array whose first axis is the segment."""
        sums = np.zeros((len(self.table) + 1, *values.shape[1:]))
        for column in self.of.T:
            np.add.at(sums, column, np.asarray(values, dtype=float))
        return sums[:-1]


def totals_by_copula(
    portfolios: Mapping[Horizon, Portfolio], groups: Groups, copula: Copula
) -> Iterator[Total]:
    """Each group's total. It has the floor at zero if all its segments with a range have it."""
    for horizon, rows, total in _totals(portfolios, groups, copula):
        portfolio = portfolios[horizon]
        can_fall = portfolio.answered & ~portfolio.has_floor & (portfolio.scale > 0)
        recovers = portfolio.scale < 0
        yield horizon, rows, floored(total, groups.add(can_fall + recovers * 1.0)[rows] == 0)


def _totals(
    portfolios: Mapping[Horizon, Portfolio], groups: Groups, copula: Copula
) -> Iterator[Total]:
    """A group of one segment has that segment's distribution, unless it counts negatively."""
    if not portfolios:
        return
    recovers = next(iter(portfolios.values())).scale < 0
    sizes = np.append(groups.add(1.0 + recovers), 0)
    for horizon, portfolio in portfolios.items():
        for column in groups.of.T:
            for rows, distribution in portfolio.only(sizes[column] == 1):
                yield horizon, column[rows], distribution
    several, held = np.flatnonzero(sizes > 1), max(_HELD // copula.draws, 1)
    places = np.where(sizes[groups.of] > 1, np.searchsorted(several, groups.of), -1)
    for start in range(0, len(several), held):
        rows = several[start : start + held]
        sums = copula.sums(list(portfolios.values()), places - start, len(rows))
        for (horizon, portfolio), outcomes in zip(portfolios.items(), sums, strict=True):
            exact = groups.add(portfolio.mean)[rows]
            yield horizon, rows, replace(Simulated.of(outcomes), mean=exact)
