"""The default tail: exponential decay, held to what the triangle's last years support.

A curve through a few noisy factors can give any answer. So the fit needs three points and must
decay, and all that it adds may not exceed the development seen over the triangle's last
`_YEARS` years. Without a usable fit, the last year's growth is repeated once, as in Bondy's rule.
After two years without development there is no tail.

Two better kinds of evidence than a curve then adjust it. Peers with longer triangles have seen the
next years. And where case reserves remain at the last age, the paid tail must pay them, so that
paid and reported aim at one ultimate. A young triangle without peers takes the industry's tail.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reserving.assumptions.section import MEASURES
from reserving.core.arrays import Floats, divide, finite, sum_onward, sum_where
from reserving.development.experience import experience, year_starts
from reserving.development.link_ratios import at_last_age
from reserving.development.tails.benchmark import or_benchmark
from reserving.development.tails.candidate import Candidate, TailInputs
from reserving.development.tails.fitted_curve import curve_tail
from reserving.valuation.pattern import Pattern, shares_from_factors

_YEARS = 3
_STILL_YEARS = 2
_STILL = 1e-6
"""Losses whose factors stay this near to 1 for the last `_STILL_YEARS` have stopped developing."""
_LARGEST = 2.0
_FIRST_AGE = 24
"""Earlier links hold the arrival of new claims, which says little about the tail."""
_OLDEST_YEARS = 2
_CREDIBILITY_CONSTANT = 2.0
_LEAST_PAID = 0.2
"""A lower ratio of paid to reported at the last age is taken as this."""


def guarded_tail(inputs: TailInputs) -> Candidate:
    own = _held_curve(inputs)
    factor = _with_peers(inputs, own.factor)
    if inputs.measure == "paid":
        factor = _paying_case_reserves(inputs, factor)
    factor = or_benchmark(inputs, factor)
    assert own.factor_variance is not None and own.guarded is not None
    kept = np.isclose(factor, own.factor, rtol=1e-9)
    return replace(
        own,
        factor=factor,
        factor_variance=np.where(kept, own.factor_variance, np.nan),
        guarded=own.guarded & kept,
    )


def later_peers(inputs: TailInputs) -> tuple[Floats, Floats]:
    """The pool's yearly log factors past the triangle and its origin period, and its trust."""
    peers, grid = inputs.peers[inputs.measure], inputs.triangles.grid
    first = len(year_starts(grid)) + (grid.last_age < grid.origin_months)
    return np.log(peers.factor[:, first:]), peers.trust[:, first : first + 1].sum(axis=1)


def _with_peers(inputs: TailInputs, factor: Floats) -> Floats:
    """The pool's development past the triangle, with its last year's growth repeated once.

    A segment with no links, or none past its first origin period, has no view of its own.
    """
    grid, (logs, trust) = inputs.triangles.grid, later_peers(inputs)
    if not logs.size:
        return factor
    seen = np.isfinite(logs)
    last = seen & (sum_onward(seen.astype(float)) == 1)
    beyond = np.maximum(sum_where(logs, last), 0)
    pooled = sum_where(logs, seen) + beyond
    if grid.last_age < grid.origin_months:
        pattern = Pattern(
            ages=tuple(grid.origin_months + 12 * year for year in range(logs.shape[1] + 1)),
            developed=shares_from_factors(np.exp(finite(logs, 0.0)), np.exp(beyond)),
            tail_decay=np.zeros(len(logs)),
            tail_age=grid.last_age,
            tail_stated=False,
            origin_months=grid.origin_months,
            interpolation="weibull",
        )
        pooled = np.log(pattern.tail)
    unseen = ~inputs.links.observed.any(axis=1) | (grid.last_age <= grid.origin_months)
    trust = np.where(unseen, trust > 0, trust)
    return np.exp(trust * pooled + (1 - trust) * np.log(factor))


def _paying_case_reserves(inputs: TailInputs, factor: Floats) -> Floats:
    """The reported tail over the ratio of paid to reported at the last age.

    That ratio is the one in the oldest origins, as far as it is credible, and otherwise the one
    that the two curves imply.
    """
    triangles, grid, links = inputs.triangles, inputs.triangles.grid, inputs.links_by_measure
    reported_tail = inputs.reported_tail
    assert reported_tail is not None
    paid, reported = (at_last_age(triangles, m, links[m]) for m in MEASURES)
    known = np.isfinite(paid + reported) & (reported > 0)
    oldest = known & (grid.origins < grid.first_origin + 12 * _OLDEST_YEARS)
    ratio = divide(sum_where(paid, oldest), sum_where(reported, oldest))
    noise = np.mean(
        [experience(m, triangles.amounts[m], links[m], grid).noise for m in MEASURES], 0
    )
    doubt = _CREDIBILITY_CONSTANT * grid.last_age / 12 * finite(noise, 1.0)
    weight = np.where(ratio > 0, _OLDEST_YEARS / (_OLDEST_YEARS + doubt), 0.0)
    implied = np.minimum(reported_tail / factor, 1.0)
    ratio = weight * np.clip(finite(ratio, 1.0), _LEAST_PAID, 1.0) + (1 - weight) * implied
    return np.where(known.any(axis=1), reported_tail / ratio, factor)


def _held_curve(inputs: TailInputs) -> Candidate:
    links, ages = inputs.links, inputs.triangles.grid.ages[:-1]
    wanted = inputs.fit_range
    late = wanted & (ages >= _FIRST_AGE)
    enough = (late & (links.age_to_age > 1)).sum(axis=1) >= 3
    from_late = enough & (inputs.choices.fit_from == 0)
    fit = curve_tail("exponential", inputs, np.where(from_late[:, None], late, wanted))
    assert fit.used is not None and fit.link_factors is not None
    assert fit.factor_variance is not None

    logs = finite(np.log(links.age_to_age), 0.0)
    links_left = sum_onward(links.observed.astype(float))
    unobserved = links_left == 0
    last_year, last_years = (
        np.clip(sum_where(logs, ~unobserved & (links_left <= n)), 0, np.log(_LARGEST))
        for n in (inputs.links_a_year, _YEARS * inputs.links_a_year)
    )
    inside = np.where(unobserved, np.log(fit.link_factors), 0.0)
    wanted = inside.sum(axis=1) + np.log(fit.factor)
    fitted = (fit.used.sum(axis=1) >= 3) & np.isfinite(wanted)
    allowed = np.where(fitted, np.minimum(wanted, last_years), np.minimum(last_year, last_years))
    still = (
        ~unobserved & (np.abs(logs) < _STILL) & (links_left <= _STILL_YEARS * inputs.links_a_year)
    )
    allowed = np.where(still.sum(axis=1) == _STILL_YEARS * inputs.links_a_year, 0.0, allowed)
    scale = np.where(fitted, divide(allowed, wanted, 0.0), 0.0)
    guarded = np.where(fitted, wanted > allowed + 1e-4, links.observed.any(axis=1))
    return replace(
        fit,
        factor=np.exp(np.where(fitted, scale * np.log(fit.factor), allowed)),
        link_factors=np.where(
            unobserved, np.exp(finite(inside, 0.0) * scale[:, None]), fit.link_factors
        ),
        factor_variance=np.where(guarded, np.nan, finite(fit.factor_variance)),
        guarded=guarded,
    )
