"""`[expected]`: the loss ratios behind Bornhuetter-Ferguson and Cape Cod."""

from __future__ import annotations

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from reserving.assumptions.section import (
    Day,
    NonNegative,
    Number,
    Period,
    Section,
    Share,
)

A_PRIORI_KEYS = ("loss_ratio", "loss_cost")
"""The ways to state expected losses. A later one replaces an earlier one."""
LEVEL_KEYS = ("rate_changes", "trends", "premium_trend", "reforms")
"""The keys, besides `trend`, that make one origin's expected losses differ from another's."""


def _a_ratio(value: float) -> float:
    if value > 10:
        raise ValueError(f"write a loss ratio as a fraction: {value / 100:g}, not {value:g}")
    return value


def _a_reform(value: float) -> float:
    if value <= 0 or value > 10:
        meant = value / 100 if value > 0 else 1 + (value if value > -1 else value / 100)
        raise ValueError(f"write a reform as a factor on losses: {meant:g}, not {value:g}")
    return value


LossRatio = Annotated[NonNegative, AfterValidator(_a_ratio)]
Trend = Annotated[Number, Field(gt=-1, lt=1)]
"""A yearly rate of change, as a fraction."""


class _APriori(Section):
    loss_ratio: LossRatio | None = None
    """Expected losses as a fraction of premium, for the bf, benktander and expected_loss methods.
    Without it or `loss_cost`, they use Cape Cod's."""
    loss_cost: NonNegative | None = None
    """Expected losses for each unit of exposure, in place of `loss_ratio`."""

    @property
    def is_stated(self) -> bool:
        return self.loss_ratio is not None or self.loss_cost is not None

    @model_validator(mode="after")
    def _one_basis(self) -> Self:
        if self.loss_ratio is not None and self.loss_cost is not None:
            raise ValueError("give a loss_ratio or a loss_cost, not both")
        return self


class ExpectedOrigin(_APriori):
    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if not self.is_stated:
            raise ValueError("a loss_ratio or a loss_cost is required")
        return self


class ExpectedSettings(_APriori):
    origins: dict[Period, ExpectedOrigin] = Field(default_factory=dict)
    """A loss ratio or loss cost for each origin that is named, which is used as it stands."""
    level_of: Period | None = None
    """The origin at whose rates and costs `loss_ratio` or `loss_cost` is stated. Trends, rate
    changes and reforms restate it for every other origin."""
    trend: Trend = 0.0
    """The yearly trend in losses from one origin to the next."""
    trends: dict[Period, Trend] = Field(default_factory=dict)
    """The yearly trend into each origin from a period on, until the next entry. `trend` holds
    before the first."""
    premium_trend: Trend | None = None
    """The yearly growth in premium or exposure that comes from inflation, as in payrolls."""
    rate_changes: dict[Day, Annotated[Number, Field(gt=-1, le=1)]] = Field(default_factory=dict)
    """Changes in premium rates by the day on which they took effect: 0.05 for a rise of 5%."""
    policy_months: Annotated[int, Field(ge=0, le=120, strict=True)] | None = None
    """The policy term over which a rate change is earned, by default 12. With 0 it counts at
    once, which is also right for policy years."""
    reforms: dict[Day, Annotated[Number, AfterValidator(_a_reform)]] = Field(default_factory=dict)
    """Factors on the cost of accidents from a day on: 0.75 for a reform that saves 25%."""
    decay: Share = 1.0
    """The weight that Cape Cod gives to an origin one year from the one being estimated."""

    @property
    def is_levelled(self) -> bool:
        """Whether anything more than a plain `trend` restates one origin to another's level."""
        return self.level_of is not None or any(getattr(self, key) for key in LEVEL_KEYS)
