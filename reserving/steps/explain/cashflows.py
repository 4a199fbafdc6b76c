"""Future payments of the selected reserve."""

from __future__ import annotations

import numpy as np

from reserving.assumptions import Assumptions
from reserving.core.arrays import Floats, Names, divide, sum_where
from reserving.core.results import Result, Tables
from reserving.data.book import Book
from reserving.data.triangles import Triangles, month_ends
from reserving.steps.step import each_batch, step
from reserving.valuation.payments import batch_currencies, schedule
from reserving.valuation.selection import Selection
from reserving.valuation.yield_curves import DISCOUNT_SECTIONS


@step(*DISCOUNT_SECTIONS, views=("cashflows", "cashflow_totals"))
def cashflows(
    assumptions: Assumptions, triangles: Book, selection: tuple[Selection, ...]
) -> Result[tuple[None, ...]]:
    return each_batch(_pay_out, triangles, assumptions, selection, batch_currencies(triangles))


def _pay_out(
    triangles: Triangles, assumptions: Assumptions, selection: Selection, currencies: Names
) -> Result[None]:
    timing = schedule(selection, assumptions, currencies)
    middles, discount, stress = timing.middles, timing.discount, timing.inflation_stress
    unpaid = selection.ultimate - selection.latest.loss["paid"]
    known = selection.present & np.isfinite(unpaid)
    amounts = unpaid[..., None] * timing.shares
    inflation = (1 + stress) ** (middles / 12)
    due = np.where(known[..., None], amounts, 0.0)

    def total(factors: Floats) -> Floats:
        return np.einsum("sop,sop->s", due, np.broadcast_to(factors, due.shape))

    value = total(discount)
    tables = Tables()
    tables.add(
        "cashflows",
        selection.rows(
            known[..., None] & (amounts != 0),
            origin=selection.grid.origin_dates[:, None],
            period_end=month_ends(timing.ends),
            amount=amounts,
            present_value=amounts * discount,
        ),
    )
    tables.add(
        "cashflow_totals",
        selection.rows(
            known.any(axis=1),
            unpaid=sum_where(unpaid, known),
            present_value=value,
            duration_years=divide(total(discount * middles / 12), value),
            inflation_stress=np.where(np.ptp(stress[..., 0], axis=1) == 0, stress[:, 0, 0], np.nan),
            stressed_unpaid=total(inflation),
            stressed_present_value=total(inflation * discount),
        ),
    )
    text = "{} has no paid losses, so no unpaid amount and no cash flows. See ibnr in reserves."
    tables.add("findings", selection.flag_origins(~known, "no_paid_losses", "info", text))
    return Result(None, tables.collect())
