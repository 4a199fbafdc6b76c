"""Schedule P of the NAIC annual statement: Parts 2, 3 and 4, and IRIS ratios 11 to 13.

Amounts are net, as booked, with ALAE and salvage and without ULAE.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from reserving.assumptions.sections.close.returns import CompanyFigures, SchedulePSettings
from reserving.close.booking.rows import group_numbers, is_of_family, losses_first, origin_months
from reserving.close.sums import sum_by
from reserving.core.arrays import Floats, divide, finite
from reserving.core.findings import findings
from reserving.core.periods import month_end
from reserving.returns.booked import Booked
from reserving.returns.development.history import CARRIED, NO_CELL, NOT_STORED, History
from reserving.returns.reasons import NO_PAID, NO_REPORTED, reasons

YEARS = 10
_IRIS = (
    (11, "One-year reserve development to surplus", 0.20),
    (12, "Two-year reserve development to surplus", 0.20),
    (13, "Estimated current reserve deficiency to surplus", 0.25),
)
"""Each ratio's number and name, and the value from which it is unusual."""
_NO_DEVELOPMENT = "The development needs the estimates of the earlier year-end: see schedule_p."


def schedule_p(booked: Booked, history: History) -> None:
    """Add the rows of the Schedule P views. `history` is by line."""
    shown = history.latest(YEARS)
    net = shown.amounts["net"]
    ultimate, paid = net.ultimate + net.margin, net.paid.copy()
    # The Prior row counts only what has been paid since the first year-end shown.
    paid[:, 0] -= net.paid[:, 0, :1]
    incurred = np.concatenate([ultimate[:, :1] - net.paid[:, :1, :1], ultimate[:, 1:]], axis=1)
    one_year, two_year = (_development(shown, ultimate, years) for years in (1, 2))
    in_last_column = np.where(shown.years == shown.years[-1], 0.0, np.nan)
    with_prior = shown.exists | (np.arange(shown.exists.shape[1]) == 0)
    rows = shown.rows(
        with_prior,
        incurred=incurred,
        paid=paid,
        bulk=net.ibnr + net.margin,
        one_year=one_year[..., None] + in_last_column,
        two_year=two_year[..., None] + in_last_column,
    )
    booked.tables.add("schedule_p", with_reasons(rows.drop(columns="development_year"), "bulk"))

    totals = shown.groups.assign(
        one_year=_total(shown, one_year, 1),
        two_year=_total(shown, two_year, 2),
        unpaid=(net.unpaid + net.margin)[..., -1].sum(axis=1),
        ulae=net.ulae[..., -1].sum(axis=1),
        booked=shown.total(booked.reserve),
    )
    totals["reason"] = reasons(
        (totals["unpaid"].isna(), NO_PAID),
        (totals[["one_year", "two_year"]].isna().any(axis=1), _NO_DEVELOPMENT),
    )
    booked.tables.add("schedule_p_totals", totals)
    booked.tables.add("iris_ratios", pd.DataFrame(_iris_ratios(booked, shown, totals)))
    if history.calendar.year_end_month != 12:
        text = "Schedule P is for calendar years, and this one is in years that are not."
        booked.tables.add("findings", findings("schedule_p_fiscal_years", "warning", text))


def with_reasons(rows: pd.DataFrame, ibnr: str) -> pd.DataFrame:
    """Rows of `incurred`, `paid` and IBNR, with the reason for any that is unknown."""
    has_estimate = rows["incurred"].notna()
    is_missing = ~has_estimate & (rows["source"] == CARRIED)
    return rows.assign(
        source=rows["source"].mask(is_missing),
        reason=reasons(
            (is_missing, NOT_STORED),
            (~has_estimate & ~is_missing, NO_PAID),
            (rows["paid"].isna(), NO_CELL),
            (has_estimate & rows[ibnr].isna(), NO_REPORTED),
        ),
    )


def _development(shown: History, ultimate: Floats, years: int) -> Floats:
    """The change in each row over so many year-ends. NaN for accident years that are too new."""
    change = np.full(ultimate.shape[:2], np.nan)
    if len(shown.years) > years:
        change[:, :-years] = (ultimate[..., -1] - ultimate[..., -1 - years])[:, :-years]
    return change


