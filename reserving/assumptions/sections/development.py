"""`[development]`: averages, and judgement on link ratios."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from reserving.assumptions.section import Age, Count, Measure, Period, Positive, Section, Share

Average = Literal["volume", "simple", "geometric", "least_squares", "linear"]
CurveName = Literal["exponential", "inverse_power", "weibull"]
_Developed = Annotated[Positive, Field(le=3)]


class Shares(Section):
    """Share of ultimate by age in months."""

    paid: dict[Age, _Developed] = Field(default_factory=dict)
    reported: dict[Age, _Developed] = Field(default_factory=dict)


class Factors(Section):
    """Factors to the next age, by the age in months that they start from."""

    paid: dict[Age, Positive] = Field(default_factory=dict)
    reported: dict[Age, Positive] = Field(default_factory=dict)


class Exclusion(Section):
    """Leaves out the link ratios that match every key given."""

    origin: Period | None = None
    age: Age | None = None
    diagonal: Period | None = None
    measure: Measure | None = None

    @model_validator(mode="after")
    def _names_a_place(self) -> Self:
        if self.origin is None and self.diagonal is None:
            raise ValueError("give the origin or the diagonal to exclude")
        return self


class DevelopmentSettings(Section):
    average: Average = "volume"
    periods: Count | None = None
    exclude: tuple[Exclusion, ...] = ()
    exclude_high_low: bool = False
    decay: Annotated[Positive, Field(le=1)] = 1.0
    credibility: bool = True
    smooth_from: Age | None = None
    smooth_curve: CurveName = "exponential"
    benchmark: Shares = Field(default_factory=Shares)
    benchmark_weight: Share = 0.5
    floor: Positive | None = None
    factors: Factors = Field(default_factory=Factors)
    pattern: Shares = Field(default_factory=Shares)
    pooled_variance_from: Age | None = None
    errors: Literal["mack", "murphy"] = "mack"
    stray_tolerance: Positive = 0.10
