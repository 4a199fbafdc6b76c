"""`[development]`: averages, and judgement on link ratios."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from reserving.assumptions.section import Age, Count, Measure, Period, Positive, Section, Share

Average = Literal[
    "volume", "simple", "geometric", "least_squares", "linear", "median", "common_linear"
]
CurveName = Literal["exponential", "inverse_power", "weibull"]
_Developed = Annotated[Positive, Field(le=3)]


class Shares(Section):
    """Share of ultimate by age in months."""

    paid: dict[Age, _Developed] = Field(default_factory=dict)
    """The share of ultimate that is paid by each age."""
    reported: dict[Age, _Developed] = Field(default_factory=dict)
    """The share of ultimate that is reported by each age."""


class Factors(Section):
    """Factors to the next age, by the age in months that they start from."""

    paid: dict[Age, Positive] = Field(default_factory=dict)
    """Paid age-to-age factors."""
    reported: dict[Age, Positive] = Field(default_factory=dict)
    """Reported age-to-age factors."""


class LinkAverage(Section):
    """How one link is averaged. A name alone, such as "simple", stands for its `average`."""

    average: Average | None = None
    """This link's average, in place of the segment's."""
    periods: Count | None = None
    """This link's window, in place of the segment's."""
    exclude_high_low: bool | None = None
    """Whether this link's highest and lowest ratios are left out."""

    @model_validator(mode="before")
    @classmethod
    def _from_a_name(cls, table: Any) -> Any:
        return {"average": table} if isinstance(table, str) else table


class LinkAverages(Section):
    """Averages by the age in months that their links start from."""

    paid: dict[Age, LinkAverage] = Field(default_factory=dict)
    """The averages of paid links."""
    reported: dict[Age, LinkAverage] = Field(default_factory=dict)
    """The averages of reported links."""


class Exclusion(Section):
    """Leaves out the link ratios that match every key given."""

    origin: Period | None = None
    """The origin whose link ratios are left out."""
    age: Age | None = None
    """The age in months that the link ratios start from."""
    diagonal: Period | None = None
    """The calendar period in which the link ratios end."""
    measure: Measure | None = None
    """Paid or reported. By default it is both."""

    @model_validator(mode="after")
    def _names_a_place(self) -> Self:
        if self.origin is None and self.diagonal is None:
            raise ValueError("give the origin or the diagonal to exclude")
        return self


class DevelopmentSettings(Section):
    average: Average = "volume"
    """How the link ratios at each age are averaged."""
    periods: Count | None = None
    """Average only this many of the latest link ratios at each age."""
    exclude: tuple[Exclusion, ...] = ()
    """Link ratios to leave out."""
    exclude_high_low: bool = False
    """Leave out the highest and the lowest link ratio at each age."""
    by_link: LinkAverages = Field(default_factory=LinkAverages)
    """Another average or window for some links, as in `by_link.paid = { 12 = "linear" }`."""
    decay: Annotated[Positive, Field(le=1)] = 1.0
    """The weight of a link ratio relative to one a year newer."""
    credibility: bool = True
    """Blend the segment's own average with its peers' factors. Set it to false for textbook
    factors."""
    smooth_from: Age | None = None
    """From this age on, take the factors from a fitted curve."""
    smooth_curve: CurveName = "exponential"
    """The curve that `smooth_from` fits."""
    benchmark: Shares = Field(default_factory=Shares)
    """A pattern whose factors are blended with the averages."""
    benchmark_weight: Share = 0.5
    """The weight of the benchmark in that blend."""
    floor: Positive | None = None
    """The lowest factor allowed."""
    factors: Factors = Field(default_factory=Factors)
    """Your own factors, which win over all of the above."""
    pattern: Shares = Field(default_factory=Shares)
    """Your own whole pattern, which replaces the factors and the tail."""
    pooled_variance_from: Age | None = None
    """From this age on, estimate one residual variance for all ages together."""
    errors: Literal["mack", "murphy"] = "mack"
    """The formula for the chain ladder's standard errors."""
    stray_tolerance: Positive = 0.10
    """How far the selected factors may be from the all-year volume-weighted ones before a
    warning."""

    def at_link(self, key: str, measure: str, age: int) -> Any:
        """The `average`, `periods` or `exclude_high_low` of the link that starts at an age."""
        own = getattr(getattr(self.by_link, measure).get(age), key, None)
        return getattr(self, key) if own is None else own
