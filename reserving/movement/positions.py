"""What today's data says of the prior valuation's date, where that lies between today's cells."""

from __future__ import annotations

import numpy as np
import pandas as pd

from reserving.assumptions.section import MEASURES
from reserving.data.cells import Cells
from reserving.data.measures import LOSSES

_KEYS = ["segment", "origin", "age_months"]


def between_cells(data: Cells) -> pd.DataFrame:
    """Paid and reported losses at the last year's month-ends at which no cell has any.

    Only transactions give them. A segment whose cells also draw on other tables has none.
    """
    columns = [*_KEYS, *MEASURES]
    if (recent := data.extras.get("recent_positions")) is None:
        return data.cells.head(0)[columns]
    cells = data.cells.dropna(subset=list(LOSSES), how="all")[columns]
    recent = recent[columns].astype(cells.dtypes.to_dict())
    both = recent.merge(cells, on=_KEYS, how="left", suffixes=("", "_cell"), indicator=True)
    is_cell = both["_merge"] == "both"
    agrees = np.all([np.isclose(both[m], both[f"{m}_cell"], equal_nan=True) for m in MEASURES], 0)
    trusted = set(both["segment"][is_cell]) - set(both["segment"][is_cell & ~agrees])
    return both.loc[~is_cell & both["segment"].isin(trusted), columns]
