"""A review in memory, without Prefect or the warehouse: for what-if, backtests and verification."""

from __future__ import annotations

import copy
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.core.arrays import take
from reserving.core.results import Result, Tables
from reserving.data.cells import Cells
from reserving.steps.graph import INPUTS, STEPS
from reserving.steps.names import check_names


class Review:
    """Runs a step, and those it needs, when its value is first asked for."""

    def __init__(self, cells: Cells, assumptions: Assumptions, **given: Any) -> None:
        """`given` holds the inputs that come from outside the data, such as `prior`."""
        check_names(assumptions)
        self.assumptions = assumptions
        inputs = {**dict.fromkeys(INPUTS), "cells": cells, **given}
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
        """The review of some segments only, which still draw on the whole of their pools.

        The rows of `triangles` and `pool`, which are not worked out again, are the whole book's.
        """
        book, batches, pools = self["triangles"], [], []
        for batch, pooled in zip(book.batches, self["pool"], strict=True):
            rows = np.flatnonzero([name in segments for name in batch.segments])
            if len(rows):
                batches.append(take(batch, rows))
                pools.append(take(pooled, rows))
        narrow = copy.copy(self)
        narrow._results = {name: self._results[name] for name in INPUTS} | {
            "triangles": replace(
                self.result("triangles"), value=replace(book, batches=tuple(batches))
            ),
            "pool": replace(self.result("pool"), value=tuple(pools)),
        }
        return narrow
