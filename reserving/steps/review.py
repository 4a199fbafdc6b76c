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
from reserving.methods.registry import all_methods
from reserving.movement.regrouping.prior import regroup_prior
from reserving.steps.graph import INPUTS, STEPS, following
from reserving.steps.names import check_names, weighted_methods
from reserving.steps.select.ratios import with_bases
from reserving.valuation.prior import CARRIED_FORWARD, HISTORY_COLUMNS, Prior


class Review:
    """Runs a step, and those it needs, when its value is first asked for."""

    def __init__(self, cells: Cells, assumptions: Assumptions, **given: Any) -> None:
        """`given` holds the inputs that come from outside the data: `prior`, `reference`, and
        `methods` where the user has their own.
        """
        self.assumptions = assumptions = assumptions.at(cells.valuation_date)
        inputs = {**dict.fromkeys(INPUTS), "cells": cells, **given}
        inputs["methods"] = inputs["methods"] or all_methods()
        inputs["prior"] = regroup_prior(inputs["prior"], cells, assumptions)
        check_names(assumptions, inputs["methods"])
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

    def as_prior(self) -> Prior:
        """This review as the next valuation would find it in the store."""
        tables = self.tables(*(name for name in STEPS if name in CARRIED_FORWARD.values()))
        day, earlier = self["cells"].valuation_date, self["prior"]
        own = self.tables("selection")["reserves"].assign(valuation_date=pd.Timestamp(day))
        prior = Prior(
            day,
            self["selection"],
            {name: tables[name] for name in CARRIED_FORWARD if name in tables},
            pd.concat([earlier and earlier.history, own[HISTORY_COLUMNS]], ignore_index=True),
            self.assumptions.document,
            self.assumptions.name,
        )
        return replace(prior, stored=(*(earlier.stored if earlier else ()), prior))

    def selection_only(self, also: Collection[str] = ()) -> Review:
        """A review with the same selection, made sooner by leaving out unweighted slow methods.

        Its `estimates` lack those methods, and it has no ranges. `also` names methods to keep, as
        when it will be compared with a review that weighs them.
        """
        wanted = {*weighted_methods(self.assumptions), *also}
        methods = {n: m for n, m in self["methods"].items() if n in wanted or not m.is_slow}
        quick, stale = copy.copy(self), following("methods")
        quick._results = {n: result for n, result in self._results.items() if n not in stale}
        quick._results["methods"] = Result(methods)
        return quick

    def narrowed(self, segments: Collection[str]) -> Review:
        """The review of some segments only, which still draw on the whole of their pools.

        The rows of `triangles` and `pool`, which are not worked out again, are the whole book's.
        """
        book, batches, pools = self["triangles"], [], []
        segments = with_bases(segments, book, self.assumptions)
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
