"""`[covers.NAME]`: reinsurance to test for risk transfer. Months run from its inception."""

from __future__ import annotations

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationError, WrapValidator, model_validator

from reserving.assumptions.section import Count, Day, NonNegative, Positive, Section, Share
from reserving.assumptions.sections.risk.cover_terms import (
    CarryForward,
    Commutation,
    Fee,
    Months,
    ProfitCommission,
    Severity,
    Swing,
    Variation,
)
from reserving.assumptions.sections.values.discounting import Rate

DURATION_MATCHED = "duration_matched"
_PROSPECTIVE = ("quota_share", "aggregate", "excess_of_loss")
_ONLY_FOR = {
    _PROSPECTIVE: ("subject_premium", "loss_ratio", "premium_rate", "years"),
    ("quota_share", "aggregate"): ("loss_ratio_cv",),
    ("excess_of_loss",): (
        "severity",
        "occurrences",
        "aggregate_deductible",
        "aggregate_limit",
        "reinstatements",
    ),
}
RISK_LIMITING = (
    "loss_ratio_cap",
    "swing",
    "sliding_commission",
    "commutation",
    "carry_forward",
    "aggregate_deductible",
    "aggregate_limit",
    "scheduled_reimbursement",
)
"""The keys that leave the reinsurer with less than all the risk that it reinsures."""


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def _rate_or_matched(value: Any, validate: Any) -> Any:
    """Gives one message for a wrong value, where the union would give one for each of its parts."""
    try:
        return validate(value)
    except ValidationError:
        fix = f'give a rate such as 0.04, or "{DURATION_MATCHED}", not {value!r}'
        raise ValueError(fix) from None


