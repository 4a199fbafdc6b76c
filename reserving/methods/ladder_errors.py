"""The chain ladder's prediction errors.

Murphy (1994), Tables 2.1 and 3.2 to 3.5, gives the recursions for every estimator. Mack (1993)
is the same without the product of the two parameter variances.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reserving.core.arrays import Bools, Floats, alike, divide, finite, sum_where
from reserving.data.triangles import Triangles
from reserving.development.link_ratios import Links
from reserving.development.selected import Development
from reserving.methods.method import PredictionVariances


def _square(triangles: Triangles, measure: str, links: Links, ahead: Floats) -> Floats:
    """Each origin's latest losses carried forward through the ages, (segment, origin, age).

    At ages that an origin has passed it holds its latest losses, so this is also the amount
    from which each link still ahead of it starts. It is for origins whose age is on the grid.
    """
    columns = [triangles.latest.loss[measure]]
    for link in range(triangles.grid.age_count - 1):
        grown = columns[-1] * links.factor[:, link, None] + links.intercept[:, link, None]
        columns.append(np.where(ahead[..., link] > 0, grown, columns[-1]))
    return np.moveaxis(np.stack(columns), 0, -1)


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
    starts, on_grid = _square(triangles, measure, links, ahead), np.isin(alike(age), grid.ages)
    if not on_grid.all():
        level = divide(latest.loss[measure], pattern.at(age))[..., None]
        starts = np.where(on_grid[..., None], starts, level * pattern.at(grid.ages)[:, None])

    # A link with no ratios has no information of its own: it takes that of the one before.
    information = links.information.copy()
    for link in range(1, information.shape[1]):
        information[:, link] = finite(information[:, link], information[:, link - 1])
    pad = ((0, 0), (0, 1))
    ahead, starts = ahead * triangles.present[..., None], starts * latest.earned[..., None]
    return LinkRisks(
        ahead=ahead,
        exposed=_exposed(triangles, measure, development, ahead),
        starts=starts,
        opening=_opening(triangles, measure, development, starts[..., 0]),
        powers=np.pad(alike(links.powers), pad, constant_values=1.0),
        factors=np.column_stack([links.factor, tail.factor]),
        variances=np.column_stack([links.variance, tail.variance]),
        factor_variances=np.column_stack([links.variance / information, tail.factor_variance]),
        centres=np.pad(np.where(links.has_intercept, links.mean_start, 0.0), pad),
        level_variances=np.pad(np.where(links.has_intercept, links.variance / links.count, 0), pad),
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
    powers = np.pad(development.links.powers, ((0, 0), (0, 1)))[:, None]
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
    ahead, starts = (np.ascontiguousarray(v.T) for v in (risks.ahead, risks.starts))
    exposed = ahead if risks.exposed is risks.ahead else risks.exposed.T
    process, parameter = np.ascontiguousarray(risks.opening.T), np.zeros(ahead.shape[1:])
    total = np.zeros(ahead.shape[2])
    for link, powers in enumerate(risks.powers.T):
        power = powers if len(powers) > 1 else powers.item()
        part, x = ahead[link], starts[link]
        b2, s2 = risks.factors[:, link] ** 2, risks.variances[:, link].copy()
        var_b, var_level = (
            v[:, link].copy() for v in (risks.factor_variances, risks.level_variances)
        )
        scale, carried = np.abs(x) ** power, b2
        if np.any(murphy):
            scale = scale + np.where(murphy & (power == 2), process, 0.0)
            carried = np.where(murphy, b2 + var_b, b2)
        lever = part * (x - risks.centres[:, link])
        live = part > 0
        process = np.where(live, b2 * process + exposed[link] * s2 * scale, process)
        grown = carried * parameter + lever**2 * var_b + part**2 * var_level
        parameter = np.where(live, grown, parameter)
        levers, parts = sum_where(lever, live, axis=0), part.sum(axis=0)
        grown = carried * total + levers**2 * var_b + parts**2 * var_level
        total = np.where(parts > 0, grown, total)
    return PredictionVariances(process.T, parameter.T, triangles.total(process.T), total)
