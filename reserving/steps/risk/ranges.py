"""Every range model's distribution of unpaid losses, side by side."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.core.arrays import Bools, Floats, Names, take
from reserving.core.findings import findings
from reserving.core.results import Result, Tables
from reserving.data.book import Book
from reserving.data.triangles import Triangles
from reserving.methods.registry import traits_of
from reserving.ranges.discounting import Discounts
from reserving.ranges.floor import is_too_low, never_falls
from reserving.ranges.history import past_ultimates
from reserving.ranges.model import Chosen, Forecast, RangeInputs, Ranges
from reserving.ranges.models.ladder import ladder
from reserving.ranges.registry import models_for
from reserving.ranges.runoff import run_off
from reserving.steps.develop.tail import Developments
from reserving.steps.project.projections import Projections
from reserving.steps.risk.range_rows import RangeRows
from reserving.steps.step import batch_settings, each_batch, step
from reserving.valuation.payments import batch_currencies, schedule
from reserving.valuation.prior import Prior
from reserving.valuation.selection import Selection
from reserving.valuation.yield_curves import DISCOUNT_SECTIONS, is_discounted

RANGE_SECTIONS = ("ranges", "simulation", "selection", "development")


@step(
    *RANGE_SECTIONS,
    *DISCOUNT_SECTIONS,
    views=(
        *("ranges", "origin_ranges", "discounted_ranges", "runoff_risk"),
        *("expected_emergence_ranges", "odp_parameters", "ultimate_revisions", "selection_errors"),
    ),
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
    months = [batch_settings(b, assumptions).ranges.hindsight_months for b in triangles.batches]
    past = past_ultimates(triangles, prior, months)
    values = (past, batch_currencies(triangles), tail, projections, joint, selection)
    result = each_batch(_spread, triangles, assumptions, *values)
    tables = Tables()
    tables.extend(result.tables)
    tables.add("findings", _on_booked_figures(result.tables, assumptions))
    return Result(result.value, tables.collect())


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
    triangles: Triangles,
    assumptions: Assumptions,
    past: Floats | None,
    currencies: Names,
    *values: Any,
) -> Result[tuple[Chosen, ...]]:
    batch = replace(range_inputs(triangles, assumptions, *values), past_ultimates=past)
    if is_discounted(assumptions, triangles.segments.tolist(), triangles.grid.origins):
        timing = schedule(batch.selection, assumptions, currencies)
        batch = replace(batch, discounts=Discounts.of(batch.selection, timing))
    on_reported = _on_reported(batch, assumptions)
    tables, chosen = Tables(), []
    for measure, rows in (("paid", ~on_reported), ("reported", on_reported)):
        if rows.any():
            inputs = replace(batch if rows.all() else take(batch, rows), measure=measure)
            chosen.append(_run_models(inputs, tables))
    return Result(tuple(chosen), tables.collect())


def _run_models(inputs: RangeInputs, tables: Tables) -> Chosen:
    """Add every model's rows to the tables, and return what later steps need."""
    wanted, growing = inputs.settings.ranges.model, never_falls(inputs.triangles)
    rows, kept = RangeRows(inputs, tables), {}
    for name, model in models_for(inputs.settings.ranges).items():
        result = _with_present_value(inputs, model(inputs))
        # The published models are shown as their authors define them, with no floor.
        rows.add_model(name, result, has_floor=growing & (name == "selected"))
        if name in (wanted, "mack", "merz_wuthrich"):
            kept[name] = result.horizons

    runoff = run_off(
        ladder(inputs), kept["mack"]["ultimate"].total, kept["merz_wuthrich"]["one_year"].total
    )
    rows.add_runoff(runoff)
    totals = {horizon: forecast.total for horizon, forecast in kept[wanted].items()}
    if wanted != "selected":
        low = np.any([is_too_low(total, growing) for total in totals.values()], axis=0)
        text = (
            f"The 5th percentile from {wanted} is below zero, though these losses have never "
            'fallen. Its shape does not suit so wide a range: try ranges.model = "selected" or '
            '"mack".'
        )
        tables.add("findings", inputs.selection.flag(low, "range_below_zero", "warning", text))
    return Chosen(
        wanted,
        inputs.triangles.segments,
        totals,
        has_floor=growing & (wanted == "selected"),
        by_origin=kept[wanted]["ultimate"].by_origin if "ultimate" in totals else None,
        runoff=runoff,
        discounts=None if inputs.discounts is None else inputs.discounts.by_origin,
    )


def _with_present_value(inputs: RangeInputs, result: Ranges) -> Ranges:
    """The result with a discounted horizon, if that is wanted and the model gave none."""
    whole = result.horizons.get("ultimate")
    if inputs.discounts is None or whole is None or "discounted" in result.horizons:
        return result
    unpaid = inputs.selection.unpaid if whole.by_origin is None else whole.by_origin.mean
    total = inputs.discounts.applied(whole.total, inputs.selection, unpaid)
    return replace(result, horizons={**result.horizons, "discounted": Forecast(total)})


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


def _on_booked_figures(
    tables: Mapping[str, pd.DataFrame], assumptions: Assumptions
) -> pd.DataFrame:
    """One warning for the book, if hindsight studied carried ultimates without being asked to."""
    revisions = tables.get("ultimate_revisions", pd.DataFrame(columns=["segment", "source"]))
    names = revisions.loc[revisions["source"] == "carried", "segment"].unique().tolist()
    unasked = [n for n in names if assumptions.for_segment(n).ranges.hindsight_source != "carried"]
    if not unasked:
        return pd.DataFrame()
    which = unasked[0] if len(unasked) == 1 else f"{len(unasked):,} segments"
    text = (
        f"The hindsight range of {which} rests on carried ultimates, such as Schedule P Part 2. "
        "The method does not suit booked figures that hold margins, since it takes their release "
        'for error. Set ranges.hindsight_source to "selected" to use only this project\'s own '
        'estimates, or to "carried" if these hold no margins.'
    )
    return findings("hindsight_on_booked", "warning", text)
