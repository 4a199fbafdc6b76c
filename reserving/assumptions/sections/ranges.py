"""`[ranges]`: the range models."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from reserving.assumptions.section import Measure, Number, Section

Process = Literal["gamma", "odp", "negative_binomial"]


class RangeSettings(Section):
    model: str = "selected"
    measure: Measure | None = None
    process: Process = "gamma"
    hindsight_source: Literal["longest", "selected", "carried"] = "longest"
    hindsight_bias: bool = True
    commutation_reserve: Number | None = None
    emergence_tail: Annotated[Number, Field(gt=0, lt=0.5)] = 0.025
