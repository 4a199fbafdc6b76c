"""The averages of link ratios that go through the origin: y = bx, with x and y a link's ends."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reserving.assumptions.sections.selecting.development import Average
from reserving.core.arrays import Bools, Floats, divide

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


def average_factors(cumulative: Floats, weights: Floats, average: Average) -> Floats:
    """The factors of `fit_links` alone, for an average that goes through the origin."""
    ratios = Ratios.of(cumulative, weights, average)
    return np.where(ratios.from_nothing, np.inf, slopes(ratios, average)[0])


@dataclass(frozen=True)
class Ratios:
    """The losses at each link's start and end, with 0 for those not observed, and their weights.

    They are shaped (origin, link, segment), as numpy is quickest along a long last axis.
    `informative` marks the ratios that say something of the variance. `from_nothing`, shaped
    (segment, link), marks where losses grew from zero.
    """

    x: Floats
    y: Floats
    weights: Floats
    informative: Bools
    from_nothing: Bools

    @classmethod
    def of(cls, cumulative: Floats, weights: Floats, average: Average) -> Ratios:
        losses = cumulative.transpose(1, 2, 0).astype(np.float64, order="C")
        np.copyto(losses, 0.0, where=~np.isfinite(losses))
        x, y = losses[:, :-1], losses[:, 1:]
        weights = (
            np.broadcast_to(weights, (len(cumulative), *x.shape[:2])).transpose(1, 2, 0).copy()
        )
        used, has_losses = weights > 0, x != 0
        from_nothing = ~(used & has_losses).any(axis=0).T & (over_origins(y * used) > 0)
        informative = used & (x > 0 if POWERS[average] else has_losses | (y != 0))
        if average == "geometric":
            informative &= y > 0
        if POWERS[average] == 2 or average == "linear":
            weights *= informative
        return cls(x, y, weights, informative, from_nothing)

    @cached_property
    def logs(self) -> Floats:
        return np.log(np.where(self.informative, divide(self.y, self.x), 1.0))


def over_origins(values: Floats | Bools, weights: Floats | None = None) -> Floats:
    """The sums of values that are laid out as `Ratios` has them, shaped (segment, link)."""
    if weights is None:
        return np.ascontiguousarray(values.astype(np.float64, copy=False).sum(axis=0).T)
    return np.ascontiguousarray(np.einsum("ols,ols->ls", weights, values).T)


def by_origin(values: Floats) -> Floats:
    """Values shaped (segment, link), laid out to go with each origin of `Ratios`."""
    return np.ascontiguousarray(values.T)


def slopes(ratios: Ratios, average: Average) -> tuple[Floats, Floats]:
    """Each link's factor through the origin, and the information that its variance is over."""
    x, y, weights, power = ratios.x, ratios.y, ratios.weights, POWERS[average]
    information = (
        over_origins(weights) if power == 2 else over_origins(x if power else x**2, weights)
    )
    if average == "geometric":
        factor = np.exp(divide(over_origins(ratios.logs, weights), information))
    elif average == "median":
        factor = _weighted_median(divide(y, x), weights)
        information *= np.where(over_origins(ratios.informative) > 2, _MEDIAN_EFFICIENCY, 1.0)
    else:
        response = divide(y, x, 0.0) if power == 2 else y if power else y * x
        factor = divide(over_origins(response, weights), information)
    return np.where((information > 0) & (factor > 0), factor, np.nan), information


def _weighted_median(ratios: Floats, weights: Floats) -> Floats:
    """The ratio with half the weight on each side, or the mean of two that have it between them."""
    ratios = np.where(weights > 0, ratios, np.nan)
    order = np.argsort(ratios, axis=0)
    ordered = np.take_along_axis(ratios, order, axis=0)
    running = np.cumsum(np.take_along_axis(weights, order, axis=0), axis=0)
    low, high = (
        np.take_along_axis(ordered, (running > share * running[-1]).argmax(0, keepdims=True), 0)[0]
        for share in (0.5 - 1e-12, 0.5 + 1e-12)
    )
    return np.ascontiguousarray((low + high).T / 2)
