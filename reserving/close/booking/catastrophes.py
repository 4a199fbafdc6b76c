"""A warning for recent catastrophes that are held at their reported losses."""

from __future__ import annotations

import numpy as np
import pandas as pd

from reserving.close.booking.rows import (
    CLASS,
    ROUNDING,
    flag,
    group_numbers,
    is_of_family,
    origin_months,
)
from reserving.data.claim_parts import CATASTROPHE

RECENT_MONTHS = 6
"""For how long after an origin's end more claims are expected from its events."""


def without_ibnr(rows: pd.DataFrame, valuation_month: int) -> pd.DataFrame:
    """Findings for recent events that have neither IBNR of their own nor an adjustment."""
    is_event = is_of_family(rows["component"], CATASTROPHE)
    reported, ultimate = (
        rows[f"gross_{level}"].fillna(rows[f"net_{level}"]).to_numpy(dtype=float)
        for level in ("reported", "ultimate")
    )
    last_month = origin_months(rows) + rows["origin_months"].to_numpy() - 1
    origins = group_numbers(rows, [*CLASS, "origin"])
    adjusted = np.isin(origins, origins[(rows["kind"] == "adjustment").to_numpy()])
    bare = (reported > 0) & (np.abs(ultimate - reported) <= ROUNDING * reported) & ~adjusted
    recent = valuation_month - last_month <= RECENT_MONTHS
    text = (
        "The catastrophe losses of {} are recent, but carry no IBNR. "
        "State an ultimate, or add an amount in [[adjustments]]."
    )
    marked = is_event & bare & recent
    return flag(rows, marked, "catastrophe_without_ibnr", "warning", text, reported)
