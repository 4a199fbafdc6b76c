"""Management's margin: the booked figure less the estimate."""

from __future__ import annotations

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.sections.adjustments import Booked
from reserving.close.adjustments import class_rows
from reserving.close.currencies import Exchange
from reserving.close.rows import CLASS, ROUNDING, group_numbers, ibnr_rows, losses_first, unpaid
from reserving.core.amounts import amount, decimals_for
from reserving.core.errors import UsageError
from reserving.core.findings import findings
from reserving.core.results import Tables

_LARGE_MARGIN = 1.0
"""A margin above this share of the estimate is more likely a slip, such as of units."""


def margin_rows(
    estimate: pd.DataFrame, exchange: Exchange, assumptions: Assumptions, tables: Tables
) -> list[pd.DataFrame]:
    """The rows that bring the estimate to each figure that is booked at this valuation."""
    stated = [b for b in assumptions.shared.booked if b.valuation_date == exchange.day]
    taken, margins = np.zeros(len(estimate), dtype=bool), []
    for booked in stated:
        place = f"{assumptions.name}: the booked figure at {exchange.day}"
        own = class_rows(estimate, booked.reserving_class, place)
        if (own & taken).any():
            name = estimate["reserving_class"][own & taken].iloc[0]
            raise UsageError(f"{place} is given twice for {name}. Keep one [[booked]] for it.")
        taken |= own
        margins.append(_spread(booked, estimate[own], exchange, place, tables))
    return margins


def _spread(
    booked: Booked, rows: pd.DataFrame, exchange: Exchange, place: str, tables: Tables
) -> pd.DataFrame:
    """One figure's margin, shared among its classes and origins by their net reserves."""
    rows = losses_first(rows)
    rates = exchange.rates(rows["currency"])
    if exchange.is_mixed:
        raise UsageError(
            f"{place} needs a reporting currency. Give it and its rates in [currency]."
        )
    net, gross = (unpaid(rows, basis) * rates for basis in ("net", "gross"))
    if np.isnan(net).any():
        raise UsageError(
            f"{place} cannot be set against an estimate: {rows['segment'][np.isnan(net)].iloc[0]} "
            "has no net unpaid amount. Give its paid losses, or leave its class out."
        )
    if booked.gross_unpaid is not None and np.isnan(gross).any():
        name = rows["segment"][np.isnan(gross)].iloc[0]
        raise UsageError(f"{place} gives gross_unpaid, but {name} has no gross data. Remove it.")
    stated_rate = exchange.rate(booked.currency)
    margin = gross_margin = booked.net_unpaid * stated_rate - net.sum()
    if booked.gross_unpaid is not None:
        gross_margin = booked.gross_unpaid * stated_rate - gross.sum()
    tables.add("findings", _question(booked, rows, net.sum(), margin, rates[0]))

    group = group_numbers(rows, [*CLASS, "origin"])
    first = np.unique(group, return_index=True)[1]
    weights = np.maximum(np.bincount(group, net), 0.0)
    if not weights.any():
        weights = (rows["origin"].iloc[first] == rows["origin"].max()).to_numpy(dtype=float)
    held = first[weights > 0]
    shares = weights[weights > 0] / weights.sum() / rates[held]
    labels = {"component": "margin", "kind": "margin", "reason": booked.reason}
    # The margin has a gross amount only where the losses under it have one.
    return ibnr_rows(
        rows.iloc[held], gross_margin * shares + 0 * gross[held], margin * shares, **labels
    )


def _question(
    booked: Booked, rows: pd.DataFrame, estimate: float, margin: float, rate: float
) -> pd.DataFrame:
    """A warning of a figure that is below the estimate, or implausibly far above it."""
    decimals = decimals_for([estimate])
    text = (
        f"The booked reserve of {booked.reserving_class} is {amount(estimate + margin, decimals)}, "
        f"against an estimate of {amount(estimate, decimals)}"
    )
    segment = rows["segment"].iloc[0]
    if margin < -ROUNDING * abs(estimate):
        return findings(
            "booked_below_estimate", "warning", f"{text}.", segment, None, margin / rate
        )
    if margin > _LARGE_MARGIN * abs(estimate):
        text += ". Check that it is the unpaid amount, in the units and currency of the ledger."
        return findings("margin_large", "warning", text, segment, None, margin / rate)
    return pd.DataFrame()
