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
    """The ratio of ceded losses to the final premium."""
    minimum: Positive
    """The least that the final premium can be."""
    maximum: Positive
    """The most that it can be."""

    @model_validator(mode="after")
    def _is_ordered(self) -> Self:
        if self.minimum > self.maximum:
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
    months: _Months = 0
    """When it is due, in months from the valuation date."""


class Cover(Section):
    kind: Literal["adverse_development", "loss_portfolio_transfer", "quota_share", "aggregate"]
    """The first two cover today's unpaid losses, and the last two the next twelve months'
    accidents."""
    interest_rate: Rate
    """The one annual rate that discounts every cash flow."""
    segments: Annotated[tuple[str, ...], BeforeValidator(_listed), Field(min_length=1)] = ("*",)
    """The segments or reserving classes covered: a name, a pattern or a list of them."""
    subject: Literal["gross", "net"] | None = None
    """Whether it covers gross or net losses. By default net, unless the segments that it names are
    gross ones."""
    share: Annotated[Positive, Field(le=1)] = 1.0
    """The reinsurer's share of the layer."""
    attachment: NonNegative | None = None
    """The subject losses above which the reinsurer pays. Like a cover's other amounts, it is in the
    reporting currency."""
    limit: Positive | None = None
    """The width of the layer, at 100%. By default it has no limit."""
    loss_ratio_cap: Positive | None = None
    """The most that is ceded, as a multiple of the final premium."""
    premium: Positive | None = None
    """The deposit premium. A quota share's is by default its share of the subject premium."""
    premium_months: Annotated[tuple[_Months, ...], Field(min_length=1)] = (0,)
    """When the premium's equal instalments are due."""
    swing: Swing | None = None
    """Terms under which the final premium follows the ceded losses."""
    ceding_commission: Share = 0.0
    """A share of premium that is paid back with it."""
    sliding_commission: tuple[tuple[NonNegative, Share], ...] = ()
    """Pairs of ceded loss ratio and final commission, joined by straight lines."""
    profit_commission: ProfitCommission | None = None
    """Terms under which a low ceded loss ratio earns further commission."""
    adjustment_months: _Months = 24
    """When swings and adjustments of commission are settled."""
    fees: tuple[Fee, ...] = ()
    """Further amounts that are paid to the reinsurer."""
    subject_premium: Positive | None = None
    """The premium for next year's accidents. By default, the latest year's."""
    loss_ratio: Positive | None = None
    """Their expected loss ratio. By default, that of the last five years' selected ultimates."""
    loss_ratio_cv: NonNegative | None = None
    """Its coefficient of variation. By default it is estimated from all years."""

    @property
    def prospective(self) -> bool:
        """Whether it covers the next twelve months' accidents, and not today's unpaid losses."""
        return self.kind in ("quota_share", "aggregate")

    @property
    def subject_basis(self) -> str:
        """Gross or net: the stated `subject`, or else gross if every name in `segments` says so."""
        named_gross = all("(gross" in pattern for pattern in self.segments)
        return self.subject or ("gross" if named_gross else "net")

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
