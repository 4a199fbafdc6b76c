"""`[mcclenahan]`: McClenahan's payment model. Whatever is not given is fitted."""

from __future__ import annotations

from typing import Annotated, Self

from pydantic import Field, model_validator

from reserving.assumptions.section import Age, Number, Period, Positive, Section, Share
from reserving.assumptions.sections.selecting.expected import Trend


class Calibration(Section):
    """The origin whose payments set the payment rate, as in the paper's Appendix 3."""

    origin: Period
    """The origin. It should be nearly settled."""
    age_months: Age = 24
    """The age by which the model is to have paid the same share of the ultimate as the origin."""
    ultimate: Positive | None = None
    """The origin's ultimate. By default its carried one, or else its reported losses."""


class McClenahanSettings(Section):
    """Trends are yearly, like every other rate in the assumptions."""

    monthly_payment_rate: Annotated[Number, Field(gt=0, lt=1)] | None = None
    """The share of what is left that is paid each month. By default it is fitted."""
    delay_months: Annotated[int, Field(ge=0, le=60, strict=True)] | None = None
    """The months before an accident month pays anything. By default it is fitted."""
    severity_trend: Trend = 0.0
    """The yearly growth in the cost of a claim until it is paid."""
    volume_trend: Trend | None = None
    """The yearly growth in claims from one accident month to the next. By default it is fitted."""
    premium_growth: Trend | None = None
    """The yearly growth in premium, in place of `volume_trend`: volume is the part of it that
    severity does not explain. With a `calibration`, it is by default that of the origin's own."""
    calibration: Calibration | None = None
    """One origin to calibrate the payment rate on, in place of fitting it to the triangle."""
    adequacy_tolerance: Share = 0.25
    """How far the reserve may fall short of the model's before a warning."""

    @property
    def monthly_severity(self) -> float:
        """1 + x in the paper."""
        return float((1 + self.severity_trend) ** (1 / 12))

    @model_validator(mode="after")
    def _says_each_once(self) -> Self:
        for one, other in (
            ("volume_trend", "premium_growth"),
            ("monthly_payment_rate", "calibration"),
        ):
            if getattr(self, one) is not None and getattr(self, other) is not None:
                raise ValueError(f"give {one} or {other}, not both")
        return self

    @model_validator(mode="after")
    def _is_finite(self) -> Self:
        rate = self.monthly_payment_rate
        if rate is not None and (1 - rate) * self.monthly_severity >= 1:
            raise ValueError(
                "severity grows faster than losses are paid, so the ultimate is infinite. "
                "Raise monthly_payment_rate or lower severity_trend"
            )
        return self
