"""Link factors inside the triangle: averages, then credibility, then judgement."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.section import MEASURES
from reserving.assumptions.sections.development import DevelopmentSettings
from reserving.core.arrays import Bools
from reserving.core.results import Result, Tables
from reserving.data.book import Book
from reserving.data.triangles import Grid, Triangles
from reserving.development.credibility import blend, with_yearly_factors
from reserving.development.experience import experience
from reserving.development.judgement import adjust, average_links, excluded
from reserving.development.link_ratios import Links, fill_gaps, newest_ratios, pairs
from reserving.steps.develop.emptied_links import describe_exclusion, emptied_links
from reserving.steps.develop.pool import Pooled
from reserving.steps.step import batch_settings, each_batch, step

LinksByMeasure = Mapping[str, Links]
_AVERAGING = (
    "average",
    "periods",
    "exclude_high_low",
    "decay",
    "smooth_from",
    "benchmark",
    "floor",
)


@step("development", "quarter_end", views=("credibility",))
def development(
    assumptions: Assumptions, triangles: Book, pool: tuple[Pooled, ...]
) -> Result[tuple[LinksByMeasure, ...]]:
    return each_batch(develop_batch, triangles, assumptions, pool)


def develop_batch(
    triangles: Triangles, assumptions: Assumptions, pooled: Pooled, origins: Bools | bool = True
) -> Result[LinksByMeasure]:
    """A batch's links by measure. `origins` marks those that will be projected with them."""
    settings, grid = batch_settings(triangles, assumptions), triangles.grid
    chosen, tables = settings.development, Tables()
    selected: dict[str, Links] = {}
    weighed = [m for m in MEASURES if chosen.credibility and not getattr(chosen.pattern, m)]
    for measure in MEASURES:
        links = own = average_links(triangles, measure, chosen)
        if measure in weighed:
            links = _credible(triangles, measure, own, pooled, tables)
        links = adjust(links, measure, grid, chosen, settings.quarter_end.interpolation)
        selected[measure] = fill_gaps(links)
        if getattr(chosen.pattern, measure):
            continue
        filled = np.isnan(links.factor) & np.isfinite(selected[measure].factor)
        tables.add(
            "findings",
            *emptied_links(
                triangles, measure, own, selected[measure], chosen, assumptions, origins
            ),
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
    if weighed:
        alone = ~np.any([pooled.peers[measure].count.any(axis=1) for measure in weighed], axis=0)
        text = (
            "There are no peers, so erratic factors are drawn towards the segment's own median "
            "link ratios: see the credibility view. Give it a line or a pool.name, add reference "
            "data, or set development.credibility = false."
        )
        tables.add("findings", triangles.flag(alone, "no_peers", "info", text))
    return Result(selected, tables.collect())


def _credible(
    triangles: Triangles, measure: str, links: Links, pooled: Pooled, tables: Tables
) -> Links:
    own = experience(measure, triangles.amounts[measure], links, triangles.grid)
    peers, count = pooled.peers[measure], len(own.ages) - 1
    found = blend(own, peers)
    tables.add(
        "credibility",
        triangles.rows(
            triangles.has(measure)[:, None] & np.isfinite(found.factor),
            measure=measure,
            age_months=np.array(own.ages[:-1]),
            to_age_months=np.array(own.ages[1:]),
            factor=found.factor,
            own_factor=own.factor,
            own_weight=found.own_weight,
            pool_factor=peers.factor[:, :count],
            pool_weight=found.pool_weight,
            typical_factor=own.typical,
            typical_weight=found.typical_weight,
            pool=pooled.names[:, None],
            peers=peers.count[:, :count].astype(int),
            effective_ratios=own.count,
            noise=own.noise[:, None],
        ),
    )
    # A measure that the segment does not have must not gain a pattern from its peers alone.
    factors = np.where(triangles.has(measure)[:, None], found.factor, np.nan)
    return with_yearly_factors(links, factors, triangles.grid)


def _unused(triangles: Triangles, settings: DevelopmentSettings) -> list[pd.DataFrame]:
    """Warnings of judgement that names no link, and would otherwise do nothing unnoticed."""
    everyone, grid, found = np.ones(len(triangles.segments), dtype=bool), triangles.grid, []
    for rule in settings.exclude:
        measures = [rule.measure] if rule.measure else MEASURES
        ratios = [pairs(triangles.amounts[measure]) for measure in measures]
        in_data, in_window = (
            np.any([newest_ratios(r, n) & excluded(rule, grid) for r in ratios], axis=(0, 2, 3))
            for n in (None, settings.periods)
        )
        text = f"{describe_exclusion(rule)} matches no link ratio."
        found.append(triangles.flag(~in_data, "assumption_unused", "warning", text))
        text = f"{describe_exclusion(rule)} is older than the latest {settings.periods} periods."
        found.append(triangles.flag(in_data & ~in_window, "assumption_unused", "warning", text))
    return found + [
        triangles.flag(everyone, "assumption_unused", "warning", text)
        for text in _idle_keys(settings, grid)
    ]


def _idle_keys(settings: DevelopmentSettings, grid: Grid) -> Iterator[str]:
    """Why each key that can do nothing on this grid, whatever the data, cannot."""
    for measure in MEASURES:
        for age in sorted(set(getattr(settings.factors, measure)) - set(grid.ages[:-1])):
            yield f"development.factors.{measure} is set at age {age}, where no link starts."
        if getattr(settings.factors, measure) and getattr(settings.pattern, measure):
            yield f"development.factors.{measure} has no effect beside a supplied pattern."
    for key in ("smooth_from", "pooled_variance_from"):
        if (age := getattr(settings, key)) and age >= grid.last_age:
            yield f"development.{key} is {age}, and no link starts that late."
    default = DevelopmentSettings()
    if settings.pattern.paid and settings.pattern.reported:
        for key in _AVERAGING:
            if getattr(settings, key) != getattr(default, key):
                yield f"development.{key} has no effect beside the supplied patterns."
    for key, needs in (("smooth_curve", "smooth_from"), ("benchmark_weight", "benchmark")):
        changed, given = (getattr(settings, k) != getattr(default, k) for k in (key, needs))
        if changed and not given:
            yield f"development.{key} has no effect without development.{needs}."
