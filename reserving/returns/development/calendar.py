"""Accident years and year-ends, in a financial year that need not end in December."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.core.arrays import Ints
from reserving.data.cells import Cells


def returns_year_end(cells: Cells, assumptions: Assumptions) -> int | None:
    """The month in which the returns' financial year ends, or None if no return is made.

    Unless it is stated, it is the month in which yearly origins end.
    """
    settings = assumptions.shared.returns
    if settings is None or not settings.make:
        return None
    if settings.year_end_month:
        return settings.year_end_month
    yearly = cells.segments.loc[cells.segments["origin_months"] == 12, "segment"]
    origins = cells.cells.loc[cells.cells["segment"].isin(yearly), "origin"]
    starts = pd.DatetimeIndex(origins.unique()).month.unique()
    return (int(starts[0]) - 2) % 12 + 1 if len(starts) == 1 else 12


@dataclass(frozen=True)
class Calendar:
    """The financial years up to a valuation. Months are numbered as in `periods.month_number`.

    A year goes by the calendar year in which it begins.
    """

    year_end_month: int
    valuation: int

    def year_of(self, months: Any) -> Any:
        return 1970 + (months - self.year_end_month % 12) // 12

    def ends(self, years: Ints) -> Ints:
        """Each year's last month, or the valuation's for the year that is under way."""
        return np.minimum((years - 1970) * 12 + self.year_end_month % 12 + 11, self.valuation)

    @property
    def is_year_end(self) -> bool:
        return self.valuation % 12 + 1 == self.year_end_month
