"""Every method's ultimates, side by side."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from reserving.arrays import Bools, Floats, finite
from reserving.assumptions import Assumptions
from reserving.book import Book
from reserving.methods.method import Errors, Inputs, Method, Projection
from reserving.methods.registry import JOINT, PROJECTIONS
from reserving.results import Result, Tables
from reserving.steps.step import batch_settings, each_batch, step
from reserving.steps.tail import Developments
from reserving.terms import ultimate
from reserving.triangles import Triangles

Projections = Mapping[str, Projection]


@step("development", "expected", "joint", "clark", "mcclenahan", "berquist_sherman")
def projections(
    assumptions: Assumptions, triangles: Book, tail: tuple[Developments, ...]
) -> Result[tuple[Projections, ...]]:
    return each_batch(partial(_project, PROJECTIONS), triangles, assumptions, tail)


@step("joint")
def joint(
    assumptions: Assumptions, triangles: Book, tail: tuple[Developments, ...]
) -> Result[tuple[Projections, ...]]:
    return each_batch(partial(_project, JOINT), triangles, assumptions, tail)


def _project(
    methods: Mapping[str, Method],
    triangles: Triangles,
    assumptions: Assumptions,
    developments: Developments,
) -> Result[Projections]:
    inputs = Inputs(triangles, developments, batch_settings(triangles, assumptions))
    tables, projected = Tables(), {}
    lacking: defaultdict[str, dict[str, Bools]] = defaultdict(dict)
    for name, method in methods.items():
        projection = method(inputs)
        if projection is None:
            continue
        tables.extend(projection.tables)
        projected[name] = replace(projection, tables={})
        ultimates = ultimate(projection.terms, triangles.position)
        applies = (
            np.ones(len(ultimates), bool) if projection.applies is None else projection.applies
        )
        _add_estimates(tables, triangles, name, ultimates, projection.errors, applies)
        absent = ~np.all([triangles.has(term.measure) for term in projection.terms], axis=0)
        missing = np.isnan(ultimates) & triangles.present & applies[:, None]
        measures = " and ".join(dict.fromkeys(term.measure for term in projection.terms))
        lacking[f"{measures} losses"][name] = missing & absent[:, None]
        lacking[projection.needs][name] = missing & ~absent[:, None]
    for need, gaps in lacking.items():
        tables.add("findings", *_explain_gaps(triangles, need, gaps))
    return Result(projected, tables.collect())


def _add_estimates(
    tables: Tables,
    triangles: Triangles,
    method: str,
    ultimates: Floats,
    errors: Errors | None,
    applies: Bools,
) -> None:
    def columns(amount: Floats, process: Floats | float, parameter: Floats | float) -> dict:
        known = amount * 0
        return {
            "method": method,
            "ultimate": amount,
            "std_error": finite(np.sqrt(process + parameter)) + known,
            "process_variance": finite(process) + known,
            "parameter_variance": finite(parameter) + known,
        }

    by_origin = (errors.process, errors.parameter) if errors else (np.nan, np.nan)
    in_total = (errors.total_process, errors.total_parameter) if errors else (np.nan, np.nan)
    tables.add("estimates", triangles.by_origin(applies[:, None], **columns(ultimates, *by_origin)))
    totals = columns(triangles.total(ultimates), *in_total)
    tables.add("estimate_totals", triangles.rows(applies, **totals))


def _explain_gaps(triangles: Triangles, need: str, gaps: Mapping[str, Bools]) -> list[pd.DataFrame]:
    """One finding a segment for all the methods that lack the same thing."""
    names, masks = np.array(list(gaps)), np.stack(list(gaps.values()), axis=1)
    affected, origins = masks.any(axis=2), masks.any(axis=1)
    return [
        triangles.flag_origins(
            origins & (affected == kind).all(axis=1, keepdims=True),
            "method_not_applicable",
            "info",
            f"No estimate for {{}} from {', '.join(names[kind])}. That needs {need}.",
        )
        for kind in np.unique(affected[affected.any(axis=1)], axis=0)
    ]
