"""The development of a segment's peers: a weighted median that leaves the segment out.

A peer's weight is its credibility, at most 1. So no giant owns the pool, an erratic segment
counts for little, and peers may keep their books in different units.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from reserving.core.arrays import Bools, Floats, Ints, divide, finite
from reserving.development.benchmarks.benchmark import YOUNG_MONTHS, Benchmark
from reserving.development.experience import Experience

_MIDDLE = 0.1
"""The median is the mean of this middle share of the weight, so that it never jumps."""
_HALF_TRUSTED = 3.0
"""The total credibility of peers at which the pool is given half the weight."""
_BENCHMARK_TRUST = 0.75
"""The weight that the industry's benchmark has by itself: as much as nine full peers."""
_FAINT = 1e-6


@dataclass(frozen=True)
class Calendar:
    """The ages between which yearly links run, for origins of some length."""

    origin_months: int
    ages: tuple[int, ...]

    @property
    def maturity(self) -> Floats:
        """The logarithm of the claims' average age, on which different calendars compare."""
        ages = np.array(self.ages)
        return np.log(ages - np.minimum(ages, self.origin_months) / 2)

    def reaching(self, age: int) -> Calendar:
        """This calendar, extended to the origin period's end and by whole years up to an age."""
        last = self.ages[-1]
        further = range(
            last + 12 if last >= self.origin_months else self.origin_months, age + 1, 12
        )
        return Calendar(self.origin_months, (*self.ages, *further))


@dataclass(frozen=True)
class PeerFactors:
    """Each segment's yearly factors as logarithms, and their weights: (segment, link)."""

    calendar: Calendar
    logs: Floats
    weight: Floats

    def on(self, calendar: Calendar) -> PeerFactors:
        """The same development between other ages. Beyond those observed, the weight is 0."""
        have, want = self.calendar.maturity, calendar.maturity
        logs, weight = np.zeros((2, len(self.logs), len(want) - 1))
        earned = np.array(self.calendar.ages[:-1]) >= self.calendar.origin_months
        for link, (start, end) in enumerate(pairwise(want)):
            part = np.diff(np.clip(have, start, end)) / np.diff(have)
            drawn = part > 0
            comparable = self.calendar.origin_months == calendar.origin_months and start in have
            comparable |= calendar.ages[link] >= calendar.origin_months and all(earned[drawn])
            if have[0] <= start and end <= have[-1] and comparable:
                logs[:, link] = (self.logs[:, drawn] * part[drawn]).sum(axis=1)
                weight[:, link] = self.weight[:, drawn].min(axis=1)
        return PeerFactors(calendar, logs, weight)


@dataclass(frozen=True)
class Peers:
    """The pool's yearly factors, NaN where it has none, shaped (segment, link).

    The links are the segment's own, then any later ones that its peers have reached. `count` is
    the number of peers, and `trust` the weight that they have earned, from 0 to 1. `benchmark` is
    None where no segment of the batch has one.
    """

    factor: Floats
    count: Floats
    trust: Floats
    benchmark: Benchmark | None = None

    @property
    def on_benchmark(self) -> Bools:
        """The segments that rely on the industry's benchmark."""
        return np.zeros(len(self.count), bool) if self.benchmark is None else self.benchmark.used

    @property
    def alone(self) -> Bools:
        """The segments that have neither a peer nor a benchmark to rely on."""
        return ~self.count.any(axis=1) & ~self.on_benchmark

    def any_mature(self, calendar: Calendar) -> Bools:
        """The segments with a peer that is not young. `calendar` has the ages of the links."""
        return np.asarray(self.count[:, np.array(calendar.ages[1:]) >= YOUNG_MONTHS].any(axis=1))

    def with_benchmark(self, benchmark: Benchmark, calendar: Calendar) -> Peers:
        """These peers, with the benchmark given the weight that they lack wherever it is used.

        `calendar` has the ages of the segments' own links, which are the only ones changed.
        """
        if not benchmark.used.any():
            return replace(self, benchmark=benchmark)
        own = benchmark.used, slice(len(calendar.ages) - 1)
        factor, trust = self.factor.copy(), self.trust.copy()
        industry = benchmark.factors(np.array(calendar.ages))[benchmark.used]
        lacking = (1 - trust[own]) * _BENCHMARK_TRUST
        weighted = trust[own] * finite(factor[own], 0.0) + lacking * industry
        trust[own] += lacking
        factor[own] = weighted / trust[own]
        return Peers(factor, self.count, trust, benchmark)


def peer_factors(own: Experience, cumulative: Floats, origin_months: int) -> PeerFactors:
    """Each segment's factors as it lends them to its pool, with their weights.

    Cells without losses reduce a segment's weight, and one that never moves has none.
    """
    active = divide((cumulative > 0).sum(axis=(1, 2)), np.isfinite(cumulative).sum(axis=(1, 2)), 0)
    moves = (np.abs(own.ratios - 1) > 0).any(axis=(1, 2))
    weight = own.credibility * (active * moves)[:, None]
    return PeerFactors(Calendar(origin_months, own.ages), finite(np.log(own.factor), 0.0), weight)


def pool_factors(logs: Floats, weight: Floats, pools: Ints) -> Peers:
    """For every segment, the factors of the others in its pool. A number below 0 is no pool."""
    factor, count, total = np.full(logs.shape, np.nan), np.zeros(logs.shape), np.zeros(logs.shape)
    weight = np.where(weight > _FAINT, weight, 0.0)
    numbers, sizes = np.unique(pools, return_counts=True)
    for number in numbers[(numbers >= 0) & (sizes > 1)]:
        rows = np.flatnonzero(pools == number)
        counted = weight[rows] > 0
        count[rows], total[rows] = (
            counted.sum(axis=0) - counted,
            weight[rows].sum(axis=0) - weight[rows],
        )
        for link in np.flatnonzero(counted.any(axis=0)):
            factor[rows, link] = np.exp(_median_of_others(logs[rows, link], weight[rows, link]))
    trust = total / (total + _HALF_TRUSTED)
    return Peers(np.where(count > 0, factor, np.nan), count, np.where(count > 0, trust, 0.0))


def _median_of_others(values: Floats, weights: Floats) -> Floats:
    """The slope of the running weighted sum, across the middle of what is left without each."""
    order = np.lexsort((weights, values))
    values, weights = values[order], weights[order]
    running_weight, running_sum = (np.append(0, np.cumsum(v)) for v in (weights, weights * values))
    others = running_weight[-1] - weights

    def sum_up_to(share: float) -> Floats:
        skipped = np.where(share * others > running_weight[:-1], weights, 0.0)
        return np.interp(share * others + skipped, running_weight, running_sum) - skipped * values

    middle = sum_up_to((1 + _MIDDLE) / 2) - sum_up_to((1 - _MIDDLE) / 2)
    return divide(middle, _MIDDLE * others)[np.argsort(order)]
