"""Murphy (1994), Exhibit B-1: the estimators compared on triangles of claim counts.

Five years each have 40 claims, which occur evenly and are reported after an exponential
lag with a mean of 18 months. "Ultimate" is the count at five years.

The paper's footnote has the number of claims vary like a Poisson count. Its figures, like its
equation (5.1), are those of exactly 40 a year. The ranking depends on which, so both are run.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from reserving.assumptions.sections.development import Average
from reserving.core.arrays import Floats, divide
from reserving.ranges.simulated import generator
from reserving.studies.squares import blocks, complete

_YEARS, _CLAIMS, _LAG = 5, 40, 1.5
_KNOWN = np.add.outer(np.arange(_YEARS), np.arange(_YEARS)) < _YEARS
_AVERAGES: tuple[Average, ...] = ("linear", "least_squares", "volume", "geometric", "simple")


def murphy_study(draws: int, seed: int) -> pd.DataFrame:
    """Each estimator's error in the total ultimate, the steadiest first."""
    cases = {"fixed": 0.0, "random": np.sqrt(_CLAIMS)}
    ranked = {name: _rank(deviation, draws, seed) for name, deviation in cases.items()}
    return pd.concat(ranked).reset_index(names=["claims_a_year", "estimator"])


def _rank(deviation: float, draws: int, seed: int) -> pd.DataFrame:
    rng = generator(seed, "murphy")
    errors = pd.concat(_errors(_counts(rng, deviation, n)) for n in blocks(draws, _KNOWN.size))
    spread = errors.std()
    columns = {
        "bias": errors.mean(),
        "bias_sampling_error": spread / np.sqrt(errors.count()),
        "std_deviation": spread,
    }
    return pd.DataFrame(columns).sort_values("std_deviation")


def _counts(rng: np.random.Generator, deviation: float, draws: int) -> Floats:
    claims = np.maximum(rng.normal(_CLAIMS, deviation, (draws, _YEARS)).round(), 0)
    unreported = _LAG * np.expm1(1 / _LAG) * np.exp(-np.arange(1, _YEARS + 1) / _LAG)
    by_year = -np.diff(unreported, prepend=1.0, append=0.0)
    return rng.multinomial(claims.astype(int), by_year)[..., :-1].cumsum(axis=2).astype(float)


def _errors(squares: Floats) -> pd.DataFrame:
    """Bornhuetter-Ferguson expects the chain ladder's mean ultimate, as in Stanard's study."""
    found: dict[str, Floats] = {a: complete(squares, _KNOWN, a)[..., -1] for a in _AVERAGES}
    latest = np.diagonal(squares[..., ::-1], axis1=1, axis2=2)
    by_age = (np.diff(squares) * _KNOWN[:, 1:]).sum(axis=1) / _KNOWN[:, 1:].sum(axis=0)
    found["additive"] = latest + by_age @ ~_KNOWN[:, 1:].T
    developed = divide(latest, found["volume"])
    expected = {
        "cape_cod": latest.sum(axis=1) / developed.sum(axis=1),
        "bf": found["volume"].mean(axis=1),
    }
    found |= {name: latest + level[:, None] * (1 - developed) for name, level in expected.items()}
    return pd.DataFrame({name: (u - squares[..., -1]).sum(axis=1) for name, u in found.items()})
