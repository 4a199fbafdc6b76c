"""The opening liability, and what time and the change of curve have since done to it.

Its payments are worked out again from the stored selection and ledger, so that the prior valuation
need not have made this return. If it did, its published amounts stand.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.close.booking.rows import CLASS, KEY, group_numbers, losses_first
from reserving.close.comparing.published import typed
from reserving.close.payments import Payments
from reserving.close.sums import sum_by
from reserving.core.arrays import Floats, Ints, divide, finite
from reserving.core.periods import month_number
from reserving.data.attributes import completed
from reserving.returns.booked import GROSS_AND_NET, Booked, is_margin
from reserving.returns.ifrs17.liability import NAME, ifrs17_curves
from reserving.returns.stored import Stored
from reserving.valuation.yield_curves import Curves


@dataclass(frozen=True)
class Opening:
    """Gross or net amounts by row of `Stored.rows`, at the opening exchange rates.

    `unwinding` is the rise in value as payments drew nearer or fell due, on an unchanged curve.
    `curve_change` is what today's curve then does to those that were still to come.
    """

    present_value: Floats
    risk_adjustment: Floats
    unwinding: Floats
    curve_change: Floats


def openings(booked: Booked, stored: Stored) -> dict[str, Opening]:
    """The gross and net opening liabilities."""
    prior, ledger = stored.valuation, stored.ledger
    day = prior.valuation_date
    then = Assumptions.published(prior.assumptions or {}, prior.assumptions_name).at(day)
    payments = Payments.of(ledger, *_sources(stored), prior.selections, then)
    published = prior.tables.get(NAME)
    if published is None and _has_curves_of(booked.assumptions, stored):
        then = booked.assumptions
    old = ifrs17_curves(payments.parts, then, day)
    still_due = np.maximum(payments.middles - (month_number(booked.day) - month_number(day)), 0.0)
    at_opening, unwound = old.discount(payments.middles), old.discount(still_due)
    on_new_curve, is_kept = unwound.copy(), _parts_today(booked, stored, payments.parts)
    if len(is_kept):
        new: Curves = ifrs17_curves(is_kept, booked.assumptions, booked.day)
        on_new_curve[is_kept.index] = new.discount(still_due)

    found, counts, classes = {}, ~is_margin(ledger), group_numbers(ledger, CLASS)
    for basis in GROSS_AND_NET:
        value, unwinding, curve_change = (
            payments.by_row(basis, factors).sum(axis=1) * counts
            for factors in (at_opening, unwound - at_opening, on_new_curve - unwound)
        )
        adjustment = np.full(len(ledger), np.nan)
        if published is not None:
            names = ledger[CLASS].iloc[np.unique(classes, return_index=True)[1]]
            own = names.merge(typed(published), "left")
            prefix = "gross_" if basis == "gross" else ""
            total = own[f"{prefix}present_value"].to_numpy() - sum_by(classes, value, len(own))
            value = value + spread(finite(total, 0.0), classes, value)
            adjustment = spread(own[f"{prefix}risk_adjustment"].to_numpy(), classes, value)
        amounts = (value, adjustment, unwinding, curve_change)
        found[basis] = Opening(*(stored.shared_out(amount, basis) for amount in amounts))
    return found


def spread(totals: Floats, classes: Ints, values: Floats) -> Floats:
    """Each class's total among its rows, by the size of their present values, or else equally."""
    sizes = np.abs(finite(values, 0.0))
    shares = divide(sizes, sum_by(classes, sizes, len(totals))[classes])
    return totals[classes] * finite(shares, 1 / np.bincount(classes)[classes])


def _has_curves_of(today: Assumptions, stored: Stored) -> bool:
    """Whether today's assumptions give the curves of the opening date."""
    settings = today.shared
    own = settings.ifrs17 if settings.ifrs17 and settings.ifrs17.is_stated else settings.cashflows
    return stored.valuation.valuation_date in own.curves


def _sources(stored: Stored) -> tuple[pd.DataFrame, pd.Series]:
    """The stored ledger's `sources` and `leading` segments, as `Ledger` has them."""
    ledger, prior = stored.ledger, stored.valuation
    sources = typed(pd.concat(batch.by_origin(unpaid=batch.unpaid) for batch in prior.selections))
    described = completed(prior.tables["segments"])
    weights = prior.tables.get("ledger_sources")
    if weights is None:
        labels = described[["segment", "reserving_class", "component"]]
        sources = sources.merge(labels, "left").assign(gross_weight=np.nan, net_weight=1.0)
    else:
        sources = sources.merge(typed(weights), "left")
    rows = ledger[[name for name in KEY if name in sources]].assign(row=ledger.index)
    sources = sources.merge(rows[ledger["kind"] == "projection"], "left")
    # A row is led by its gross triangle, or else its net one. Other rows follow the losses.
    basis = described.set_index("segment")["reinsurance"].map({"gross": 0, "ceded": 2}).fillna(1)
    ranked = sources.iloc[np.argsort(sources["segment"].map(basis), kind="stable")]
    rows = ledger.assign(segment=ranked.groupby("row")["segment"].first())
    of_class = losses_first(rows).groupby(CLASS, dropna=False)["segment"].transform("first")
    return sources, rows["segment"].fillna(of_class)


def _parts_today(booked: Booked, stored: Stored, parts: pd.DataFrame) -> pd.DataFrame:
    """Those parts whose segments go on, each under the name and currency of its successor."""
    regrouping, today = stored.regrouping, completed(booked.book.segments)
    names = {old: split.parts[0] for old, split in regrouping.splits.items()}
    segment = parts["segment"].replace(names | dict(regrouping.renamed))
    parts = parts.assign(segment=segment, currency=segment.map(today["currency"]))
    return parts[segment.isin(today.index)]
