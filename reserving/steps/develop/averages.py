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
from reserving.core.arrays import Bools, Floats, finite, product_onward
from reserving.core.results import Result, Tables
from reserving.data.book import Book
from reserving.data.triangles import Triangles
from reserving.development.averaging import USUAL_AVERAGES, usual_links
from reserving.development.link_ratios import fill_gaps
from reserving.development.selected import Development
from reserving.steps.develop.tail import Developments
from reserving.steps.step import each_batch, segment_settings, step
from reserving.valuation.formulas import Formula
from reserving.valuation.pattern import shares_from_factors

AVERAGES = USUAL_AVERAGES
_UNJUDGED = {"credibility", "errors", "pooled_variance_from", "stray_tolerance", "reason"}


@step("development", views=("link_averages", "average_reserves"))
def averages(
    assumptions: Assumptions, triangles: Book, tail: tuple[Developments, ...]
) -> Result[tuple[None, ...]]:
    return each_batch(_compare, triangles, assumptions, tail)


def _compare(
    triangles: Triangles, assumptions: Assumptions, developments: Developments
) -> Result[None]:
    settings = segment_settings(triangles, assumptions).section(lambda s: s.development)
    judged = settings.array(lambda s: bool(s.model_dump(exclude_defaults=True, exclude=_UNJUDGED)))
    tables, tolerance = Tables(), settings.array(lambda s: s.stray_tolerance)
    for measure in MEASURES:
        has, development = triangles.has(measure), developments[measure]
        usual = usual_links(triangles.amounts[measure])
        factors = {name: finite(links.factor) for name, links in usual.items()}
        filled = {name: fill_gaps(links).factor for name, links in usual.items()}
        filled["selected"] = development.links.age_to_age
        factors["selected"] = finite(filled["selected"])
        ages = triangles.grid.ages[:-1]
        rows = triangles.rows(has[:, None], measure=measure, age_months=ages, **factors)
        tables.add("link_averages", rows)
        for name, factor in filled.items():
            reserve = _implied_reserve(triangles, measure, development, factor)
            rows = triangles.rows(has, measure=measure, average=name, reserve=reserve)
            tables.add("average_reserves", rows)
        tables.add("findings", _strays(triangles, measure, factors, tolerance, judged))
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
    triangles: Triangles, measure: str, factors: dict[str, Floats], tolerance: Floats, judged: Bools
) -> pd.DataFrame:
    """Flag the age from which the selected links' product is furthest from the data's.

    It is a warning only for the segments whose links were `judged`.
    """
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
    found = triangles.flag(far, "selection_strays", "warning", messages)
    return (
        found.assign(severity=found["severity"].where(judged[far], "info")) if messages else found
    )
