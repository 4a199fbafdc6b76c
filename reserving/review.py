"""A review in memory, without Prefect or the warehouse: for what-if, backtests and verification."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from reserving.arrays import take
from reserving.assumptions import Assumptions
from reserving.cells import Cells
from reserving.results import Result, Tables
from reserving.steps.averages import averages
from reserving.steps.cashflows import cashflows
from reserving.steps.development import development
from reserving.steps.diagnostics import diagnostics
from reserving.steps.emergence import emergence
from reserving.steps.movement import movement
from reserving.steps.payment_model import payment_model
from reserving.steps.pool import pool
from reserving.steps.projections import joint, projections
from reserving.steps.ranges import ranges
from reserving.steps.risk_transfer import risk_transfer
from reserving.steps.rollups import rollups
from reserving.steps.selection import selection
from reserving.steps.step import Step
from reserving.steps.tail import tail
from reserving.steps.triangles import triangles
from reserving.steps.variants import variants

_IN_ORDER: tuple[Step[Any], ...] = (
    triangles,
    pool,
    development,
    tail,
    variants,
    averages,
    diagnostics,
    projections,
    joint,
    selection,
    movement,
    cashflows,
    payment_model,
    ranges,
    rollups,
    risk_transfer,
    emergence,
)
STEPS = {step.name: step for step in _IN_ORDER}


class Review:
    """Runs a step, and those it needs, when its value is first asked for."""

    def __init__(self, cells: Cells, assumptions: Assumptions, **given: Any) -> None:
        """`given` holds the inputs that come from outside the data, such as `prior`."""
        self.assumptions = assumptions
        inputs = {"cells": cells, "prior": None, "reference": None, **given}
        self._results: dict[str, Result[Any]] = {name: Result(v) for name, v in inputs.items()}

    def result(self, name: str) -> Result[Any]:
        if name not in self._results:
            step = STEPS[name]
            self._results[name] = step(self.assumptions, *(self[need] for need in step.needs))
        return self._results[name]

    def __getitem__(self, name: str) -> Any:
        return self.result(name).value

    def tables(self, *steps: str) -> dict[str, pd.DataFrame]:
        """The warehouse rows of these steps, by default of all."""
        tables = Tables()
        for name in steps or STEPS:
            tables.extend(self.result(name).tables)
        return tables.collect()

    def narrowed(self, segments: Collection[str]) -> Review:
        """The review of some segments only, which still draw on the whole of their pools."""
        book, batches, pools = self["triangles"], [], []
        for batch, pooled in zip(book.batches, self["pool"], strict=True):
            rows = np.flatnonzero([name in segments for name in batch.segments])
            if len(rows):
                batches.append(take(batch, rows))
                pools.append(take(pooled, rows))
        narrow = replace(book, batches=tuple(batches))
        given = {"triangles": narrow, "pool": tuple(pools), "prior": self["prior"]}
        return Review(self["cells"], self.assumptions, **given)
