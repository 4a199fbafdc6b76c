"""Credibility: each factor is drawn towards the pool's, or else towards the segment's typical one.

    factor = Z * own + (1 - Z) * (trust * pool + (1 - trust) * typical)

Z has the form of Bühlmann (1967). It is raised where the segment's link ratios fall on one side
of the complement too often for chance, so that a book unlike its peers keeps its own pattern.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from reserving.core.arrays import Floats, divide, finite, sum_onward
from reserving.data.triangles import Grid
from reserving.development.experience import Experience, by_year, year_starts
from reserving.development.link_ratios import Links
from reserving.development.peers import Peers

_CHANCE = 2.5
"""Standard deviations of the sign test that are put down to chance."""
_TIE = 1e-9


@dataclass(frozen=True)
class Blend:
    """The three weights, which add to 1, and the factor that they give: (segment, yearly link)."""

    own_weight: Floats
    pool_weight: Floats
    typical_weight: Floats
    factor: Floats


def blend(own: Experience, peers: Peers) -> Blend:
    count = own.factor.shape[1]
    pool, typical = peers.factor[:, :count], own.typical
    alone = finite(typical, own.factor)
    trust = np.where(np.isnan(alone), np.isfinite(pool), peers.trust[:, :count])
    complement = trust * finite(pool, 0.0) + (1 - trust) * finite(alone, 0.0)
    complement = np.where(complement > 0, complement, np.nan)

    gaps = finite(own.ratios - complement[:, None], 0.0)
    sides = np.sign(gaps) * (np.abs(gaps) > _TIE)
    lean, ratios = (sum_onward(values.sum(axis=1)) for values in (sides, np.abs(sides)))
    unlike = np.maximum(1 - divide(_CHANCE**2 * ratios, lean**2, 1.0), 0) * np.isfinite(own.factor)
    weight = own.credibility + (1 - own.credibility) * unlike

    factor = weight * finite(own.factor, 0.0) + (1 - weight) * complement
    typical_weight = (1 - weight) * (1 - trust) * np.isfinite(typical)
    pool_weight = (1 - weight) * trust
    return Blend(1 - pool_weight - typical_weight, pool_weight, typical_weight, factor)


def with_yearly_factors(links: Links, factors: Floats, grid: Grid) -> Links:
    """Links that multiply to these factors, year by year. NaN leaves a year as it is.

    A year's change is shared among its links in proportion to their own development, which keeps
    any seasonal shape. Links with no factor of their own count as average ones.
    """
    year = np.searchsorted(year_starts(grid), np.arange(grid.age_count - 1), side="right") - 1
    logs = np.log(links.age_to_age)
    known, wanted = np.isfinite(logs), np.log(factors)[:, year]
    start = finite(logs, wanted / np.bincount(year)[year])
    size = np.abs(start) + _TIE
    change = (wanted - by_year(start, grid)[:, year]) * size / by_year(size, grid)[:, year]
    moved, scale = np.isfinite(change), np.exp(finite(change, 0.0))
    links = links.selecting(np.exp(start), moved & ~known)
    return replace(
        links,
        factor=links.factor * scale,
        intercept=links.intercept * scale,
        observed=links.observed | moved,
    )
