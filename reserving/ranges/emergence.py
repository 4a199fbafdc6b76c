"""The range of the losses that will emerge in a period. Staudt, Section 4.

It is centred on the expected emergence, and has the shape of the chosen range of unpaid losses.
That range's variance is taken to resolve in step with the payment of the reserve. But the systemic
part of the `selected` range is an error in the level of all payments, so there it is the standard
error that is in proportion.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from reserving.assumptions.section import MEASURES, Measure
from reserving.core.arrays import Bools, Floats, divide, finite, sum_where
from reserving.ranges.distributions import Distribution
from reserving.ranges.floor import FLOORED
from reserving.ranges.models.selected import SYSTEMIC, range_shape
from reserving.ranges.simulated import Tabulated
from reserving.ranges.summary import PERCENTILES
from reserving.valuation.selection import Selection

SHOWN = ("p5", "p25", "p50", "p75", "p95")
RANGE_COLUMNS = ["model", "distribution", "mean", "std_error", *PERCENTILES]


def surprise(
    selection: Selection, chosen: pd.DataFrame, expected: Mapping[Measure, Floats], origins: Bools
) -> Distribution:
    """The distribution of actual less expected emergence on these origins.

    `chosen` has the `RANGE_COLUMNS` of each segment's ultimate range. `expected` is the period's
    emergence by measure, shaped (segment, origin).
    """
    values, levels = chosen[list(PERCENTILES)].to_numpy(dtype=float), list(PERCENTILES.values())
    mean, error = (chosen[name].to_numpy(dtype=float) for name in ("mean", "std_error"))
    ultimate = selection.ultimate
    size = selection.total(np.abs(ultimate - selection.latest.paid_to_date))

    # The floor is on the whole reserve. One period's share of the spread is not held by it.
    at_floor = chosen["distribution"].astype("str").str.endswith(FLOORED, na=False).to_numpy()
    below = np.minimum(range_shape(mean, error, size).quantile(levels), 0.0)
    values = np.where(at_floor[:, None] & (values == 0), below, values)

    # The share of the reserve that is due to be paid, or reported where paid is not given.
    shares = []
    for measure in MEASURES:
        left = sum_where(np.abs(ultimate - selection.latest.loss[measure]), origins)
        shares.append(
            np.minimum(divide(sum_where(np.abs(expected[measure]), origins), left, 1.0), 1.0)
        )
    share = finite(*shares)

    level = divide(SYSTEMIC * size, error, 0.0) ** 2
    systemic = np.where(chosen["model"] == "selected", np.minimum(level, 1.0), 0.0)
    scale = np.sqrt(systemic * share**2 + (1 - systemic) * share)
    return Tabulated(mean, error, levels, values).moved(-scale * mean, scale)
