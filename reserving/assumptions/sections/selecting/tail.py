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
    "benchmark",
]


class TailSettings(Section):
    method: TailMethod = "guarded"
    """How the tail is estimated, for a measure with no stated factor."""
    paid: Positive | None = None
    """Your own paid tail factor, such as 1.05."""
    reported: Positive | None = None
    """Your own reported tail factor."""
    from_age: Age | None = None
    """The age in months from which the stated factors run to ultimate. Without it they start where
    the triangle ends, which is later at each valuation."""
    origins: Count = 5
    """How many of the oldest origins the `carried` tail uses."""
    fit_from: Age | None = None
    """The first age of the factors that a curve is fitted to."""
    fit_to: Age | None = None
    """The last age of the factors that a curve is fitted to."""
    attachment_age: Age | None = None
    """From this age on, a curve's factors replace the triangle's."""
    horizon_months: Age = 1200
    """How far beyond the triangle a curve is followed."""
    std_error: NonNegative | None = None
    """Your own standard error of the tail factor."""
    sigma: NonNegative | None = None
    """Your own sigma for the tail in Mack's model. The tail's process variance is its square times
    the losses at the last age."""

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.method == "constant" and self.paid is None and self.reported is None:
            raise ValueError("a constant tail needs its factors, such as paid = 1.05")
        if self.from_age and self.paid is None and self.reported is None:
            raise ValueError(
                "from_age needs a stated factor, such as paid = 1.05. For a curve, use "
                "attachment_age"
            )
        if self.fit_from and self.fit_to and self.fit_from >= self.fit_to:
            raise ValueError("fit_from must be less than fit_to")
        return self
