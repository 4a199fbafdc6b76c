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
from reserving.core.arrays import Bools, Floats, finite, product_onward, sum_where, take, with_last
from reserving.core.results import Result, Tables
from reserving.data.book import Book
from reserving.data.triangles import Triangles
from reserving.development.averaging import usual_factors
from reserving.development.link_ratios import filled
from reserving.development.selected import Development
from reserving.steps.develop.tail import Developments
from reserving.steps.step import each_batch, segment_settings, step
from reserving.valuation.formulas import Formula
from reserving.valuation.pattern import shares_from_factors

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
        usual = usual_factors(triangles.amounts[measure])
        selected = {"selected": development.links.age_to_age}
        factors = {name: finite(own) for name, own in (usual | selected).items()}
        ages = triangles.grid.ages[:-1]
        rows = triangles.rows(has[:, None], measure=measure, age_months=ages, **factors)
        tables.add("link_averages", rows)
        choices = {name: filled(own) for name, own in usual.items()} | selected
        reserves = _implied_reserves(triangles, measure, development, list(choices.values()))
        names = np.array(list(choices), dtype=object)
        rows = triangles.rows(has[:, None], measure=measure, average=names, reserve=reserves)
        tables.add("average_reserves", rows)
        tables.add("findings", _strays(triangles, measure, factors, tolerance, judged))
    return Result(None, tables.collect())


def _implied_reserves(
    triangles: Triangles, measure: str, development: Development, choices: list[Floats]
) -> Floats:
    """The chain ladder's reserve on each choice of factors, shaped (segment, choice)."""
    rows = np.tile(np.arange(len(triangles.segments)), len(choices))
    latest = triangles.latest
    latest = replace(
        latest, loss={measure: latest.loss[measure]}, age={measure: latest.age[measure]}
    )
    pattern, latest, present = take((development.pattern, latest, triangles.present), rows)
    developed = shares_from_factors(np.concatenate(choices), development.tail.factor[rows])
    pattern = replace(pattern, ages=triangles.grid.age_list, developed=developed)
    reserves = Formula(measure, "chain_ladder", pattern).ultimate(latest) - latest.loss[measure]
    return sum_where(reserves, present).reshape(len(choices), -1).T


def _strays(
    triangles: Triangles, measure: str, factors: dict[str, Floats], tolerance: Floats, judged: Bools
) -> pd.DataFrame:
    """Flag the age from which the selected links' product is furthest from the data's.

    It is a warning only for the segments whose links were `judged`.
    """
    both = np.isfinite(factors["volume_all"] * factors["selected"])
    chosen, seen = (
        product_onward(with_last(np.where(both, factors[name], 1.0), 1.0))
        for name in ("selected", "volume_all")
    )
    gap = np.abs(chosen / seen - 1)
    far, worst, grid = gap.max(axis=1) > tolerance, gap.argmax(axis=1), triangles.grid
    messages = [
        f"The selected {measure} factor from {grid.ages[age]} to {grid.last_age} months is "
        f"{chosen[row, age]:.3f}; the all-year volume-weighted one is {seen[row, age]:.3f}."
        for row, age in zip(np.flatnonzero(far), worst[far], strict=True)
    ]
    return triangles.flag(
        far, "selection_strays", np.where(judged[far], "warning", "info"), messages
    )
