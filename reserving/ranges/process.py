"""Process error: outcomes with a given mean, and a variance in proportion to it.

Each family is closed under addition, so one draw serves any number of cells together.
"""

from __future__ import annotations

import numpy as np

from reserving.assumptions.sections.risk.ranges import Process
from reserving.core.arrays import Floats

_LARGEST_COUNT = 1e15
"""The generator refuses much larger Poisson means. The noise of one is 3e-8 of its size."""


def draw(process: Process, rng: np.random.Generator, means: Floats, dispersion: float) -> Floats:
    """Outcomes for means that are not negative.

    The negative binomial counts in units of half the dispersion, so that its shape does not
    depend on the currency: half of its variance is Poisson and half is from the gamma mixing.
    """
    if dispersion == 0:
        return means
    if process == "gamma":
        return dispersion * rng.standard_gamma(means / dispersion)
    unit = dispersion if process == "odp" else dispersion / 2
    rates = means / unit if process == "odp" else rng.standard_gamma(means / unit)
    counted = np.minimum(rates, _LARGEST_COUNT)
    return unit * (rng.poisson(counted) + (rates - counted))
