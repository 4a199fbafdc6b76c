"""The industry's patterns by line, for origin periods of any length and at any month.

The table is of accident years at year-ends, from the CAS Loss Reserve Database (Meyers and Shi).
Behind each of its patterns lies a curve for the accidents of one month. Averaging that curve over
an origin period's accidents gives the pattern of a quarter, a month or a policy year.
"""

from __future__ import annotations

import functools
from pathlib import Path

import numpy as np
import pandas as pd

from reserving.core.arrays import Floats, divide
from reserving.valuation.pattern import DECAY_LIMITS

TABLE_FILE = Path(__file__).with_name("industry.csv")
LAST_AGE = 120
"""The table's last age in months. The factor to ultimate there is the benchmark's tail."""
MONTHS = 360
"""Patterns are worked out for each month up to this age."""
_POLICY_MONTHS = 12
_ROUNDS = 30
_DECAY_YEARS = 3
_NOTHING = 1e-6
"""The least that is left to develop, since a hazard cannot be taken of nothing."""


class Industry:
    """A table of `cdf` and `spread` by `line`, `measure` and `age_months`, as curves by month."""

    def __init__(self, table: pd.DataFrame) -> None:
        self._rows = dict(iter(table.sort_values("age_months").groupby(["line", "measure"])))
        self._curves: dict[tuple[str, str], Floats] = {}

    def developed(self, line: str, measure: str, origin_months: int, by_policy: bool) -> Floats:
        """The share of an origin period's ultimate that has developed at ages 0 to `MONTHS`."""
        if (line, measure) not in self._curves:
            shares = 1 / self._rows[line, measure]["cdf"].to_numpy()
            self._curves[line, measure] = _one_months_accidents(shares)
        return _averaged(self._curves[line, measure], _accidents(origin_months, by_policy))

    def spread(self, line: str, measure: str, origin_months: int, by_policy: bool) -> Floats:
        """The standard error of the ultimate that the pattern gives, as a share of it, by age.

        It is an accident year's at the same average age of accidents. Before the first year-end
        it grows with the square root of the factor to that age, as the error of a count would.
        """
        rows, ages = self._rows[line, measure], np.arange(MONTHS + 1)
        accidents = _accidents(origin_months, by_policy)
        like_a_year = ages + 6 - accidents @ _middles(origin_months)
        spread = np.interp(like_a_year, rows["age_months"], rows["spread"])
        developed = self.developed(line, measure, origin_months, by_policy)
        # Only the accidents that have happened count, so a part-earned year is like its quarters.
        happened = _averaged((ages > 0).astype(float), accidents)
        to_first_age = divide(happened / rows["cdf"].iloc[0], developed, 1.0)
        return spread * np.sqrt(np.maximum(to_first_age, 1.0))


@functools.cache
def industry() -> Industry:
    """The benchmarks that ship with the product."""
    return Industry(pd.read_csv(TABLE_FILE, comment="#"))


def _middles(origin_months: int) -> Floats:
    """The middle of each month in which an origin period can have accidents."""
    return np.arange(0.5, origin_months + _POLICY_MONTHS, dtype=np.float64)


def _accidents(origin_months: int, by_policy: bool) -> Floats:
    """The share of an origin period's accidents in each of those months."""
    term = np.zeros(_POLICY_MONTHS + 1)
    if by_policy:
        # A policy written in the middle of a month covers half of its first and last months.
        term[:-1] += 0.5 / _POLICY_MONTHS
        term[1:] += 0.5 / _POLICY_MONTHS
    else:
        term[0] = 1.0
    return np.asarray(np.convolve(np.full(origin_months, 1 / origin_months), term), dtype=float)


def _averaged(curve: Floats, accidents: Floats) -> Floats:
    return np.convolve(curve, accidents)[: MONTHS + 1]


def _one_months_accidents(shares: Floats) -> Floats:
    """The curve by month whose average over a year's accidents gives these year-end shares.

    It is a Weibull curve from the middle of each year to the next, which is a straight line of
    log hazard against log age, and those points are moved until the averages match. Past the
    table, what is left shrinks as it did over the last years.
    """
    left, years = np.maximum(1 - shares, _NOTHING), np.arange(1, MONTHS // 12 + 2)
    decay = np.clip((left[-1] / left[-1 - _DECAY_YEARS]) ** (1 / _DECAY_YEARS), *DECAY_LIMITS)
    beyond = left[-1] * decay ** (years[len(shares) :] - len(shares))
    points = np.log(-np.log(np.append(left, beyond)))
    wanted, knots = points[: len(shares)].copy(), np.log(12 * years - 6)
    lags, year = np.log(np.arange(MONTHS) + 0.5), _accidents(12, by_policy=False)
    for _ in range(_ROUNDS):
        slope = (points[1] - points[0]) / (knots[1] - knots[0])
        hazard = np.interp(lags, knots, points) + slope * np.minimum(lags - knots[0], 0)
        curve = np.append(0, -np.expm1(-np.exp(np.maximum.accumulate(hazard))))
        found = _averaged(curve, year)[12 * years[: len(shares)]]
        points[: len(shares)] += wanted - np.log(-np.log1p(-found))
    return curve
