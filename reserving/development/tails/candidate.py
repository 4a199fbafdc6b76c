"""What a tail method is given, and what it returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from reserving.assumptions.sections.mcclenahan import McClenahanSettings
from reserving.assumptions.sections.tail import TailSettings
from reserving.core.arrays import Bools, Floats
from reserving.data.triangles import Triangles
from reserving.development.link_ratios import Links
from reserving.development.peers import Peers


@dataclass(frozen=True)
class TailInputs:
    """One measure of a batch, with its selected links, its peers and the settings for tails."""

    triangles: Triangles
    measure: str
    links_by_measure: Mapping[str, Links]
    settings: TailSettings
    peers: Mapping[str, Peers]
    payment_model: McClenahanSettings = field(default_factory=McClenahanSettings)
    reported_tail: Floats | None = None
    """The reported tail from the triangle's end, where it was stated from another age."""

    @property
    def links(self) -> Links:
        return self.links_by_measure[self.measure]

    @property
    def fit_range(self) -> Bools:
        """The links, (segment, link), that a curve may be fitted to."""
        ages = self.triangles.grid.ages[:-1]
        first, last = self.settings.fit_from or 0, self.settings.fit_to or np.inf
        return self.links.observed & (ages >= first) & (ages <= last)

    @property
    def links_a_year(self) -> int:
        return 12 // self.triangles.grid.step


@dataclass(frozen=True)
class Candidate:
    """A tail factor for each segment, NaN where the method cannot give one.

    All else is optional. `link_factors` are the method's own factors inside the triangle, which
    an attachment age selects; `used` marks the links it was fitted to; `decay` is the yearly
    ratio at which the tail runs off; `variance` is the process variance per unit of losses;
    `guarded` marks where a limit replaced the fit.
    """

    factor: Floats
    link_factors: Floats | None = None
    used: Bools | None = None
    points: Floats | None = None
    r_squared: Floats | None = None
    decay: Floats | None = None
    variance: Floats | None = None
    factor_variance: Floats | None = None
    degrees_of_freedom: Floats | None = None
    guarded: Bools | None = None
