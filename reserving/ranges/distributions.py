"""Distributions of amounts, one for each element of an array. NaN is "no answer"."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from reserving.arrays import Floats, divide, quietly

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
_FURTHEST_SCORE = 7.5
_ROUNDING = 1e-9


class Distribution(ABC):
    """Subclasses are frozen dataclasses of arrays whose first axis is the segment.

    `mean` and `std_error` may be fields or properties.
    """

    mean: Floats
    std_error: Floats

    @property
    @abstractmethod
    def family(self) -> Any:
        """The name of the shape: one for all, or an array like `mean`."""

    @abstractmethod
    def quantile(self, probabilities: Any) -> Floats:
        """Probabilities are shaped (n,) or (*mean.shape, n); the result is (*mean.shape, n)."""

    @abstractmethod
    def cdf(self, amounts: Floats) -> Floats:
        """Amounts are shaped like `mean`. An amount with a mass of its own counts half of it."""

    def tail_mean(self, level: float) -> Floats:
        """The mean of the outcomes above this probability, by quadrature over normal scores."""
        start = ndtri(level)
        scores = start + (_NODES + 1) / 2 * (_FURTHEST_SCORE - start)
        weights = _WEIGHTS * np.exp(-(scores**2) / 2)
        return (self.quantile(ndtr(scores)) * weights).sum(axis=-1) / weights.sum()

    def sampling_error(self, level: float | None = None) -> Floats:
        """The Monte Carlo standard error of the mean, or of a quantile. NaN if not simulated."""
        return np.full(self.mean.shape, np.nan)

    def moved(self, shift: Any = 0.0, scale: Any = 1.0) -> Distribution:
        """The distribution of `shift + scale * amount`, for a scale that is not negative."""
        zeros = np.zeros(self.mean.shape)
        return Moved(self, zeros + shift, zeros + scale)


def point_mass(amounts: Floats, at: Floats) -> Floats:
    """The cdf of an outcome that is certain."""
    gap = amounts - at
    return 0.5 + 0.5 * np.sign(gap) * (np.abs(gap) > _ROUNDING * np.abs(at))


@dataclass(frozen=True)
class Lognormal(Distribution):
    """Fitted by moments, as in Mack (1994). It is normal where the mean is not above zero."""

    mean: Floats
    std_error: Floats

    @property
    def family(self) -> Any:
        return np.where(self.mean > 0, "lognormal", "normal").astype(object)

    @property
    def _sigma(self) -> Floats:
        return np.sqrt(np.log1p(divide(self.std_error, self.mean) ** 2))

    def quantile(self, probabilities: Any) -> Floats:
        z = ndtri(probabilities)
        with quietly():
            mean, error, sigma = (v[..., None] for v in (self.mean, self.std_error, self._sigma))
            return np.where(mean > 0, mean * np.exp(sigma * z - sigma**2 / 2), mean + error * z)

    def cdf(self, amounts: Floats) -> Floats:
        with quietly():
            sigma = self._sigma
            logged = np.log(np.maximum(amounts, 0) / self.mean) / sigma + sigma / 2
            z = np.where(self.mean > 0, logged, (amounts - self.mean) / self.std_error)
        return np.where(self.std_error == 0, point_mass(amounts, self.mean), ndtr(z))


@dataclass(frozen=True)
class StudentT(Distribution):
    """The mean plus t standard errors, as in a regression's prediction interval."""

    mean: Floats
    std_error: Floats
    degrees_of_freedom: Floats

    @property
    def family(self) -> str:
        return "student_t"

    def quantile(self, probabilities: Any) -> Floats:
        if np.ndim(probabilities) == 1:
            kinds, kind = np.unique(self.degrees_of_freedom, return_inverse=True)
            t = stdtrit(kinds[:, None], probabilities)[kind.reshape(self.mean.shape)]
        else:
            t = stdtrit(self.degrees_of_freedom[..., None], probabilities)
        error = self.std_error[..., None]
        return self.mean[..., None] + error * np.where(error == 0, 0.0, t)

    def cdf(self, amounts: Floats) -> Floats:
        spread = stdtr(self.degrees_of_freedom, divide(amounts - self.mean, self.std_error))
        return np.where(self.std_error == 0, point_mass(amounts, self.mean), spread)


@dataclass(frozen=True)
class Simulated(Distribution):
    """Equally likely outcomes, sorted along the last axis."""

    mean: Floats
    std_error: Floats
    outcomes: Floats

    @classmethod
    def of(cls, outcomes: Floats) -> Simulated:
        return cls(outcomes.mean(axis=-1), outcomes.std(axis=-1, ddof=1), np.sort(outcomes))

    @property
    def family(self) -> str:
        return "simulated"

    @property
    def draws(self) -> int:
        return int(self.outcomes.shape[-1])

    def quantile(self, probabilities: Any) -> Floats:
        place = np.clip(np.asarray(probabilities) * self.draws - 0.5, 0, self.draws - 1)
        place = np.broadcast_to(place, (*self.mean.shape, place.shape[-1]))
        low, high = (
            np.take_along_axis(self.outcomes, edge(place).astype(int), axis=-1)
            for edge in (np.floor, np.ceil)
        )
        return low + (place % 1) * (high - low) + 0 * self.mean[..., None]

    def cdf(self, amounts: Floats) -> Floats:
        return point_mass(amounts[..., None], self.outcomes).mean(axis=-1)

    def tail_mean(self, level: float) -> Floats:
        weights = np.clip(np.arange(1, self.draws + 1) - level * self.draws, 0, 1)
        return (self.outcomes * weights).sum(axis=-1) / weights.sum()

    def sampling_error(self, level: float | None = None) -> Floats:
        """A quantile's is from the order statistics one binomial deviation either side."""
        if level is None:
            return self.std_error / np.sqrt(self.draws)
        step = np.sqrt(level * (1 - level) / self.draws)
        return np.diff(self.quantile([level - step, level + step]))[..., 0] / 2


@dataclass(frozen=True)
class Moved(Distribution):
    """See `Distribution.moved`."""

    base: Distribution
    shift: Floats
    scale: Floats

    @property
    def mean(self) -> Floats:  # type: ignore[override]
        return self.shift + self.scale * self.base.mean

    @property
    def std_error(self) -> Floats:  # type: ignore[override]
        return self.scale * self.base.std_error

    @property
    def family(self) -> Any:
        return self.base.family

    def quantile(self, probabilities: Any) -> Floats:
        return self.shift[..., None] + self.scale[..., None] * self.base.quantile(probabilities)

    def cdf(self, amounts: Floats) -> Floats:
        spread = self.base.cdf(divide(amounts - self.shift, self.scale))
        return np.where(self.std_error == 0, point_mass(amounts, self.mean), spread)

    def tail_mean(self, level: float) -> Floats:
        return self.shift + self.scale * self.base.tail_mean(level)

    def sampling_error(self, level: float | None = None) -> Floats:
        return self.scale * self.base.sampling_error(level)
