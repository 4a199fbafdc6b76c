"""Mack's error, divided among the future years in which it will show.

A year's claims development result is the change in the estimated ultimate over that year. Its
variance is what the year takes off Mack's variance: some links are run off, and their ratios make
the factors better known. On an annual triangle with all its ratios, the first year's error is
then Merz and Wuthrich's.
"""

from __future__ import annotations

import numpy as np

from reserving.core.arrays import Floats, alike, divide, finite, product_onward
from reserving.methods.ladder_errors import link_risks
from reserving.ranges.distributions import Distribution
from reserving.ranges.model import RunOff
from reserving.ranges.models.ladder import Ladder

_YEARS_OF_TAIL = 30
_NEGLIGIBLE = 1e-4
"""Once only the tail is left, and less than this share of the variance, that year takes it all."""


def run_off(chain: Ladder, mack: Distribution, one_year: Distribution) -> RunOff:
    """The errors by year, whose squares add to the square of `mack`'s.

    Under a window, or between year-ends, the years' results are not quite uncorrelated. So the
    first year takes the `one_year` error as far as Mack's allows, and the others share the rest.
    """
    left, whole = _variance_left(chain), mack.std_error**2
    later = -np.diff(left[:, 1:], append=0.0)
    first = one_year.std_error**2 + 0 * one_year.mean
    first = finite(first, whole * (1 - divide(left[:, 1], left[:, 0], 0.0)))
    first = np.where(left[:, 1] > 0, np.minimum(first, whole), whole)
    later *= divide(whole - first, left[:, 1], 0.0)[:, None]
    known = 0 * (mack.mean + whole)
    errors = np.sqrt(np.column_stack([first, later]) + known[:, None])
    years = np.flatnonzero((errors > 0).any(axis=0)).max(initial=0) + 1
    return RunOff(mack.mean + known, errors[:, :years])


def _variance_left(chain: Ladder) -> Floats:
    """Mack's variance as it is expected to stand today and after each year, (segment, year)."""
    triangles, grid = chain.triangles, chain.triangles.grid
    risks = link_risks(triangles, chain.measure, chain.development)
    age, decay = alike(triangles.latest.age[chain.measure]), chain.development.tail.decay
    live, powers = risks.ahead > 0, risks.powers[:, None]

    def where_live(values: Floats) -> Floats:
        return np.where(live & np.isfinite(values), values, 0.0)

    # 1. What each origin brings to each link, if all of the link is still to come.
    onward = product_onward(np.pad(risks.factors[:, 1:], ((0, 0), (0, 1)), constant_values=1))
    size = np.abs(risks.starts)
    process = (onward**2 * risks.variances)[:, None] * size**powers
    process = where_live(process * divide(risks.exposed, risks.ahead))
    lever = where_live(risks.starts - risks.centres[:, None])
    information = where_live(size ** (2 - powers))
    gain = finite(divide(risks.factor_variances, risks.variances), 0.0)
    gain[:, -1] = 0.0

    # 2. The variance after each year, until every origin is in the tail.
    in_triangle = -(-(grid.last_age - int(age.min())) // 12)
    left = []
    for year in range(max(in_triangle, 1) + 1):
        ahead = grid.ahead(age + 12 * year)
        seen = np.einsum("sol,sol->sl", information, grid.ahead(age) - ahead)
        levers, parts = (np.einsum("sol,sol->sl", v, ahead) for v in (lever, live))
        parameter = levers**2 * risks.factor_variances + parts**2 * risks.level_variances
        parameter = finite(onward**2 * parameter / (1 + gain * seen), 0.0)
        # Each year settles the same share of the doubt about the tail as of the tail itself.
        parameter[:, -1] *= decay**year
        in_tail = np.clip((age + 12 * year - grid.last_age) / 12, 0, year)
        tail = (process[..., -1] * decay[:, None] ** in_tail).sum(axis=1)
        inside = np.einsum("sol,sol->s", process[..., :-1], ahead[..., :-1])
        left.append(inside + tail + parameter.sum(axis=1))

    # 3. The tail's years.
    tail = left[-1][:, None] * decay[:, None] ** np.arange(1, _YEARS_OF_TAIL)
    found = np.minimum.accumulate(finite(np.column_stack([*left, tail]), 0.0), axis=1)
    years = np.arange(found.shape[1])
    youngest = np.where(triangles.present, age, grid.last_age).min(axis=1, keepdims=True)
    only_tail = (youngest + 12 * years >= grid.last_age) & (years > 0)
    return np.where(only_tail & (found < _NEGLIGIBLE * found[:, :1]), 0.0, found)
