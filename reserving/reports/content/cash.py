"""Future payments by year."""

from __future__ import annotations

from datetime import date

import pandas as pd

from reserving.core.periods import month_number

YEARS = 20
"""Payments after this many years are shown together, as year `YEARS + 1`."""


def by_year(cashflows: pd.DataFrame, valuation_date: date, keys: list[str]) -> pd.DataFrame:
    """`amount` and `present_value` by `keys` and `year`, which is 1 for the next twelve months."""
    ends = cashflows["period_end"].to_numpy().astype("datetime64[M]").astype(int)
    year = (ends - month_number(valuation_date) + 11) // 12
    rows = cashflows.assign(year=year.clip(max=YEARS + 1))
    return rows.groupby([*keys, "year"], as_index=False)[["amount", "present_value"]].sum()
