"""Random draws, and the distributions that they leave."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from reserving.core.arrays import Floats, divide
from reserving.ranges.distributions import ROUNDING, Distribution, point_mass

KEPT_OUTCOMES = 10_000
"""More draws than this are kept as the means of this many equal slices, which bounds memory."""


def generator(seed: int, *names: str) -> np.random.Generator:
    """A stream that depends on the seed and these names alone, whatever else is in the book."""
    digest = hashlib.sha256(repr((seed, *map(str, names))).encode()).digest()
    return np.random.Generator(np.random.SFC64(int.from_bytes(digest[:16], "big")))


@dataclass(frozen=True)
class Simulated(Distribution):
    """Equally likely outcomes, sorted along the last axis, that stand for `draws` draws."""

    mean: Floats
    std_error: Floats
    outcomes: Floats
    draws: int

    @classmethod
    def of(cls, outcomes: Floats) -> Simulated:
        """From draws along the last axis."""
        draws, ordered = outcomes.shape[-1], np.sort(outcomes)
        # Measured from the median, so that a small spread is not lost in a large amount.
        median = ordered[..., draws // 2]
        gaps = ordered - median[..., None]
        lean = gaps.sum(axis=-1) / draws
        error = np.sqrt((np.vecdot(gaps, gaps) - draws * lean**2) / (draws - 1))
        if draws > KEPT_OUTCOMES:
            edges = np.linspace(0, draws, KEPT_OUTCOMES + 1).round().astype(int)
            ordered = np.add.reduceat(ordered, edges[:-1], axis=-1) / np.diff(edges)
        return cls(median + lean, error, ordered, draws)

    @property
    def family(self) -> str:
        return "simulated"

    def quantile(self, probabilities: Any) -> Floats:
        count = self.outcomes.shape[-1]
        place = np.minimum(np.maximum(np.asarray(probabilities) * count - 0.5, 0), count - 1)
        edges = (place.astype(int), np.ceil(place).astype(int))
        if place.ndim == 1:
            low, high = (self.outcomes.take(edge, axis=-1) for edge in edges)
        else:
            low, high = (np.take_along_axis(self.outcomes, edge, axis=-1) for edge in edges)
        return low + (place % 1) * (high - low) + 0 * self.mean[..., None]

    def cdf(self, amounts: Floats) -> Floats:
        slack = ROUNDING * np.abs(amounts)
        below = np.count_nonzero(self.outcomes < (amounts - slack)[..., None], axis=-1)
        up_to = np.count_nonzero(self.outcomes <= (amounts + slack)[..., None], axis=-1)
        return (below + up_to) / (2 * self.outcomes.shape[-1]) + 0 * (amounts + self.mean)

    def tail_mean(self, level: float) -> Floats:
        count = self.outcomes.shape[-1]
        weights = np.clip(np.arange(1, count + 1) - level * count, 0, 1)
        return np.vecdot(self.outcomes, weights) / weights.sum()

    def excess(self, amounts: Floats) -> Floats:
        return np.maximum(self.outcomes - amounts[..., None], 0).mean(axis=-1)

    def sampling_error(self, level: float | None = None) -> Floats:
        """A quantile's is from the order statistics one binomial deviation either side."""
        if level is None:
            return self.std_error / np.sqrt(self.draws)
        step = np.sqrt(level * (1 - level) / self.draws)
        return np.diff(self.quantile([level - step, level + step]))[..., 0] / 2


@dataclass(frozen=True)
class Tabulated(Distribution):
    """Known at a few probabilities, `levels`. `values` has their quantiles on its last axis.

    Between and beyond them it is a straight line against the normal score.
    """

    mean: Floats
    std_error: Floats
    levels: list[float]
    values: Floats

    @property
    def family(self) -> str:
        return "tabulated"

    def quantile(self, probabilities: Any) -> Floats:
        knots = ndtri(self.levels)
        scores = np.broadcast_to(
            ndtri(probabilities), (*self.mean.shape, np.shape(probabilities)[-1])
        )
        upper = np.clip(np.searchsorted(knots, scores), 1, len(knots) - 1)
        low, high = (np.take_along_axis(self.values, i, axis=-1) for i in (upper - 1, upper))
        return low + (high - low) * (scores - knots[upper - 1]) / np.diff(knots)[upper - 1]

    def cdf(self, amounts: Floats) -> Floats:
        knots = ndtri(self.levels)
        upper = np.clip((self.values < amounts[..., None]).sum(axis=-1), 1, len(knots) - 1)
        low, high = (
            np.take_along_axis(self.values, i[..., None], axis=-1)[..., 0]
            for i in (upper - 1, upper)
        )
        scores = knots[upper - 1] + divide(amounts - low, high - low) * np.diff(knots)[upper - 1]
        return np.where(high == low, point_mass(amounts, low), ndtr(scores))
