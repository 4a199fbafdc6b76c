"""The level of rates and of claims costs in each origin period.

Rate levels follow the parallelogram method: policies are written evenly through time, and each
earns evenly over its term. Friedland (2010), "Estimating Unpaid Claims Using Basic Techniques",
Chapters 8 and 10, restates losses and premium by these levels.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from reserving.assumptions.by_segment import BySegment
from reserving.assumptions.dates import parse_span
from reserving.assumptions.sections.selecting.expected import ExpectedSettings
from reserving.core.arrays import Bools, Floats, Ints
from reserving.core.periods import parse_period
from reserving.data.triangles import Triangles, earned_share

_POLICY_MONTHS = 12


@dataclass(frozen=True)
class Levels:
    """Indices on any base, shaped (segment, origin)."""

    trend: Floats
    reform: Floats
    premium_trend: Floats
    rate: Floats

    @property
    def losses(self) -> Floats:
        return self.trend * self.reform

    def volume(self, is_premium: Bools) -> Floats:
        """The level of each segment's premium, or of its exposure, which rates do not move."""
        return self.premium_trend * np.where(is_premium[:, None], self.rate, 1.0)


def origin_levels(triangles: Triangles, settings: BySegment[ExpectedSettings]) -> Levels:
    """The levels of the triangles' origins."""
    return _by_segment(triangles, settings.array(lambda own: _indices(triangles, own)))


def stated_levels(triangles: Triangles, settings: BySegment[ExpectedSettings]) -> Levels:
    """The levels of `level_of`, or else of the newest origin, shaped (segment, 1)."""
    indices = settings.array(lambda own: _indices(triangles, own, own.level_of)[:, -1:])
    return _by_segment(triangles, indices)


def _by_segment(triangles: Triangles, indices: Floats) -> Levels:
    trend, reform, premium_trend, as_earned, as_written = indices.swapaxes(0, 1)
    rate = np.where(triangles.by_policy_period[:, None], as_written, as_earned)
    return Levels(trend, reform, premium_trend, rate)


def _indices(triangles: Triangles, settings: ExpectedSettings, period: str | None = None) -> Floats:
    """Rows for trend, reforms, premium trend, and rates as earned and as written.

    There is a column for each origin or, given a period, for that period alone.
    """
    grid = triangles.grid
    if not (settings.is_levelled or settings.trend):
        return np.ones((5, grid.origin_count))
    if period is None:
        starts, months = grid.origins, np.full(grid.origin_count, float(grid.origin_months))
        earned = months * earned_share(grid.valuation_ages, grid.origin_months)
        earned = np.where(triangles.latest.earned[0] < 1, earned, months)
    else:
        span = parse_period(period)
        starts, months = np.array([span.start]), np.array([float(len(span))])
        earned = months
    # Trends run between the middles of whole periods, measured in the triangles' own origins.
    like_origins = starts + (months - grid.origin_months) / 2
    term = _POLICY_MONTHS if settings.policy_months is None else settings.policy_months
    rate_factors = {day: 1 + change for day, change in settings.rate_changes.items()}
    return np.array(
        [
            _trended(settings, like_origins, grid.origin_months, grid.first_origin),
            average_level(settings.reforms, starts, earned, 0),
            (1 + (settings.premium_trend or 0)) ** ((like_origins - grid.first_origin) / 12),
            average_level(rate_factors, starts, earned, term),
            average_level(rate_factors, starts, earned, 0),
        ]
    )


def average_level(factors: Mapping[str, float], starts: Ints, months: Floats, term: int) -> Floats:
    """The mean of a stepped level over periods, where each step is earned over `term` months.

    With steps of 10% on 1 January and annual policies, half of that year's premium is at the new
    rates, so its level is 1.05.
    """
    level, total = 1.0, np.ones(len(starts))
    for when, factor in sorted((parse_span(day)[0], factor) for day, factor in factors.items()):
        since = starts.astype(np.float64) - when
        share = (_earned_by(since + months, term) - _earned_by(since, term)) / months
        total += share * level * (factor - 1)
        level *= factor
    return total


def _earned_by(months: Floats, term: int) -> Floats:
    """The months' worth of premium earned at new rates, by so many months after their start."""
    if not term:
        return np.maximum(months, 0)
    return np.clip(months, 0, term) ** 2 / (2 * term) + np.maximum(months - term, 0)


def _trended(settings: ExpectedSettings, starts: Floats, origin_months: int, first: int) -> Floats:
    """Each entry of `trends` is the growth into its period, so it begins one origin earlier."""
    rate = np.log1p(settings.trend)
    logs = rate * (starts - first) / 12
    for start, later in sorted((parse_period(p).start, r) for p, r in settings.trends.items()):
        logs += (np.log1p(later) - rate) * np.maximum(starts - (start - origin_months), 0) / 12
        rate = np.log1p(later)
    return np.exp(logs)
