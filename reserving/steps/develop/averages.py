"""The usual averages beside the selection, and the reserves that each implies.

Blumsohn and Laufer (2009) found that the choice among these is much of the difference between
actuaries, and that the outliers failed a check of multi-age factors against the data.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.section import MEASURES
from reserving.assumptions.sections.development import Average
from reserving.core.arrays import Floats, finite, product_onward
from reserving.core.results import Result, Tables
from reserving.data.book import Book
from reserving.data.triangles import Triangles
from reserving.development.judgement import without_extremes
from reserving.development.link_ratios import fill_gaps, fit_links, newest_ratios, pairs
from reserving.development.selected import Development
from reserving.steps.develop.tail import Developments
from reserving.steps.step import batch_settings, each_batch, step
from reserving.valuation.formulas import Formula
from reserving.valuation.pattern import shares_from_factors

AVERAGES: dict[str, tuple[Average, int | None]] = {
    "volume_all": ("volume", None),
    "volume_5": ("volume", 5),
    "volume_3": ("volume", 3),
    "simple_all": ("simple", None),
    "simple_5": ("simple", 5),
    "simple_3": ("simple", 3),
    "ex_high_low": ("simple", None),
    "geometric": ("geometric", None),
    "least_squares": ("least_squares", None),
}
_UNJUDGED = {"credibility", "errors", "pooled_variance_from", "stray_tolerance", "reason"}


@step("development", views=("link_averages", "average_reserves"))
def averages(
    assumptions: Assumptions, triangles: Book, tail: tuple[Developments, ...]
) -> Result[tuple[None, ...]]:
    return each_batch(_compare, triangles, assumptions, tail)


def _compare(
    triangles: Triangles, assumptions: Assumptions, developments: Developments
) -> Result[None]:
    settings, tables = batch_settings(triangles, assumptions).development, Tables()
    judged = bool(settings.model_dump(exclude_defaults=True, exclude=_UNJUDGED))
    for measure in MEASURES:
        cumulative, development = triangles.amounts[measure], developments[measure]
        has, factors, filled = triangles.has(measure), {}, {}
        for name, (average, periods) in AVERAGES.items():
            used = newest_ratios(pairs(cumulative), periods)
            if name == "ex_high_low":
                used = without_extremes(cumulative, used)
            links = fit_links(cumulative, used.astype(np.float64), average)
            factors[name], filled[name] = finite(links.factor), fill_gaps(links).factor
        filled["selected"] = development.links.age_to_age
        factors["selected"] = finite(filled["selected"])
        ages = triangles.grid.ages[:-1]
        rows = triangles.rows(has[:, None], measure=measure, age_months=ages, **factors)
        tables.add("link_averages", rows)
        for name, factor in filled.items():
            reserve = _implied_reserve(triangles, measure, development, factor)
            rows = triangles.rows(has, measure=measure, average=name, reserve=reserve)
            tables.add("average_reserves", rows)
        strays = _strays(triangles, measure, factors, settings.stray_tolerance)
        tables.add("findings", strays if judged else strays.assign(severity="info"))
    return Result(None, tables.collect())


def _implied_reserve(
    triangles: Triangles, measure: str, development: Development, factors: Floats
) -> Floats:
    pattern = replace(
        development.pattern,
        ages=tuple(triangles.grid.ages.tolist()),
        developed=shares_from_factors(factors, development.tail.factor),
    )
    latest = triangles.latest
    ultimate = Formula(measure, "chain_ladder", pattern).ultimate(latest)
    return triangles.total(ultimate - latest.loss[measure])


def _strays(
    triangles: Triangles, measure: str, factors: dict[str, Floats], tolerance: float
) -> pd.DataFrame:
    """Flag the age from which the selected links' product is furthest from the data's."""
    both = np.isfinite(factors["volume_all"] * factors["selected"])
    chosen, seen = (
        product_onward(
            np.pad(
                np.where(both, factors[name], 1.0), ((0, 0), (0, 1)), "constant", constant_values=1
            )
        )
        for name in ("selected", "volume_all")
    )
    gap = np.abs(chosen / seen - 1)
    far, worst, grid = gap.max(axis=1) > tolerance, gap.argmax(axis=1), triangles.grid
    messages = [
        f"The selected {measure} factor from {grid.ages[age]} to {grid.last_age} months is "
        f"{chosen[row, age]:.3f}; the all-year volume-weighted one is {seen[row, age]:.3f}."
        for row, age in zip(np.flatnonzero(far), worst[far], strict=True)
    ]
    return triangles.flag(far, "selection_strays", "warning", messages)
