"""Future payments by year."""

from __future__ import annotations

from datetime import date

import pandas as pd

from reserving.core.periods import month_number

YEARS = 20
"""Payments after this many years are shown together, as year `YEARS + 1`."""


def by_year(cashflows: pd.DataFrame, valuation_date: date, keys: list[str]) -> pd.DataFrame:
    """`amount` and `present_value` by `keys` and `year`, which is 1 for the next twelve months."""
    rows = cashflows.assign(year=payment_years(cashflows["period_end"], valuation_date))
    return rows.groupby([*keys, "year"], as_index=False)[["amount", "present_value"]].sum()


def payment_years(period_ends: pd.Series, valuation_date: date) -> pd.Series:
    """The year after the valuation date in which each period ends, up to `YEARS + 1`."""
    ends = period_ends.to_numpy().astype("datetime64[M]").astype(int)
    years = (ends - month_number(valuation_date) + 11) // 12
    return pd.Series(years.clip(max=YEARS + 1), period_ends.index)


def year_name(year: int) -> str:
    return f"Year {year}" if year <= YEARS else "Later"
