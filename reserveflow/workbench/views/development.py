"""One segment's link ratios, averages, factors and tail candidates, for one measure."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from reserveflow.workbench.engine import part_of, value_for
from reserving.assumptions import Settings
from reserving.assumptions.by_segment import BySegment
from reserving.core.arrays import Bools, Floats, Ints, divide, sum_where
from reserving.data.triangles import Grid, Triangles
from reserving.development.averaging import usual_factors
from reserving.development.benchmarks.benchmark import Benchmark
from reserving.development.curves import fit_curve
from reserving.development.link_ratios import pairs
from reserving.development.tails.candidate import TailChoices, TailInputs
from reserving.steps.review import Review
from reserving.valuation.selection import Selection

_CURVES = ("exponential", "inverse_power", "weibull")


def measure_view(
    review: Review, segment: str, measure: str, earlier: dict[str, Selection | None]
) -> dict[str, Any]:
    """`earlier` has the segment's `published` and `prior` selections."""
    triangles = part_of(review["triangles"].batches, segment)
    assert triangles is not None
    settings, grid = review.assumptions.for_segment(segment), triangles.grid
    cumulative, present = triangles.amounts[measure], triangles.present[0]
    development = value_for(review, "tail", segment)[measure]
    left_out = development.averaging.left_out[0]
    fixed = getattr(settings.development.factors, measure)
    return {
        "is_supplied": bool(development.is_supplied[0]),
        "losses": cumulative[0, present],
        "is_excluded": left_out[present],
        "is_used": development.averaging.weights(cumulative, grid)[0, present] > 0,
        "deviations": _deviations(cumulative, pairs(cumulative) & ~left_out)[0, present],
        "averages": _averages(cumulative, left_out),
        "peers": _peers(review, segment, measure, grid),
        "benchmark": _benchmark(development.benchmark, grid.ages),
        "selected": np.append(development.links.age_to_age[0], development.tail.factor),
        "is_typed": [
            *(age in fixed for age in grid.ages[:-1].tolist()),
            getattr(settings.tail, measure) is not None,
        ],
        "stated_tail": getattr(settings.tail, measure),
        "to_ultimate": divide(1.0, development.pattern.at(grid.ages)[0]),
        "candidates": _candidates(review.result("tail").tables["tails"], segment, measure),
        "curves": _curves(review, triangles, measure, settings),
        **{name: _factors_at(selection, measure, grid.ages) for name, selection in earlier.items()},
    }


def curve_ages(grid: Grid) -> Ints:
    """The ages at which the fitted curves are drawn: the triangle's, and as many again."""
    return grid.first_age + grid.step * np.arange(2 * grid.age_count)


def _averages(cumulative: Floats, left_out: Bools) -> dict[str, Floats]:
    """The usual averages. Unlike those of the link_averages view, they honour the exclusions."""
    return {name: factors[0] for name, factors in usual_factors(cumulative, left_out).items()}


def _deviations(cumulative: Floats, used: Bools) -> Floats:
    """How far each link ratio is from its column's volume-weighted average, in its deviations."""
    start, end = cumulative[..., :-1], cumulative[..., 1:]
    used = used & (start > 0)
    average = divide(sum_where(end, used), sum_where(start, used))[:, None]
    residuals = divide(end - average * start, np.sqrt(np.where(start > 0, start, np.nan)))
    variance = divide(sum_where(residuals**2, used), used.sum(axis=1) - 1)[:, None]
    # Ratios that are equal but for rounding have no colour.
    return divide(residuals, np.sqrt(np.where(variance > 1e-18 * np.abs(start), variance, np.nan)))


def _peers(review: Review, segment: str, measure: str, grid: Grid) -> list[float | None]:
    """The pool's factors, where its yearly links are also the triangle's."""
    rows = review.result("development").tables.get("credibility")
    if rows is None:
        return []
    columns = (
        rows[name].tolist() for name in ("segment", "measure", "age_months", "to_age_months")
    )
    factors = dict(zip(zip(*columns, strict=True), rows["pool_factor"].tolist(), strict=True))
    return [
        factors.get((segment, measure, age, age + grid.step)) for age in grid.ages[:-1].tolist()
    ]


def _benchmark(benchmark: Benchmark | None, ages: Ints) -> Floats:
    """The industry's factors and tail, where the segment's line has them."""
    if benchmark is None or not benchmark.exists[0]:
        return np.empty(0)
    return np.append(benchmark.factors(ages)[0], benchmark.tail(ages[-1]))


def _candidates(rows: pd.DataFrame, segment: str, measure: str) -> list[dict[str, Any]]:
    names = ("segment", "measure", "method", "selected", "factor", "std_error", "r_squared")
    records = (
        dict(zip(names, row, strict=True))
        for row in zip(*(rows[n].tolist() for n in names), strict=True)
    )
    return [
        record
        for record in records
        if (record["segment"], record["measure"]) == (segment, measure)
        and record["method"] not in ("constant", "supplied", "none")
    ]


def _curves(
    review: Review, triangles: Triangles, measure: str, settings: Settings
) -> dict[str, Floats]:
    links, grid = value_for(review, "development", triangles.segments[0]), triangles.grid
    inputs = TailInputs(
        triangles, measure, links, TailChoices.of(BySegment.same(settings.tail, 1)), {}
    )
    curves = {
        name: fit_curve(name, inputs.links.age_to_age, inputs.fit_range, grid) for name in _CURVES
    }
    return {name: curve.factors(curve_ages(grid))[0] for name, curve in curves.items()}


def _factors_at(selection: Selection | None, measure: str, ages: Ints) -> Floats | None:
    """An earlier selection's factors between today's ages, and from the last of them on."""
    if selection is None:
        return None
    developed = selection.patterns[measure].at(ages)[0]
    return divide(np.append(developed[1:], 1.0), developed)
