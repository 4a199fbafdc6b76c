"""Future payments of the selected reserve."""

from __future__ import annotations

import numpy as np

from reserving.arrays import divide, sum_where
from reserving.assumptions import Assumptions
from reserving.basis import Basis
from reserving.book import Book
from reserving.methods.payments import discount_factors, payment_shares
from reserving.results import Result, Tables
from reserving.steps.step import batch_settings, each_batch, step
from reserving.triangles import Triangles, month_ends

_SHORTEST_DEFAULT = 3


@step("cashflows")
def cashflows(
    assumptions: Assumptions, triangles: Book, selection: tuple[Basis, ...]
) -> Result[tuple[None, ...]]:
    return each_batch(_pay_out, triangles, assumptions, selection)


def _pay_out(triangles: Triangles, assumptions: Assumptions, basis: Basis) -> Result[None]:
    settings = batch_settings(triangles, assumptions).cashflows
    period = settings.period_months or max(basis.grid.step, _SHORTEST_DEFAULT)
    months, shares = payment_shares(basis, period)
    unpaid = basis.ultimate - basis.position.loss["paid"]
    known = basis.present & np.isfinite(unpaid)
    amounts = unpaid[..., None] * shares
    middles = months.astype(np.float64) - period / 2
    discount = discount_factors(settings, middles)
    inflation = (1 + settings.inflation_stress) ** (middles / 12)

    by_period = sum_where(amounts, known[..., None])
    value = (by_period * discount).sum(axis=1)
    tables = Tables()
    tables.add(
        "cashflows",
        basis.rows(
            known[..., None] & (amounts != 0),
            origin=basis.grid.origin_dates[:, None],
            period_end=month_ends(basis.grid.valuation + months),
            amount=amounts,
            present_value=amounts * discount,
        ),
    )
    tables.add(
        "cashflow_totals",
        basis.rows(
            known.any(axis=1),
            unpaid=sum_where(unpaid, known),
            present_value=value,
            duration_years=divide((by_period * discount * middles / 12).sum(axis=1), value),
            inflation_stress=settings.inflation_stress,
            stressed_unpaid=(by_period * inflation).sum(axis=1),
            stressed_present_value=(by_period * inflation * discount).sum(axis=1),
        ),
    )
    text = "{} has no paid losses, so no unpaid amount and no cash flows. See ibnr in reserves."
    tables.add("findings", basis.flag_origins(~known, "no_paid_losses", "info", text))
    return Result(None, tables.collect())
