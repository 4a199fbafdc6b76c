"""Premium and exposure for the whole origin period, when the newest origin is part-earned."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reserving.core.arrays import Bools, Floats, Ints, divide, sum_where
from reserving.data.triangles import Grid, earned_share

_POLICY_MONTHS = 12
_SHORTFALL = 0.8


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

        The evidence is an origin seen at two stages of earning or, failing that, the size of the
        part-earned origin beside the one before it.
        """
        early, late = (earned_share(a, origin_months) for a in (self.first_age, self.latest_age))
        within = _growth(self.first, self.latest, early, late)
        across = _growth(self.latest[:, 1:], self.latest[:, :-1], late[:, 1:], late[:, :-1])
        evidence = np.where(np.isnan(within), across, within)
        return ~(evidence < 0.5), np.isfinite(evidence)

    def whole_period(self, origin_months: int, to_date: Bools) -> Floats:
        share = earned_share(self.latest_age, origin_months)
        return self.latest / np.where(to_date[:, None], share, 1.0)


def _growth(early: Floats, late: Floats, early_share: Floats, late_share: Floats) -> Floats:
    """The share of pairs whose amounts differ more like the time earned than not at all."""
    known = (early > 0) & (late > 0) & (early_share < late_share)
    power = divide(np.log(divide(early, late)), np.log(early_share / late_share))
    return divide(sum_where(power > 0.5, known), known.sum(axis=1))


def still_earning(volume: Floats, grid: Grid) -> Bools:
    """Policy periods whose whole-period volume looks earned and not written, (segment, origin).

    They have policies in force, and far less volume than the newest period that has none.
    """
    in_force = grid.valuation_ages < grid.origin_months + _POLICY_MONTHS
    if in_force.all():
        return np.zeros(volume.shape, dtype=bool)
    return in_force & (volume < _SHORTFALL * volume[:, ~in_force][:, -1:])
