"""The data as its files gave it, which is what the input checks judge.

Splitting claims and rolling forward are the user's choices, and not faults of the data.
"""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from reserving.assumptions import Assumptions
from reserving.core.periods import month_end, month_number
from reserving.data.cells import Cells
from reserving.data.estimated import LONGEST_ROLL, last_loss_months, valuation_months
from reserving.data.measures import COUNTS, LOSSES

_KEYS = ["segment", "origin", "age_months"]


def as_given(data: Cells, assumptions: Assumptions) -> Cells:
    """The cells with large losses and catastrophes put back, and without the net triangles that
    treaties built. Data that is to be rolled forward is dated at its own end.
    """
    if (built := data.extras.get("built_segments")) is not None:
        extras = dict(data.extras)
        extras["recent_positions"] = _put_back(extras["recent_positions"], built)
        segments = data.segments[~data.segments["segment"].isin(built["segment"])]
        data = Cells(data.valuation_date, _put_back(data.cells, built), segments, extras)
    if assumptions.rolls_forward:
        last = last_loss_months(data.cells)
        cells = data.cells[~(valuation_months(data.cells) > last)]
        data = replace(data, cells=cells, valuation_date=month_end(int(last.max())))
    return data


def not_rolled_forward(found: pd.DataFrame, data: Cells, assumptions: Assumptions) -> pd.DataFrame:
    """The findings, without the warning that a segment ends early if it is rolled forward."""
    if not assumptions.rolls_forward:
        return found
    is_near = last_loss_months(data.cells) >= month_number(data.valuation_date) - LONGEST_ROLL
    rolled = found["segment"].isin(data.cells["segment"][is_near].unique())
    return found[~(rolled & (found["rule"] == "stale_segment"))]


def _put_back(cells: pd.DataFrame, built: pd.DataFrame) -> pd.DataFrame:
    """Cells without the built segments, whose parts are added to the whole that they came from."""
    amounts = [name for name in (*LOSSES, *COUNTS) if name in cells]
    wholes = cells["segment"].map(built.set_index("segment")["whole"]).astype("str")
    added = cells.assign(segment=wholes).groupby(_KEYS)[amounts].sum()
    kept = cells[~cells["segment"].isin(built["segment"])].set_index(_KEYS)
    kept[amounts] += added.reindex(kept.index, fill_value=0.0)
    return kept.reset_index()
