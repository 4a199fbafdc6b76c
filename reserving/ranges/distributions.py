"""Distributions of amounts, one for each element of an array. NaN is "no answer"."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import gammaln, ndtr, ndtri, stdtr, stdtrit

from reserving.core.arrays import Floats, divide, ignore_float_warnings

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)
_FURTHEST_SCORE = 7.5
_LEAST = 1e-14
ROUNDING = 1e-9
"""Amounts within this share of each other count as the same."""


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
        """The mean of the outcomes above this probability."""
        return self._mean_above(np.asarray(level))

    def excess(self, amounts: Floats) -> Floats:
        """The expected amount by which outcomes pass these."""
        below = self.cdf(amounts)
        spread = np.maximum(self._mean_above(below) - amounts, 0) * (1 - below)
        return np.where(self.std_error == 0, np.maximum(self.mean - amounts, 0), spread)

    def _mean_above(self, levels: Floats) -> Floats:
        """By quadrature over normal scores."""
        start = np.clip(ndtri(levels), -_FURTHEST_SCORE, _FURTHEST_SCORE)[..., None]
        scores = start + (_NODES + 1) / 2 * (_FURTHEST_SCORE - start)
        weights = _WEIGHTS * np.exp(-(scores**2) / 2)
        return (self.quantile(ndtr(scores)) * weights).sum(axis=-1) / weights.sum(axis=-1)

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
    return 0.5 + 0.5 * np.sign(gap) * (np.abs(gap) > ROUNDING * np.abs(at))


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
        with ignore_float_warnings():
            mean, error, sigma = (v[..., None] for v in (self.mean, self.std_error, self._sigma))
            return np.where(mean > 0, mean * np.exp(sigma * z - sigma**2 / 2), mean + error * z)

    def cdf(self, amounts: Floats) -> Floats:
        with ignore_float_warnings():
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

    def _mean_above(self, levels: Floats) -> Floats:
        """In closed form. With one degree of freedom there is none."""
        freedom, levels = self.degrees_of_freedom, np.clip(levels, _LEAST, 1 - _LEAST)
        with ignore_float_warnings():
            t = stdtrit(freedom, levels)
            peak = np.exp(gammaln((freedom + 1) / 2) - gammaln(freedom / 2))
            density = peak / np.sqrt(np.pi * freedom) * (1 + t**2 / freedom) ** (-(freedom + 1) / 2)
            above = divide((freedom + t**2) * density, (freedom - 1) * (1 - levels))
        return self.mean + self.std_error * np.where(self.std_error == 0, 0.0, above)


@dataclass(frozen=True)
class LogT(Distribution):
    """An amount whose logarithm is a `StudentT`; with infinite freedom, a lognormal.

    A log-t has no moments of its own, so those given are the lognormal's.
    """

    median: Floats
    sigma: Floats
    degrees_of_freedom: Floats

    @property
    def mean(self) -> Floats:  # type: ignore[override]
        return self.median * np.exp(self.sigma**2 / 2)

    @property
    def std_error(self) -> Floats:  # type: ignore[override]
        return np.abs(self.mean) * np.sqrt(np.expm1(self.sigma**2))

    @property
    def family(self) -> Any:
        return np.where(np.isinf(self.degrees_of_freedom), "lognormal", "log_t").astype(object)

    @property
    def _growth(self) -> StudentT:
        return StudentT(0 * self.sigma, self.sigma, self.degrees_of_freedom)

    def quantile(self, probabilities: Any) -> Floats:
        return self.median[..., None] * np.exp(self._growth.quantile(probabilities))

    def cdf(self, amounts: Floats) -> Floats:
        with ignore_float_warnings():
            spread = self._growth.cdf(np.log(np.maximum(amounts, 0) / self.median))
        return np.where(self.std_error == 0, point_mass(amounts, self.mean), spread)

    def tail_mean(self, level: float) -> Floats:
        return Lognormal(self.mean, self.std_error).tail_mean(level) + self._if_bounded

    def excess(self, amounts: Floats) -> Floats:
        return Lognormal(self.mean, self.std_error).excess(amounts) + self._if_bounded

    @property
    def _if_bounded(self) -> Floats:
        return np.where(np.isinf(self.degrees_of_freedom) | (self.sigma == 0), 0.0, np.nan)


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

    def excess(self, amounts: Floats) -> Floats:
        spread = self.scale * self.base.excess(divide(amounts - self.shift, self.scale))
        return np.where(self.std_error == 0, np.maximum(self.mean - amounts, 0), spread)

    def sampling_error(self, level: float | None = None) -> Floats:
        return self.scale * self.base.sampling_error(level)
