"""`[tail]`: development beyond the triangle."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import model_validator

from reserving.assumptions.section import Age, Count, NonNegative, Positive, Section

TailMethod = Literal[
    "guarded",
    "none",
    "constant",
    "carried",
    "exponential",
    "inverse_power",
    "weibull",
    "bondy",
    "mcclenahan",
]


class TailSettings(Section):
    method: TailMethod = "guarded"
    paid: Positive | None = None
    reported: Positive | None = None
    origins: Count = 5
    fit_from: Age | None = None
    fit_to: Age | None = None
    attachment_age: Age | None = None
    horizon_months: Age = 1200
    std_error: NonNegative | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.method == "constant" and self.paid is None and self.reported is None:
            raise ValueError("a constant tail needs its factors, such as paid = 1.05")
        if self.fit_from and self.fit_to and self.fit_from >= self.fit_to:
            raise ValueError("fit_from must be less than fit_to")
        return self
