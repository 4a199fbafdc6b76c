"""The clauses of a cover that are tables of their own. Months run from its inception."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from reserving.assumptions.section import NonNegative, Number, Positive, Section, Share
from reserving.assumptions.sections.values.discounting import Rate

Months = Annotated[NonNegative, Field(le=1200)]
Variation = Annotated[NonNegative, Field(le=3)]


class Swing(Section):
    """The final premium is ceded losses over `loss_ratio`, between two amounts or two rates."""

    loss_ratio: Positive
    """The ratio of ceded losses to the final premium."""
    minimum: Positive | None = None
    """The least that the final premium can be."""
    maximum: Positive | None = None
    """The most that it can be."""
    minimum_rate: Share | None = None
    """The least as a share of the subject premium, in place of `minimum`."""
    maximum_rate: Share | None = None
    """The most as a share of the subject premium, in place of `maximum`."""

    def limits(self, subject_premium: float) -> tuple[float, float]:
        """The least and the most, as amounts."""
        return (
            self.minimum or (self.minimum_rate or 0) * subject_premium,
            self.maximum or (self.maximum_rate or 0) * subject_premium,
        )

    @model_validator(mode="after")
    def _is_ordered(self) -> Self:
        amounts, rates = (self.minimum, self.maximum), (self.minimum_rate, self.maximum_rate)
        if not ((all(amounts) and not any(rates)) or (all(rates) and not any(amounts))):
            raise ValueError("give minimum and maximum, or minimum_rate and maximum_rate, above 0")
        least, most = self.limits(1.0)
        if least > most:
            raise ValueError("minimum cannot be above maximum")
        return self


class ProfitCommission(Section):
    """A point of premium for each point of ceded loss ratio below `loss_ratio`."""

    loss_ratio: Positive
    """The ceded loss ratio below which commission is earned."""
    maximum: Share = 1.0
    """The most that it can be, as a share of premium."""


class Fee(Section):
    amount: NonNegative
    """A fee that is paid to the reinsurer."""
    months: Months = 0
    """When it is due, in months from inception."""


class Commutation(Section):
    """The reinsurer pays a price for the ceded losses that are still unpaid, and is released."""

    months: Months
    """When the cover is commuted, in months from inception."""
    fee: NonNegative | None = None
    """What the cedant pays then to keep the cover going. It counts as premium."""
    decided_by: Literal["cedant", "reinsurer"] | None = None
    """The party that commutes only where that pays it. By default the cover is always commuted or,
    if there is a fee, never."""
    discount_rate: Rate | None = None
    """The annual rate at which the price discounts the unpaid losses. By default, the cover's."""
    share: Annotated[NonNegative, Field(le=2)] = 1.0
    """The price as a share of those discounted losses."""
    price: NonNegative | None = None
    """A fixed price, in place of `discount_rate` and `share`."""

    @model_validator(mode="after")
    def _has_one_price(self) -> Self:
        if self.price is not None and (self.discount_rate is not None or self.share != 1):
            raise ValueError("give a fixed price, or a discount_rate and a share, but not both")
        return self


class CarryForward(Section):
    """Losses beyond the range of a swing or a commission count towards the next year's."""

    opening: Number = 0.0
    """The ceded losses brought forward from earlier contracts. A credit is negative."""
    deficits: bool = True
    """Whether losses above the range are carried between the cover's own years."""
    credits: bool = False
    """Whether a shortfall of losses below the range is carried too."""


class Severity(Section):
    """The size of one occurrence, from the ground up."""

    mean: Positive
    """The mean size."""
    cv: Positive | None = None
    """The coefficient of variation of a lognormal size."""
    pareto_shape: Annotated[Number, Field(gt=1)] | None = None
    """In place of `cv`, the shape of a Pareto distribution that starts at `threshold`."""
    threshold: NonNegative = 0.0
    """The size below which occurrences are not modelled. The mean and the number of occurrences
    are then those above it."""
    parameter_cv: Variation = 0.0
    """The uncertainty of the sizes' level, as a coefficient of variation."""

    @model_validator(mode="after")
    def _has_one_shape(self) -> Self:
        if (self.cv is None) == (self.pareto_shape is None):
            raise ValueError("give cv for a lognormal size or pareto_shape for a Pareto one")
        if self.threshold >= self.mean:
            raise ValueError("the mean is of occurrences above the threshold, so must exceed it")
        return self
