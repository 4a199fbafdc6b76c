"""Every range model's distribution of unpaid losses, side by side."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.core.arrays import Bools, Floats, sum_onward, take
from reserving.core.results import Result, Tables
from reserving.data.book import Book
from reserving.data.triangles import Triangles
from reserving.methods.registry import traits_of
from reserving.ranges.floor import floored, is_too_low, never_falls
from reserving.ranges.history import past_ultimates
from reserving.ranges.model import Chosen, RangeInputs, Ranges, RunOff
from reserving.ranges.models.ladder import ladder
from reserving.ranges.portfolio import carried_unpaid
from reserving.ranges.registry import RANGE_MODELS
from reserving.ranges.runoff import run_off
from reserving.ranges.summary import BY_ORIGIN, percentiles, summary
from reserving.steps.develop.tail import Developments
from reserving.steps.project.projections import Projections
from reserving.steps.step import batch_settings, each_batch, step
from reserving.valuation.prior import Prior
from reserving.valuation.selection import Selection

RANGE_SECTIONS = ("ranges", "simulation", "selection", "development")


@step(
    *RANGE_SECTIONS,
    views=("ranges", "origin_ranges", "runoff_risk", "odp_parameters", "ultimate_revisions"),
)
def ranges(
    assumptions: Assumptions,
    triangles: Book,
    tail: tuple[Developments, ...],
    projections: tuple[Projections, ...],
    joint: tuple[Projections, ...],
    selection: tuple[Selection, ...],
    prior: Prior | None,
) -> Result[tuple[tuple[Chosen, ...], ...]]:
    past = past_ultimates(triangles, prior)
    return each_batch(_spread, triangles, assumptions, past, tail, projections, joint, selection)


def range_inputs(
    triangles: Triangles,
    assumptions: Assumptions,
    developments: Developments,
    projections: Projections,
    joint: Projections,
    selection: Selection,
) -> RangeInputs:
    """A batch's inputs, on paid losses. `assumptions` must show `RANGE_SECTIONS`."""
    settings = batch_settings(triangles, assumptions)
    if selection.estimated is not None:
        # The reserve is measured from the position that a fast close rolled forward to.
        triangles = replace(triangles, latest=selection.latest, present=selection.present)
    return RangeInputs(triangles, developments, {**projections, **joint}, selection, settings)


def _spread(
    triangles: Triangles, assumptions: Assumptions, past: Floats | None, *values: Any
) -> Result[tuple[Chosen, ...]]:
    batch = replace(range_inputs(triangles, assumptions, *values), past_ultimates=past)
    wanted = batch.settings.ranges.model
    on_reported = _on_reported(batch, assumptions)
    tables, chosen = Tables(), []
    for measure, rows in (("paid", ~on_reported), ("reported", on_reported)):
        if not rows.any():
            continue
        inputs = replace(batch if rows.all() else take(batch, rows), measure=measure)
        growing = never_falls(inputs.triangles)
        results = {name: model(inputs) for name, model in RANGE_MODELS.items()}
        runoff = run_off(
            ladder(inputs),
            results["mack"].horizons["ultimate"].total,
            results["merz_wuthrich"].horizons["one_year"].total,
        )
        tables.add("runoff_risk", _runoff_rows(inputs, runoff))
        for name, result in results.items():
            # The published models are shown as their authors define them, with no floor.
            has_floor = growing & (name == "selected")
            _add_rows(tables, inputs, name, result, has_floor)
            if name == wanted:
                totals = {horizon: forecast.total for horizon, forecast in result.horizons.items()}
                chosen.append(Chosen(name, inputs.triangles.segments, totals, has_floor, runoff))
                tables.add("findings", _below_zero(inputs, name, result, growing & ~has_floor))
    return Result(tuple(chosen), tables.collect())


def _runoff_rows(inputs: RangeInputs, runoff: RunOff) -> pd.DataFrame:
    """A row for the next year, and for each later one that starts with any risk left."""
    errors = runoff.std_errors
    years, remaining = 1 + np.arange(errors.shape[1]), np.sqrt(sum_onward(errors**2))
    return inputs.selection.rows(
        np.isfinite(errors) & ((remaining > 0) | (years == 1)),
        year=years,
        std_error=errors,
        remaining_std_error=remaining,
        measure=inputs.measure,
    )


def _on_reported(inputs: RangeInputs, assumptions: Assumptions) -> Bools:
    """Segments with no paid losses, or whose stated selection is of reported methods alone."""
    triangles = inputs.triangles
    if measure := inputs.settings.ranges.measure:
        return np.full(len(triangles.segments), measure == "reported")
    wanted = ~triangles.has("paid")
    for rows, settings in assumptions.groups(triangles.segments.tolist()):
        selection = settings.selection
        if selection.weights is not None:
            stated = selection.stated_weights().values()
            used = [name for weights in stated for name in weights if weights[name] > 0]
            wanted[rows] |= all(traits_of(name).measure == "reported" for name in used)
    return wanted & triangles.has("reported")


def _below_zero(inputs: RangeInputs, model: str, result: Ranges, growing: Bools) -> pd.DataFrame:
    """A warning where the chosen model gives a negative reserve that the data rules out."""
    low = np.any([is_too_low(own.total, growing) for own in result.horizons.values()], axis=0)
    text = (
        f"The 5th percentile from {model} is below zero, though these losses have never fallen. "
        'Its shape does not suit so wide a range: try ranges.model = "selected" or "mack".'
    )
    return inputs.selection.flag(low, "range_below_zero", "warning", text)


def _add_rows(
    tables: Tables, inputs: RangeInputs, model: str, result: Ranges, has_floor: Bools
) -> None:
    selection, settings = inputs.selection, inputs.settings.ranges
    tables.extend(result.tables)
    selected, carried = selection.total(selection.unpaid), carried_unpaid(selection)
    notes = {"measure": result.measure, "is_chosen": model == settings.model}
    missing = np.zeros(len(selected), dtype=bool)
    for horizon, forecast in result.horizons.items():
        keys = {"model": model, "horizon": horizon}
        total = floored(forecast.total, has_floor) if has_floor.any() else forecast.total
        columns = summary(total, selected, carried, settings.commutation_reserve)
        tables.add("ranges", selection.by_segment(**keys, **columns, **notes))
        missing |= np.isnan(columns["mean"])
        if forecast.by_origin is not None:
            columns = percentiles(forecast.by_origin, BY_ORIGIN)
            rows = selection.by_origin(np.isfinite(columns["mean"]), **keys, **columns)
            tables.add("origin_ranges", rows)
    text = f"No range from {model}. That needs {result.needs}."
    tables.add("findings", selection.flag(missing, "range_not_applicable", "info", text))
