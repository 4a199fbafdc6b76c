"""Telling data from the cells that a fast close estimated."""

from __future__ import annotations

import numpy as np
import pandas as pd

from reserving.data.measures import AMOUNTS, LOSSES

LONGEST_ROLL = 12
"""The most months by which data is rolled forward."""


def actual_cells(cells: pd.DataFrame) -> pd.DataFrame:
    """Cells, or stored rows of `triangles`, without any losses that were estimated."""
    if "estimated" not in cells or not (estimated := cells["estimated"].eq(True)).any():
        return cells
    blanked = cells.assign(**{name: cells[name].mask(estimated) for name in LOSSES})
    blanked = blanked.drop(columns="estimated")
    return blanked[~estimated | blanked[list(AMOUNTS)].notna().any(axis=1)]


def valuation_months(cells: pd.DataFrame) -> pd.Series:
    """The month in which each cell is valued, numbered as in `periods.month_number`."""
    origins = cells["origin"].to_numpy().astype("datetime64[M]").astype(np.int64)
    return cells["age_months"].astype("int64") + origins - 1


def last_loss_months(cells: pd.DataFrame) -> pd.Series:
    """For each cell, the last month at which its segment has paid or reported losses, or NaN."""
    has_losses = cells["paid"].notna() | cells["reported"].notna()
    return valuation_months(cells).where(has_losses).groupby(cells["segment"]).transform("max")


def ends_early(cells: pd.DataFrame, valuation: int) -> pd.Series:
    """For each cell, whether its segment's paid or reported losses can be rolled to a month."""
    months, segments = valuation_months(cells), cells["segment"]
    paid, reported = (
        months.where(cells[measure].notna()).groupby(segments).transform("max")
        for measure in ("paid", "reported")
    )
    span = valuation - LONGEST_ROLL, valuation - 1
    return paid.between(*span) | reported.between(*span)
