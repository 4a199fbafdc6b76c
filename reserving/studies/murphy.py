"""Murphy (1994), Appendix B: the estimators compared on simulated triangles.

"Ultimate" is the amount at five years. The paper's footnote has the number of claims vary like a
Poisson count. Its figures for counts, like its equation (5.1), are those of exactly 40 a year. The
ranking depends on which, so both are run.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from reserving.assumptions.sections.selecting.development import Average
from reserving.core.arrays import Floats, divide
from reserving.development.common_line import common_line
from reserving.ranges.simulated import generator
from reserving.studies.murphy_claims import (
    CLAIMS,
    YEARS,
    claim_numbers,
    reported_counts,
    reported_losses,
)
from reserving.studies.squares import blocks, complete, project

_KNOWN = np.add.outer(np.arange(YEARS), np.arange(YEARS)) < YEARS
_AVERAGES: tuple[Average, ...] = ("linear", "least_squares", "volume", "geometric", "simple")
_ESTIMATORS = (*_AVERAGES, "additive", "cape_cod", "bf", "common_linear")


@dataclass(frozen=True)
class _Exhibit:
    """`printed` has the paper's standard deviations, for as many of `_ESTIMATORS` as it compares.

    `trend` is that of severity, and is None for claim counts.
    """

    printed: tuple[float, ...]
    trend: float | None = None
    on_level: bool = False


_COUNTS = (8.251, 14.009, 14.520, 14.943, 15.530, 8.407, 9.564, 10.626)
EXHIBITS = {
    "B-1": _Exhibit(_COUNTS),
    "common": _Exhibit((*_COUNTS, 5.064)),
    "B-2": _Exhibit((888404, 1127243, 1208220, 1130473, 1552136, 596942, 633658, 820177), 0.0),
    "B-3": _Exhibit((1181752, 1504280, 1659744, 1619314, 4291335, 757285, 825565, 1113743), 0.08),
    "B-4": _Exhibit(
        (1148516, 1459667, 1635365, 1619314, 4291335, 833130, 870120, 1110267), 0.08, on_level=True
    ),
}


def murphy_study(draws: int, seed: int, exhibit: str = "B-1") -> pd.DataFrame:
    """Each estimator's error in the total ultimate, the steadiest first."""
    cases = {"fixed": 0.0, "random": np.sqrt(CLAIMS)}
    ranked = {name: _rank(EXHIBITS[exhibit], size, draws, seed) for name, size in cases.items()}
    return (
        pd.concat(ranked).reset_index(names=["claims_a_year", "estimator"]).assign(exhibit=exhibit)
    )


def _rank(exhibit: _Exhibit, deviation: float, draws: int, seed: int) -> pd.DataFrame:
    rng, found = generator(seed, "murphy"), []
    # A triangle that is put on level is projected at the last year's prices, and then taken back.
    level = (1 + (exhibit.trend or 0) * exhibit.on_level) ** np.arange(YEARS)[::-1]
    for count in blocks(draws, _KNOWN.size if exhibit.trend is None else YEARS * CLAIMS):
        claims = claim_numbers(rng, deviation, count)
        if exhibit.trend is None:
            squares = reported_counts(rng, claims)
        else:
            squares = reported_losses(rng, claims, exhibit.trend)
        ultimates = _ultimates(squares * level[:, None])
        totals = {name: (u / level - squares[..., -1]).sum(axis=1) for name, u in ultimates.items()}
        found.append(pd.DataFrame(totals))
    printed = pd.Series(dict(zip(_ESTIMATORS, exhibit.printed, strict=False)), dtype=float)
    errors = pd.concat(found)[printed.index]
    spread = errors.std()
    columns = {
        "bias": errors.mean(),
        "bias_sampling_error": spread / np.sqrt(errors.count()),
        "std_deviation": spread,
        "median_absolute_error": errors.abs().median(),
        "paper_std_deviation": printed,
    }
    return pd.DataFrame(columns).sort_values("std_deviation")


def _ultimates(squares: Floats) -> dict[str, Floats]:
    """Each estimator's ultimates, (draw, origin).

    Bornhuetter-Ferguson expects the chain ladder's mean ultimate, as in Stanard's study.
    """
    found: dict[str, Floats] = {a: complete(squares, _KNOWN, a)[..., -1] for a in _AVERAGES}
    intercept, slope = (
        np.repeat(v[:, None], YEARS - 1, axis=1)
        for v in common_line(squares, _KNOWN[:, 1:].astype(float))
    )
    found["common_linear"] = project(squares, _KNOWN, slope, intercept)[..., -1]
    latest = np.diagonal(squares[..., ::-1], axis1=1, axis2=2)
    by_age = (np.diff(squares) * _KNOWN[:, 1:]).sum(axis=1) / _KNOWN[:, 1:].sum(axis=0)
    found["additive"] = latest + by_age @ ~_KNOWN[:, 1:].T
    developed = divide(latest, found["volume"])
    expected = {
        "cape_cod": latest.sum(axis=1) / developed.sum(axis=1),
        "bf": found["volume"].mean(axis=1),
    }
    found |= {name: latest + level[:, None] * (1 - developed) for name, level in expected.items()}
    return found
