"""The actuary's judgement on link ratios.

The choices are those that Blumsohn and Laufer (2009), "Unstable Loss Development Factors", found
actuaries making. docs/methods.md gives the order in which they apply.
"""

from __future__ import annotations

import numpy as np

from reserving.assumptions.sections.development import DevelopmentSettings, Exclusion
from reserving.core.arrays import Bools, Floats, divide
from reserving.core.periods import parse_period
from reserving.data.triangles import Grid, Triangles
from reserving.development.curves import fit_curve
from reserving.development.link_ratios import Links, fit_links, newest_ratios, pairs
from reserving.valuation.pattern import supplied_pattern


def excluded(rule: Exclusion, grid: Grid) -> Bools:
    """The (origin, link) ratios that a rule names. A ratio lies on the diagonal it ends on."""
    match = grid.diagonals[:, 1:] <= grid.valuation
    if rule.origin is not None:
        match &= grid.origins_in(rule.origin)[:, None]
    if rule.age is not None:
        match &= grid.ages[:-1] == rule.age
    if rule.diagonal is not None:
        match &= np.isin(grid.diagonals[:, 1:], parse_period(rule.diagonal))
    return match


def without_extremes(cumulative: Floats, used: Bools) -> Bools:
    """Drop each link's highest and lowest ratio, where at least three are defined."""
    ratios = divide(cumulative[..., 1:], cumulative[..., :-1])
    ranked = used & np.isfinite(ratios)
    origin = np.arange(used.shape[1])[:, None]
    lowest = origin == np.where(ranked, ratios, np.inf).argmin(axis=1, keepdims=True)
    highest = origin == np.where(ranked & ~lowest, ratios, -np.inf).argmax(axis=1, keepdims=True)
    return used & ~((lowest | highest) & (ranked.sum(axis=1, keepdims=True) >= 3))


def link_weights(
    cumulative: Floats, measure: str, grid: Grid, settings: DevelopmentSettings
) -> Floats:
    """The weight of each link ratio in its average: 0 where it is left out."""
    used = newest_ratios(pairs(cumulative), settings.periods)
    for rule in settings.exclude:
        if rule.measure in (None, measure):
            used = used & ~excluded(rule, grid)
    if settings.exclude_high_low:
        used = without_extremes(cumulative, used)
    years_ago = np.maximum(grid.valuation - grid.diagonals[:, 1:], 0) / 12
    return used * settings.decay**years_ago


def average_links(triangles: Triangles, measure: str, settings: DevelopmentSettings) -> Links:
    """The segment's own average of the link ratios that the assumptions keep."""
    grid, cumulative = triangles.grid, triangles.amounts[measure]
    pooled = None
    if settings.pooled_variance_from is not None:
        pooled = grid.ages[:-1] >= settings.pooled_variance_from
    weights = link_weights(cumulative, measure, grid, settings)
    return fit_links(cumulative, weights, settings.average, pooled)


def adjust(
    links: Links, measure: str, grid: Grid, settings: DevelopmentSettings, interpolation: str
) -> Links:
    """Smooth, blend with a benchmark, floor, and last of all put in the manual factors."""
    ages = grid.ages[:-1]
    if settings.smooth_from is not None:
        late = ages >= settings.smooth_from
        curve = fit_curve(settings.smooth_curve, links.age_to_age, links.observed, grid)
        smoothed = curve.factors(ages)
        links = links.selecting(smoothed, late & np.isfinite(smoothed))
    if shares := getattr(settings.benchmark, measure):
        developed = supplied_pattern(shares, 1, grid, interpolation).at(grid.ages)
        benchmark, weight = developed[:, 1:] / developed[:, :-1], settings.benchmark_weight
        known = np.isfinite(links.age_to_age)
        blended = np.where(known, (1 - weight) * links.age_to_age + weight * benchmark, benchmark)
        links = links.selecting(blended, np.full(known.shape, weight > 0))
    if settings.floor is not None:
        links = links.selecting(
            np.full(len(ages), settings.floor), links.age_to_age < settings.floor
        )
    manual = manual_factors(measure, grid, settings)
    return links.selecting(manual, np.isfinite(manual))


def manual_factors(measure: str, grid: Grid, settings: DevelopmentSettings) -> Floats:
    chosen = getattr(settings.factors, measure)
    return np.array([chosen.get(int(age), np.nan) for age in grid.ages[:-1]], dtype=float)
