"""Future payments of the booked reserve."""

from __future__ import annotations

from reserving.assumptions import Assumptions
from reserving.close.booking.ledger import Ledger
from reserving.close.payments import Payments, pay_out
from reserving.core.results import Result, Tables
from reserving.steps.step import step
from reserving.valuation.selection import Selection
from reserving.valuation.yield_curves import DISCOUNT_SECTIONS


@step(*DISCOUNT_SECTIONS, views=("ledger_cashflows",))
def ledger_cashflows(
    assumptions: Assumptions, selection: tuple[Selection, ...], ledger: Ledger
) -> Result[None]:
    tables = Tables()
    if not (ledger.is_plain or ledger.is_mixed):
        payments = Payments.of(ledger.table, ledger.sources, ledger.leading, selection, assumptions)
        curves = payments.curves(assumptions, ledger.valuation_date)
        tables.add("ledger_cashflows", pay_out(payments, curves))
    return Result(None, tables.collect())
