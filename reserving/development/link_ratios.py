"""Average link ratios as regressions.

Murphy (1994), "Unbiased Loss Development Factors", Section 2 and Table 3.1: with x the losses at
one age and y at the next, y = a + bx + e, and Var(e) is proportional to a power of x. Variances
that the data cannot give follow Mack (1993).
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from reserving.assumptions.sections.development import Average
from reserving.core.arrays import Bools, Floats, divide, finite, sum_origins, sum_where
from reserving.data.triangles import Triangles
from reserving.development.common_line import common_line

POWERS: dict[Average, int] = {
    "volume": 1,
    "simple": 2,
    "geometric": 2,
    "least_squares": 0,
    "linear": 0,
    "median": 2,
    "common_linear": 0,
}
"""For each average, the power of the losses that the next losses' variance is in proportion to."""
_MEDIAN_EFFICIENCY = 2 / np.pi
"""The variance of the mean of many normal ratios over that of their median."""
_FLAT = 1e-12
"""The slope that stands for a level line, as a pattern cannot hold a factor of zero."""


@dataclass(frozen=True)
class Links:
    """A regression for each link between ages, shaped (segment, link).

    `factor` is infinite where losses grew from nothing, and NaN where the data says nothing.
    `variance` is the residual variance per unit of x ** `powers`; the geometric average's is
    converted from the log scale by the delta method. `weights` is (segment, origin, link).
    """

    powers: Floats
    is_geometric: Bools
    weights: Floats
    factor: Floats
    intercept: Floats
    has_intercept: Bools
    observed: Bools
    count: Floats
    degrees_of_freedom: Floats
    mean_start: Floats
    variance: Floats
    information: Floats

    @property
    def power(self) -> int:
        return int(self.powers.flat[0]) if self.powers.size else 1

    @property
    def average(self) -> str:
        return "geometric" if self.is_geometric.size and self.is_geometric.all() else ""

    @property
    def factor_variance(self) -> Floats:
        return divide(self.variance, self.information)

    @property
    def age_to_age(self) -> Floats:
        """The factor for an average origin, which takes in any intercept."""
        return self.factor + np.where(
            self.has_intercept, divide(self.intercept, self.mean_start), 0
        )

    def selecting(self, factor: Floats, where: Bools) -> Links:
        """These links with other factors in the marked places."""
        if not where.any():
            return self
        return replace(
            self,
            factor=np.where(where, factor, self.factor),
            intercept=np.where(where, 0.0, self.intercept),
            has_intercept=self.has_intercept & ~where,
        )


def pairs(cumulative: Floats) -> Bools:
    """Where both ends of a link are observed."""
    return np.isfinite(cumulative[..., :-1]) & np.isfinite(cumulative[..., 1:])


def newest_ratios(used: Bools, periods: Floats | int | None) -> Bools:
    """The newest `periods` of each link's ratios."""
    if periods is None:
        return used
    return used & (np.cumsum(used[:, ::-1], axis=1)[:, ::-1] <= periods)


def fit_links(
    cumulative: Floats, weights: Floats, average: Average, pooled: Bools | None = None
) -> Links:
    """Average each link's ratios, with their weights, as a regression.

    `pooled` marks the links that share one residual variance.
    """
    if average == "common_linear":
        return _on_one_line(cumulative, weights)
    x, y = finite(cumulative[..., :-1], 0.0), finite(cumulative[..., 1:], 0.0)
    power = POWERS[average]
    from_nothing = (sum_where(np.abs(x), weights > 0) == 0) & (sum_where(y, weights > 0) > 0)
    if power == 2:
        weights = weights * ((x > 0) & ((y > 0) | (average != "geometric")))
    informative = (weights > 0) & ((x > 0) if power else (x != 0) | (y != 0))
    if average == "linear":
        weights = weights * informative
    count = sum_origins(informative.astype(float))
    mean_start = divide(sum_where(weights * x, informative), sum_where(weights, informative))

    information = sum_origins(weights * x ** (2 - power))
    if average == "geometric":
        logs = np.log(np.where(informative, divide(y, x), 1.0))
        factor = np.exp(divide((weights * logs).sum(axis=1), information))
    elif average == "median":
        factor = _weighted_median(divide(y, x), weights)
        information = information * np.where(count > 2, _MEDIAN_EFFICIENCY, 1.0)
    else:
        response = divide(y, x, 0.0) if power == 2 else y * x ** (1 - power)
        factor = divide(sum_origins(weights * response), information)
    factor = np.where((information > 0) & (factor > 0), factor, np.nan)

    intercept, has_intercept = np.zeros_like(factor), np.zeros(factor.shape, dtype=bool)
    if average == "linear":
        centred = np.where(informative, x - mean_start[:, None], 0.0)
        spread = (weights * centred**2).sum(axis=1)
        slope = divide((weights * centred * y).sum(axis=1), spread)
        constant = divide((weights * y).sum(axis=1), weights.sum(axis=1)) - slope * mean_start
        # Murphy's fallback (Appendix B): least squares through the origin if either is negative.
        has_intercept = (spread > 1e-20 * information) & (slope > -_FLAT) & (constant >= 0)
        factor = np.where(has_intercept, np.maximum(slope, _FLAT), factor)
        intercept = np.where(has_intercept, constant, 0.0)
        information = np.where(has_intercept, spread, information)

    if average == "geometric":
        squares, units = (logs - np.log(factor)[:, None]) ** 2, factor**2
    else:
        squares = divide((y - intercept[:, None] - factor[:, None] * x) ** 2, x**power)
        units = np.ones_like(factor)
    freedom = np.where(np.isnan(factor), 0.0, np.maximum(count - 1 - has_intercept, 0))
    residual = np.where(freedom > 0, sum_where(weights * squares, informative), 0.0)
    variance = extend_variances(_pool(residual, freedom, pooled)) * finite(units, 1.0)

    factor = np.where(from_nothing, np.inf, factor)
    return Links(
        powers=np.full(factor.shape, float(power)),
        is_geometric=np.full(factor.shape, average == "geometric"),
        weights=weights,
        factor=factor,
        intercept=intercept,
        has_intercept=has_intercept,
        observed=~np.isnan(factor),
        count=count,
        degrees_of_freedom=freedom,
        mean_start=mean_start,
        variance=variance,
        information=np.where(information > 0, information, np.nan),
    )


