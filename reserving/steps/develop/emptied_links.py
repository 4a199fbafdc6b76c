"""Links that the data has ratios for, but that the assumptions leave without any."""

from __future__ import annotations

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.sections.development import DevelopmentSettings, Exclusion
from reserving.core.arrays import Bools
from reserving.core.errors import UsageError
from reserving.data.triangles import Triangles
from reserving.development.judgement import excluded, manual_factors
from reserving.development.link_ratios import Links, newest_ratios, pairs


def emptied_links(
    triangles: Triangles,
    measure: str,
    own: Links,
    selected: Links,
    settings: DevelopmentSettings,
    assumptions: Assumptions,
    origins: Bools | bool,
) -> list[pd.DataFrame]:
    """Warn of each link that was emptied, or stop if one of `origins` then has no factor to use.

    A window that holds only zeros is the data's doing as much as the actuary's, so never stops.
    """
    if not (settings.periods or settings.exclude):
        return []
    grid, cumulative = triangles.grid, triangles.amounts[measure]
    usable = pairs(cumulative) & (cumulative[..., :-1] > 0)
    emptied = usable.any(axis=1) & ~(usable & (own.weights > 0)).any(axis=1)
    emptied &= np.isnan(manual_factors(measure, grid, settings))
    ahead = triangles.latest.age[measure][..., None] < grid.ages[1:]
    needed = (ahead & (triangles.present & origins)[..., None]).any(axis=1)
    stuck = emptied & needed & ~own.weights.any(axis=1) & np.isnan(selected.factor)
    found = []
    for link in np.flatnonzero(emptied.any(axis=0)).tolist():
        age = grid.ages[link]
        text = (
            f"{_causes(triangles, measure, settings, link)} no usable {measure} link ratio from "
            f"age {age}"
        )
        fix = (
            f"Keep more link ratios, or state the factor, as in development.factors.{measure} = "
            f"{{ {age} = 1.5 }}."
        )
        if stuck[:, link].any() and not assumptions.is_published:
            segment = triangles.segments[stuck[:, link]][0]
            raise UsageError(
                f"{assumptions.name}: {text} for {segment}, so its youngest origins cannot be "
                f"projected. {fix}"
            )
        text = f"{text}, so that factor does not come from this segment's own ratios. {fix}"
        found.append(triangles.flag(emptied[:, link], "link_emptied", "warning", text))
    return found


def describe_exclusion(rule: Exclusion) -> str:
    keys = rule.model_dump(exclude={"reason"}, exclude_none=True)
    return f"development.exclude ({', '.join(f'{key} {value}' for key, value in keys.items())})"


def _causes(triangles: Triangles, measure: str, settings: DevelopmentSettings, link: int) -> str:
    """The assumptions that take ratios from a link, as the start of a sentence."""
    ratios = pairs(triangles.amounts[measure])
    window = newest_ratios(ratios, settings.periods)
    causes = [f"development.periods = {settings.periods}"] * bool(
        (window != ratios)[..., link].any()
    )
    causes += [
        describe_exclusion(rule)
        for rule in settings.exclude
        if rule.measure in (None, measure)
        and (window & excluded(rule, triangles.grid))[..., link].any()
    ]
    causes += ["development.exclude_high_low"] * settings.exclude_high_low
    return f"{' and '.join(causes)} {'leaves' if len(causes) == 1 else 'leave'}"
