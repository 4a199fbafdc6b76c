"""Random draws, and the distributions that they leave."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from reserving.core.arrays import Floats, divide
from reserving.ranges.distributions import Distribution, point_mass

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
        """From draws shaped (n, draw)."""
        draws, ordered = outcomes.shape[-1], np.sort(outcomes)
        mean = ordered.mean(axis=-1)
        error = (ordered - ordered[:, :1]).std(axis=-1, ddof=1)
        if draws > KEPT_OUTCOMES:
            edges = np.linspace(0, draws, KEPT_OUTCOMES + 1).round().astype(int)
            ordered = np.add.reduceat(ordered, edges[:-1], axis=-1) / np.diff(edges)
        return cls(mean, error, ordered, draws)

    @property
    def family(self) -> str:
        return "simulated"

    def quantile(self, probabilities: Any) -> Floats:
        count = self.outcomes.shape[-1]
        place = np.clip(np.asarray(probabilities) * count - 0.5, 0, count - 1)
        place = np.broadcast_to(place, (*self.mean.shape, place.shape[-1]))
        low, high = (
            np.take_along_axis(self.outcomes, edge(place).astype(int), axis=-1)
            for edge in (np.floor, np.ceil)
        )
        return low + (place % 1) * (high - low) + 0 * self.mean[..., None]

    def cdf(self, amounts: Floats) -> Floats:
        return point_mass(amounts[..., None], self.outcomes).mean(axis=-1)

    def tail_mean(self, level: float) -> Floats:
        count = self.outcomes.shape[-1]
        weights = np.clip(np.arange(1, count + 1) - level * count, 0, 1)
        return (self.outcomes * weights).sum(axis=-1) / weights.sum()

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
