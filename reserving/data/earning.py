"""Premium and exposure for the whole origin period, when the newest origin is part-earned."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reserving.core.arrays import Bools, Floats, Ints, divide, sum_onward, sum_where
from reserving.data.triangles import Grid, earned_share

_POLICY_MONTHS = 12
_SHORTFALL = 0.8
_TREND_PERIODS = 5
_SPREAD_LIMITS = (0.02, 0.10)
"""The least and the most that an origin's volume is taken to stray from the trend."""
_CLEAR = 4
"""Two standard deviations, squared."""


@dataclass(frozen=True)
class Volume:
    """The first and the latest amount given for each (segment, origin), and their ages."""

    first: Floats
    first_age: Ints
    latest: Floats
    latest_age: Ints

    def part_earned(self, origin_months: int) -> Bools:
        return np.isfinite(self.latest) & (self.latest_age < origin_months)

    def grows(self, origin_months: int) -> tuple[Bools, Bools]:
        """Whether each segment's figure is the amount earned to date, and whether the data says.

        It is if an origin grows as it earns. Otherwise the evidence is the size of the part-earned
        origin. One that does not grow says little, as a file may repeat the amount to date.
        """
        early, late = (earned_share(a, origin_months) for a in (self.first_age, self.latest_age))
        within = _growth(self.first, self.latest, early, late)
        as_whole, as_earned = _surprises(self.latest, late)
        is_clear = np.abs(as_whole - as_earned) > _CLEAR
        is_flat, has_grown = within < 0.5, within >= 0.5
        looks_earned = np.where(is_flat, is_clear & (as_earned < _CLEAR), True)
        to_date = has_grown | (looks_earned & ~(as_whole < as_earned))
        is_doubtful = np.where(is_flat, as_earned < as_whole, ~is_clear)
        return to_date, has_grown | ~is_doubtful

    def whole_period(self, origin_months: int, to_date: Bools) -> Floats:
        share = earned_share(self.latest_age, origin_months)
        return self.latest / np.where(to_date[:, None], share, 1.0)


def _growth(early: Floats, late: Floats, early_share: Floats, late_share: Floats) -> Floats:
    """The share of pairs whose amounts differ more like the time earned than not at all."""
    known = (early > 0) & (late > 0) & (early_share < late_share)
    power = divide(np.log(divide(early, late)), np.log(early_share / late_share))
    return divide(sum_where(power > 0.5, known), known.sum(axis=1))


def _surprises(amounts: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """How far the part-earned origin is from the trend of those before it, for each segment.

    It is read first as the whole period's amount, and then as the amount earned to date. Each is a
    squared number of standard deviations. Late in a year the two differ little.
    """
    changes = np.diff(np.log(np.where(amounts > 0, amounts, np.nan)), axis=1)
    known = np.isfinite(changes)
    is_part = known & (shares[:, 1:] < shares[:, :-1])
    past = known & ~is_part
    past &= sum_onward(past) <= _TREND_PERIODS
    count = past.sum(axis=1)
    trend = divide(sum_where(changes, past), count, 0.0)[:, None]
    variance = divide(sum_where((changes - trend) ** 2, past), np.maximum(count - 1, 0), np.inf)
    spread = np.clip(np.sqrt(variance), *_SPREAD_LIMITS)

    def surprise(expected: Floats) -> Floats:
        return (divide(sum_where(changes - expected, is_part), is_part.sum(axis=1)) / spread) ** 2

    return surprise(trend), surprise(trend + np.log(divide(shares[:, 1:], shares[:, :-1])))


def still_earning(volume: Floats, grid: Grid) -> Bools:
    """Policy periods whose whole-period volume looks earned and not written, (segment, origin).

    They have policies in force, and far less volume than the newest period that has none.
    """
    in_force = grid.valuation_ages < grid.origin_months + _POLICY_MONTHS
    if in_force.all():
        return np.zeros(volume.shape, dtype=bool)
    return in_force & (volume < _SHORTFALL * volume[:, ~in_force][:, -1:])
