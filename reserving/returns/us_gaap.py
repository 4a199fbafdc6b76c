"""US GAAP: the claims development tables of ASC 944-40-50, and their reconciliation.

Amounts are net, as booked, with ALAE and salvage. ULAE is an item of the reconciliation.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from reserving.close.booking.projected import CEDED
from reserving.close.booking.rows import origin_months
from reserving.close.sums import sum_by
from reserving.core.arrays import Floats, divide, finite, increments
from reserving.data.attributes import LOSS
from reserving.data.claim_parts import is_split_off
from reserving.returns.booked import Booked
from reserving.returns.development.history import LEDGER, History
from reserving.returns.reasons import NO_GROSS, NO_PAID, reasons
from reserving.returns.schedule_p import YEARS, with_reasons

_NO_COUNTS = "The data has no reported claim counts."
_LEAST_INCURRED = 0.5
"""Incurred claims below this share of the most that was ever paid have been largely reversed."""


def us_gaap(booked: Booked, history: History) -> None:
    """Add the rows of the US GAAP views. `history` is by line."""
    shown = history.latest(YEARS)
    net = shown.amounts["net"]
    incurred = net.ultimate + net.margin
    in_last_column = np.where(shown.years == shown.years[-1], 0.0, np.nan)
    rows = shown.rows(
        shown.exists & (np.arange(shown.exists.shape[1]) > 0),
        incurred=incurred,
        paid=net.paid,
        ibnr=net.ibnr + net.margin,
        claim_count=_counts(booked, shown)[..., None] + in_last_column,
    )
    rows = with_reasons(rows.drop(columns="development_year"), "ibnr")
    no_count = rows["claim_count"].isna() & (rows["source"] == LEDGER)
    rows.loc[no_count, "reason"] = (rows["reason"] + " ").fillna("") + _NO_COUNTS
    booked.tables.add("us_gaap", rows)
    booked.tables.add("us_gaap_payout", _payout(shown, net.paid[:, 1:], incurred[:, 1:, -1]))

    unpaid, ulae = (net.unpaid + net.margin)[..., -1], net.ulae[..., -1].sum(axis=1)
    liability, gross = unpaid.sum(axis=1), shown.total(booked.unpaid("gross"))
    booked.tables.add(
        "us_gaap_reconciliation",
        shown.groups.assign(
            incurred=incurred[:, 1:, -1].sum(axis=1),
            paid=net.paid[:, 1:, -1].sum(axis=1),
            earlier_years=unpaid[:, 0],
            net_liability=liability,
            ulae=ulae,
            booked=shown.total(booked.reserve),
            reinsurance_recoverable=gross - liability - ulae,
            gross_liability=gross,
            reason=reasons(
                (np.isnan(liability), NO_PAID), (np.isnan(gross) & np.isfinite(liability), NO_GROSS)
            ),
        ),
    )


def _payout(shown: History, paid: Floats, incurred: Floats) -> pd.DataFrame:
    """For each year of age, the simple average of the share of incurred claims paid in it.

    A year that is still under way is left out. So is an accident year with nothing incurred, or
    with so little beside its payments that their shares of it would swamp the average.
    """
    count = len(shown.years)
    is_counted = incurred > _LEAST_INCURRED * np.abs(finite(paid, 0.0)).max(axis=-1)
    shares = divide(increments(paid), np.where(is_counted, incurred, 0.0)[..., None])
    shares = shares if shown.calendar.is_year_end else shares[..., :-1]
    frames = []
    for age in range(count):
        own = np.diagonal(shares, age, axis1=1, axis2=2)
        years = np.isfinite(own).sum(axis=1)
        payout = divide(finite(own, 0.0).sum(axis=1), years)
        frames.append(shown.groups.assign(year=age + 1, payout=payout, accident_years=years))
    rows = pd.concat(frames).sort_index(kind="stable")
    text = "The data has no accident year's payments for the whole of this year of age."
    return rows.assign(reason=reasons((rows["payout"].isna(), text)))


def _counts(booked: Booked, shown: History) -> Floats:
    """Claims reported to date, shaped (line, accident year). Only losses count, and once."""
    sources, rows = booked.ledger.sources, booked.rows
    batches = zip(booked.book.batches, booked.selections, strict=True)
    counts = np.concatenate([b.latest.loss["reported_count"][s.present] for b, s in batches])
    by_row = np.full(len(rows), np.nan)
    own = (sources["reinsurance"] != CEDED).to_numpy()
    np.fmax.at(by_row, sources["row"].to_numpy()[own], counts[own])
    is_projected = (rows["kind"] == "projection").to_numpy()
    is_loss = is_projected & np.asarray(
        (rows["component"] == LOSS) | is_split_off(rows["component"])
    )
    # The components of a class with no losses by that name may share their claims.
    has_no_loss = booked.by_class(is_loss * 1.0)[booked.class_of] == 0
    counted = np.where(is_loss, by_row, np.where(is_projected & has_no_loss, np.nan, 0.0))
    year = np.maximum(shown.calendar.year_of(origin_months(rows)) - shown.years[0] + 1, 0)
    lines, width = shown.exists.shape
    sums = sum_by(shown.of_class[booked.class_of] * width + year, counted, lines * width)
    return sums.reshape(lines, width)
