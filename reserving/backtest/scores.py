"""How good a set of predictions was, by line and overall."""

from __future__ import annotations

import numpy as np
import pandas as pd

from reserving.core.arrays import Floats
from reserving.ranges.distributions import Distribution

_LEVELS = (np.arange(200) + 0.5) / 200
_SHARES = ["error", "median_error", "bias", "total_bias", "coverage_90", "ks_distance", "crps"]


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


def scores(backtests: pd.DataFrame) -> pd.DataFrame:
    """A row for each scope, line and model. A missing `line` is all lines together.

    The scope `all` is every segment with positive actual losses; `regular` is those of them
    that are marked so. Errors are shares of the actual.
    """
    scored = backtests[(backtests["actual"] > 0) & backtests["predicted"].notna()]
    rows = []
    for scope, members in (("regular", scored[scored["regular"]]), ("all", scored)):
        for line, part in [(None, members), *members.groupby("line")]:
            for model, own in part.groupby("model"):
                rows.append([scope, line, model, len(own), *_score(own)])
    frame = pd.DataFrame(rows, columns=["scope", "line", "model", "segments", *_SHARES])
    names = dict.fromkeys(["scope", "line", "model"], "str")
    return frame.astype({**names, "segments": "int64", **dict.fromkeys(_SHARES, "float64")})


def _score(rows: pd.DataFrame) -> list[float]:
    predicted, actual = rows["predicted"].to_numpy(), rows["actual"].to_numpy()
    error, percentiles = predicted / actual - 1, rows["percentile"].dropna()
    return [
        np.abs(error).mean(),
        float(np.median(np.abs(error))),
        error.mean(),
        predicted.sum() / actual.sum() - 1,
        percentiles.between(0.05, 0.95).mean(),
        ks_distance(percentiles.to_numpy()),
        (rows["crps"] / actual).mean(),
    ]
