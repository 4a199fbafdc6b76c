"""How much detail each segment has, so that a large book is written in parts or cut short."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

_CELLS_READ = 50_000
_DETAILED = 200
"""The most segments whose triangles, factors and selections go in one workbook."""


@dataclass(frozen=True)
class Sizes:
    """`segments` and `origins` are those of `Figures`, so the largest reserve comes first."""

    segments: pd.DataFrame
    origins: pd.DataFrame

    def largest(self, cells: pd.Series, budget: int) -> list[str]:
        """The segments, from the largest reserve down, whose `cells` fit a budget. At least one."""
        running = cells.reindex(self.segments.index, fill_value=0).cumsum()
        return running.index[: np.clip((running <= budget).sum(), 1, _DETAILED)].tolist()

    def left_out(self, shown: list[str]) -> str:
        """The note for a sheet that has only these segments. It is empty if they are all."""
        if len(shown) == len(self.segments):
            return ""
        return (
            f"Only the largest {len(shown):,} of {len(self.segments):,} segments are here. For any "
            "other, use `reserveflow report --segment NAME`."
        )

    def blocks(self) -> list[list[str]]:
        """The segments in order, in groups whose detail is small enough to read at once."""
        running = self.triangle_cells.cumsum()
        return [block.index.tolist() for _, block in running.groupby(running // _CELLS_READ)]

    @cached_property
    def age_counts(self) -> pd.Series:
        """About how many ages each segment's pattern has."""
        return self._ages.groupby(self.origins["segment"]).max()

    @cached_property
    def triangle_cells(self) -> pd.Series:
        """About how many cells each segment's triangle has."""
        return self._ages.groupby(self.origins["segment"]).sum().reindex(self.segments.index)

    @cached_property
    def _ages(self) -> pd.Series:
        steps = self.origins["segment"].map(self.segments["step_months"])
        return np.ceil(self.origins["age_months"] / steps)
