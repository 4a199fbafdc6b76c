"""A floor at zero, for a range that reaches lower than the data says a reserve can go.

A negative outcome means that more will be recovered than paid. The floor applies to a reserve whose
losses have never fallen, and only if its 5th percentile would otherwise be negative.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from reserving.core.arrays import Bools, Floats
from reserving.data.triangles import Triangles
from reserving.development.benchmarks.benchmark import is_young
from reserving.ranges.distributions import ROUNDING, Distribution
from reserving.ranges.summary import PERCENTILES

FLOORED = "_floored"
"""What is added to the name of a distribution that has the floor."""


def only_grows(triangles: Triangles, measure: str) -> Bools:
    """Segments whose losses of this measure have never fallen."""
    latest = triangles.latest.loss[measure][..., None]
    cells = np.concatenate([np.zeros_like(latest), triangles.amounts[measure], latest], axis=-1)
    highest = np.fmax.accumulate(cells, axis=-1)
    return ~np.asarray((cells < highest * (1 - ROUNDING)).any(axis=(1, 2)))


def never_falls(triangles: Triangles) -> Bools:
    """Segments whose paid losses have only ever grown. Without paid, reported losses count,
    unless the triangle is too young to have shown whether case reserves come down.
    """
    has_paid, grows = triangles.has("paid"), only_grows(triangles, "paid")
    if has_paid.all():
        return grows
    return np.where(has_paid, grows, only_grows(triangles, "reported") & ~is_young(triangles))


def is_too_low(unpaid: Distribution, growing: Bools) -> Bools:
    """Where the 5th percentile is negative, though the reserve is not and its losses only grow."""
    lowest = unpaid.quantile([min(PERCENTILES.values())])[..., 0]
    return growing & (lowest < 0) & (unpaid.mean >= 0)


def floored(unpaid: Distribution, growing: Bools) -> Distribution:
    """The distribution, with the floor wherever it `is_too_low`."""
    if not growing.any():
        return unpaid
    where = is_too_low(unpaid, growing)
    return _Floored(unpaid, where) if where.any() else unpaid


@dataclass(frozen=True)
class _Floored(Distribution):
    """Outcomes below zero count as zero. The mean, the error and higher outcomes are kept."""

    base: Distribution
    where: Bools

    @property
    def mean(self) -> Floats:  # type: ignore[override]
        return self.base.mean

    @property
    def std_error(self) -> Floats:  # type: ignore[override]
        return self.base.std_error

    @property
    def family(self) -> Any:
        names = np.broadcast_to(np.asarray(self.base.family, dtype=object), self.where.shape)
        return np.where(self.where, names + FLOORED, names)

    def quantile(self, probabilities: Any) -> Floats:
        values = self.base.quantile(probabilities)
        return np.where(self.where[..., None], np.maximum(values, 0.0), values)

    def cdf(self, amounts: Floats) -> Floats:
        return np.where(self.where & (amounts < 0), 0.0, self.base.cdf(amounts))

    def tail_mean(self, level: float) -> Floats:
        return self.base.tail_mean(level)

    def excess(self, amounts: Floats) -> Floats:
        return self.base.excess(amounts)

    def sampling_error(self, level: float | None = None) -> Floats:
        return self.base.sampling_error(level)
