"""Link factors inside the triangle: averages, then credibility, then judgement."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cache

import numpy as np

from reserving.assumptions import Assumptions, Settings
from reserving.assumptions.by_segment import BySegment
from reserving.assumptions.section import MEASURES
from reserving.assumptions.sections.selecting.development import DevelopmentSettings
from reserving.core.arrays import Bools
from reserving.core.results import Result, Tables
from reserving.data.book import Book
from reserving.data.triangles import Grid, Triangles
from reserving.development.averaging import Averaging, excluded
from reserving.development.credibility import blend, with_yearly_factors
from reserving.development.experience import experience
from reserving.development.judgement import Judgement, adjust, has_supplied_pattern
from reserving.development.link_ratios import Links, fill_gaps, pairs
from reserving.steps.develop.emptied_links import describe_exclusion, emptied_links
from reserving.steps.develop.pool import Pooled
from reserving.steps.step import each_batch, segment_settings, step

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
_defaults = cache(DevelopmentSettings)


@step("development", "quarter_end", views=("credibility",))
def development(
    assumptions: Assumptions, triangles: Book, pool: tuple[Pooled, ...]
) -> Result[tuple[LinksByMeasure, ...]]:
    return each_batch(_develop, triangles, assumptions, pool)


def _develop(
    triangles: Triangles, assumptions: Assumptions, pooled: Pooled
) -> Result[LinksByMeasure]:
    settings = segment_settings(triangles, assumptions)
    return develop_batch(triangles, settings, pooled, assumptions, triangles.present)


def develop_batch(
    triangles: Triangles,
    settings: BySegment[Settings],
    pooled: Pooled,
    source: Assumptions,
    projected: Bools,
) -> Result[LinksByMeasure]:
    """A batch's links by measure.

    `source` is where the settings are from, and `projected` marks the (segment, origin) that will
    be projected with these links.
    """
    grid, tables, judgement = triangles.grid, Tables(), settings.section(lambda s: s.development)
    interpolation = settings[0].quarter_end.interpolation
    averagings: dict[str, Averaging] = {m: Averaging.of(judgement, m, grid) for m in MEASURES}
    selected: dict[str, Links] = {}
    weighed, has_peers = np.zeros((2, len(triangles.segments)), dtype=bool)
    for measure, averaging in averagings.items():
        links = own = averaging.links(triangles.amounts[measure], grid)
        estimated = ~has_supplied_pattern(measure, judgement)
        if (credible := estimated & judgement.array(lambda s: s.credibility)).any():
            links = _credible(triangles, measure, own, pooled, credible, tables)
            weighed |= credible
            has_peers |= credible & ~pooled.peers[measure].alone
        links = adjust(links, measure, grid, judgement, interpolation)
        selected[measure] = fill_gaps(links)
        rows = estimated[:, None]
        lacking = np.isnan(selected[measure].factor)
        tables.add(
            "findings",
            emptied_links(triangles, measure, own, lacking, judgement, source, projected),
            triangles.flag_ages(
                rows & np.isnan(links.factor) & np.isfinite(selected[measure].factor),
                "factor_filled",
                "warning",
                f"No usable {measure} link ratios from age {{}}: the factor comes from its "
                "neighbours or from the tail. Set development.factors to use your own.",
            ),
            triangles.flag_ages(
                rows & np.isinf(links.factor),
                "grows_from_zero",
                "warning",
                f"{measure.capitalize()} losses are zero at age {{}} and grow later, so the chain "
                "ladder has no answer for origins that young.",
            ),
            triangles.flag_ages(
                rows
                & ~own.has_intercept
                & own.observed
                & (averaging.uses("linear") | averaging.uses("common_linear")),
                "intercept_dropped",
                "info",
                f"The {measure} line from age {{}} has too few points or a negative term, so it "
                "goes through the origin.",
            ),
        )
    unused = _unused(triangles, judgement, averagings)
    tables.add("findings", triangles.flag_each(unused, "assumption_unused", "warning"))
    text = (
        "There are no peers, so erratic factors are drawn towards the segment's own median "
        "link ratios: see the credibility view. Give it a line or a pool.name, add reference "
        "data, or set development.credibility = false."
    )
    tables.add("findings", triangles.flag(weighed & ~has_peers, "no_peers", "info", text))
    return Result(selected, tables.collect())


def _credible(
    triangles: Triangles, measure: str, links: Links, pooled: Pooled, among: Bools, tables: Tables
) -> Links:
    """The links, with those of the segments that `among` marks blended by credibility."""
    # A measure that the segment does not have must not gain a pattern from its peers alone.
    blended = (among & triangles.has(measure))[:, None]
    own = experience(measure, triangles.amounts[measure], links, triangles.grid)
    peers, count = pooled.peers[measure], len(own.ages) - 1
    found = blend(own, peers)
    tables.add(
        "credibility",
        triangles.rows(
            blended & np.isfinite(found.factor),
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
    return with_yearly_factors(links, np.where(blended, found.factor, np.nan), triangles.grid)


def _unused(
    triangles: Triangles, judgement: Judgement, averagings: Mapping[str, Averaging]
) -> Iterator[tuple[Bools, str]]:
    """Judgement that names no link, and would otherwise do nothing unnoticed, by segment."""
    grid, ratios, windows = triangles.grid, {}, {}
    if any(settings.exclude for settings in judgement.distinct):
        ratios = {measure: pairs(triangles.amounts[measure]) for measure in averagings}
        windows = {measure: averagings[measure].window(own) for measure, own in ratios.items()}
    for rows, settings in judgement.groups():
        for rule in settings.exclude:
            named, measures = excluded(rule, grid), [rule.measure] if rule.measure else MEASURES
            in_data, in_window = (
                np.any([among[measure][:, named] for measure in measures], axis=(0, 2))
                for among in (ratios, windows)
            )
            if (missed := rows & ~in_window).any():
                name, periods = describe_exclusion(rule), settings.periods
                window = f"the latest {periods} periods" if periods else "its link's window"
                yield missed & ~in_data, f"{name} matches no link ratio."
                yield missed & in_data, f"{name} is older than {window}."
        for text in _idle_keys(settings, grid):
            yield rows, text


def _idle_keys(settings: DevelopmentSettings, grid: Grid) -> Iterator[str]:
    """Why each key that can do nothing on this grid, whatever the data, cannot."""
    for measure in MEASURES:
        for key in ("factors", "by_link"):
            stated = getattr(getattr(settings, key), measure)
            for age in sorted(set(stated) - set(grid.age_list[:-1])):
                yield f"development.{key}.{measure} is set at age {age}, where no link starts."
            if stated and getattr(settings.pattern, measure):
                yield f"development.{key}.{measure} has no effect beside a supplied pattern."
    for key in ("smooth_from", "pooled_variance_from"):
        if (age := getattr(settings, key)) and age >= grid.last_age:
            yield f"development.{key} is {age}, and no link starts that late."
    default = _defaults()
    if settings.pattern.paid and settings.pattern.reported:
        for key in _AVERAGING:
            if getattr(settings, key) != getattr(default, key):
                yield f"development.{key} has no effect beside the supplied patterns."
    for key, needs in (("smooth_curve", "smooth_from"), ("benchmark_weight", "benchmark")):
        changed, given = (getattr(settings, k) != getattr(default, k) for k in (key, needs))
        if changed and not given:
            yield f"development.{key} has no effect without development.{needs}."
