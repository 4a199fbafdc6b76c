"""The actuary's judgement on the averaged factors: steps 7 to 10 in docs/methods.md."""

from __future__ import annotations

import numpy as np

from reserving.assumptions.by_segment import BySegment
from reserving.assumptions.sections.selecting.development import DevelopmentSettings
from reserving.core.arrays import Bools, Floats
from reserving.data.triangles import Grid
from reserving.development.curves import fit_curve
from reserving.development.link_ratios import Links
from reserving.valuation.pattern import supplied_pattern

Judgement = BySegment[DevelopmentSettings]


def adjust(
    links: Links, measure: str, grid: Grid, settings: Judgement, interpolation: str
) -> Links:
    """Smooth, blend with a benchmark, floor, and last of all put in the manual factors."""
    links = _smoothed(links, grid, settings)
    links = _blended(links, measure, grid, settings, interpolation)
    floor = settings.array(lambda s: s.floor)[:, None]
    links = links.selecting(floor, links.age_to_age < floor)
    manual = manual_factors(measure, grid, settings)
    return links.selecting(manual, np.isfinite(manual))


def manual_factors(measure: str, grid: Grid, settings: Judgement) -> Floats:
    """The factors that the actuary typed, (segment, link). They are NaN elsewhere."""
    ages = grid.ages[:-1].tolist()
    return settings.array(lambda s: [getattr(s.factors, measure).get(age, np.nan) for age in ages])


def has_supplied_pattern(measure: str, settings: Judgement) -> Bools:
    return settings.array(lambda s: bool(getattr(s.pattern, measure)))


def _smoothed(links: Links, grid: Grid, settings: Judgement) -> Links:
    ages = grid.ages[:-1]
    for name in sorted({s.smooth_curve for s in settings.distinct if s.smooth_from}):
        late = ages >= settings.array(lambda s: s.smooth_from, np.inf)[:, None]
        late &= (settings.array(lambda s: s.smooth_curve) == name)[:, None]
        smoothed = fit_curve(name, links.age_to_age, links.observed, grid).factors(ages)
        links = links.selecting(smoothed, late & np.isfinite(smoothed))
    return links


def _blended(
    links: Links, measure: str, grid: Grid, settings: Judgement, interpolation: str
) -> Links:
    def shares(own: DevelopmentSettings) -> Floats | None:
        stated = getattr(own.benchmark, measure)
        return supplied_pattern([stated], grid, interpolation).at(grid.ages)[0] if stated else None

    weight = settings.array(lambda s: s.benchmark_weight if getattr(s.benchmark, measure) else 0.0)
    if not weight.any():
        return links
    developed, weight = settings.array(shares, np.full(grid.age_count, np.nan)), weight[:, None]
    own, benchmark = links.age_to_age, developed[:, 1:] / developed[:, :-1]
    blended = np.where(np.isfinite(own), (1 - weight) * own + weight * benchmark, benchmark)
    return links.selecting(blended, weight > 0)
