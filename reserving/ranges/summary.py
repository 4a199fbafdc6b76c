"""A distribution as columns of the warehouse."""

from __future__ import annotations

from typing import Any

import numpy as np

from reserving.core.arrays import Floats, finite
from reserving.ranges.distributions import Distribution

PERCENTILES = {
    "p5": 0.05,
    "p10": 0.10,
    "p25": 0.25,
    "p50": 0.50,
    "p75": 0.75,
    "p90": 0.90,
    "p95": 0.95,
    "p99": 0.99,
    "p99_5": 0.995,
}
BY_ORIGIN = ("p5", "p50", "p95")
CAPITAL_LEVEL = PERCENTILES["p99_5"]


def percentiles(distribution: Distribution, names: Any = PERCENTILES) -> dict[str, Floats]:
    """Mean, standard error and percentiles. Where one has no answer, none has."""
    values = distribution.quantile([PERCENTILES[name] for name in names])
    columns = {"mean": distribution.mean, "std_error": distribution.std_error}
    columns |= {name: values[..., i] for i, name in enumerate(names)}
    known = np.all([np.isfinite(column) for column in columns.values()], axis=0)
    return {name: np.where(known, column, np.nan) for name, column in columns.items()}


def summary(
    distribution: Distribution, selected: Floats, carried: Floats, agreed: float | None = None
) -> dict[str, Any]:
    """The columns of a total. `selected` and `carried` are the reserves to place in it.

    A commutation (Rehman and Klugman, Section 10) costs a reserve plus the expected excess over
    it. That reserve is the `agreed` one, or else the carried, or else the selected.
    """
    held = finite(carried, selected) if agreed is None else np.full(selected.shape, agreed)
    columns = percentiles(distribution)
    mean = columns["mean"]
    further = {
        "value_at_risk": columns["p99_5"] - mean,
        "tail_value_at_risk": distribution.tail_mean(CAPITAL_LEVEL) - mean,
        "selected_percentile": distribution.cdf(selected),
        "carried_percentile": distribution.cdf(carried),
        "commutation_price": held + distribution.excess(held),
        "mean_sampling_error": distribution.sampling_error(),
        "p99_5_sampling_error": distribution.sampling_error(CAPITAL_LEVEL),
    }
    return {
        **columns,
        **{name: finite(column + 0 * mean) for name, column in further.items()},
        "selected_unpaid": selected,
        "carried_unpaid": carried,
        "distribution": np.where(np.isnan(mean), np.array(None), distribution.family),
    }


def discounted_summary(
    distribution: Distribution, present_value: Floats, undiscounted: Floats
) -> dict[str, Any]:
    """The columns of a discounted total, given the selected reserve with and without discount."""
    columns = percentiles(distribution)
    known = 0 * columns["mean"]
    return {
        **columns,
        "value_at_risk": columns["p99_5"] - columns["mean"],
        "selected_present_value": present_value,
        "selected_percentile": distribution.cdf(present_value) + known,
        "undiscounted_percentile": distribution.cdf(undiscounted) + known,
    }
