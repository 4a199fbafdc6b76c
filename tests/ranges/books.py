"""Simulated books, and range models run on them without the rest of a review."""

import numpy as np
import pandas as pd

from reserving.arrays import quietly
from reserving.methods.chain_ladder import chain_ladder
from reserving.methods.method import Inputs
from reserving.ranges.model import RangeInputs
from reserving.ranges.registry import RANGE_MODELS
from tests.helpers import rows


def as_table(squares, origin_months=12, step=12, measure="paid", months_short=0):
    """Cumulative (segment, origin, age) as a long table, cut at the newest origin's end."""
    segment, origin, age = np.indices(squares.shape).reshape(3, -1)
    start = np.datetime64("2001-01") + origin * origin_months
    frame = pd.DataFrame(
        {
            "segment": [f"s{s:04}" for s in segment],
            "origin": start.astype("datetime64[D]").astype(str),
            "age_months": step * (age + 1),
            measure: squares.ravel(),
        }
    )
    last = squares.shape[1] * origin_months - months_short
    return frame[origin * origin_months + frame["age_months"] <= last]


def run_model(name, review):
    """A model of the paid triangle, on each batch."""
    settings, found = review.assumptions.shared, []
    for triangles, developments in zip(review["triangles"].batches, review["tail"], strict=True):
        with quietly():
            ladder = chain_ladder("paid", Inputs(triangles, developments, settings))
            inputs = RangeInputs(
                triangles, developments, {"paid_chain_ladder": ladder}, None, settings
            )
            found.append(RANGE_MODELS[name](inputs))
    return found


def one(review, model, horizon="ultimate", table="ranges", step="ranges", **where):
    """The only row of a model and horizon."""
    (row,) = rows(review.tables(step)[table], model=model, horizon=horizon, **where).itertuples()
    return row


def cumulative(review):
    return review["triangles"].batches[0].amounts["paid"][0]
