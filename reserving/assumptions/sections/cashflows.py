"""`[cashflows]`: discounting and the inflation stress."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from reserving.assumptions.section import Age, Number, Section

Rate = Annotated[Number, Field(gt=-0.5, lt=1)]


class CashflowSettings(Section):
    rate: Rate | None = None
    curve: dict[Age, Rate] = Field(default_factory=dict)
    inflation_stress: Rate = 0.01
    period_months: Literal[1, 3, 6, 12] | None = None

    @model_validator(mode="after")
    def _one_basis(self) -> Self:
        if self.rate is not None and self.curve:
            raise ValueError("give a rate or a curve, not both")
        return self
