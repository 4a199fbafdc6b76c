"""The claims behind a large difference between actual and expected losses."""

from __future__ import annotations

from datetime import date

import pandas as pd

from reserving.assumptions.section import MEASURES
from reserving.core.periods import month_number
from reserving.data.cells import Cells
from reserving.data.claim_parts import LISTED_CLAIMS, RECENT_MONTHS

_KEYS = ["segment", "origin", "measure"]
_LARGE_SHARE = 0.05
"""A difference is large from this share of its segment's differences, ignoring their signs."""
_OF_EXPECTED = 0.05
"""It must also be at least this share of what was expected."""


def claims_behind(data: Cells, actual_vs_expected: pd.DataFrame, since: date) -> pd.DataFrame:
    """Rows of `claim_movements`: for each large difference, the claims that moved most.

    There are none without claim-level data, or if `since` is more than a year ago.
    """
    moves, start = data.extras.get("claim_moves"), month_number(since)
    if moves is None or start < month_number(data.valuation_date) - RECENT_MONTHS:
        return pd.DataFrame()
    size = actual_vs_expected["difference"].abs()
    whole = size.groupby([actual_vs_expected[key] for key in ("segment", "measure")]).transform(
        "sum"
    )
    is_large = (size >= _LARGE_SHARE * whole) & (
        size > _OF_EXPECTED * actual_vs_expected["expected"].abs()
    )
    large = actual_vs_expected.loc[is_large, [*_KEYS, "actual", "difference"]]
    moved = (
        moves[moves["month"] > start].groupby(["segment", "origin", "claim"])[list(MEASURES)].sum()
    )
    rows = moved.rename_axis(columns="measure").stack().rename("amount").reset_index()
    rows = rows[rows["amount"].abs() > 1e-9].astype({"origin": large["origin"].dtype}).merge(large)
    sizes = rows["amount"].abs().groupby([rows[key] for key in _KEYS])
    rows["rank"] = sizes.rank(method="first", ascending=False).astype("int64")
    return rows[rows["rank"] <= LISTED_CLAIMS].sort_values([*_KEYS, "rank"])