def _on_one_line(cumulative: Floats, weights: Floats) -> Links:
    """Murphy's one line for all links, wherever a link has ratios.

    It gives no variance, since every formula for errors takes the links' estimates as independent.
    """
    links = fit_links(cumulative, weights, "least_squares")
    intercept, slope = (values[:, None] for values in common_line(cumulative, weights))
    on_line = (links.count > 0) & (slope > 0) & ((intercept == 0) | (links.mean_start > 0))
    return replace(
        links,
        factor=np.where(on_line, slope, links.factor),
        intercept=np.where(on_line, intercept, 0.0),
        has_intercept=on_line & (intercept > 0),
        observed=links.observed | on_line,
        variance=np.full(on_line.shape, np.nan),
    )


def _weighted_median(ratios: Floats, weights: Floats) -> Floats:
    """The ratio with half the weight on each side, or the mean of two that have it between them."""
    ratios = np.where(weights > 0, ratios, np.nan)
    order = np.argsort(ratios, axis=1)
    ordered = np.take_along_axis(ratios, order, axis=1)
    running = np.cumsum(np.take_along_axis(weights, order, axis=1), axis=1)
    half = running[:, -1:] / 2
    low, high = (
        np.take_along_axis(ordered, (running > half * nudge).argmax(axis=1, keepdims=True), axis=1)
        for nudge in (1 - 1e-12, 1 + 1e-12)
    )
    return (low + high)[:, 0] / 2


def _pool(residual: Floats, freedom: Floats, pooled: Bools | None) -> Floats:
    variance = divide(residual, freedom)
    if pooled is None or not pooled.any():
        return variance
    common = divide(sum_where(residual, pooled), sum_where(freedom, pooled))
    return np.where(pooled, common[:, None], variance)


def extend_variances(variance: Floats) -> Floats:
    """Mack's rule for a link with one ratio: the least of the two before it and their trend."""
    variance = variance.copy()
    for link in range(1, variance.shape[1]):
        last = variance[:, link - 1]
        before = variance[:, link - 2] if link > 1 else last
        trend = divide(last**2, before, 0.0)
        guess = np.fmin(np.fmin(last, before), trend)
        variance[:, link] = np.where(np.isnan(variance[:, link]), guess, variance[:, link])
    return variance


def fill_gaps(links: Links) -> Links:
    """Give a factor to links that the data says nothing about, where there is ground for one.

    Between two known links it is their geometric mean. After the last known link it is 1, which
    a fitted tail then replaces. Before the first there is none, unless losses have yet to emerge.
    """
    known = np.isfinite(links.factor)
    place = np.arange(known.shape[1])
    before = np.maximum.accumulate(np.where(known, place, -1), axis=1)
    after = np.minimum.accumulate(np.where(known, place, len(place))[:, ::-1], axis=1)[:, ::-1]
    padded = np.pad(links.factor, ((0, 0), (1, 1)), constant_values=np.nan)
    earlier, later = (np.take_along_axis(padded, i + 1, axis=1) for i in (before, after))
    guess = np.where(np.isnan(later), earlier * 0 + 1, np.sqrt(earlier * later))
    emerges = np.isinf(links.factor).any(axis=1, keepdims=True)
    return links.selecting(np.where(emerges, finite(guess, 1.0), guess), np.isnan(links.factor))


def at_last_age(triangles: Triangles, measure: str, links: Links) -> Floats:
    """Each origin's losses where the tail begins, seen or projected, (segment, origin).

    They come from its last cell on the grid: between year-ends, the oldest is already in the tail.
    """
    cumulative = triangles.amounts[measure]
    losses = cumulative[..., 0]
    for link in range(triangles.grid.age_count - 1):
        grown = losses * links.factor[:, link, None] + links.intercept[:, link, None]
        losses = finite(cumulative[..., link + 1], grown)
    return losses
