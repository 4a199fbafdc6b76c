"""Ordinary least squares, with intervals from Student's t."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from reserving.core.arrays import Floats, divide

_LEVEL = 0.95
_FEW = 10


class Unfittable(Exception):
    """The observations cannot give a fit with errors. The text says why."""


@dataclass(frozen=True)
class Regression:
    """A fitted line. `estimates` and their `covariance` are in the order of `names`."""

    names: tuple[str, ...]
    estimates: Floats
    covariance: Floats
    residual_variance: float
    observations: int
    r_squared: float

    @property
    def degrees_of_freedom(self) -> int:
        return self.observations - len(self.names)

    def estimate(self, name: str) -> float:
        return float(self.estimates[self.names.index(name)])

    def predict(self, regressors: Mapping[str, float]) -> float:
        """The fitted value. A regressor that is not given is zero."""
        return float(self._vector(regressors) @ self.estimates)

    def half_width(self, regressors: Mapping[str, float], one_more: bool = False) -> float:
        """Half the 95% interval of that value, or with `one_more` that of a new observation."""
        vector = self._vector(regressors)
        variance = vector @ self.covariance @ vector + one_more * self.residual_variance
        return float(
            stdtrit(self.degrees_of_freedom, (1 + _LEVEL) / 2) * np.sqrt(np.maximum(variance, 0))
        )

    def rows(self) -> pd.DataFrame:
        """A row for each parameter."""
        errors = np.sqrt(np.diag(self.covariance))
        half = np.array([self.half_width({name: 1.0}) for name in self.names])
        t = divide(self.estimates, errors)
        unexplained = (1 - self.r_squared) * (self.observations - 1) / self.degrees_of_freedom
        columns = {
            "observations": self.observations,
            "parameter": self.names,
            "estimate": self.estimates,
            "std_error": errors,
            "lower_95": self.estimates - half,
            "upper_95": self.estimates + half,
            "t": t,
            "p_value": 2 * stdtr(self.degrees_of_freedom, -np.abs(t)),
            "r_squared": self.r_squared,
            "adjusted_r_squared": 1 - unexplained,
        }
        return pd.DataFrame(columns)

    def _vector(self, regressors: Mapping[str, float]) -> Floats:
        return np.array([regressors.get(name, 0.0) for name in self.names])


def regress(response: pd.Series, regressors: pd.DataFrame) -> Regression:
    """Fit the rows in which nothing is missing. The regressors must include any constant."""
    known = response.notna() & regressors.notna().all(axis=1)
    y, x = response[known].to_numpy(float), regressors[known].to_numpy(float)
    count, parameters = x.shape
    if count <= parameters:
        raise Unfittable(f"needs {parameters + 1} observations and has {count}")
    if np.linalg.matrix_rank(x) < parameters:
        raise Unfittable("has observations too much alike to tell its parameters apart")
    inverse = np.linalg.pinv(x)
    estimates = inverse @ y
    unexplained = float(((y - x @ estimates) ** 2).sum())
    variance = unexplained / (count - parameters)
    return Regression(
        names=tuple(regressors.columns),
        estimates=estimates,
        covariance=variance * inverse @ inverse.T,
        residual_variance=variance,
        observations=count,
        r_squared=1 - unexplained / ((y - y.mean()) ** 2).sum() if np.ptp(y) else np.nan,
    )


def on_thin_fits(regressions: Iterable[Regression]) -> list[str]:
    """A note for the user, if any of the fits rests on few observations."""
    is_thin = any(regression.observations < _FEW for regression in regressions)
    note = f"A fit on fewer than {_FEW} observations says little: read its intervals."
    return [note] if is_thin else []
