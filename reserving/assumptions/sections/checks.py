"""`[checks]`: how the data is validated."""

from __future__ import annotations

from typing import Literal

from pydantic import Field, model_validator

from reserving.assumptions.section import NonNegative, Number, Section
from reserving.assumptions.sections.data import ValuationDate

LEDGER_AMOUNTS = ("paid", "reported", "case", "carried", "premium")


class ControlTotal(Section):
    """The ledger's totals at one date, over all origins of the segments that match."""

    valuation_date: ValuationDate
    segments: str = "*"
    paid: Number | None = None
    reported: Number | None = None
    case: Number | None = None
    carried: Number | None = None
    premium: Number | None = None
    tolerance: NonNegative = 1.0

    @model_validator(mode="after")
    def _needs_a_total(self) -> ControlTotal:
        if all(getattr(self, name) is None for name in LEDGER_AMOUNTS):
            raise ValueError(f"give at least one of {', '.join(LEDGER_AMOUNTS)}")
        return self


class ChecksSettings(Section):
    """Severities by rule, and tolerances."""

    severity: dict[str, Literal["critical", "warning", "info", "off"]] = Field(default_factory=dict)
    rounding: NonNegative = 1.0
    """How far printed figures may be from adding up, in the file's own units."""
    control_totals: tuple[ControlTotal, ...] = ()
