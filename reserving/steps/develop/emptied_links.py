"""Links that the data has ratios for, but that the assumptions leave without any."""

from __future__ import annotations

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.sections.selecting.development import DevelopmentSettings, Exclusion
from reserving.core.arrays import Bools
from reserving.core.errors import UsageError
from reserving.core.findings import combine, findings
from reserving.data.triangles import Grid, Triangles
from reserving.development.averaging import excluded
from reserving.development.judgement import Judgement, has_supplied_pattern, manual_factors
from reserving.development.link_ratios import Links, newest_ratios, pairs


def emptied_links(
    triangles: Triangles,
    measure: str,
    own: Links,
    lacking: Bools,
    judgement: Judgement,
    source: Assumptions,
    projected: Bools,
) -> pd.DataFrame:
    """Warn of each link that was emptied, or stop if a `projected` origin then has no factor.

    `own` has the segments' own averages, and `lacking` marks the links that were left without a
    selected factor. A window that holds only zeros is the data's doing as much as the actuary's,
    so never stops.
    """
    narrows = judgement.array(lambda s: bool(s.periods or s.exclude or getattr(s.by_link, measure)))
    if not (narrows := narrows & ~has_supplied_pattern(measure, judgement)).any():
        return combine([])
    grid, cumulative = triangles.grid, triangles.amounts[measure]
    ratios = pairs(cumulative)
    usable = ratios & (cumulative[..., :-1] > 0)
    emptied = narrows[:, None] & usable.any(axis=1) & ~(usable & (own.weights > 0)).any(axis=1)
    emptied &= np.isnan(manual_factors(measure, grid, judgement))
    ahead = triangles.latest.age[measure][..., None] < grid.ages[1:]
    needed = (ahead & (triangles.present & projected)[..., None]).any(axis=1)
    stuck = needed & ~own.weights.any(axis=1) & lacking
    segments, messages = [], []
    for link, row in np.argwhere(emptied.T).tolist():
        age, segment = grid.ages[link], triangles.segments[row]
        causes = _causes(ratios[row], grid, measure, judgement[row], link)
        text = f"{causes} no usable {measure} link ratio from age {age}"
        fix = (
            f"Keep more link ratios, or state the factor, as in development.factors.{measure} = "
            f"{{ {age} = 1.5 }}."
        )
        if stuck[row, link] and not source.is_published:
            raise UsageError(
                f"{source.name}: {text} for {segment}, so its youngest origins cannot be "
                f"projected. {fix}"
            )
        segments.append(segment)
        messages.append(
            f"{text}, so that factor does not come from this segment's own ratios. {fix}"
        )
    return findings("link_emptied", "warning", messages, segments)


def describe_exclusion(rule: Exclusion) -> str:
    keys = rule.model_dump(exclude={"reason"}, exclude_none=True)
    return f"development.exclude ({', '.join(f'{key} {value}' for key, value in keys.items())})"


def _causes(
    ratios: Bools, grid: Grid, measure: str, settings: DevelopmentSettings, link: int
) -> str:
    """The assumptions that take a segment's ratios from a link, as the start of a sentence."""
    age = grid.age_list[link]

    def key(name: str) -> str:
        is_own = getattr(getattr(settings.by_link, measure).get(age), name, None) is not None
        return f"development.by_link.{measure}.{age}.{name}" if is_own else f"development.{name}"

    periods = settings.at_link("periods", measure, age)
    window = newest_ratios(ratios[None], periods)[0, :, link]
    causes = [f"{key('periods')} = {periods}"] * bool((window != ratios[:, link]).any())
    causes += [
        describe_exclusion(rule)
        for rule in settings.exclude
        if rule.measure in (None, measure) and (window & excluded(rule, grid)[:, link]).any()
    ]
    causes += [key("exclude_high_low")] * settings.at_link("exclude_high_low", measure, age)
    return f"{' and '.join(causes)} {'leaves' if len(causes) == 1 else 'leave'}"
