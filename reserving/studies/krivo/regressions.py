"""Krivo's regressions: on inflation (Appendix A), on its change (Appendix B), and on inflation
with the prior year (equation 4a)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from reserving.studies.periods import months_in
from reserving.studies.regression import Regression, Unfittable, on_thin_fits, regress

RESPONSES = (
    "margin",
    "investment_return",
    "insurance_return",
    "treasury_bills",
    "corporate_bonds",
    "stocks",
)
_PAPERS_PERIODS = (range(1951, 1977), range(1977, 2007), range(2007, 3000))


@dataclass(frozen=True)
class Fit:
    """One regression. Its `period` runs from the first to the last year that it used."""

    response: str
    model: str
    period: str
    regression: Regression


def fit_series(series: pd.DataFrame, periods: Sequence[str]) -> tuple[list[Fit], list[str]]:
    """Each response's regressions, over all years and then in each period, and notes.

    `series` has a row for every year, so a gap is never bridged by the year before it. With no
    `periods`, the years are split where the paper splits them, and after its last.
    """
    if {"margin", "investment_return"} <= set(series):
        series = series.assign(insurance_return=series["margin"] + series["investment_return"])
    asked = [(period, _years(period)) for period in periods]
    spans = [("all years", series.index), *(asked or [("", years) for years in _PAPERS_PERIODS])]
    fits: dict[tuple[str, str, str], Fit] = {}
    notes = []
    for response in (name for name in RESPONSES if name in series):
        for name, years in spans:
            inside = series[response].where(series.index.isin(years))
            for model, regressors in _models(series, response).items():
                used = series.index[inside.notna() & regressors.notna().all(axis=1)]
                try:
                    regression = regress(inside, regressors)
                except Unfittable as reason:
                    if name:
                        notes.append(f"For {name}, the {model} model of {response} {reason}.")
                    continue
                key = (response, model, f"{used[0]}-{used[-1]}")
                fits.setdefault(key, Fit(*key, regression))
        notes += _gaps(series, response)
    return list(fits.values()), notes + on_thin_fits(fit.regression for fit in fits.values())


def regression_rows(fits: Sequence[Fit]) -> pd.DataFrame:
    """A row for each parameter of each regression."""
    keys = ["response", "model", "period"]
    rows = {(fit.response, fit.model, fit.period): fit.regression.rows() for fit in fits}
    return pd.concat(rows, names=keys).reset_index(keys).reset_index(drop=True)


def _models(series: pd.DataFrame, response: str) -> dict[str, pd.DataFrame]:
    inflation = series["inflation"]
    models = {
        "inflation": {"inflation": inflation},
        "change_in_inflation": {"change_in_inflation": inflation.diff()},
    }
    if response == "margin":
        models["prior_year"] = {"inflation": inflation, "prior_margin": series["margin"].shift()}
    return {name: pd.DataFrame({"intercept": 1.0, **own}) for name, own in models.items()}


def _years(period: str) -> range:
    months = months_in(period)
    return range(1970 + months[0] // 12, 1971 + months[-1] // 12)


def _gaps(series: pd.DataFrame, response: str) -> list[str]:
    """The years that are left out: gaps inside a response's span, and those with no inflation."""
    known = series[response].notna()
    inside = known.cummax() & known[::-1].cummax()[::-1]
    lacking = {response: inside & ~known, "inflation": known & series["inflation"].isna()}
    return [
        f"There is no {name} for {_runs(series.index[years])}, which the fits of {response} omit."
        for name, years in lacking.items()
        if years.any()
    ]


def _runs(years: Sequence[int]) -> str:
    firsts = [year for year in years if year - 1 not in years]
    lasts = [year for year in years if year + 1 not in years]
    return ", ".join(f"{a}-{b}" if a < b else str(a) for a, b in zip(firsts, lasts, strict=True))
