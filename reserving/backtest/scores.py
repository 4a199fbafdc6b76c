"""How good a set of predictions was: by line, by origin and overall.

A reserve is a prediction of future payments, so those are scored first. The errors in cumulative
paid are far smaller, since most of it had been paid already.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from reserving.core.arrays import Floats, divide
from reserving.ranges.distributions import Distribution

_LEVELS = (np.arange(200) + 0.5) / 200
_FUTURE = [
    "future_median_error",
    "future_weighted_error",
    "future_median_bias",
    "future_total_bias",
]
_CUMULATIVE = ["error", "median_error", "bias", "total_bias", "coverage_90", "ks_distance", "crps"]
_AMOUNTS = ["future_predicted", "future_actual"]
_KIND = ["currency", "component", "reinsurance"]
"""The amounts of segments can be added only if these attributes are the same."""


def crps(distribution: Distribution, actual: Floats) -> Floats:
    """The continuous ranked probability score, as twice the mean quantile loss.

    Gneiting and Raftery (2007). For a point prediction it is the absolute error.
    """
    miss = actual[:, None] - distribution.quantile(_LEVELS)
    return 2 * (miss * (_LEVELS - (miss < 0))).mean(axis=1)


def ks_distance(percentiles: Floats) -> float:
    """Kolmogorov and Smirnov's distance from the uniform distribution. NaN if there are none."""
    if not len(percentiles):
        return np.nan
    ordered, steps = np.sort(percentiles), np.arange(len(percentiles) + 1) / len(percentiles)
    return float(np.maximum(steps[1:] - ordered, ordered - steps[:-1]).max())


def scores(backtests: pd.DataFrame, segments: pd.DataFrame) -> pd.DataFrame:
    """A row for each scope, line and model. A missing `line` is all lines together.

    `segments` is indexed by name, and has every attribute.
    """
    rows = []
    for scope, members in _scopes(backtests.join(segments[_KIND], on="segment")):
        for line, part in [(None, members), *members.groupby("line")]:
            for model, own in part.groupby("model"):
                rows.append([scope, line, model, len(own), *_future(own), *_cumulative(own)])
    shares = [*_FUTURE, *_CUMULATIVE]
    frame = pd.DataFrame(rows, columns=["scope", "line", "model", "segments", *shares])
    names = dict.fromkeys(["scope", "line", "model"], "str")
    return frame.astype({**names, "segments": "int64", **dict.fromkeys(shares, "float64")})


def origin_scores(
    origins: pd.DataFrame, backtests: pd.DataFrame, segments: pd.DataFrame
) -> pd.DataFrame:
    """A row for each scope, model and origin, over the same segments as `scores`."""
    rows, keys = [], ["segment", "model"]
    described = origins.join(segments[_KIND], on="segment")
    for scope, members in _scopes(backtests):
        for (model, origin), own in described.merge(members[keys]).groupby(["model", "origin"]):
            totals = [own[name].sum() if _are_alike(own) else np.nan for name in _AMOUNTS]
            rows.append([scope, model, origin, len(own), *totals, *_future(own)])
    frame = pd.DataFrame(
        rows, columns=["scope", "model", "origin", "segments", *_AMOUNTS, *_FUTURE]
    )
    return frame.astype({"segments": "int64", **dict.fromkeys([*_AMOUNTS, *_FUTURE], "float64")})


def _scopes(backtests: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """`all` is every segment that has paid anything, and `regular` those of them marked so."""
    scored = backtests[(backtests["actual"] > 0) & backtests["predicted"].notna()]
    yield "regular", scored[scored["regular"]]
    yield "all", scored


def _are_alike(rows: pd.DataFrame) -> bool:
    return all(rows[name].nunique(dropna=False) <= 1 for name in _KIND)


def _future(rows: pd.DataFrame) -> list[float]:
    """The medians are over the rows that went on to pay anything. The sums need alike rows."""
    predicted, actual = (rows[name].to_numpy() for name in _AMOUNTS)
    miss, paying = predicted - actual, actual > 0
    errors = miss[paying] / actual[paying] if paying.any() else np.array([np.nan])
    total = actual.sum() if actual.sum() > 0 and _are_alike(rows) else np.nan
    return [
        float(np.median(np.abs(errors))),
        float(divide(np.abs(miss).sum(), total)),
        float(np.median(errors)),
        float(divide(miss.sum(), total)),
    ]


def _cumulative(rows: pd.DataFrame) -> list[float]:
    predicted, actual = rows["predicted"].to_numpy(), rows["actual"].to_numpy()
    error, percentiles = predicted / actual - 1, rows["percentile"].dropna()
    return [
        np.abs(error).mean(),
        float(np.median(np.abs(error))),
        error.mean(),
        predicted.sum() / actual.sum() - 1 if _are_alike(rows) else np.nan,
        percentiles.between(0.05, 0.95).mean(),
        ks_distance(percentiles.to_numpy()),
        (rows["crps"] / actual).mean(),
    ]
