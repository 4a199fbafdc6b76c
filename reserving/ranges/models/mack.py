"""Mack (1993), with the tail as one more link (Mack 1999), and a lognormal shape (Mack 1994)."""

from __future__ import annotations

import numpy as np

from reserving.core.arrays import Floats
from reserving.data.triangles import Batch
from reserving.methods.ladder_errors import prediction_errors
from reserving.methods.method import PredictionVariances
from reserving.ranges.distributions import Lognormal
from reserving.ranges.model import Forecast, RangeInputs, Ranges
from reserving.ranges.models.ladder import NEEDS, ladder


def mack(inputs: RangeInputs) -> Ranges:
    chain = ladder(inputs)
    errors = prediction_errors(chain.triangles, chain.measure, chain.development)
    return Ranges(
        {"ultimate": by_moments(chain.triangles, chain.unpaid, errors)}, NEEDS, chain.measure
    )


def by_moments(batch: Batch, unpaid: Floats, errors: PredictionVariances) -> Forecast:
    return Forecast(
        Lognormal(batch.total(unpaid), np.sqrt(errors.total_process + errors.total_parameter)),
        Lognormal(unpaid, np.sqrt(errors.process + errors.parameter)),
    )
