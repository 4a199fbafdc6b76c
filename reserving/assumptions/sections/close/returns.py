"""`[returns]`, and a section for each return: the figures that a close hands on."""

from __future__ import annotations

from datetime import date
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, Discriminator, Field, Tag, field_validator, model_validator

from reserving.assumptions.section import (
    Count,
    NonNegative,
    Number,
    Positive,
    Section,
    Share,
    suggestion,
)
from reserving.assumptions.sections.values.discounting import Discounting, Rate
from reserving.assumptions.sections.values.valuation_dates import ValuationDate

Return = Literal["solvency_ii", "ifrs17", "schedule_p", "us_gaap"]
RETURNS: tuple[Return, ...] = get_args(Return)
SOLVENCY_SEGMENTS = (
    "Motor vehicle liability",
    "Other motor",
    "Marine, aviation and transport",
    "Fire and other damage to property",
    "General liability",
    "Credit and suretyship",
    "Legal expenses",
    "Assistance",
    "Miscellaneous financial loss",
    "Non-proportional casualty reinsurance",
    "Non-proportional marine, aviation and transport reinsurance",
    "Non-proportional property reinsurance",
)
"""The segments of Regulation 2015/35, Annex II, which numbers them from 1."""

Yearly = Annotated[Number, Field(ge=0, lt=1)]
ByDate = dict[ValuationDate, Positive]


def _return_name(name: Any) -> Any:
    if isinstance(name, str) and name not in RETURNS:
        raise ValueError(f"{name!r} is not a return. {suggestion(name, RETURNS)}")
    return name


def _segment_number(segment: Any) -> Any:
    names = [name.lower() for name in SOLVENCY_SEGMENTS]
    if isinstance(segment, str) and not segment.isdigit():
        if segment.strip().lower() not in names:
            raise ValueError(f"{segment!r} is not a segment. {suggestion(segment, names)}")
        return names.index(segment.strip().lower()) + 1
    return segment


_NUMBER_OR_TABLE = Discriminator(
    lambda v: "[table]" if isinstance(v, dict | Section) else "[number]"
)
Capital = Annotated[
    Annotated[NonNegative, Tag("[number]")] | Annotated[dict[str, NonNegative], Tag("[table]")],
    _NUMBER_OR_TABLE,
]


class ReturnsSettings(Section):
    make: tuple[Annotated[Return, BeforeValidator(_return_name)], ...] = ()
    """Which returns to work out: any of "solvency_ii", "ifrs17", "schedule_p" and "us_gaap"."""
    lines: dict[str, str] = Field(default_factory=dict)
    """The line of business under which each class, or pattern of classes, is shown in the
    development tables. By default the data's line, or else the class itself."""
    year_end_month: Annotated[Count, Field(le=12)] | None = None
    """The month in which the financial year ends. By default that in which yearly origins end, or
    else December."""

    @field_validator("make", mode="before")
    @classmethod
    def _one_or_several(cls, names: Any) -> Any:
        return [names] if isinstance(names, str) else names


class CostOfCapital(Section):
    """The rate as a base rate plus frictions, after Major (2009)."""

    risk_free: Rate
    """The risk-free rate, which the capital earns while it is held."""
    beta: Annotated[Number, Field(ge=0, le=10)]
    """How far the return on the capital moves with the market's."""
    market_premium: Yearly
    """What the market is expected to earn above the risk-free rate."""
    tax_rate: Yearly = 0.0
    """The rate of tax on the capital's investment income."""
    other_frictions: Yearly = 0.0
    """The yearly cost of all other frictions, such as agency and distress, for each unit."""


CapitalCost = Annotated[
    Annotated[Yearly, Tag("[number]")] | Annotated[CostOfCapital, Tag("[table]")], _NUMBER_OR_TABLE
]


class MarginSettings(Discounting):
    """What a cost-of-capital margin needs. A rate or curve here replaces that of `[cashflows]`."""

    capital: Capital | None = None
    """The opening capital, net and in the reporting currency, in place of the one worked out: one
    amount for the book, or a table of amounts by class or pattern."""
    cost_of_capital: CapitalCost = 0.06
    """The yearly rate that is charged on the capital, or a table of its parts."""
    run_off: Literal["best_estimate", "runoff_risk"] = "best_estimate"
    """What the capital of later years is in proportion to: the discounted reserve that is left, or
    the error of that year's claims development result."""


class SolvencySettings(MarginSettings):
    segments: dict[str, Annotated[Count, Field(le=12), BeforeValidator(_segment_number)]] = Field(
        default_factory=dict
    )
    """The standard formula's segment for each class or pattern of classes: its name, or its number
    from 1 to 12."""
    deviation: Literal["standard", "specific"] = "standard"
    """Whether the capital rests on the standard deviations or the undertaking-specific ones."""
    credibility: Share | None = None
    """The weight on a segment's own deviation. By default it follows from its years of data."""
    taper: Annotated[Number, Field(gt=0, le=1)] = 1.0
    """A yearly factor on the cost of later capital: that held after t years counts at taper^t."""
    taper_floor: Share = 0.0
    """The least that the taper comes to."""


class Ifrs17Settings(MarginSettings):
    method: Literal["confidence_level", "cost_of_capital"] | None = None
    """How the risk adjustment is set. By default by confidence level, unless `capital` or
    `cost_of_capital` is given."""
    confidence_level: Annotated[Number, Field(ge=0.5, lt=1)] = 0.75
    """The percentile of the discounted reserve at which the liability is held."""
    diversify: bool = True
    """Whether a company's classes offset each other's risk. If not, each is held at its own."""
    illiquidity_premium: Annotated[Number, Field(ge=0, lt=0.2)] = 0.0
    """What is added to every spot rate."""

    @property
    def by_cost_of_capital(self) -> bool:
        return self.method == "cost_of_capital" or (not self.method and self._states_capital)

    @property
    def _states_capital(self) -> bool:
        return bool(self.model_fields_set & {"capital", "cost_of_capital"})

    @model_validator(mode="after")
    def _one_method(self) -> Self:
        if not self.method and self._states_capital and "confidence_level" in self.model_fields_set:
            raise ValueError(
                "both a confidence level and a cost of capital are given. Choose with method = "
                '"confidence_level" or "cost_of_capital"'
            )
        return self


class CompanyFigures(Section):
    surplus: ByDate = Field(default_factory=dict)
    """Policyholders' surplus by year-end, in the reporting currency, for the IRIS ratios."""
    earned_premium: ByDate = Field(default_factory=dict)
    """Net premium earned in the year to each year-end, for IRIS ratio 13. By default, the data's
    premium for that accident year."""

    def at(self, name: str, day: date) -> float:
        """The surplus or earned premium at a year-end, or NaN."""
        return float(getattr(self, name).get(day, "nan"))


class SchedulePSettings(CompanyFigures):
    companies: dict[str, CompanyFigures] = Field(default_factory=dict)
    """The surplus and premium of each company, in a book of several."""
