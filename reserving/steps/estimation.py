"""The stages that lead from the cells to the selected ultimates, and running them again.

They are listed apart from `graph` so that a later step can ask what other assumptions would give.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from reserving.assumptions import Assumptions
from reserving.data.cells import Cells
from reserving.methods.method import Method
from reserving.steps.develop.averages import averages
from reserving.steps.develop.benchmarks import benchmarks
from reserving.steps.develop.development import development
from reserving.steps.develop.diagnostics import diagnostics
from reserving.steps.develop.pool import pool
from reserving.steps.develop.stated_values import stated_values
from reserving.steps.develop.tail import tail
from reserving.steps.develop.triangles import triangles
from reserving.steps.names import check_names, weighted_methods
from reserving.steps.project.origin_overrides import origin_overrides
from reserving.steps.project.projections import joint, projections
from reserving.steps.select.selection import selection
from reserving.steps.step import Step
from reserving.valuation.selection import Selection

ESTIMATION: Mapping[str, tuple[Step[Any], ...]] = {
    "develop": (
        triangles,
        pool,
        development,
        tail,
        benchmarks,
        averages,
        diagnostics,
        stated_values,
    ),
    "project": (origin_overrides, projections, joint),
    "select": (selection,),
}
_STEPS = {step.name: step for steps in ESTIMATION.values() for step in steps}


def _sections_behind(name: str) -> set[str]:
    step = _STEPS.get(name)
    return set(step.sections).union(*map(_sections_behind, step.needs)) if step else set()


SELECTION_SECTIONS = tuple(sorted(_sections_behind("selection")))
"""The sections of the assumptions that can change a selected ultimate on given cells."""


def select_again(
    cells: Cells, assumptions: Assumptions, methods: Mapping[str, Method], **given: Any
) -> tuple[Selection, ...]:
    """The selection that these assumptions give on these cells. It publishes nothing.

    `given` holds other inputs, such as `reference`, and the value of any step that is known to be
    the same. Slow methods that have no weight are left out.
    """
    assumptions = assumptions.at(cells.valuation_date)
    check_names(assumptions, methods)
    weighted = weighted_methods(assumptions)
    needed = {name: m for name, m in methods.items() if name in weighted or not m.is_slow}
    values = {**given, "cells": cells, "methods": needed}

    def value(name: str) -> Any:
        if name not in values and (step := _STEPS.get(name)):
            values[name] = step(assumptions, *map(value, step.needs)).value
        return values.get(name)

    selections: tuple[Selection, ...] = value("selection")
    return selections
