"""Every method's ultimates, side by side."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.core.arrays import Bools, Floats, finite, take
from reserving.core.results import Result, Tables
from reserving.data.book import Book
from reserving.data.triangles import LatestDiagonal, Triangles
from reserving.methods.method import Inputs, Method, PredictionVariances, Projection
from reserving.methods.registry import JOINT
from reserving.steps.develop.tail import Developments
from reserving.steps.project.origin_overrides import OriginResults
from reserving.steps.step import each_batch, segment_settings, step
from reserving.valuation.formulas import ultimate
from reserving.valuation.selection import OriginCopies

Projections = Mapping[str, Projection]
_Estimate = tuple[Floats, PredictionVariances]
_ESTIMATES = ("estimates", "estimate_totals")


@step(
    "expected",
    "joint",
    "clark",
    "mcclenahan",
    "berquist_sherman",
    "inflation",
    views=(*_ESTIMATES, "munich_fits", "clark_fits", "claim_estimates", "expected_losses"),
)
def projections(
    assumptions: Assumptions,
    triangles: Book,
    tail: tuple[Developments, ...],
    origin_overrides: tuple[OriginResults, ...],
    methods: Mapping[str, Method],
) -> Result[tuple[Projections, ...]]:
    """Every method's ultimates but the joint model's, which is slow enough to be saved apart."""
    chosen = {name: method for name, method in methods.items() if name not in JOINT}
    return each_batch(partial(_project, chosen), triangles, assumptions, tail, origin_overrides)


@step(
    "joint",
    views=(*_ESTIMATES, "joint_fits", "joint_residuals", "joint_parameters", "joint_covariances"),
)
def joint(
    assumptions: Assumptions,
    triangles: Book,
    tail: tuple[Developments, ...],
    origin_overrides: tuple[OriginResults, ...],
    methods: Mapping[str, Method],
) -> Result[tuple[Projections, ...]]:
    """The ultimates of the joint model of paid and reported losses."""
    chosen = {name: method for name, method in methods.items() if name in JOINT}
    return each_batch(partial(_project, chosen), triangles, assumptions, tail, origin_overrides)


def _project(
    methods: Mapping[str, Method],
    triangles: Triangles,
    assumptions: Assumptions,
    developments: Developments,
    origin_overrides: OriginResults,
) -> Result[Projections]:
    """The value is on the segment's assumptions. The estimates are on each origin's."""
    inputs = Inputs.of(triangles, developments, segment_settings(triangles, assumptions))
    tables, projected, figures = Tables(), {}, {}
    everyone = np.ones(len(triangles.segments), dtype=bool)
    lacking: defaultdict[str, dict[str, Bools]] = defaultdict(dict)
    of_copies = [take(triangles.latest, own.rows) for own in origin_overrides]
    for name, method in methods.items():
        projection = method.project(inputs)
        if projection is None:
            continue
        tables.extend(projection.tables)
        projected[name] = replace(projection, tables={})
        ultimates, errors = _estimated(triangles.latest, projection)
        for own, latest in zip(origin_overrides, of_copies, strict=True):
            if name in own.projections:
                figures_of_copies = _estimated(latest, own.projections[name])
                ultimates, errors = _spliced(triangles, own, (ultimates, errors), figures_of_copies)
        applies = everyone if projection.applies is None else projection.applies
        figures[name] = _figures(triangles, ultimates, errors, applies)
        absent = ~np.all(
            [triangles.has(formula.measure) for formula in projection.formulas], axis=0
        )
        missing = np.isnan(ultimates) & triangles.present & applies[:, None]
        measures = " and ".join(dict.fromkeys(formula.measure for formula in projection.formulas))
        lacking[f"{measures} losses"][name] = missing & absent[:, None]
        lacking[projection.needs][name] = missing & ~absent[:, None]
    if figures:
        _add_estimates(tables, triangles, figures)
    for need, gaps in lacking.items():
        tables.add("findings", *_explain_gaps(triangles, need, gaps))
    return Result(projected, tables.collect())


def _estimated(latest: LatestDiagonal, projection: Projection) -> _Estimate:
    ultimates = ultimate(projection.formulas, latest)
    blank = np.full(ultimates.shape, np.nan)
    return ultimates, projection.errors or PredictionVariances(
        blank, blank, blank[:, 0], blank[:, 0]
    )


def _spliced(
    triangles: Triangles, copies: OriginCopies, usual: _Estimate, of_copies: _Estimate
) -> _Estimate:
    """The usual figures, with those of the origins that the copies cover taken from them.

    Nothing gives the covariance between two models, so a total that mixes them has no error.
    """
    old, own = (np.stack([u, e.process, e.parameter], axis=-1) for u, e in (usual, of_copies))
    new = old.copy()
    copies.put(new, own)
    new = np.where(triangles.present[..., None], new, old)
    same = np.isclose(new, old, rtol=1e-12, atol=0, equal_nan=True).all(axis=(1, 2))
    totals = np.where(same, [usual[1].total_process, usual[1].total_parameter], np.nan)
    return new[..., 0], PredictionVariances(new[..., 1], new[..., 2], *totals)


def _figures(
    triangles: Triangles, ultimates: Floats, errors: PredictionVariances, applies: Bools
) -> tuple[np.ndarray, ...]:
    """Where to show a row, the ultimate and its two variances: by origin, then the total."""
    return (
        np.column_stack([triangles.present & applies[:, None], applies]),
        np.column_stack([ultimates, triangles.total(ultimates)]),
        np.column_stack([errors.process, errors.total_process]),
        np.column_stack([errors.parameter, errors.total_parameter]),
    )


def _add_estimates(
    tables: Tables, triangles: Triangles, figures: Mapping[str, tuple[np.ndarray, ...]]
) -> None:
    shown, amount, process, parameter = (
        np.stack(v, 1) for v in zip(*figures.values(), strict=True)
    )
    columns = {
        "ultimate": amount,
        "std_error": finite(np.sqrt(process + parameter)) + amount * 0,
        "process_variance": finite(process) + amount * 0,
        "parameter_variance": finite(parameter) + amount * 0,
    }
    names, origins = np.array(list(figures), dtype=object), triangles.grid.origin_dates
    by_origin = {name: values[..., :-1] for name, values in columns.items()}
    in_total = {name: values[..., -1] for name, values in columns.items()}
    tables.add(
        "estimates",
        triangles.rows(shown[..., :-1], origin=origins, method=names[:, None], **by_origin),
    )
    tables.add("estimate_totals", triangles.rows(shown[..., -1], method=names, **in_total))


def _explain_gaps(triangles: Triangles, need: str, gaps: Mapping[str, Bools]) -> list[pd.DataFrame]:
    """One finding a segment for all the methods that lack the same thing."""
    names, masks = np.array(list(gaps)), np.stack(list(gaps.values()), axis=1)
    affected, origins = masks.sum(axis=2) > 0, masks.sum(axis=1) > 0
    return [
        triangles.flag_origins(
            origins & (affected == kind).all(axis=1, keepdims=True),
            "method_not_applicable",
            "info",
            f"No estimate for {{}} from {', '.join(names[kind])}. That needs {need}.",
        )
        for kind in np.unique(affected[affected.any(axis=1)], axis=0)
    ]
