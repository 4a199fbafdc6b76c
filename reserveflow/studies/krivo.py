"""Krivo's study: its series from a file or from the warehouse, and the reserve that it shocks."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from reserveflow.studies.results import Results, latest_results
from reserving.core.errors import DataRefused, UsageError
from reserving.studies.krivo.regressions import RESPONSES, Fit, fit_series
from reserving.studies.krivo.series import read_series
from reserving.studies.krivo.shock import BOOKED, illustrative_payments, single_payment
from warehouse.store.project import Project

_UNITS = "The margin is 100 less the combined ratio. It and inflation are in percentage points."
_HOW_TO_START = (
    "Give a file of years with inflation and the combined ratio. Or, to study the warehouse's "
    "results, give --index FILE and --expense-ratio."
)


@dataclass(frozen=True)
class Reserve:
    """The `payments` that a shock inflates, the latest year's `premium` if known, and notes."""

    payments: pd.DataFrame
    premium: float
    notes: list[str]


def regressions(
    file: Path | None,
    index: Path | None,
    expense_ratio: str | None,
    periods: Sequence[str],
    segments: Sequence[str],
    project: Path,
) -> tuple[list[Fit], list[str]]:
    """The regressions on a file's results, or on the warehouse's if it has none, and notes.

    Inflation comes from the `index` if there is one, and otherwise from the file.
    """
    path = file or index
    if path is None:
        raise UsageError(_HOW_TO_START)
    series, notes = read_series(path, with_inflation=not (file and index))
    if file and index:
        prices, on_prices = read_series(index)
        series = _every_year(series.drop(columns="inflation", errors="ignore"), prices["inflation"])
        notes += on_prices
    if file and "margin" not in series and "loss_ratio" in series:
        series["margin"] = 100 - series["loss_ratio"] - _expenses(expense_ratio, series, path)
    elif file and set(RESPONSES) & set(series):
        if expense_ratio is not None:
            raise UsageError(f"{path} has its own results. Leave out --expense-ratio.")
    elif index is None and expense_ratio is None and "expense_ratio" not in series:
        raise DataRefused(f"{path} has no column of results. {_HOW_TO_START}")
    else:
        expenses = _expenses(expense_ratio, series, path)
        results = latest_results(project, segments)
        series = _every_year(_margins(results, expenses), series["inflation"])
        notes += [f"Margins are by accident year, as at {results.valuation}.", *results.on_years]
    fits, on_fits = fit_series(series, periods)
    if not fits:
        raise DataRefused(f"{path}: {on_fits[0]} Give more years with both inflation and results.")
    return fits, [_UNITS, *notes, *on_fits]


def reserve_to_shock(
    amount: float | None,
    duration: float | None,
    segments: Sequence[str],
    project: Path,
    by_class: bool,
) -> Reserve:
    """A stated reserve, or else the project's booked one, or else an illustration."""
    if amount is not None or duration is not None:
        if amount is None or duration is None or not math.isfinite(amount + duration):
            raise UsageError("Give both --reserve and --duration: an amount, and years to payment.")
        return Reserve(single_payment(amount, duration), math.nan, [])
    try:
        results = latest_results(project, segments)
    except UsageError as reason:
        if segments:
            raise
        note = "The reserves of 100 are illustrations. Give --reserve and --duration, or --project."
        note += f" {reason}" if Project.at(project).database.exists() else ""
        return Reserve(illustrative_payments(), math.nan, [note])
    classes = results.payments.rename(columns={"reserving_class": "reserve"})
    payments = classes.assign(reserve=BOOKED)
    if by_class and classes["reserve"].nunique() > 1:
        payments = pd.concat([classes, payments])
    premium = results.years["net_premium"].iloc[-1] if len(results.years) else math.nan
    note = f"The reserve is the project's at {results.valuation}, net and undiscounted."
    return Reserve(payments, premium, [note, *results.on_payments])


def _margins(results: Results, expenses: pd.Series | float) -> pd.DataFrame:
    """The margins by accident year, as in the paper's equation (3)."""
    if results.years.empty:
        raise DataRefused("The warehouse has no whole accident year with premium. Add premium.")
    loss_ratio = 100 * results.years["ultimate"] / results.years["premium"]
    return pd.DataFrame({"margin": 100 - loss_ratio - expenses})


def _every_year(results: pd.DataFrame, inflation: pd.Series) -> pd.DataFrame:
    """Results beside inflation, with a row for every year from the first to the last."""
    series = results.join(inflation, how="outer")
    return series.reindex(range(series.index.min(), series.index.max() + 1))


def _expenses(given: str | None, series: pd.DataFrame, path: Path) -> pd.Series | float:
    """The expense ratio in per cent: the option's, or else the file's for each year."""
    if given is None:
        if "expense_ratio" in series:
            return series["expense_ratio"]
        raise UsageError(f"Give --expense-ratio, such as 28%, or a column expense_ratio in {path}.")
    try:
        ratio = float(given.strip().removesuffix("%"))
    except ValueError:
        ratio = math.nan
    ratio *= 100 if ratio < 1 and "%" not in given else 1
    if not 0 <= ratio < 100:
        raise UsageError(f"--expense-ratio {given}: give a share of premium, such as 0.28 or 28%.")
    return ratio


def shock_points(text: str) -> float:
    """The size of a shock in points. A bare 0.02 is refused, since it may be meant as 2%."""
    try:
        points = float(text.strip().removesuffix("%"))
    except ValueError:
        points = math.nan
    if not -50 <= points <= 100 or (0 < abs(points) < 0.25 and "%" not in text):
        raise UsageError(f"--shock {text}: give the rise in inflation in points, such as 2 or 2%.")
    return points
