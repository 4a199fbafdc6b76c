"""`[expected]`: the loss ratios behind Bornhuetter-Ferguson and Cape Cod."""

from __future__ import annotations

from typing import Annotated

from pydantic import AfterValidator, Field

from reserving.assumptions.section import NonNegative, Number, Period, Section, Share


def _a_ratio(value: float) -> float:
    if value > 10:
        raise ValueError(f"write a loss ratio as a fraction: {value / 100:g}, not {value:g}")
    return value


LossRatio = Annotated[NonNegative, AfterValidator(_a_ratio)]
Trend = Annotated[Number, Field(gt=-1, lt=1)]
"""A yearly rate of change, as a fraction."""


class ExpectedOrigin(Section):
    loss_ratio: LossRatio


class ExpectedSettings(Section):
    loss_ratio: LossRatio | None = None
    origins: dict[Period, ExpectedOrigin] = Field(default_factory=dict)
    trend: Trend = 0.0
    decay: Share = 1.0
