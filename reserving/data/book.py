"""The book: every segment of a review, in batches that methods can take whole."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from reserving.core.arrays import Floats, Ints, Names
from reserving.data.triangles import Triangles


def cell_keys(codes: Any, origins: Any, ages: Any) -> Ints:
    """One number that sorts as (segment position, origin month, age) does."""
    return (np.asarray(codes, dtype=np.int64) << 40) + ((origins + (1 << 19)) << 20) + ages


@dataclass(frozen=True)
class Book:
    """A batch's segments share a grid, and the settings that `assumptions.batching` names.

    `segments` is indexed by name, with company and line. `keys` and `losses` hold every cell,
    on the grid or off it, for `cell` to look up.
    """

    valuation_date: date
    batches: tuple[Triangles, ...]
    segments: pd.DataFrame
    keys: Ints
    losses: Mapping[str, Floats]

    def cell(self, measure: str, segments: Names, origins: Ints, ages: Ints) -> Floats:
        """Amounts shaped (segment, origin) at the given ages, NaN where there is no such cell."""
        codes = self.segments.index.get_indexer(segments)[:, None]
        wanted = cell_keys(codes, origins, ages)
        at = np.minimum(np.searchsorted(self.keys, wanted), len(self.keys) - 1)
        return np.where(self.keys[at] == wanted, self.losses[measure][at], np.nan)
