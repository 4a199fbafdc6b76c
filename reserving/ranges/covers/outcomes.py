"""Equally likely outcomes of the losses under a cover, with parameter and timing risk.

Freihaut and Vendetti (2009), Sections 3.3.3 to 3.3.5. The interest rate never varies.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from reserving.assumptions.sections.risk.covers import Cover
from reserving.assumptions.sections.risk.simulation import SimulationSettings
from reserving.core.arrays import Floats
from reserving.ranges.covers.occurrences import layer_losses
from reserving.ranges.distributions import Lognormal
from reserving.ranges.simulated import generator

_FEWEST_RANDOM_DRAWS = 20_000
"""One lognormal is sampled evenly and needs few draws. Several risks together need this many."""


class Untestable(Exception):
    """The review lacks something that the cover needs. The text says what."""


@dataclass(frozen=True)
class Expectation:
    """A year of new accidents: its premium, mean `losses` and their `cv`, and the `shares` of them
    that are paid at `months` from its start."""

    premium: float
    losses: float
    cv: float
    months: Floats
    shares: Floats


@dataclass(frozen=True)
class Subject:
    """The losses covered: equally likely `outcomes`, and the `shares` paid at `months`.

    Outcomes are (draw,), or (year, draw) for a cover of several years. Under an excess of loss they
    are the losses in the layer, and `from_ground_up` is the mean of all losses. `slowness`
    multiplies each draw's times to payment.
    """

    outcomes: Floats
    months: Floats
    shares: Floats
    premium: float = np.nan
    slowness: Floats | float = 1.0
    from_ground_up: float | None = None


def new_accidents(cover: Cover, year: Expectation, simulation: SimulationSettings) -> Subject:
    """Each year of the cover. Years are independent, but for the parameters that they share."""
    draws, rng = simulation.draws, generator(simulation.seed, "cover", "years")
    if cover.severity or cover.years > 1 or cover.timing_cv or cover.parameter_cv:
        draws = max(draws, _FEWEST_RANDOM_DRAWS)
    subject = Subject(np.empty(draws), year.months, year.shares, year.premium)
    if cover.severity is None:
        losses = year.losses * _factors(year.cv, draws)
        outcomes = [losses, *(rng.permutation(losses) for _ in range(cover.years - 1))]
        return with_own_risks(cover, replace(subject, outcomes=np.stack(outcomes)), simulation)
    expected = cover.occurrences or year.losses / cover.severity.mean
    counts = expected * rng.permutation(_factors(cover.parameter_cv, draws))
    level = rng.permutation(_factors(cover.severity.parameter_cv, draws))
    layer = (cover.attachment or 0.0, cover.limit or np.inf)
    outcomes = [
        layer_losses(rng, cover.severity, counts, level, *layer) for _ in range(cover.years)
    ]
    whole = cover.years * expected * cover.severity.mean
    subject = replace(subject, outcomes=np.stack(outcomes), from_ground_up=whole)
    return with_own_risks(cover.model_copy(update={"parameter_cv": 0.0}), subject, simulation)


def with_own_risks(cover: Cover, subject: Subject, simulation: SimulationSettings) -> Subject:
    """The subject with the cover's parameter and timing risk, as independent lognormal factors."""
    draws, rng = subject.outcomes.shape[-1], generator(simulation.seed, "cover", "risks")
    level, slowness = (
        rng.permutation(_factors(cv, draws)) if cv else 1.0
        for cv in (cover.parameter_cv, cover.timing_cv)
    )
    return replace(subject, outcomes=subject.outcomes * level, slowness=slowness)


def _factors(cv: float, draws: int) -> Floats:
    """Evenly spread quantiles of a lognormal with a mean of 1, in rising order."""
    return Lognormal(np.ones(1), np.array([cv])).quantile((np.arange(draws) + 0.5) / draws)[0]
