"""Groups of segments, such as lines and companies, and the distributions of their totals."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import starmap
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd

from reserving.core.arrays import Bools, Floats, Ints
from reserving.core.frames import frame
from reserving.core.results import Result
from reserving.ranges.distributions import Distribution
from reserving.ranges.floor import floored
from reserving.ranges.model import Horizon
from reserving.ranges.portfolio import Copula, Portfolio
from reserving.ranges.simulated import Simulated

T = TypeVar("T")
_HELD = 2_000_000
"""Groups times draws held at once."""
_SEGMENTS = 1000
"""The segments in a block."""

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

    def rows(self, groups: Ints, **columns: Any) -> pd.DataFrame:
        """A row for each of these groups, with its level and name."""
        labels = {name: column.array[groups] for name, column in self.table.items()}
        return frame({**labels, **columns})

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
    return described_totals(portfolios, groups, copula, _as_it_is, starmap)


def _as_it_is(horizon: Horizon, rows: Ints, total: Distribution) -> Total:
    return horizon, rows, total


def described_totals(
    portfolios: Mapping[Horizon, Portfolio],
    groups: Groups,
    copula: Copula,
    describe: Callable[[Horizon, Ints, Distribution], T],
    run: Callable[..., Iterable[Result[Any]]],
) -> Iterator[T]:
    """What `describe` makes of the totals, some groups at a time, so that none need be kept.

    Segments are drawn in blocks, and `run(function, arguments)` may do those on other machines.
    A group within one block is described there. For the others, the blocks' sums are added here.
    """
    if not portfolios:
        return
    first = next(iter(portfolios.values()))
    sizes = np.append(groups.add(np.where(first.scale < 0, 2.0, 1.0)), 0)
    finish = _Finish.of(portfolios, groups, describe)

    # 1. A group of one segment has that segment's distribution, unless it counts negatively.
    for horizon, portfolio in portfolios.items():
        for column in groups.of.T:
            for rows, distribution in portfolio.only(sizes[column] == 1):
                yield finish.distribution(horizon, column[rows], distribution)

    # 2. The others are simulated. A company's segments are kept together where they can be.
    places = np.where(sizes[groups.of] > 1, groups.of, -1)
    order = np.argsort(pd.factorize(first.segments["company"])[0], kind="stable")
    order = order[(places[order] >= 0).any(axis=1)]
    blocks = [order[start : start + _SEGMENTS] for start in range(0, len(order), _SEGMENTS)]
    is_spread = sum((np.isin(np.arange(len(sizes) - 1), places[rows]) for rows in blocks), 0) > 1
    jobs = (
        (
            {h: p.subset(rows) for h, p in portfolios.items()},
            places[rows],
            is_spread,
            copula,
            finish,
        )
        for rows in blocks
    )
    spread = np.flatnonzero(is_spread)
    sums = np.zeros((len(portfolios), len(spread), copula.draws))
    for result in run(_add_block, jobs):
        described, parts = result.value
        yield from described
        for rows, outcomes in parts:
            sums[:, np.searchsorted(spread, rows)] += outcomes
    yield from finish.outcomes(spread, sums)


@dataclass(frozen=True)
class _Finish(Generic[T]):
    """Describes totals, once they have their exact means and any floor. Both are by group."""

    means: Mapping[Horizon, Floats]
    has_floor: Mapping[Horizon, Bools]
    describe: Callable[[Horizon, Ints, Distribution], T]

    @classmethod
    def of(
        cls,
        portfolios: Mapping[Horizon, Portfolio],
        groups: Groups,
        describe: Callable[[Horizon, Ints, Distribution], T],
    ) -> _Finish[T]:
        means, has_floor = {}, {}
        for horizon, portfolio in portfolios.items():
            can_fall = portfolio.answered & ~portfolio.has_floor & (portfolio.scale > 0)
            means[horizon] = groups.add(portfolio.mean)
            has_floor[horizon] = groups.add(can_fall | (portfolio.scale < 0)) == 0
        return cls(means, has_floor, describe)

    def distribution(self, horizon: Horizon, rows: Ints, total: Distribution) -> T:
        return self.describe(horizon, rows, floored(total, self.has_floor[horizon][rows]))

    def outcomes(self, rows: Ints, sums: Floats) -> Iterator[T]:
        """For simulated sums shaped (horizon, group, draw)."""
        for (horizon, means), own in zip(self.means.items(), sums, strict=True):
            if len(rows):
                yield self.distribution(horizon, rows, replace(Simulated.of(own), mean=means[rows]))


def _add_block(
    portfolios: Mapping[Horizon, Portfolio],
    places: Ints,
    is_spread: Bools,
    copula: Copula,
    finish: _Finish[T],
) -> Result[tuple[list[T], list[tuple[Ints, Floats]]]]:
    """The descriptions of the groups within a block, and its sums for the groups that are not."""
    present, held = np.unique(places[places >= 0]), max(_HELD // copula.draws, 1)
    places = np.where(places >= 0, np.searchsorted(present, places), -1)
    described: list[T] = []
    parts = []
    for start in range(0, len(present), held):
        rows = present[start : start + held]
        sums = copula.sums(list(portfolios.values()), places - start, len(rows))
        whole = ~is_spread[rows]
        described += finish.outcomes(rows[whole], sums[:, whole])
        parts.append((rows[~whole], sums[:, ~whole]))
    return Result((described, parts))
