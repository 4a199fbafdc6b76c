"""Paragraph 130: undiscounted estimates of claims, as they stood at each year-end."""

from __future__ import annotations

import pandas as pd

from reserving.core.arrays import Floats
from reserving.returns.booked import GROSS_AND_NET
from reserving.returns.development.history import CARRIED, NO_CELL, NOT_STORED, History
from reserving.returns.reasons import NO_GROSS, NO_PAID, reasons

_YEARS = 10


def ifrs17_development(history: History) -> pd.DataFrame:
    """The rows of `ifrs17_development`, without ULAE or any margin. `history` is by line."""
    shown = history.latest(_YEARS)
    columns: dict[str, Floats] = {}
    for basis in GROSS_AND_NET:
        own = shown.amounts[basis]
        columns |= {
            f"{basis}_{name}": getattr(own, name) for name in ("ultimate", "paid", "unpaid")
        }
    rows = shown.rows(**columns)
    has_estimate = rows["net_ultimate"].notna()
    is_missing = ~has_estimate & (rows["source"] == CARRIED)
    has_paid = rows["net_paid"].notna()
    is_net = (has_estimate & rows["gross_ultimate"].isna()) | (has_paid & rows["gross_paid"].isna())
    return rows.assign(
        source=rows["source"].mask(is_missing),
        reason=reasons(
            (is_missing, NOT_STORED),
            (~has_estimate & ~is_missing, NO_PAID),
            (~has_paid, NO_CELL),
            (is_net, NO_GROSS),
        ),
    )
