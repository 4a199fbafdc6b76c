"""`[checks]`: how the data is validated."""

from __future__ import annotations

from typing import Literal

from pydantic import Field, model_validator

from reserving.assumptions.section import NonNegative, Number, Section
from reserving.assumptions.sections.inputs.data import ValuationDate

LEDGER_AMOUNTS = ("paid", "reported", "case", "carried", "premium")


class ControlTotal(Section):
    """The ledger's totals at one date, over all origins of the segments that match."""

    valuation_date: ValuationDate
    """The date of the totals. They are checked only in a run at that date."""
    segments: str = "*"
    """The name or pattern of the segments, or reserving classes, that the totals cover."""
    component: str | None = None
    """With `data.components`, the one component that they cover. By default it is all of them,
    with salvage taken off."""
    reinsurance: Literal["gross", "ceded", "net"] | None = None
    """With `data.components`, whether they are gross, ceded or net, where the data has several."""
    currency: str | None = None
    """The currency of the segments that they cover, where the data has several."""
    paid: Number | None = None
    """Paid losses to date."""
    reported: Number | None = None
    """Paid losses plus case reserves."""
    case: Number | None = None
    """Case reserves."""
    carried: Number | None = None
    """Booked ultimate losses, with bulk and IBNR."""
    premium: Number | None = None
    """Premium, over all origins."""
    tolerance: NonNegative = 1.0
    """How far the data may be from each total before the run stops."""

    @model_validator(mode="after")
    def _needs_a_total(self) -> ControlTotal:
        if all(getattr(self, name) is None for name in LEDGER_AMOUNTS):
            raise ValueError(f"give at least one of {', '.join(LEDGER_AMOUNTS)}")
        return self


class ChecksSettings(Section):
    """Severities by rule, and tolerances."""

    severity: dict[str, Literal["critical", "warning", "info", "off"]] = Field(default_factory=dict)
    """A new severity for each named input check, or `off` to drop its findings."""
    rounding: NonNegative = 1.0
    """How far printed figures may be from adding up, in the file's own units."""
    control_totals: tuple[ControlTotal, ...] = ()
    """Totals from the ledger that the data must agree with."""
