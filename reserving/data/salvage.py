"""One sign for salvage, which files give as positive recoveries or as negative losses."""

from __future__ import annotations

import pandas as pd

from reserving.data.attributes import SALVAGE
from reserving.data.measures import LOSSES


def as_recoveries(cells: pd.DataFrame, segments: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The cells with all salvage as positive recoveries, and the segments whose sign was turned.

    Methods and checks expect amounts that grow from zero. The ledger makes salvage negative again.
    """
    is_salvage = segments["component"].str.partition(" ")[0] == SALVAGE
    if not is_salvage.any():
        return cells, []
    salvage = cells[cells["segment"].isin(segments.loc[is_salvage, "segment"])]
    totals = salvage.groupby("segment", observed=True)[list(LOSSES)].sum().sum(axis=1)
    turned = list(totals.index[totals < 0])
    kept = ~cells["segment"].isin(turned)
    return cells.assign(**{m: cells[m].where(kept, 0.0 - cells[m]) for m in LOSSES}), turned
