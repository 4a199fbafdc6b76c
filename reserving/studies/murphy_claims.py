"""The simulated claims of Murphy (1994), Appendix B and its footnote 12, which follow Stanard.

Five years each have 40 claims, which occur evenly and are reported after an exponential lag with a
mean of 18 months. Squares are cumulative, and shaped (draw, origin, age).
"""

from __future__ import annotations

import numpy as np

from reserving.core.arrays import Floats, Ints

YEARS, CLAIMS = 5, 40
_REPORT_LAG, _PAYMENT_LAG = 1.5, 1.0
_SEVERITY, _SEVERITY_DEVIATION = 10_400, 34_800
_RESERVE_VARIANCE = 2.0
_ALPHA = 0.5
"""The share of inflation that goes on after the accident, until a claim is reserved or paid."""


def claim_numbers(rng: np.random.Generator, deviation: float, draws: int) -> Ints:
    """The number of claims in each year, (draw, origin)."""
    return np.maximum(rng.normal(CLAIMS, deviation, (draws, YEARS)).round(), 0).astype(int)


def reported_counts(rng: np.random.Generator, claims: Ints) -> Floats:
    """Squares of the number of claims reported."""
    ages = np.arange(1, YEARS + 1)
    unreported = _REPORT_LAG * np.expm1(1 / _REPORT_LAG) * np.exp(-ages / _REPORT_LAG)
    by_year = -np.diff(unreported, prepend=1.0, append=0.0)
    return rng.multinomial(claims, by_year)[..., :-1].cumsum(axis=2).astype(float)


def reported_losses(rng: np.random.Generator, claims: Ints, trend: float) -> Floats:
    """Squares of paid losses plus case reserves.

    A case reserve is set once, when the claim is reported. It is the claim's cost at that date's
    prices, times a random error with a mean of 1.
    """
    row = np.repeat(np.arange(claims.size), claims.ravel())
    occurred = rng.random(len(row))
    reported = occurred + rng.exponential(_REPORT_LAG, len(row))
    paid = reported + rng.exponential(_PAYMENT_LAG, len(row))
    cost = _lognormal(rng, _SEVERITY, _SEVERITY_DEVIATION**2, len(row))

    def cost_at(time: Floats) -> Floats:
        return cost * (1 + trend) ** (row % YEARS + occurred + _ALPHA * (time - occurred))

    reserve = cost_at(reported) * _lognormal(rng, 1.0, _RESERVE_VARIANCE, len(row))
    added = np.zeros(claims.size * (YEARS + 1))
    for time, amount in ((reported, reserve), (paid, cost_at(paid) - reserve)):
        cell = row * (YEARS + 1) + np.minimum(time, YEARS).astype(int)
        added += np.bincount(cell, amount, len(added))
    return added.reshape(*claims.shape, YEARS + 1)[..., :-1].cumsum(axis=2)


def _lognormal(rng: np.random.Generator, mean: float, variance: float, count: int) -> Floats:
    spread = np.log1p(variance / mean**2)
    return rng.lognormal(np.log(mean) - spread / 2, np.sqrt(spread), count)
