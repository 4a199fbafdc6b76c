"""`[selection]`: weights over methods, overrides and reinsurance; `[movement]`: driver order."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from reserving.assumptions.section import NonNegative, Number, Period, Section, Share, suggestion


def _known_methods(weights: dict[str, float]) -> dict[str, float]:
    from reserving.methods.registry import method_names

    for name in weights:
        if name not in method_names():
            raise ValueError(f"unknown method {name!r}. {suggestion(name, method_names())}")
    if sum(weights.values()) <= 0:
        raise ValueError("give at least one method a weight above zero")
    return weights


Weights = Annotated[dict[str, NonNegative], AfterValidator(_known_methods)]


class SelectionOrigin(Section):
    weights: Weights | None = None
    ultimate: Number | None = None
    recovery_rate: Share | None = None


class SelectionSettings(Section):
    weights: Weights | None = None
    recovery_rate: Share = 0.0
    origins: dict[Period, SelectionOrigin] = Field(default_factory=dict)


class MovementSettings(Section):
    order: Literal["pattern_first", "loss_ratio_first"] = "pattern_first"
