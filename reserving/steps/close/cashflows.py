"""Future payments of the booked reserve."""

from __future__ import annotations

from reserving.assumptions import Assumptions
from reserving.close.ledger import Ledger
from reserving.close.payments import pay_out
from reserving.core.results import Result, Tables
from reserving.steps.step import step
from reserving.valuation.payments import schedule
from reserving.valuation.selection import Selection


@step("cashflows", "origins", views=("ledger_cashflows",))
def ledger_cashflows(
    assumptions: Assumptions, selection: tuple[Selection, ...], ledger: Ledger
) -> Result[None]:
    tables = Tables()
    if not (ledger.is_plain or ledger.is_mixed):
        schedules = (schedule(batch, assumptions) for batch in selection)
        tables.add("ledger_cashflows", pay_out(ledger, schedules))
    return Result(None, tables.collect())
