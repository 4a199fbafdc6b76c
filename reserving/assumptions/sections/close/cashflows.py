"""`[cashflows]`: discounting and the inflation stress. By default nothing is discounted."""

from __future__ import annotations

from typing import Literal

from reserving.assumptions.sections.values.discounting import Discounting, Rate


class CashflowSettings(Discounting):
    inflation_stress: Rate = 0.01
    """The extra yearly inflation behind `stressed_unpaid`."""
    period_months: Literal[1, 3, 6, 12] | None = None
    """The length of a period of payment. By default, the triangle's step, or 3 if that is
    shorter."""