def _total(shown: History, change: Floats, years: int) -> Floats:
    return change[:, :-years].sum(axis=1) if len(shown.years) > years else np.zeros(len(change))


def _iris_ratios(booked: Booked, shown: History, totals: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """Three rows for each company. Arrays are for this year-end, the last and the one before."""
    settings = booked.assumptions.shared.schedule_p or SchedulePSettings()
    company, net = group_numbers(totals, ["company"]), shown.amounts["net"]
    names = totals["company"].iloc[np.unique(company, return_index=True)[1]].tolist()
    years = shown.years[-1] - np.arange(3)
    days = [month_end(int(month)) for month in shown.calendar.ends(years)]
    by_year = (net.unpaid + net.margin + net.ulae).sum(axis=1)[:, ::-1]
    by_year = np.pad(by_year, ((0, 0), (0, 2)))[:, :3]
    reserves, developments, premiums = (
        sum_by(company, values, len(names))
        for values in (
            by_year,
            totals[["one_year", "two_year"]].to_numpy(),
            shown.total(_premiums(booked, shown, years)),
        )
    )
    unused = [
        f"schedule_p.companies names {n!r}, which is no company."
        for n in settings.companies
        if n not in names
    ]
    if len(names) > 1 and (settings.surplus or settings.earned_premium):
        unused.append(
            "The book has several companies: give each one's surplus in [schedule_p.companies]."
        )
    source = booked.assumptions.name
    booked.tables.add("findings", findings("assumption_unused", "warning", unused, None, source))

    for name, reserve, development, in_data in zip(
        names, reserves, developments, premiums, strict=True
    ):
        stated = settings.companies.get(name, settings if len(names) == 1 else CompanyFigures())
        surplus = [stated.at("surplus", day) for day in days]
        premium = finite([stated.at("earned_premium", day) for day in days], in_data)
        required = premium[0] * divide(reserve[1:] + development, premium[1:]).mean()
        why = _NO_DEVELOPMENT
        if not (premium[1:] > 0).all() or np.isnan(premium[0]):
            why = "It needs three years' net earned premium: give schedule_p.earned_premium."
        elif np.isnan(reserve).any():
            why = "It needs the reserves, with ULAE, of valuations at the two year-ends before."
        terms = (
            (development[0], 1, _NO_DEVELOPMENT),
            (development[1], 2, _NO_DEVELOPMENT),
            (required - reserve[0], 0, why),
        )
        for (number, title, limit), (amount, back, why) in zip(_IRIS, terms, strict=True):
            lacking = [why] if np.isnan(amount) else []
            if np.isnan(surplus[back]):
                lacking.append(f"It needs the surplus at {days[back]}: give schedule_p.surplus.")
            if not shown.calendar.is_year_end:
                amount, lacking = np.nan, ["The ratios are for a year-end."]
            value = amount / surplus[back]
            yield {
                "company": name,
                "ratio": number,
                "name": title,
                "amount": amount,
                "surplus": surplus[back],
                "value": value,
                "unusual_from": limit,
                "is_unusual": None if np.isnan(value) else bool(value >= limit),
                "reason": " ".join(lacking) or None,
            }


def _premiums(booked: Booked, shown: History, years: Any) -> Floats:
    """The net premium of these accident years, shaped (class, year). Each origin counts once."""
    sources, rows = booked.ledger.sources, booked.rows
    weights = sources["net_weight"].to_numpy()
    weighted = np.where(weights == 0, 0.0, weights * sources["premium"].to_numpy())
    premium = sum_by(sources["row"].to_numpy(), weighted, len(rows)) * rows["exchange_rate"]
    rows = rows.assign(number=booked.class_of, premium=premium)
    rows = rows[(rows["kind"] == "projection") & ~is_of_family(rows["component"], "salvage")]
    once = losses_first(rows).groupby(["number", "origin"], as_index=False)["premium"].first()
    in_year = shown.calendar.year_of(origin_months(once))[:, None] == years
    amounts = np.where(in_year, once[["premium"]].to_numpy(), 0.0)
    return sum_by(once["number"].to_numpy(), amounts, len(booked.classes))
