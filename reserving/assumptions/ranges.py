"""`[ranges]`: the range models."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from reserving.assumptions.section import Measure, Number, Section, suggestion

Process = Literal["gamma", "odp", "negative_binomial"]


def _known_model(name: str) -> str:
    from reserving.ranges.registry import RANGE_MODELS

    if name not in RANGE_MODELS:
        raise ValueError(f"unknown range model {name!r}. {suggestion(name, RANGE_MODELS)}")
    return name


class RangeSettings(Section):
    model: Annotated[str, AfterValidator(_known_model)] = "selected"
    measure: Measure | None = None
    process: Process = "gamma"
    hindsight_source: Literal["longest", "selected", "carried"] = "longest"
    hindsight_bias: bool = True
    commutation_reserve: Number | None = None
    emergence_tail: Annotated[Number, Field(gt=0, lt=0.5)] = 0.025
