"""Adding up arrays whose first axis is a row of the ledger."""

from __future__ import annotations

import math

import numpy as np

from reserving.core.arrays import Floats, Ints


def sum_by(groups: Ints, values: Floats, count: int) -> Floats:
    """Sums over the first axis for groups numbered from 0 to `count`. A NaN makes its sum NaN."""
    width = math.prod(values.shape[1:])
    places = (groups[:, None] * width + np.arange(width)).ravel()
    sums = np.bincount(places, values.ravel(), count * width)
    return sums.reshape(count, *values.shape[1:]).astype(float)
