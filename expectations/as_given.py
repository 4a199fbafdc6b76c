"""The data as its files gave it, which is what the input checks judge.

Splitting claims and rolling forward are the user's choices, and not faults of the data.
"""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from reserving.assumptions import Assumptions
from reserving.core.periods import month_end, month_number
from reserving.data.cells import Cells
from reserving.data.claim_parts import attritional_segments
from reserving.data.estimated import LONGEST_ROLL, last_loss_months, valuation_months
from reserving.data.measures import COUNTS, LOSSES

_KEYS = ["segment", "origin", "age_months"]


def as_given(data: Cells, assumptions: Assumptions) -> Cells:
    """The cells with large losses and catastrophes put back, and without the ceded triangles that
    treaties built. Data that is to be rolled forward is dated at its own end.
    """
    if (built := data.extras.get("built_segments")) is not None:
        is_built = data.cells["segment"].isin(built["segment"])
        wholes = attritional_segments(data.segments[data.segments["reinsurance"] != "ceded"])
        parts = data.cells[is_built].assign(segment=lambda rows: rows["segment"].map(wholes))
        added = parts.groupby(_KEYS)[[*LOSSES, *COUNTS]].sum()
        cells = data.cells[~is_built].set_index(_KEYS)
        cells[added.columns] += added.reindex(cells.index, fill_value=0.0)
        is_part = data.segments["segment"].isin(built["segment"]) & data.segments["segment"].isin(
            wholes
        )
        data = replace(data, cells=cells.reset_index(), segments=data.segments[~is_part])
    if _is_rolled(assumptions):
        last = last_loss_months(data.cells)
        cells = data.cells[~(valuation_months(data.cells) > last)]
        data = replace(data, cells=cells, valuation_date=month_end(int(last.max())))
    return data


def not_rolled_forward(found: pd.DataFrame, data: Cells, assumptions: Assumptions) -> pd.DataFrame:
    """The findings, without the warning that a segment ends early if it is rolled forward."""
    if not _is_rolled(assumptions):
        return found
    is_near = last_loss_months(data.cells) >= month_number(data.valuation_date) - LONGEST_ROLL
    rolled = found["segment"].isin(data.cells["segment"][is_near].unique())
    return found[~(rolled & (found["rule"] == "stale_segment"))]


def _is_rolled(assumptions: Assumptions) -> bool:
    settings = assumptions.shared.fast_close
    return settings is not None and settings.roll_forward
