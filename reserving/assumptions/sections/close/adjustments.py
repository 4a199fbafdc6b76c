"""`[[adjustments]]` and `[[booked]]`: amounts that people add to the estimate."""

from __future__ import annotations

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from reserving.assumptions.section import Number, Period, Section
from reserving.assumptions.sections.close.currency import Code
from reserving.assumptions.sections.values.valuation_dates import ValuationDate

_RESERVED_NAMES = ("loss", "alae", "salvage", "ulae", "margin")


class Adjustment(Section):
    name: Annotated[str, Field(min_length=1)]
    """What the amount is for. It is the `component` of its row in the ledger."""
    reserving_class: str = "*"
    """The class that it belongs to: a name, or a pattern that matches one class."""
    origin: Period
    """The origin that it belongs to, such as 2024."""
    valuation_date: ValuationDate
    """The one valuation at which it is held."""
    gross: Number | None = None
    """The IBNR to add before reinsurance, in the class's currency. It may be negative."""
    ceded: Number | None = None
    """The reinsurers' part of it. Treaties do not apply to an adjustment, so by default none."""
    net: Number | None = None
    """The IBNR to add after reinsurance. Any two of gross, ceded and net give the third."""
    currency: Code | None = None
    """Which currency it belongs to, for a class that is written in several."""

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        gross, ceded, net = self.gross, self.ceded, self.net
        if self.name.strip().lower() in _RESERVED_NAMES:
            raise ValueError(f"{self.name!r} is a component of the ledger. Choose another name")
        if gross is None and net is None:
            raise ValueError("give the amount, as gross or as net. If it is all ceded, give gross")
        if gross is None or ceded is None or net is None:
            return self
        if not math.isclose(gross, ceded + net, rel_tol=1e-9, abs_tol=1e-9):
            raise ValueError(f"gross less ceded is {gross - ceded:g}, but net is {net:g}. Give two")
        return self


class Booked(Section):
    reserving_class: str = "*"
    """The class that the figure is for. A pattern that matches several gives their total."""
    valuation_date: ValuationDate
    """The one valuation at which it is booked."""
    net_unpaid: Number
    """Management's net reserve, with expenses and adjustments, in the reporting currency. What
    it holds above the estimate is the margin."""
    gross_unpaid: Number | None = None
    """Management's gross reserve. By default, none of the margin is ceded."""
    currency: Code | None = None
    """The currency of these figures, if it is not the reporting currency."""
