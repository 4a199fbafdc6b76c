"""Reading yearly series of inflation, underwriting results and investment returns."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np
import pandas as pd

from reserving.core.arrays import Floats, finite
from reserving.readers.base.context import quote
from reserving.studies.user_table import PER_CENT, UserTable, read_table

_ROLES = {
    "year": [
        r"((calendar|accident|financial) )?(year|yr)|[ca]y",
        r"(\w+ )?date|period|month|quarter",
    ],
    "inflation": [
        r"(\w+ ){0,2}(?<!change )(?<!delta )inflation( rate| cpi( u)?)?|inf|cpi( u)? (change|rate)"
    ],
    "index": [r"((price|cost|consumer price|claims|inflation) )?index|cpi\w*( u| index| level)?"],
    "margin": [r"((underwriting|uw) )?(profit )?margin|upm"],
    "combined_ratio": [r"(\w+ )?combined( operating)?( ratio)?|cor|cr"],
    "loss_ratio": [r"((net|ultimate) )?loss( (and )?lae)? ratio"],
    "expense_ratio": [r"(underwriting )?expense ratio"],
    "investment_return": [r"investment (income )?(return|yield)|iir"],
    "treasury_bills": [r"(t|treasury) ?bills?( return| yield| rate)?"],
    "corporate_bonds": [r"((long term )?corporate )?bonds?( return)?|lt ?corp"],
    "stocks": [r"(stocks?|equity|equities)( return)?"],
}
_RATIOS = ("combined_ratio", "loss_ratio", "expense_ratio")
_EXAMPLE = "year, inflation_pct or index, and combined_ratio or margin"
_LARGEST_SHARE, _LARGEST_RATIO = 0.6, 5
"""A column of rates, or of ratios, that is all smaller than this holds shares and not per cent."""
_LARGEST_RATE = 20
"""A column headed only CPI that is typically below this, and sometimes falls, may hold rates."""
_YEARLY_CHANGE = (-25, 200)
"""The least and the most per cent that prices can plausibly rise in a year."""


def read_series(path: Path, with_inflation: bool = True) -> tuple[pd.DataFrame, list[str]]:
    """The series in per cent, with a row for every year from the first to the last, and notes.

    Results that the file gives only as ratios become a `margin`. The file may lack inflation
    only if `with_inflation` is false.
    """
    needed = {"inflation", "index"} if with_inflation else set(_ROLES) - {"year"}
    table = read_table(path, _ROLES, lambda has: "year" in has and bool(needed & {*has}), _EXAMPLE)
    numbers = table.numbers(*(role for role in _ROLES if role != "year"))
    levels = numbers.pop("index", None)
    if levels is not None and "inflation" not in table and _is_marked(table, "index"):
        numbers["inflation"], levels = _per_cent(table, "index", levels), None
    columns = {r: _per_cent(table, r, v) if r in table else v for r, v in numbers.items()}
    months = np.array([period.month for period in table.dates("year")])
    years = 1970 + months // 12
    repeated = pd.Index(years if columns else months).duplicated()
    table.refuse(repeated, "year", "repeats an earlier row's. Give one row for each year.")
    series = pd.DataFrame(columns, index=years).groupby(level=0).first()
    series = series.reindex(range(years.min(), years.max() + 1))
    if levels is not None and "inflation" not in series:
        series["inflation"] = _inflation(table, levels, years)
    elif "inflation" in table and np.median(finite(columns["inflation"], 0.0)) > 50:
        raise table.context.refusal(
            f"{quote(table.headings['inflation'])} looks like the level of prices and not their "
            "yearly rise. Head the column index."
        )
    if with_inflation and series["inflation"].isna().all():
        raise table.context.refusal("it gives no year's inflation. An index needs two years.")
    if "margin" not in series and "combined_ratio" in series:
        series["margin"] = 100 - series["combined_ratio"]
    elif "margin" not in series and {"loss_ratio", "expense_ratio"} <= set(series):
        series["margin"] = 100 - series["loss_ratio"] - series["expense_ratio"]
    return series, table.notes


def _is_marked(table: UserTable, role: str) -> bool:
    return bool(table.heading_unit(role) or np.isfinite(table.cell_units(role)).any())


def _per_cent(table: UserTable, role: str, values: Floats) -> Floats:
    """A column in per cent, whether it has 104.2, 104.2% or 1.042."""
    units, stated = table.cell_units(role), table.heading_unit(role)
    plain = np.abs(values[np.isnan(units) & np.isfinite(values)])
    unit = stated or PER_CENT
    if role in _RATIOS:
        are_shares = len(plain) and np.median(plain) < _LARGEST_RATIO
    else:
        # A spreadsheet stores the 3% that it shows as 0.03, whatever the heading says.
        may_be = stated is None or table.context.sheet is not None
        are_shares = may_be and len(plain) and plain.max() < _LARGEST_SHARE
    if are_shares:
        unit = 1.0
        table.note(f"{quote(table.headings[role])} was read as shares, so that 0.05 is 5%.")
    values = values * (finite(units, unit) / PER_CENT)
    if role in _RATIOS and np.isfinite(values).any():
        typical = np.nanmedian(values)
        fix = "Write the whole column one way, and leave a year blank if it is unknown."
        odd = (values < typical / 20) | (values > typical * 20)
        table.refuse(odd, role, f"is far from the column's usual {typical:.0f}%. {fix}")
    return values


def _inflation(table: UserTable, levels: Floats, years: np.ndarray) -> pd.Series:
    """The rise in each year's average level. A monthly or quarterly index needs whole years."""
    fix = "If the column holds yearly rates, head it inflation_pct."
    table.refuse(levels <= 0, "index", f"is not above zero. {fix}")
    by_year = pd.Series(levels).groupby(years)
    whole = by_year.count() == by_year.count().max()
    if by_year.count().max() > 1:
        table.note("left out, since the year is incomplete.", ~whole[years].to_numpy())
    average = by_year.mean()[whole].reindex(range(years.min(), years.max() + 1))
    rise = 100 * (average / average.shift() - 1)
    wild = (rise < _YEARLY_CHANGE[0]) | (rise > _YEARLY_CHANGE[1])
    problem = f"is too far from the year before's for an index on one base. {fix}"
    table.refuse(wild[years].to_numpy(), "index", problem)
    heading = table.headings["index"]
    if not re.search("(?i)index|level", heading):
        if average.median() < _LARGEST_RATE and (rise < 0).any():
            raise table.context.refusal(
                f"{quote(heading)} could be the level of prices or their yearly rise. Head the "
                "column index or inflation_pct."
            )
        table.note(f"{quote(heading)} was read as the level of prices. {fix}")
    return rise
