"""`[cashflows]`: discounting and the inflation stress."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from reserving.assumptions.section import Age, Number, Section

Rate = Annotated[Number, Field(gt=-0.5, lt=1)]


class CashflowSettings(Section):
    rate: Rate | None = None
    """The annual effective rate at which payments are discounted. By default they are not."""
    curve: dict[Age, Rate] = Field(default_factory=dict)
    """Annual spot rates by months from the valuation date, in place of `rate`."""
    inflation_stress: Rate = 0.01
    """The extra yearly inflation behind `stressed_unpaid`."""
    period_months: Literal[1, 3, 6, 12] | None = None
    """The length of a period of payment. By default, the triangle's step, or 3 if that is
    shorter."""

    @model_validator(mode="after")
    def _one_basis(self) -> Self:
        if self.rate is not None and self.curve:
            raise ValueError("give a rate or a curve, not both")
        return self
