"""Average link ratios as regressions.

Murphy (1994), "Unbiased Loss Development Factors", Section 2 and Table 3.1: with x the losses at
one age and y at the next, y = a + bx + e, and Var(e) is proportional to a power of x. Variances
that the data cannot give follow Mack (1993).
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from reserving.assumptions.sections.selecting.development import Average
from reserving.core.arrays import (
    Bools,
    Floats,
    divide,
    finite,
    ignore_float_warnings,
    sum_where,
    with_last,
)
from reserving.data.triangles import Triangles
from reserving.development.common_line import common_line
from reserving.development.slopes import POWERS, Ratios, by_origin, over_origins, slopes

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
    def factor_variance(self) -> Floats:
        return divide(self.variance, self.information)

    @property
    def age_to_age(self) -> Floats:
        """The factor for an average origin, which takes in any intercept."""
        if not self.has_intercept.any():
            return self.factor.copy()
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
    observed = np.isfinite(cumulative).ravel()
    # Neighbours are compared along the flat array, which is quicker than along short rows.
    observed[:-1] &= observed[1:].copy()
    return observed.reshape(cumulative.shape)[..., :-1].copy()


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
    ratios, power = Ratios.of(cumulative, weights, average), POWERS[average]
    x, y, count = ratios.x, ratios.y, over_origins(ratios.informative)
    factor, information = slopes(ratios, average)
    counted = ratios.weights * ratios.informative
    mean_start = divide(over_origins(x, counted), over_origins(counted))

    intercept, has_intercept = np.zeros_like(factor), np.zeros(factor.shape, dtype=bool)
    if average == "linear":
        centred = np.where(ratios.informative, x - by_origin(mean_start), 0.0)
        spread = over_origins(centred**2, counted)
        slope = divide(over_origins(y, counted * centred), spread)
        constant = divide(over_origins(y, counted), over_origins(counted)) - slope * mean_start
        # Murphy's fallback (Appendix B): least squares through the origin if either is negative.
        has_intercept = (spread > 1e-20 * information) & (slope > -_FLAT) & (constant >= 0)
        factor = np.where(has_intercept, np.maximum(slope, _FLAT), factor)
        intercept = np.where(has_intercept, constant, 0.0)
        information = np.where(has_intercept, spread, information)
        y = y - by_origin(intercept)

    if average == "geometric":
        squares, units = (ratios.logs - by_origin(np.log(factor))) ** 2, finite(factor**2, 1.0)
    else:
        squares, units = by_origin(factor) * x, np.ones_like(factor)
        squares -= y
        squares *= squares
        if power:
            # Ratios that do not count have no weight, and only need a divisor that is not zero.
            squares /= (x if power == 1 else x**2) + (x == 0)
    freedom = np.where(np.isnan(factor), 0.0, np.maximum(count - 1 - has_intercept, 0))
    residual = np.where(freedom > 0, over_origins(squares, counted), 0.0)

    factor[ratios.from_nothing] = np.inf
    return Links(
        powers=np.full(factor.shape, float(power)),
        is_geometric=np.full(factor.shape, average == "geometric"),
        weights=weights if power == 1 else np.ascontiguousarray(ratios.weights.transpose(2, 0, 1)),
        factor=factor,
        intercept=intercept,
        has_intercept=has_intercept,
        observed=~np.isnan(factor),
        count=count,
        degrees_of_freedom=freedom,
        mean_start=mean_start,
        variance=extend_variances(_pool(residual, freedom, pooled)) * units,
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


def _pool(residual: Floats, freedom: Floats, pooled: Bools | None) -> Floats:
    variance = divide(residual, freedom)
    if pooled is None or not pooled.any():
        return variance
    common = divide(sum_where(residual, pooled), sum_where(freedom, pooled))
    return np.where(pooled, common[:, None], variance)


def extend_variances(variance: Floats) -> Floats:
    """Mack's rule for a link with one ratio: the least of the two before it and their trend."""
    by_link = variance.T.copy()
    unknown = np.isnan(by_link)
    with ignore_float_warnings():
        for link in (1 + np.flatnonzero(unknown[1:].any(axis=1))).tolist():
            last, before = by_link[link - 1], by_link[max(link - 2, 0)]
            trend = np.where(before == 0, 0.0, last**2 / before)
            np.fmin(np.fmin(last, before), trend, out=by_link[link], where=unknown[link])
    return by_link.T.copy()


def fill_gaps(links: Links) -> Links:
    """The links, with the factors of `filled` for those that the data says nothing about."""
    return links.selecting(filled(links.factor), np.isnan(links.factor))


def filled(factors: Floats) -> Floats:
    """Factors with no NaN, where there is ground for one.

    Between two known links it is their geometric mean. After the last known link it is 1, which
    a fitted tail then replaces. Before the first there is none, unless losses have yet to emerge.
    """
    found, rows = factors.copy(), np.flatnonzero(np.isnan(factors).any(axis=1))
    if not len(rows):
        return found
    own = factors[rows]
    known, place = np.isfinite(own), np.arange(own.shape[1])
    before = np.maximum.accumulate(np.where(known, place, -1), axis=1)
    after = np.minimum.accumulate(np.where(known, place, len(place))[:, ::-1], axis=1)[:, ::-1]
    padded, row = with_last(own, np.nan), np.arange(len(rows))[:, None]
    earlier, later = padded[row, before], padded[row, after]
    guess = np.where(np.isnan(later), earlier * 0 + 1, np.sqrt(earlier * later))
    guess = np.where(np.isinf(own).any(axis=1, keepdims=True), finite(guess, 1.0), guess)
    found[rows] = np.where(np.isnan(own), guess, own)
    return found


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
