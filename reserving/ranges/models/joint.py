"""The prediction error of Halliwell's (2009) joint model, with a lognormal shape."""

from __future__ import annotations

from reserving.ranges.model import Forecast, RangeInputs, Ranges
from reserving.ranges.models.mack import by_moments
from reserving.valuation.formulas import ultimate


def joint(inputs: RangeInputs) -> Ranges:
    projection, latest = inputs.projections["joint"], inputs.triangles.latest
    assert projection.errors is not None
    unpaid = ultimate(projection.formulas, latest) - latest.paid_to_date
    whole = by_moments(inputs.triangles, unpaid, projection.errors)
    forecast = Forecast(whole.total.moved(scale=inputs.share_in_scope(unpaid)), whole.by_origin)
    return Ranges({"ultimate": forecast}, projection.needs)
