"""The chain ladder's prediction errors.

Murphy (1994), Tables 2.1 and 3.2 to 3.5, gives the recursions for every estimator. Mack (1993)
is the same without the product of the two parameter variances.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reserving.core.arrays import Bools, Floats, alike, divide, to_power, with_last
from reserving.data.triangles import Triangles
from reserving.development.link_ratios import Links
from reserving.development.selected import Development
from reserving.methods.method import PredictionVariances


def _square(triangles: Triangles, measure: str, links: Links, ahead: Floats) -> Floats:
    """Each origin's latest losses carried forward through the ages, (segment, origin, age).

    At ages that an origin has passed it holds its latest losses, so this is also the amount
    from which each link still ahead of it starts. It is for origins whose age is on the grid.
    """
    # Held as (age, origin, segment), since numpy is quickest along a long last axis.
    square = np.empty((triangles.grid.age_count, *triangles.present.shape[::-1]))
    square[:] = triangles.latest.loss[measure].T.copy()
    factors, intercepts, to_come = links.factor.T.copy(), links.intercept.T.copy(), ahead.T > 0
    for link, origins in enumerate(_from_the_first(to_come[:-1])):
        start, live = square[link, origins], to_come[link, origins]
        grown = start * factors[link] + intercepts[link]
        square[link + 1, origins] = grown if live.all() else np.where(live, grown, start)
    return square.T


def _from_the_first(live: Bools) -> list[slice]:
    """For each link, the origins from the first that it, or a link before it, is ahead of."""
    reached = np.logical_or.accumulate(live.any(axis=2), axis=0)
    return [slice(first, None) for first in reached.argmax(axis=1).tolist()]


@dataclass(frozen=True)
class LinkRisks:
    """Each link's regression, with the tail as one more.

    `ahead` (the part still to come), `exposed` (the part of its process variance that the ultimate
    bears) and `starts` (the losses that the whole link grows from) are shaped (segment, origin,
    link), `opening` (the process variance of reaching the first age) is (segment, origin), and the
    rest are (segment, link). `powers` has a single row if that serves every segment.
    """

    ahead: Floats
    exposed: Floats
    starts: Floats
    opening: Floats
    powers: Floats
    factors: Floats
    variances: Floats
    factor_variances: Floats
    centres: Floats
    level_variances: Floats


def link_risks(triangles: Triangles, measure: str, development: Development) -> LinkRisks:
    """A link that an origin is part-way through counts in proportion to the time left in it."""
    links, tail, grid = development.links, development.tail, triangles.grid
    latest, pattern = triangles.latest, development.pattern
    age = latest.age[measure]
    ahead = grid.ahead(alike(age))
    starts = _square(triangles, measure, links, ahead)
    on_grid = (alike(age)[..., None] == grid.ages).any(axis=-1)
    if not on_grid.all():
        level = divide(latest.loss[measure], pattern.at(age))[..., None]
        starts = np.where(on_grid[..., None], starts, level * pattern.at(grid.ages)[:, None])

    # A link with no ratios has no information of its own: it takes that of the one before.
    information = links.information.T.copy()
    unknown = np.isnan(information)
    for link in 1 + np.flatnonzero(unknown[1:].any(axis=1)):
        np.copyto(information[link], information[link - 1], where=unknown[link])
    ahead = np.broadcast_to(ahead * alike(triangles.present)[..., None], starts.shape)
    if (latest.earned != 1).any():
        starts = starts * latest.earned[..., None]
    centres = level_variances = np.zeros(links.factor.shape)
    if links.has_intercept.any():
        centres = np.where(links.has_intercept, links.mean_start, 0.0)
        level_variances = np.where(links.has_intercept, links.variance / links.count, 0.0)
    return LinkRisks(
        ahead=ahead,
        exposed=_exposed(triangles, measure, development, ahead),
        starts=starts,
        opening=_opening(triangles, measure, development, starts[..., 0]),
        powers=with_last(alike(links.powers), 1.0),
        factors=with_last(links.factor, tail.factor),
        variances=with_last(links.variance, tail.variance),
        factor_variances=with_last(links.variance / information.T, tail.factor_variance),
        centres=with_last(centres, 0.0),
        level_variances=with_last(level_variances, 0.0),
    )


def _opening(triangles: Triangles, measure: str, development: Development, first: Floats) -> Floats:
    """The variance of the losses at the first age, for an origin that is still younger.

    No link ratio covers those months, so increments are taken as independent, with a variance of
    phi times their mean. A link with factor f then has a volume-weighted variance of
    phi * f * (f - 1), and the first link gives phi. Its ratios' spread keeps f - 1 away from zero.
    """
    links, grid, pattern = development.links, triangles.grid, development.pattern
    age = triangles.latest.age[measure]
    young = (age < grid.first_age) & triangles.present
    if not young.any():
        return np.zeros(first.shape)
    if grid.age_count == 1:
        return np.where(young, np.nan, 0.0)
    f, size = links.age_to_age[:, :1], links.mean_start[:, :1]
    spread = links.variance[:, :1] * size ** (links.powers[:, :1] - 2)
    phi = np.where(spread == 0, 0.0, divide(size * spread, f * np.sqrt((f - 1) ** 2 + spread)))
    growth = triangles.latest.earned * divide(pattern.at([grid.first_age]), pattern.at(age))
    return np.where(young, np.abs(phi * (growth - 1) * first), 0.0)


def _exposed(triangles: Triangles, measure: str, development: Development, ahead: Floats) -> Floats:
    """The part of each link's risk that an origin's ultimate is exposed to.

    Links inside the origin period mostly bring new accidents, which an earned ultimate omits.

    With e earned, and the share g of the period's closing losses seen, independent increments
    leave the earned part e * (e - g) / (1 - g) of those links' process variance.
    """
    grid, latest, pattern = triangles.grid, triangles.latest, development.pattern
    inside = grid.ages[:-1] + grid.step <= grid.origin_months
    if not inside.any() or (latest.earned == 1).all():
        return ahead
    earned = latest.earned
    seen = divide(pattern.at(latest.age[measure]), pattern.at([grid.origin_months]))
    share = np.where(seen < earned, divide(earned - seen, 1 - seen), 0.0)
    powers = with_last(development.links.powers, 1.0)[:, None]
    share = np.where(earned[..., None] < 1, share[..., None] * earned[..., None] ** (1 - powers), 1)
    return ahead * np.where(np.append(inside, False), share, 1.0)


def prediction_errors(
    triangles: Triangles, measure: str, development: Development, murphy: Bools | bool = False
) -> PredictionVariances:
    """Process and parameter variance, link by link and through the tail.

    `murphy` marks the segments that take his recursions, and not Mack's.
    """
    risks = link_risks(triangles, measure, development)
    # Shaped (link, origin, segment) here, since numpy is quickest along a long last axis.
    ahead, exposed, starts = (
        np.ascontiguousarray(v.T) for v in (alike(risks.ahead), alike(risks.exposed), risks.starts)
    )
    by_link = (risks.factors**2, risks.variances, risks.factor_variances)
    b2, s2, var_b, centres, var_level = (
        values.T.copy() for values in (*by_link, risks.centres, risks.level_variances)
    )
    process, parameter = risks.opening.T.copy(), np.zeros(starts.shape[1:])
    total, to_come = np.zeros(starts.shape[2]), ahead > 0
    has_lines, has_murphy = development.links.has_intercept.any(), np.any(murphy)
    carried = np.where(murphy, b2 + var_b, b2) if has_murphy else b2
    scales = to_power(np.abs(starts), risks.powers.T[:, None])
    for link, origins in enumerate(_from_the_first(to_come)):
        part, x, live = ahead[link, origins], starts[link, origins], to_come[link, origins]
        scale = scales[link, origins]
        if has_murphy:
            scale += np.where(murphy & (risks.powers[:, link] == 2), process[origins], 0.0)
        lever = part * (x - centres[link] if has_lines else x)
        processes = b2[link] * process[origins] + exposed[link, origins] * s2[link] * scale
        parameters = carried[link] * parameter[origins] + lever**2 * var_b[link]
        if not (all_live := live.all()):
            lever = np.where(live, lever, 0.0)
        totals = carried[link] * total + lever.sum(axis=0) ** 2 * var_b[link]
        if has_lines:
            parameters += part**2 * var_level[link]
            totals += part.sum(axis=0) ** 2 * var_level[link]
        where = True if all_live else live
        np.copyto(process[origins], processes, where=where)
        np.copyto(parameter[origins], parameters, where=where)
        total = totals if all_live else np.where(live.any(axis=0), totals, total)
    return PredictionVariances(process.T, parameter.T, triangles.total(process.T), total)
