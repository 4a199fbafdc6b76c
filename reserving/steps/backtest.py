"""A valuation's predictions beside what was later paid. It is no part of a review."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.backtest.outcomes import Outcomes, horizons, outcomes
from reserving.backtest.predictions import (
    TEXTBOOK,
    payments_by_method,
    payments_by_model,
    textbook_payments,
    whole_periods,
)
from reserving.backtest.scores import crps, origin_scores, scores
from reserving.core.arrays import Bools, Floats, finite, sum_where, take
from reserving.core.errors import DataRefused
from reserving.core.results import Result, Tables
from reserving.data.attributes import completed
from reserving.data.book import Book
from reserving.data.triangles import Triangles
from reserving.ranges.distributions import Distribution
from reserving.ranges.model import RangeInputs
from reserving.steps.develop.tail import Developments
from reserving.steps.project.projections import Projections
from reserving.steps.risk.ranges import RANGE_SECTIONS, range_inputs
from reserving.steps.step import each_batch, step
from reserving.valuation.selection import Selection


@step(
    *RANGE_SECTIONS,
    views=("backtests", "backtest_origins", "backtest_scores", "backtest_origin_scores"),
)
def backtest(
    assumptions: Assumptions,
    triangles: Book,
    tail: tuple[Developments, ...],
    projections: tuple[Projections, ...],
    joint: tuple[Projections, ...],
    selection: tuple[Selection, ...],
    later: pd.DataFrame,
) -> Result[None]:
    """`later` is every cell of the files, whatever its date."""
    seen = [
        outcomes(batch, later, horizons(batch, developments["paid"]))
        for batch, developments in zip(triangles.batches, tail, strict=True)
    ]
    tables = each_batch(
        _score, triangles, assumptions, seen, tail, projections, joint, selection
    ).tables
    if "backtests" not in tables:
        raise DataRefused(
            f"There is nothing to score: the data has no paid losses after "
            f"{triangles.valuation_date} at ages that its triangles had reached by then. Give an "
            "--as-of with at least two valuations up to it and one after, or add the later files."
        )
    segments = completed(triangles.segments)
    rows = tables["backtests"].join(segments["line"], on="segment")
    summaries = {
        "backtest_scores": scores(rows, segments),
        "backtest_origin_scores": origin_scores(tables["backtest_origins"], rows, segments),
    }
    return Result(None, {**tables, "backtests": rows, **summaries})


def _score(
    triangles: Triangles, assumptions: Assumptions, seen: Outcomes, *values: Any
) -> Result[None]:
    inputs, tables = whole_periods(range_inputs(triangles, assumptions, *values)), Tables()
    for horizon in np.unique(seen.horizon):
        rows = seen.horizon == horizon
        _add_rows(tables, *((inputs, seen) if rows.all() else take((inputs, seen), rows)))
    return Result(None, tables.collect())


def _add_rows(tables: Tables, inputs: RangeInputs, seen: Outcomes) -> None:
    """Score segments that have the same horizon."""
    triangles = inputs.triangles
    paid = triangles.latest.loss["paid"]
    so_far, actual = (sum_where(v, np.isfinite(paid)) for v in (paid, seen.paid))
    moved = seen.ages > triangles.latest.age["paid"]
    scored = np.asarray(moved.any(axis=1))
    text = "No later paid losses at an age that the triangle had reached, so it is not scored."
    tables.add("findings", triangles.flag(~scored, "backtest_unscored", "info", text))
    if not scored.any():
        return

    by_origin = payments_by_method(inputs.selection, seen.ages)
    by_origin[TEXTBOOK] = textbook_payments(triangles, seen.ages)
    for name, predicted in by_origin.items():
        tables.add("backtest_origins", _origin_rows(triangles, seen, name, finite(predicted)))
    points, spreads = {name: own.sum(axis=1) for name, own in by_origin.items()}, {}
    for name, view in payments_by_model(inputs, seen.ages, int(seen.horizon[0])).items():
        if isinstance(view, Distribution):
            spreads[name] = view
        points.setdefault(name, view.mean if isinstance(view, Distribution) else view)
    facts = {
        "actual": actual,
        "paid": so_far,
        "future_actual": sum_where(seen.paid - paid, moved),
        "age_months": np.where(moved, seen.ages, 0).max(axis=1),
        "regular": _regular(triangles),
    }
    for name, point in points.items():
        payments = finite(point)
        percentile, low, high = np.full((3, len(actual)), np.nan)
        score = np.abs(so_far + payments - actual)
        if name in spreads:
            spread = spreads[name].moved(so_far + 0 * payments)
            percentile, score = spread.cdf(actual), crps(spread, actual)
            low, high = spread.quantile([0.05, 0.95]).T
        columns = {"percentile": percentile, "p5": low, "p95": high, "crps": score}
        columns = {column: finite(value + 0 * score) for column, value in columns.items()}
        columns |= {"predicted": so_far + payments, "future_predicted": payments}
        tables.add("backtests", triangles.rows(scored, model=name, **facts, **columns))


def _origin_rows(
    triangles: Triangles, seen: Outcomes, model: str, predicted: Floats
) -> pd.DataFrame:
    paid, age = triangles.latest.loss["paid"], triangles.latest.age["paid"]
    return triangles.by_origin(
        seen.ages > age,
        model=model,
        from_age_months=age,
        age_months=seen.ages,
        paid=paid,
        future_predicted=predicted,
        future_actual=seen.paid - paid,
        squared_error=(predicted - (seen.paid - paid)) ** 2,
    )


def _regular(triangles: Triangles) -> Bools:
    """Every origin has data, and all of the premium, paid and reported given is above zero."""
    cells = np.stack([triangles.amounts["paid"], triangles.amounts["reported"]], axis=-1)
    positive = ~(cells <= 0).any(axis=(2, 3)) & ~(triangles.latest.premium <= 0)
    return np.asarray((positive & triangles.present).all(axis=1))
