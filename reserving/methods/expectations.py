"""What `[expected]` states for each segment of a batch, as arrays."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reserving.assumptions.by_segment import BySegment
from reserving.assumptions.sections.selecting.expected import ExpectedSettings
from reserving.core.arrays import Bools, Floats
from reserving.core.errors import UsageError
from reserving.core.periods import parse_period
from reserving.data.triangles import Triangles
from reserving.methods.levels import Levels, origin_levels, stated_levels


@dataclass(frozen=True)
class Expectations:
    """A batch's expected losses, and the levels of rates and costs that restate them."""

    triangles: Triangles
    settings: BySegment[ExpectedSettings]

    @cached_property
    def decay(self) -> Floats:
        return self.settings.array(lambda s: s.decay)

    @cached_property
    def is_levelled(self) -> Bools:
        return self.settings.array(lambda s: s.is_levelled)

    @cached_property
    def restates(self) -> bool:
        """Whether any segment's origins differ in level."""
        return any(own.trend or own.is_levelled for own in self.settings.distinct)

    @cached_property
    def levels(self) -> Levels:
        return origin_levels(self.triangles, self.settings)

    @cached_property
    def stated_at(self) -> Levels:
        """The levels at which a loss ratio or a loss cost for all origins is stated."""
        return stated_levels(self.triangles, self.settings)

    @cached_property
    def stated(self) -> tuple[Floats, Bools]:
        """Each origin's stated loss ratio or loss cost, NaN for none, and where it is a cost."""
        triangles, settings = self.triangles, self.settings
        is_cost = settings.array(lambda s: s.loss_cost is not None)
        given = settings.array(lambda s: s.loss_ratio if s.loss_cost is None else s.loss_cost)
        given = given[:, None]
        if self.is_levelled.any():
            own, base = self.levels, self.stated_at
            is_premium = triangles.exposure_is_premium | ~is_cost
            restated = given * (own.losses / base.losses)
            restated *= base.volume(is_premium) / own.volume(is_premium)
            given = np.where(self.is_levelled[:, None], restated, given)
        by_origin, of_exposure = settings.array(self._by_origin).swapaxes(0, 1)
        is_own = np.isfinite(by_origin)
        per_exposure = np.where(is_own, of_exposure == 1, is_cost[:, None])
        # Where the data has no exposure, `latest` holds the premium in its place.
        only_premium = triangles.exposure_is_premium & (triangles.latest.premium > 0).any(axis=1)
        if (wrong := only_premium & per_exposure.any(axis=1)).any():
            raise UsageError(
                "expected.loss_cost is for each unit of exposure, and "
                f"{triangles.segments[wrong][0]} has none. Name its column under [data.columns] as "
                "exposure, or give a loss_ratio."
            )
        return np.where(is_own, by_origin, given), per_exposure

    def _by_origin(self, settings: ExpectedSettings) -> Floats:
        """A row of the values that `origins` gives, and one that is 1 where they are loss costs."""
        grid = self.triangles.grid
        found = np.full((2, grid.origin_count), np.nan)
        for period in sorted(settings.origins, key=lambda p: -len(parse_period(p))):
            own, where = settings.origins[period], grid.origins_in(period)
            found[0, where] = own.loss_ratio if own.loss_cost is None else own.loss_cost
            found[1, where] = own.loss_cost is not None
        return found
