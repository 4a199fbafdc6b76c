"""The over-dispersed Poisson model's parameters and analytic prediction error. Li (2017)."""

from __future__ import annotations

import numpy as np
import pandas as pd

from reserving.core.arrays import Bools, Floats, divide, finite, sum_where
from reserving.core.results import Tables
from reserving.data.triangles import Triangles
from reserving.ranges.model import RangeInputs, Ranges
from reserving.ranges.models.ladder import ladder
from reserving.ranges.models.mack import by_moments
from reserving.ranges.models.odp_fit import OdpFit, fit_odp

NEEDS = "a factor for every link, and more link ratios than factors, to estimate the dispersion"


def odp(inputs: RangeInputs) -> Ranges:
    chain = ladder(inputs)
    fit, triangles = fit_odp(chain), chain.triangles
    tables = Tables()
    tables.add("odp_parameters", _parameters(triangles, fit, chain.measure))
    falling = (fit.means[..., :-1] < 0).any(axis=(1, 2)) & np.isfinite(fit.dispersion)
    text = (
        f"Some fitted {chain.measure} increments are negative. odp and bootstrap keep them, with "
        "a variance in proportion to their size."
    )
    tables.add("findings", triangles.flag(falling, "odp_negative_increments", "info", text))
    forecast = by_moments(triangles, fit.unpaid, fit.errors())
    return Ranges({"ultimate": forecast}, NEEDS, chain.measure, tables.collect())


def _parameters(triangles: Triangles, fit: OdpFit, measure: str) -> pd.DataFrame:
    """Li's Table 1. The base is the first origin with losses, at the first age."""
    dispersion, grid = fit.dispersion[:, None], triangles.grid
    positive = fit.level > 0
    is_base = positive & (np.cumsum(positive, axis=1) == 1)
    growth, variances = fit.factors[:, :-1] - 1, fit.factor_variances[:, :-1]
    of_log_factor = variances / fit.factors[:, :-1] ** 2
    so_far = fit.done * fit.means
    of_log_loss = dispersion * divide(np.abs(so_far).sum(axis=2), so_far.sum(axis=2) ** 2)
    passed = fit.done[..., 1:-1]
    base_level, base_variance = (sum_where(v, is_base)[:, None] for v in (fit.level, of_log_loss))
    base_passed = sum_where(passed, is_base[..., None])
    between = ((passed - base_passed[:, None]) ** 2 * of_log_factor[:, None]).sum(axis=2)
    to_base = (base_passed**2 * of_log_factor).sum(axis=1, keepdims=True)
    earlier = np.cumsum(of_log_factor, axis=1) - of_log_factor

    def rows(
        name: str, where: Bools | bool, value: Floats, variance: Floats, **place: object
    ) -> pd.DataFrame:
        keys = {"origin": np.array(["NaT"], "datetime64[s]"), "age_months": np.nan, **place}
        return triangles.rows(
            np.isfinite(dispersion) & where,
            measure=measure,
            parameter=name,
            **keys,
            estimate=finite(value),
            std_error=finite(np.sqrt(variance) + 0 * value),
        )

    parts = [
        rows("dispersion", True, dispersion, np.nan * dispersion),
        rows("degrees_of_freedom", True, fit.degrees_of_freedom[:, None], np.nan * dispersion),
        rows("mu", True, np.log(base_level * fit.shares[:, :1]), base_variance + to_base),
        rows(
            "alpha",
            triangles.present & ~is_base,
            np.log(fit.level / base_level),
            of_log_loss + base_variance + between,
            origin=grid.origin_dates,
        ),
        rows(
            "beta",
            True,
            np.log(fit.shares[:, 1:-1] / fit.shares[:, :1]),
            variances / growth**2 + earlier,
            age_months=grid.ages[1:],
        ),
    ]
    found = pd.concat(parts, ignore_index=True)
    found["age_months"] = found["age_months"].astype("Int64")
    return found
