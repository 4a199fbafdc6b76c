"""Simulated books with a known truth, for the demo, the tests and the benchmarks.

Claims occur evenly through each month, and are reported and paid after Weibull delays.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from reserving.core.arrays import Floats, increments
from reserving.data.triangles import month_ends


@dataclass(frozen=True)
class Line:
    """Delays are Weibull scales in months. `claim_size` sets the noise; 0 gives none."""

    name: str
    monthly_premium: float
    loss_ratio: float
    report_delay: float
    payment_delay: float
    claim_size: float
    growth: float = 0.04

    def premium(self, months: int) -> Floats:
        """By accident month. It is level within a year."""
        return self.monthly_premium * (1 + self.growth) ** (np.arange(months) // 12)

    def developed(self, measure: str, ages: Floats) -> Floats:
        """The share of an accident month's losses that is expected by these ages."""
        delay = self.payment_delay if measure == "paid" else self.report_delay
        return -np.expm1(-(((ages - 0.5) / delay) ** 1.1))


DEMO_LINES = (
    Line("simulated auto", 900_000, 0.68, 5, 14, 4_000),
    Line("simulated liability", 450_000, 0.62, 18, 36, 12_000),
    Line("simulated property", 600_000, 0.55, 2, 6, 9_000),
)


def simulate(
    lines: Sequence[Line],
    first_year: int,
    months: int,
    origin_months: int,
    step: int,
    seed: int = 0,
) -> pd.DataFrame:
    """A long table of `months` of business, valued every `step` months. Premium is to date."""
    first = (first_year - 1970) * 12
    accident, valued = np.arange(months)[:, None], np.arange(step - 1, months, step)
    starts = np.arange(0, months, origin_months)
    origin, column = np.nonzero(starts[:, None] <= valued)

    def cells(by_accident_month: Floats) -> Floats:
        begun = np.where(accident <= valued, by_accident_month, 0.0)
        return np.add.reduceat(begun, starts)[origin, column].round(2)

    frames = []
    for number, line in enumerate(lines):
        losses = _losses(line, months, np.random.default_rng([seed, number]))
        age = np.maximum(valued - accident, 0)
        frames.append(
            pd.DataFrame(
                {
                    "segment": line.name,
                    "origin": (first + starts[origin]).astype("datetime64[M]").astype("M8[s]"),
                    "valuation_date": month_ends(first + valued[column]),
                    **{measure: cells(by_age[accident, age]) for measure, by_age in losses.items()},
                    "premium": cells(line.premium(months)[:, None]),
                }
            )
        )
    return pd.concat(frames, ignore_index=True)


def _losses(line: Line, months: int, random: np.random.Generator) -> dict[str, Floats]:
    """Cumulative losses by accident month and age. Payments follow the claims reported."""
    ages = np.arange(1.0, months + 1)
    expected = line.loss_ratio * line.premium(months)[:, None]
    added = expected * increments(line.developed("reported", ages))
    settled = np.broadcast_to(
        line.developed("paid", ages) / line.developed("reported", ages), added.shape
    )
    if line.claim_size:
        added = random.gamma(added / line.claim_size, line.claim_size)
        pace = increments(settled) * random.gamma(8, 1 / 8, added.shape)
        settled = np.minimum(
            np.cumsum(pace, axis=1) / pace.sum(1, keepdims=True) * settled[:, -1:], 1
        )
    reported = np.cumsum(added, axis=1)
    return {"paid": reported * settled, "reported": reported}
