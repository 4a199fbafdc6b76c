"""`[covers.NAME]`: reinsurance to test for risk transfer. Months run from the valuation date."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from reserving.assumptions.section import NonNegative, Positive, Section, Share
from reserving.assumptions.sections.cashflows import Rate

_Months = Annotated[NonNegative, Field(le=1200)]


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


class Swing(Section):
    """The final premium is ceded losses over `loss_ratio`, between two amounts."""

    loss_ratio: Positive
    minimum: Positive
    maximum: Positive

    @model_validator(mode="after")
    def _is_ordered(self) -> Self:
        if self.minimum > self.maximum:
            raise ValueError("minimum cannot be above maximum")
        return self


class ProfitCommission(Section):
    """A point of premium for each point of ceded loss ratio below `loss_ratio`."""

    loss_ratio: Positive
    maximum: Share = 1.0


class Fee(Section):
    amount: NonNegative
    months: _Months = 0


class Cover(Section):
    kind: Literal["adverse_development", "loss_portfolio_transfer", "quota_share", "aggregate"]
    interest_rate: Rate
    segments: Annotated[tuple[str, ...], BeforeValidator(_listed), Field(min_length=1)] = ("*",)
    share: Annotated[Positive, Field(le=1)] = 1.0
    attachment: NonNegative | None = None
    limit: Positive | None = None
    loss_ratio_cap: Positive | None = None
    premium: Positive | None = None
    premium_months: Annotated[tuple[_Months, ...], Field(min_length=1)] = (0,)
    swing: Swing | None = None
    ceding_commission: Share = 0.0
    sliding_commission: tuple[tuple[NonNegative, Share], ...] = ()
    profit_commission: ProfitCommission | None = None
    adjustment_months: _Months = 24
    fees: tuple[Fee, ...] = ()
    subject_premium: Positive | None = None
    loss_ratio: Positive | None = None
    loss_ratio_cv: NonNegative | None = None

    @property
    def prospective(self) -> bool:
        """Whether it covers the next twelve months' accidents, and not today's unpaid losses."""
        return self.kind in ("quota_share", "aggregate")

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.premium is None and self.kind != "quota_share":
            raise ValueError("give the cover's premium")
        if self.attachment is None and self.kind in ("adverse_development", "aggregate"):
            raise ValueError("give the attachment, as an amount of subject losses")
        for key in ("subject_premium", "loss_ratio", "loss_ratio_cv"):
            if getattr(self, key) is not None and not self.prospective:
                raise ValueError(f"{key} is for a quota_share or an aggregate. Remove it")
        ratios = [ratio for ratio, _ in self.sliding_commission]
        if ratios != sorted(set(ratios)):
            raise ValueError("list sliding_commission's [loss ratio, commission] by rising ratio")
        return self