class Cover(Section):
    kind: Literal[
        "adverse_development",
        "loss_portfolio_transfer",
        "quota_share",
        "aggregate",
        "excess_of_loss",
    ]
    """The first two cover unpaid losses, and the others twelve months' new accidents. An
    excess_of_loss applies to each occurrence."""
    interest_rate: Annotated[Rate | Literal["duration_matched"], WrapValidator(_rate_or_matched)]
    """The one annual rate that discounts every cash flow. "duration_matched" takes it from the
    yield curve of `[cashflows]`, at the duration of the cover's net cash flows."""
    inception: Day | None = None
    """When the cover starts, or was last amended materially. By default, the valuation date."""
    years: Annotated[Count, Field(le=10)] = 1
    """How many years of new accidents it covers. Its terms apply to each year afresh."""
    segments: Annotated[tuple[str, ...], BeforeValidator(_listed), Field(min_length=1)] = ("*",)
    """The segments or reserving classes covered: a name, a pattern or a list of them."""
    subject: Literal["gross", "net"] | None = None
    """Whether it covers gross or net losses. By default net, unless the segments that it names are
    gross ones."""
    share: Annotated[Positive, Field(le=1)] = 1.0
    """The reinsurer's share of the layer."""
    attachment: NonNegative | None = None
    """The subject losses above which the reinsurer pays, or an excess_of_loss's retention on each
    occurrence. Like a cover's other amounts, it is in the reporting currency."""
    limit: Positive | None = None
    """The width of the layer, at 100%. By default it has no limit."""
    aggregate_deductible: NonNegative | None = None
    """The part of a year's losses in an excess_of_loss's layer that the cedant keeps, at 100%."""
    aggregate_limit: Positive | None = None
    """The most that an excess_of_loss pays in a year, at 100%."""
    reinstatements: tuple[NonNegative, ...] | None = None
    """In place of `aggregate_limit`, the price of each reinstatement of the limit, as a share of
    the deposit premium. An empty list means that there are none."""
    loss_ratio_cap: Positive | None = None
    """The most that is ceded, as a multiple of the final premium."""
    premium: Positive | None = None
    """The deposit premium. A quota share's is by default its share of the subject premium."""
    premium_rate: Annotated[Positive, Field(le=1)] | None = None
    """The deposit premium as a share of the subject premium, in place of `premium`."""
    premium_months: Annotated[tuple[Months, ...], Field(min_length=1)] = (0,)
    """When the premium's equal instalments are due."""
    swing: Swing | None = None
    """Terms under which the final premium follows the ceded losses."""
    ceding_commission: Share = 0.0
    """A share of premium that is paid back with it."""
    sliding_commission: tuple[tuple[NonNegative, Share], ...] = ()
    """Pairs of ceded loss ratio and final commission, joined by straight lines."""
    profit_commission: ProfitCommission | None = None
    """Terms under which a low ceded loss ratio earns further commission."""
    adjustment_months: Months = 24
    """When swings and adjustments of commission are settled."""
    fees: tuple[Fee, ...] = ()
    """Further amounts that are paid to the reinsurer."""
    carry_forward: CarryForward | None = None
    """Terms under which one year's losses move another's swing or commission."""
    commutation: Commutation | None = None
    """Terms under which the cover ends early."""
    scheduled_reimbursement: bool = False
    """Whether the contract prescribes when the reinsurer pays. It then has no timing risk."""
    substantially_all: bool | None = None
    """Whether the reinsurer takes substantially all the risk, and so needs no test. By default that
    holds for a straight quota share."""
    reinsurer_expenses: dict[str, Share] = Field(default_factory=dict)
    """Brokerage, taxes and the like, as shares of premium. They are recorded and never counted."""
    subject_premium: Positive | None = None
    """The premium for next year's accidents. By default, the latest year's."""
    loss_ratio: Positive | None = None
    """Their expected loss ratio. By default, that of the last five years' selected ultimates."""
    loss_ratio_cv: NonNegative | None = None
    """Its coefficient of variation. By default it is estimated from all years."""
    severity: Severity | None = None
    """The size of the occurrences under an excess_of_loss."""
    occurrences: Positive | None = None
    """Their expected number in a year. By default, the expected losses over their mean size."""
    payment_pattern: tuple[Share, ...] = ()
    """The share of the subject losses that is paid in each year from inception, at its middle. For
    an excess_of_loss it is that of the losses in the layer. By default, the selected pattern."""
    timing_cv: Variation = 0.0
    """Timing risk: the coefficient of variation of the time that losses take to be paid."""
    parameter_cv: Variation = 0.0
    """Parameter risk: the coefficient of variation of the expected losses themselves or, for an
    excess_of_loss, of the expected number of occurrences."""

    @property
    def prospective(self) -> bool:
        """Whether it covers new accidents, and not losses that are unpaid at its inception."""
        return self.kind in _PROSPECTIVE

    @property
    def subject_basis(self) -> str:
        """Gross or net: the stated `subject`, or else gross if every name in `segments` says so."""
        named_gross = all("(gross" in pattern for pattern in self.segments)
        return self.subject or ("gross" if named_gross else "net")

    @property
    def yearly_layer(self) -> tuple[float, float]:
        """The attachment and the limit that apply to a year's losses together, at 100%."""
        if self.kind != "excess_of_loss":
            return self.attachment or 0.0, self.limit or math.inf
        most = self.aggregate_limit or math.inf
        if self.limit and self.reinstatements is not None:
            most = self.limit * (1 + len(self.reinstatements))
        return self.aggregate_deductible or 0.0, most

    @model_validator(mode="after")
    def _has_only_its_own_keys(self) -> Self:
        for kinds, keys in _ONLY_FOR.items():
            for key in keys:
                if self.kind not in kinds and getattr(self, key) != Cover.model_fields[key].default:
                    raise ValueError(f"{key} is for a kind of {' or '.join(kinds)}. Remove it")
        if self.swing and self.swing.minimum_rate and not self.prospective:
            raise ValueError("it has no subject premium, so give the swing's minimum and maximum")
        for one, other in (("premium", "premium_rate"), ("aggregate_limit", "reinstatements")):
            if getattr(self, one) is not None and getattr(self, other) is not None:
                raise ValueError(f"give {one} or {other}, not both")
        return self

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if not (self.premium or self.premium_rate) and self.kind != "quota_share":
            raise ValueError("give the cover's premium")
        if self.attachment is None and self.kind in ("adverse_development", "aggregate"):
            raise ValueError("give the attachment, as an amount of subject losses")
        if self.kind == "excess_of_loss":
            if self.attachment is None or self.severity is None:
                raise ValueError(
                    "give the attachment on each occurrence, and their size, such as "
                    "severity = { mean = 15_000, cv = 5 }"
                )
            if self.severity.threshold > self.attachment:
                raise ValueError("severity.threshold cannot be above the attachment")
            if self.severity.threshold and self.occurrences is None:
                raise ValueError("give the number of occurrences a year above severity.threshold")
        if self.reinstatements is not None and self.limit is None:
            raise ValueError("give the limit that is reinstated")
        return self

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        ratios = [ratio for ratio, _ in self.sliding_commission]
        if ratios != sorted(set(ratios)):
            raise ValueError("list sliding_commission's [loss ratio, commission] by rising ratio")
        if self.payment_pattern and abs(sum(self.payment_pattern) - 1) > 0.005:
            raise ValueError(
                f"payment_pattern adds to {sum(self.payment_pattern):g}. Give the share that is "
                "paid in each year, not by its end, so that they add to 1"
            )
        adjustable = self.swing or self.sliding_commission or self.profit_commission
        if self.carry_forward and not adjustable:
            raise ValueError("carry_forward needs a swing, sliding_commission or profit_commission")
        if self.commutation and self.prospective and self.commutation.months < 12 * self.years:
            raise ValueError(
                f"commutation.months must be {12 * self.years} or more: the term's end"
            )
        limiting = [key for key in RISK_LIMITING if getattr(self, key)]
        if self.substantially_all and limiting:
            raise ValueError(
                f"substantially_all cannot hold with {', '.join(limiting)}, which "
                "limits the reinsurer's risk. Remove it, and the cover is tested"
            )
        return self
