"""What was paid after the valuation date. No prediction is made from anything here but the ages."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from reserving.core.arrays import Floats, Ints
from reserving.data.triangles import Triangles
from reserving.development.benchmarks.industry import LAST_AGE
from reserving.development.selected import Development


@dataclass(frozen=True)
class Outcomes:
    """Cumulative paid at the furthest age of the later data, up to each segment's `horizon`.

    `ages` and `paid` are (segment, origin). An origin with no such later cell stays where it stood.
    """

    horizon: Ints
    ages: Ints
    paid: Floats


def horizons(triangles: Triangles, paid: Development) -> Ints:
    """The age to which each segment's paid pattern rests on data.

    That is the triangle's last age or, for a young one that relies on a benchmark, the benchmark's.
    """
    own = np.full(len(triangles.segments), triangles.grid.last_age)
    if paid.benchmark is None:
        return own
    return np.where(paid.benchmark.used & paid.benchmark.young, np.maximum(own, LAST_AGE), own)


def outcomes(triangles: Triangles, later: pd.DataFrame, horizon: Ints) -> Outcomes:
    """`later` has the columns of `Cells.cells`, with valuations of any date."""
    grid, latest = triangles.grid, triangles.latest
    row = pd.Index(triangles.segments).get_indexer(later["segment"])
    column = pd.Index(grid.origin_dates).get_indexer(later["origin"])
    age, paid = later["age_months"].to_numpy(), later["paid"].to_numpy()
    wanted = (row >= 0) & (column >= 0) & np.isfinite(paid) & (age <= horizon[row])
    wanted &= age > grid.valuation_ages[column]
    wanted &= np.isfinite(latest.loss["paid"][row, column])
    ages, amounts = latest.age["paid"].copy(), latest.loss["paid"].copy()
    np.maximum.at(ages, (row[wanted], column[wanted]), age[wanted])
    furthest = wanted & (age == ages[row, column])
    amounts[row[furthest], column[furthest]] = paid[furthest]
    return Outcomes(horizon, ages, amounts)
