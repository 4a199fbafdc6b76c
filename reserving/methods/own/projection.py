"""Running a user's own method on a batch, and stating its answer as a projection formula."""

from __future__ import annotations

import inspect
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from reserving.core.arrays import Floats, divide
from reserving.core.errors import UsageError
from reserving.methods.method import Inputs, Method, Projection
from reserving.methods.own.failures import blaming
from reserving.methods.own.interface import OwnMethod, Triangle
from reserving.methods.registry import all_methods
from reserving.valuation.formulas import Formula

_LEAST_TO_DEVELOP = 0.01
"""With less than this share of an origin still to develop, a reserve is held and not run off."""
_TAKEN = (
    "selected",
    "textbook_chain_ladder",
    "mack",
    "murphy",
    "merz_wuthrich",
    "odp",
    "bootstrap",
    "hindsight",
)
"""Names that backtests give to other rows."""


def with_own_methods(own: Iterable[OwnMethod]) -> dict[str, Method]:
    """Every built-in method and these, by name."""
    methods = all_methods()
    for one in own:
        if one.name in (*methods, *_TAKEN):
            raise UsageError(
                f"{_place(one)}: there is already a method called {one.name}. Give this one "
                "another name."
            )
        methods[one.name] = Method(partial(_project, one), one.measure)
    return methods


def _project(own: OwnMethod, inputs: Inputs) -> Projection:
    """The formula gives the user's ultimates today. On later data it runs their reserve off on
    the selected pattern, which is what their experience is measured against.
    """
    triangles, pattern = inputs.triangles, inputs.development[own.measure].pattern
    latest = triangles.latest
    developed = pattern.at(latest.age[own.measure])
    ultimates = np.full(triangles.present.shape, np.nan)
    file = _source(own)[0]
    for row in np.flatnonzero(triangles.has(own.measure)):
        triangle = _triangle(inputs, own.measure, int(row), developed)
        origins = triangle.latest.index.copy()
        with blaming(file, f"{own.name} failed on segment {triangle.segment}"):
            answer = own(triangle)
        ultimates[row, triangles.present[row]] = _by_origin(own, answer, origins, triangle.segment)

    reserve, to_develop = ultimates - latest.loss[own.measure], latest.earned - developed
    runs_off = to_develop > _LEAST_TO_DEVELOP * latest.earned
    formula = Formula(
        own.measure,
        "own",
        pattern,
        np.where(runs_off, divide(reserve, to_develop), 0.0),
        "unit",
        fitted=True,
        held=np.where(runs_off, 0.0, reserve),
    )
    return Projection((formula,), f"an ultimate from {file}")


def _triangle(inputs: Inputs, measure: str, row: int, developed: Floats) -> Triangle:
    triangles = inputs.triangles
    grid, latest, present = triangles.grid, triangles.latest, triangles.present[row]
    origins = pd.Index(grid.origin_labels, name="origin")[present]

    def table(name: str) -> pd.DataFrame:
        ages = pd.Index(grid.ages, name="age_months")
        return pd.DataFrame(triangles.amounts[name][row, present], origins, ages)

    def series(values: Any) -> pd.Series:
        return pd.Series(values[row, present], origins)

    earned = series(latest.earned)
    return Triangle(
        segment=triangles.segments[row],
        losses=table(measure),
        paid=table("paid"),
        reported=table("reported"),
        latest=series(latest.loss[measure]),
        age_months=series(latest.age[measure]),
        developed=series(divide(developed, latest.earned)),
        premium=series(latest.premium) * earned,
        exposure=series(latest.exposure) * earned,
        earned=earned,
    )


def _by_origin(own: OwnMethod, answer: Any, origins: pd.Index, segment: str) -> Floats:
    """The ultimates in the order of `origins`. Labels count where the answer has them."""
    if answer is None:
        return np.full(len(origins), np.nan)
    if isinstance(answer, dict):
        answer = pd.Series(answer)
    got = f"a {type(answer).__name__}"
    try:
        # pandas also keeps years as a RangeIndex, so only 0, 1, 2... counts as having no labels.
        if isinstance(answer, pd.Series) and not answer.index.equals(pd.RangeIndex(len(answer))):
            answer = answer.rename(index=str)
            if len(unknown := answer.index.difference(origins)):
                got = f"an ultimate for {unknown[0]!r}"
                raise ValueError
            answer = answer.reindex(origins)
        values = np.ma.filled(np.asanyarray(answer, dtype=float), np.nan)
        if values.shape == (len(origins),):
            return np.where(np.isfinite(values), values, np.nan)
        got = {0: "one number", 1: f"{values.size:,} numbers"}.get(values.ndim, "a table")
    except (TypeError, ValueError):
        pass
    raise UsageError(
        f"{_place(own)}: {own.name} returned {got} for segment {segment}, whose {len(origins)} "
        f"origins run from {origins[0]} to {origins[-1]}. Return one ultimate for each origin, "
        "indexed as triangle.latest is."
    )


def _source(own: OwnMethod) -> tuple[str, int]:
    """The file and the line where the function is written."""
    code = getattr(inspect.unwrap(own.function), "__code__", None)
    return (code.co_filename, code.co_firstlineno) if code else (own.name, 1)


def _place(own: OwnMethod) -> str:
    return "{}, line {}".format(*_source(own))
