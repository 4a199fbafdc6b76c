"""The `selected` range by origin: the total's variance, shared out.

The systemic part moves all origins together, so each has it in proportion to its reserve. The rest
is independent between origins, with a variance in proportion to the ultimate times the reserve, as
the total's process error has.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reserving.core.arrays import Floats, divide
from reserving.ranges.model import Forecast, RangeInputs, Ranges
from reserving.ranges.models.selected import SYSTEMIC, JohnsonSU, range_shape, selected


def selected_with_origins(inputs: RangeInputs) -> Ranges:
    """The `selected` model, with a range for each origin as well as the total."""
    result, selection = selected(inputs), inputs.selection
    if inputs.to_age is not None:
        return result
    whole, ultimate = result.horizons["ultimate"].total, selection.ultimate
    unpaid = np.where(selection.present, ultimate - selection.latest.paid_to_date, 0.0)
    errors = origin_errors(whole.std_error, unpaid, np.where(selection.present, ultimate, 0.0))

    def with_origins(forecast: Forecast) -> Forecast:
        total = forecast.total
        assert isinstance(total, JohnsonSU)
        part = divide(total.std_error, whole.std_error, 0.0)[:, None]
        own = range_shape(unpaid + 0 * total.mean[:, None], part * errors, np.abs(unpaid))
        return Forecast(total, replace(own, skew=np.maximum(own.skew, total.skew[:, None])))

    return replace(result, horizons={h: with_origins(f) for h, f in result.horizons.items()})


def origin_errors(total: Floats, unpaid: Floats, ultimate: Floats) -> Floats:
    """Standard errors shaped (segment, origin), from the total's."""
    size, noise = np.abs(unpaid), np.abs(ultimate * unpaid)
    systemic = np.minimum(SYSTEMIC * size.sum(axis=1), total)
    shared = divide(systemic, size.sum(axis=1), 0.0)[:, None] * size
    own = divide(total**2 - systemic**2, noise.sum(axis=1), 0.0)[:, None] * noise
    return np.sqrt(shared**2 + own)
