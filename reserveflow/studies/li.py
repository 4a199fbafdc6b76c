"""Li's study, on her own parameters or on those of a segment."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

from reserveflow.api import sql
from reserving.core.errors import UsageError
from reserving.studies.li import POISSON_DEVIATIONS, Truth, li_study, thesis

_THIRD_DESIGN = (
    "Her plain Poisson deviations are {:,}, {:,} and {:,}. The last is too small to include next "
    "year's payments. It is close to closing_reserve_error, which is what remains if the opening "
    "reserve is the simulated square's true one, so that those payments cancel."
).format(*POISSON_DEVIATIONS)


def li_rows(
    segment: str | None, draws: int, seed: int, project: Path
) -> tuple[pd.DataFrame, list[str]]:
    """The study's rows, and notes."""
    if segment is None:
        return li_study(thesis(), draws, seed), [_THIRD_DESIGN]
    return li_study(_fitted(segment, project), draws, seed), []


def _fitted(segment: str, project: Path) -> Truth:
    """The segment's latest fit. An increment that is zero or negative is simulated as zero."""
    where = "WHERE segment = $1 QUALIFY valuation_date = max(valuation_date) OVER ()"
    origins = sql(f"FROM reserves {where} ORDER BY origin", [segment], project=project)
    fit = sql(f"FROM odp_parameters {where} ORDER BY age_months", [segment], project=project)
    if origins.empty:
        raise UsageError(f"No segment is named {segment!r}. The segments view lists them.")
    fit = fit[fit["valuation_date"] == origins["valuation_date"].iloc[0]]
    mu, dispersion, alpha, beta = (
        fit[fit["parameter"] == name] for name in ("mu", "dispersion", "alpha", "beta")
    )
    if mu["estimate"].isna().all():
        raise UsageError(f"{segment} has no over-dispersed Poisson fit. Its findings say why.")
    by_origin = alpha.set_index("origin")["estimate"].reindex(origins["origin"], fill_value=0.0)
    logs = mu["estimate"].item() + np.add.outer(by_origin.to_numpy(), [0, *beta["estimate"]])
    return Truth(
        means=np.nan_to_num(np.exp(logs)),
        dispersion=dispersion["estimate"].item(),
        ages=np.array([0, *beta["age_months"]]),
        origin_ages=origins["age_months"].to_numpy(),
    )
