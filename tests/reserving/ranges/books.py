"""Simulated books, and range models run on them without the rest of a review."""

from dataclasses import replace

import numpy as np
import pandas as pd
import statsmodels.api as sm

from reserving.core.arrays import ignore_float_warnings, take
from reserving.development.link_ratios import fit_links, pairs
from reserving.methods.chain_ladder import chain_ladder
from reserving.methods.method import Inputs
from reserving.ranges.model import RangeInputs
from reserving.ranges.registry import RANGE_MODELS
from reserving.valuation.pattern import shares_from_factors
from tests.helpers import review, rows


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


def gamma_squares(segments, origins, ages, seed=0):
    means = 1000 * np.exp(-4 * np.arange(ages) / ages)
    return np.random.default_rng(seed).gamma(means / 10, 10, (segments, origins, ages)).cumsum(2)


def glm(triangle):
    """The general fit, and Li's equation (36) from its covariance matrix."""
    cells = np.diff(triangle, prepend=0).ravel()
    origin, age = np.indices(triangle.shape).reshape(2, -1)
    dummies = [np.eye(level.max() + 1)[level][:, 1:] for level in (origin, age)]
    design, seen = np.column_stack([np.ones(len(cells)), *dummies]), np.isfinite(cells)
    fit = sm.GLM(cells[seen], design[seen], sm.families.Poisson()).fit(scale="X2", tol=1e-13)
    future = np.where(seen, 0, fit.predict(design))

    def error(chosen):
        gradient = (future * chosen) @ design
        return np.sqrt(fit.scale * (future * chosen).sum() + gradient @ fit.cov_params() @ gradient)

    return fit, future.sum(), error(True), [error(origin == i) for i in range(len(triangle))]


def run_model(name, squares, config):
    """A model on many annual paid squares, (segment, origin, age), with no tail.

    Only the first is read in. The rest take its place, which is much quicker than a review.
    """
    first = review(as_table(squares[:1]), config)
    copies, settings = np.zeros(len(squares), dtype=int), first.assumptions.shared
    triangles, development = take((first["triangles"].batches[0], first["tail"][0]["paid"]), copies)
    paid = squares + 0 * triangles.amounts["paid"]
    last = np.isfinite(paid).sum(axis=2, keepdims=True) - 1
    loss = {**triangles.latest.loss, "paid": np.take_along_axis(paid, last, axis=2)[..., 0]}
    triangles = replace(
        triangles,
        segments=np.arange(len(squares)).astype(object),
        amounts={"paid": paid},
        latest=replace(triangles.latest, loss=loss),
    )
    with ignore_float_warnings():
        pooled = np.full(paid.shape[2] - 1, settings.development.pooled_variance_from is not None)
        links = fit_links(paid, pairs(paid) * 1.0, settings.development.average, pooled)
        developed = shares_from_factors(links.age_to_age, development.tail.factor)
        pattern = replace(development.pattern, developed=developed)
        developments = {"paid": replace(development, links=links, pattern=pattern)}
        ladder = {
            "paid_chain_ladder": chain_ladder("paid", Inputs(triangles, developments, settings))
        }
        result = RANGE_MODELS[name](RangeInputs(triangles, developments, ladder, None, settings))
    return result.horizons["ultimate"]


def one(result, model, horizon="ultimate", table="ranges", step="ranges", **where):
    """The only row of a model and horizon."""
    (row,) = rows(result.tables(step)[table], model=model, horizon=horizon, **where).itertuples()
    return row


def cumulative(result):
    return result["triangles"].batches[0].amounts["paid"][0]
