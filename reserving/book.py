"""The book: every segment of a review, in batches that methods can take whole."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from reserving.arrays import Floats, Ints
from reserving.assumptions import Assumptions, Settings
from reserving.triangles import Triangles


@dataclass(frozen=True)
class Book:
    """A batch's segments share a grid, and all settings but those in `settings.BY_ROW`.

    `segments` is indexed by name, with company and line. `cells` has every cell, on the grid or
    off it, indexed by segment, origin (a month number) and age.
    """

    valuation_date: date
    batches: tuple[Triangles, ...]
    segments: pd.DataFrame
    cells: pd.DataFrame

    def with_settings(self, assumptions: Assumptions) -> Iterator[tuple[Triangles, Settings]]:
        for batch in self.batches:
            yield batch, assumptions.for_segment(batch.segments[0])

    def cell(self, measure: str, segments: Sequence[str], origins: Ints, ages: Ints) -> Floats:
        """The amounts at ages shaped (segment, origin), NaN where there is no such cell."""
        codes = self.cells.index.levels[0].get_indexer(segments)
        wanted = pd.MultiIndex.from_arrays(
            [
                pd.Categorical.from_codes(
                    np.repeat(codes, len(origins)), self.cells.index.levels[0]
                ),
                np.tile(origins, len(codes)),
                ages.ravel(),
            ]
        )
        return self.cells[measure].reindex(wanted).to_numpy().reshape(ages.shape)
