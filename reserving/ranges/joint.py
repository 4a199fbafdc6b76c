"""The prediction error of Halliwell's (2009) joint model, with a lognormal shape."""

from __future__ import annotations

from reserving.ranges.mack import by_moments
from reserving.ranges.model import Forecast, RangeInputs, Ranges
from reserving.terms import ultimate


def joint(inputs: RangeInputs) -> Ranges:
    projection, position = inputs.projections["joint"], inputs.triangles.position
    assert projection.errors is not None
    unpaid = ultimate(projection.terms, position) - position.settled
    whole = by_moments(inputs.triangles, unpaid, projection.errors)
    forecast = Forecast(whole.total.moved(scale=inputs.share_in_scope(unpaid)), whole.by_origin)
    return Ranges({"ultimate": forecast}, projection.needs)
