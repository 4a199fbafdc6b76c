"""What a tail method is given, and what it returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from operator import attrgetter

import numpy as np

from reserving.assumptions.by_segment import BySegment
from reserving.assumptions.section import MEASURES
from reserving.assumptions.sections.methods.mcclenahan import McClenahanSettings
from reserving.assumptions.sections.selecting.tail import TailSettings
from reserving.core.arrays import Bools, Floats, Ints, Names
from reserving.data.triangles import Triangles
from reserving.development.link_ratios import Links
from reserving.development.peers import Peers


@dataclass(frozen=True)
class TailChoices:
    """The keys of `[tail]`, each shaped (segment,). `stated` has the factors by measure.

    Where a key is not set, a factor or an error is NaN, `from_age` and `fit_from` are 0, and
    `fit_to` and `attachment_age` are infinite.
    """

    method: Names
    stated: Mapping[str, Floats]
    from_age: Ints
    origins: Ints
    fit_from: Ints
    fit_to: Floats
    attachment_age: Floats
    horizon_months: Ints
    std_error: Floats
    sigma: Floats

    @classmethod
    def of(cls, settings: BySegment[TailSettings]) -> TailChoices:
        return cls(
            method=settings.array(lambda s: s.method),
            stated={measure: settings.array(attrgetter(measure)) for measure in MEASURES},
            from_age=settings.array(lambda s: s.from_age, 0),
            origins=settings.array(lambda s: s.origins),
            fit_from=settings.array(lambda s: s.fit_from, 0),
            fit_to=settings.array(lambda s: s.fit_to, np.inf),
            attachment_age=settings.array(lambda s: s.attachment_age, np.inf),
            horizon_months=settings.array(lambda s: s.horizon_months),
            std_error=settings.array(lambda s: s.std_error),
            sigma=settings.array(lambda s: s.sigma),
        )

    def fit_range(self, ages: Ints) -> Bools:
        """Which of the links that start at these ages a curve may be fitted to, by segment."""
        return (ages >= self.fit_from[:, None]) & (ages <= self.fit_to[:, None])


@dataclass(frozen=True)
class TailInputs:
    """One measure of a batch, with its selected links, its peers and the settings for tails."""

    triangles: Triangles
    measure: str
    links_by_measure: Mapping[str, Links]
    choices: TailChoices
    peers: Mapping[str, Peers]
    payment_model: McClenahanSettings = field(default_factory=McClenahanSettings)
    reported_tail: Floats | None = None
    """For paid losses: the reported tail from the triangle's end, as stated or else guarded."""

    @property
    def links(self) -> Links:
        return self.links_by_measure[self.measure]

    @property
    def fit_range(self) -> Bools:
        """The links, (segment, link), that a curve may be fitted to."""
        return self.links.observed & self.choices.fit_range(self.triangles.grid.ages[:-1])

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
