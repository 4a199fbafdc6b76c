"""Which link ratios count, and how they are averaged, for each segment and link of a batch.

The choices are those that Blumsohn and Laufer (2009), "Unstable Loss Development Factors", found
actuaries making. These are steps 1 to 5 of the order of judgement in docs/methods.md.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reserving.assumptions.by_segment import BySegment
from reserving.assumptions.sections.selecting.development import (
    Average,
    DevelopmentSettings,
    Exclusion,
)
from reserving.core.arrays import Bools, Floats, alike, divide
from reserving.core.periods import parse_period
from reserving.data.triangles import Grid
from reserving.development.link_ratios import Links, fit_links, newest_ratios, pairs
from reserving.development.slopes import POWERS, average_factors

USUAL_AVERAGES: dict[str, tuple[Average, int | None]] = {
    "volume_all": ("volume", None),
    "volume_5": ("volume", 5),
    "volume_3": ("volume", 3),
    "simple_all": ("simple", None),
    "simple_5": ("simple", 5),
    "simple_3": ("simple", 3),
    "ex_high_low": ("simple", None),
    "geometric": ("geometric", None),
    "least_squares": ("least_squares", None),
    "median": ("median", None),
}
"""Those shown beside a selection, each with its window."""
_NAMES = tuple(POWERS)


@dataclass(frozen=True)
class Averaging:
    """The choices for one measure. The last axis of each is the link.

    `average` is a position in `POWERS`, and `pooled` marks the links that share one residual
    variance: both are (segment, link). The others broadcast to (segment, origin, link). `periods`
    is infinite where there is no window, and `decay` is a yearly ratio.
    """

    average: NDArray[np.int64]
    pooled: Bools
    periods: Floats
    left_out: Bools
    exclude_high_low: Bools
    decay: Floats

    @classmethod
    def of(cls, settings: BySegment[DevelopmentSettings], measure: str, grid: Grid) -> Averaging:
        ages = grid.ages[:-1]

        def by_link(key: str, coded: Any) -> NDArray[Any]:
            def row(own: DevelopmentSettings) -> list[Any]:
                if getattr(own.by_link, measure):
                    return [coded(own.at_link(key, measure, age)) for age in ages.tolist()]
                return [coded(getattr(own, key))] * len(ages)

            return settings.array(row)

        return cls(
            average=by_link("average", _NAMES.index).astype(np.int64),
            pooled=ages >= settings.array(lambda s: s.pooled_variance_from, np.inf)[:, None],
            periods=by_link("periods", lambda periods: periods or np.inf)[:, None],
            left_out=settings.array(lambda s: _left_out(s, measure, grid)),
            exclude_high_low=by_link("exclude_high_low", bool).astype(bool)[:, None],
            decay=settings.array(lambda s: [[s.decay] * len(ages)]),
        )

    def uses(self, average: Average) -> Bools:
        return np.asarray(self.average == _NAMES.index(average))

    def window(self, ratios: Bools) -> Bools:
        """Those of some link ratios that are among the latest `periods`."""
        return ratios if np.isinf(self.periods).all() else newest_ratios(ratios, self.periods)

    def weights(self, cumulative: Floats, grid: Grid) -> Floats:
        """The weight of each link ratio in its average: 0 where it is left out."""
        used = self.window(pairs(cumulative)) & ~self.left_out
        if self.exclude_high_low.any():
            used = np.where(self.exclude_high_low, without_extremes(cumulative, used), used)
        if (self.decay == 1).all():
            return used.astype(np.float64)
        years_ago = np.maximum(grid.valuation - grid.diagonals[:, 1:], 0) / 12
        return used * alike(self.decay) ** years_ago

    def links(self, cumulative: Floats, grid: Grid) -> Links:
        """Each link's average of the ratios that are kept.

        Every average is fitted to all of a segment's links, so that a variance which is pooled or
        extrapolated comes from others in the same units.
        """
        weights = self.weights(cumulative, grid)
        first, *others = np.flatnonzero(np.bincount(self.average.ravel())).tolist() or [0]
        links = fit_links(cumulative, weights, _NAMES[first], self.pooled)
        for number in others:
            chosen = self.average == number
            rows = np.flatnonzero(chosen.any(axis=1))
            own = fit_links(cumulative[rows], weights[rows], _NAMES[number], self.pooled[rows])
            links = _with_links(links, own, rows, chosen[rows])
        return links


def _with_links(links: Links, own: Links, rows: NDArray[np.intp], chosen: Bools) -> Links:
    """`links`, with the chosen links of some rows taken from `own`."""
    changed = {}
    for field in fields(Links):
        values = changed[field.name] = getattr(links, field.name).copy()
        where = chosen if values.ndim == 2 else chosen[:, None]
        values[rows] = np.where(where, getattr(own, field.name), values[rows])
    return replace(links, **changed)


def _left_out(settings: DevelopmentSettings, measure: str, grid: Grid) -> Bools:
    found = np.zeros((grid.origin_count, grid.age_count - 1), dtype=bool)
    for rule in settings.exclude:
        if rule.measure in (None, measure):
            found |= excluded(rule, grid)
    return found


@functools.lru_cache(maxsize=1024)
def excluded(rule: Exclusion, grid: Grid) -> Bools:
    """The (origin, link) ratios that a rule names. A ratio lies on the diagonal it ends on."""
    ends = grid.diagonals[:, 1:]
    match = ends <= grid.valuation
    if rule.origin is not None:
        match &= grid.origins_in(rule.origin)[:, None]
    if rule.age is not None:
        match &= grid.ages[:-1] == rule.age
    if rule.diagonal is not None:
        months = parse_period(rule.diagonal)
        match &= (ends >= months.start) & (ends < months.stop)
    match.flags.writeable = False
    return match


def without_extremes(cumulative: Floats, used: Bools) -> Bools:
    """Drop each link's highest and lowest ratio, where at least three are defined."""
    ratios = divide(cumulative[..., 1:], cumulative[..., :-1])
    ranked = used & np.isfinite(ratios)
    origin = np.arange(used.shape[1])[:, None]
    lowest = origin == np.where(ranked, ratios, np.inf).argmin(axis=1, keepdims=True)
    highest = origin == np.where(ranked & ~lowest, ratios, -np.inf).argmax(axis=1, keepdims=True)
    return used & ~((lowest | highest) & (ranked.sum(axis=1, keepdims=True) >= 3))


def usual_factors(cumulative: Floats, left_out: Bools | bool = False) -> dict[str, Floats]:
    """The factors of each of `USUAL_AVERAGES`. Ratios that are `left_out` count in a window."""
    ratios, found = pairs(cumulative), {}
    window = functools.cache(lambda periods: newest_ratios(ratios, periods))
    for name, (average, periods) in USUAL_AVERAGES.items():
        used = window(periods) & np.logical_not(left_out)
        if name == "ex_high_low":
            used = without_extremes(cumulative, used)
        found[name] = average_factors(cumulative, used.astype(np.float64), average)
    return found
