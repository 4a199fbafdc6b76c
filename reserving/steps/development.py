"""Link factors inside the triangle: averages first, then judgement."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.development import DevelopmentSettings
from reserving.assumptions.section import MEASURES
from reserving.book import Book
from reserving.methods.judgement import adjust, excluded, link_weights
from reserving.methods.link_ratios import Links, fill_gaps, fit_links, pairs
from reserving.results import Result, Tables
from reserving.steps.step import batch_settings, each_batch, step
from reserving.triangles import Triangles

LinksByMeasure = Mapping[str, Links]


@step("development", "quarter_end")
def development(assumptions: Assumptions, triangles: Book) -> Result[tuple[LinksByMeasure, ...]]:
    return each_batch(_develop, triangles, assumptions)


def average_links(triangles: Triangles, measure: str, settings: DevelopmentSettings) -> Links:
    """The segment's own average of the link ratios that the assumptions keep."""
    grid, cumulative = triangles.grid, triangles.amounts[measure]
    pooled = None
    if settings.pooled_variance_from is not None:
        pooled = grid.ages[:-1] >= settings.pooled_variance_from
    weights = link_weights(cumulative, measure, grid, settings)
    return fit_links(cumulative, weights, settings.average, pooled)


def _develop(triangles: Triangles, assumptions: Assumptions) -> Result[LinksByMeasure]:
    settings, grid = batch_settings(triangles, assumptions), triangles.grid
    chosen, tables, selected = settings.development, Tables(), {}
    for measure in MEASURES:
        own = average_links(triangles, measure, chosen)
        links = adjust(own, measure, grid, chosen, settings.quarter_end.interpolation)
        selected[measure] = fill_gaps(links)
        if getattr(chosen.pattern, measure):
            continue
        filled = np.isnan(links.factor) & np.isfinite(selected[measure].factor)
        tables.add(
            "findings",
            triangles.flag_ages(
                filled,
                "factor_filled",
                "warning",
                f"No usable {measure} link ratios from age {{}}: the factor comes from its "
                "neighbours or from the tail. Set development.factors to use your own.",
            ),
            triangles.flag_ages(
                np.isinf(links.factor),
                "grows_from_zero",
                "warning",
                f"{measure.capitalize()} losses are zero at age {{}} and grow later, so the chain "
                "ladder has no answer for origins that young.",
            ),
            triangles.flag_ages(
                ~own.has_intercept & own.observed & (chosen.average == "linear"),
                "intercept_dropped",
                "info",
                f"The {measure} line from age {{}} has too few points or a negative term, so it "
                "goes through the origin.",
            ),
        )
    tables.add("findings", *_unused(triangles, chosen))
    return Result(selected, tables.collect())


def _unused(triangles: Triangles, settings: DevelopmentSettings) -> list[pd.DataFrame]:
    """Judgement that names no link would otherwise do nothing, unnoticed."""
    everyone, grid, found = np.ones(len(triangles.segments), dtype=bool), triangles.grid, []
    for rule in settings.exclude:
        measures = [rule.measure] if rule.measure else MEASURES
        ratios = np.any([pairs(triangles.amounts[measure]) for measure in measures], axis=0)
        keys = rule.model_dump(exclude={"reason"}, exclude_none=True)
        place = ", ".join(f"{key} {value}" for key, value in keys.items())
        missed = ~(ratios & excluded(rule, grid)).any(axis=(1, 2))
        text = f"development.exclude ({place}) matches no link ratio."
        found.append(triangles.flag(missed, "assumption_unused", "warning", text))
    for measure in MEASURES:
        for age in sorted(set(getattr(settings.factors, measure)) - set(grid.ages[:-1])):
            text = f"development.factors.{measure} is set at age {age}, where no link starts."
            found.append(triangles.flag(everyone, "assumption_unused", "warning", text))
    return found
