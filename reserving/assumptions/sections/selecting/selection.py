"""`[selection]`: weights over methods, overrides and reinsurance; `[movement]`: driver order."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from reserving.assumptions.section import Age, NonNegative, Number, Period, Section, Share
from reserving.assumptions.sections.selecting.expected import LossRatio

OVERRIDE_KEYS = ("ultimate", "ibnr", "unpaid", "loss_ratio")
"""The ways to override an origin's ultimate. A later one replaces an earlier one."""


def _some_weight(weights: dict[str, float]) -> dict[str, float]:
    if sum(weights.values()) <= 0:
        raise ValueError("give at least one method a weight above zero")
    return weights


Weights = Annotated[dict[str, NonNegative], AfterValidator(_some_weight)]


class SelectionOrigin(Section):
    weights: Weights | None = None
    """This origin's weights, which win over `by_age` and the segment's."""
    ultimate: Number | None = None
    """An ultimate that overrides the methods'."""
    ibnr: Number | None = None
    """An override as IBNR: the ultimate is reported losses plus this."""
    unpaid: Number | None = None
    """An override as the whole reserve: the ultimate is paid losses plus this."""
    loss_ratio: LossRatio | None = None
    """An override as a loss ratio: the ultimate is this times the premium that it covers."""
    recovery_rate: Share | None = None
    """This origin's recovery rate, in place of the segment's."""

    @property
    def override(self) -> tuple[str, float] | None:
        """The key of the override and its value, if there is one."""
        stated = ((key, getattr(self, key)) for key in OVERRIDE_KEYS)
        return next(((key, value) for key, value in stated if value is not None), None)

    @model_validator(mode="after")
    def _one_override(self) -> Self:
        stated = [key for key in OVERRIDE_KEYS if getattr(self, key) is not None]
        if len(stated) > 1:
            raise ValueError(f"{' and '.join(stated)} each set the ultimate. Keep one")
        return self


class AgeRule(Section):
    up_to_months: Age
    """The rule covers origins that are at most this old at the valuation date."""
    weights: Weights
    """The weights of those origins."""


class SelectionSettings(Section):
    weights: Weights | None = None
    """The weight of each method, scaled to add to 1. Without it the default selection is used."""
    recovery_rate: Share = 0.0
    """The share of losses yet to emerge that reinsurers will bear."""
    by_age: tuple[AgeRule, ...] = ()
    """Weights by the age of the origin. The narrowest rule that covers an origin wins."""
    origins: dict[Period, SelectionOrigin] = Field(default_factory=dict)
    """Weights, a recovery rate or an override for each origin that is named."""

    def stated_weights(self) -> dict[str, dict[str, float]]:
        """Every table of weights in this section, by its key."""
        by_age = {f"by_age[{n}].weights": rule.weights for n, rule in enumerate(self.by_age, 1)}
        by_origin = {f"origins.{name}.weights": own.weights for name, own in self.origins.items()}
        stated = {"weights": self.weights, **by_age, **by_origin}
        return {key: weights for key, weights in stated.items() if weights is not None}

    @model_validator(mode="after")
    def _one_rule_an_age(self) -> Self:
        ages = [rule.up_to_months for rule in self.by_age]
        for age in {age for age in ages if ages.count(age) > 1}:
            raise ValueError(f"by_age has two rules for up_to_months = {age}. Keep one")
        return self


class MovementSettings(Section):
    order: Literal["pattern_first", "loss_ratio_first"] = "pattern_first"
    """Whether the change of pattern or of loss ratio is measured first in explaining a movement."""
