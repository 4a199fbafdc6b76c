"""`[selection]`: weights over methods, overrides and reinsurance; `[movement]`: driver order."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from reserving.assumptions.section import NonNegative, Number, Period, Section, Share


def _some_weight(weights: dict[str, float]) -> dict[str, float]:
    if sum(weights.values()) <= 0:
        raise ValueError("give at least one method a weight above zero")
    return weights


Weights = Annotated[dict[str, NonNegative], AfterValidator(_some_weight)]


class SelectionOrigin(Section):
    weights: Weights | None = None
    ultimate: Number | None = None
    recovery_rate: Share | None = None


class SelectionSettings(Section):
    weights: Weights | None = None
    recovery_rate: Share = 0.0
    origins: dict[Period, SelectionOrigin] = Field(default_factory=dict)

    def stated_weights(self) -> dict[str, dict[str, float]]:
        """Every table of weights in this section, by its key."""
        by_origin = {f"origins.{name}.weights": own.weights for name, own in self.origins.items()}
        stated = {"weights": self.weights, **by_origin}
        return {key: weights for key, weights in stated.items() if weights is not None}


class MovementSettings(Section):
    order: Literal["pattern_first", "loss_ratio_first"] = "pattern_first"
