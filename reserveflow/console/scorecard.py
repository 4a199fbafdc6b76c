"""What the terminal shows of a backtest."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from reserveflow.api import connect
from reserveflow.console.terminal import command, say, show_table
from reserving.backtest.predictions import SELECTED, TEXTBOOK
from reserving.core.amounts import amount, decimals_for
from reserving.core.periods import origin_label
from tasks.runtime.run import Outcome

_SCORES = {
    "future_median_error": "median error",
    "future_weighted_error": "error by volume",
    "future_median_bias": "median bias",
    "coverage_90": "90% coverage",
    "ks_distance": "KS distance",
    "error": "error in cumulative",
}
_BY_LINE = (SELECTED, TEXTBOOK, "mack")
_VIEWS = ("backtest_scores", "backtest_origin_scores", "backtests", "backtest_findings")
_MOST_ORIGINS = 24


def show_scorecard(project: Path, outcome: Outcome) -> None:
    with connect(project) as database:
        scores, origins, rows, findings = (
            database.execute(f"FROM history.{view} WHERE run_id = ?", [outcome.run_id]).df()
            for view in _VIEWS
        )
    own = rows[rows["model"] == SELECTED]
    say(f"Backtest as of {outcome.valuation_date}, version {outcome.version}", "bold green")
    say(
        f"Future payments, up to an age of {own['age_months'].max()} months. Errors are shares of "
        "what was paid after the valuation date. The last column is the mean error in cumulative "
        "paid, which is smaller since much of that was known."
    )
    counted = own[own["actual"] > 0]
    regular = int(counted["regular"].sum())
    titles = {"all": f"All segments ({len(counted):,})"} if len(counted) else {}
    if regular and regular < len(counted):
        title = f"Regular segments ({regular:,}): premium, paid and reported above zero throughout"
        titles = {"regular": title, **titles}
    for scope, title in titles.items():
        say(f"\n{title}")
        _show(scores[scores["scope"] == scope])
        _show_origins(origins[origins["scope"] == scope])
    say()
    if origins.loc[origins["model"] == SELECTED, "future_actual"].isna().any():
        say("Sums are blank where they would add unlike currencies, components or gross and net.")
    if left_out := len(own) - len(counted):
        say(f"Segments left out of the scores, having paid nothing: {left_out:,}.")
    if unscored := (findings["rule"] == "backtest_unscored").sum():
        say(f"Segments with no later payments to score: {unscored:,}. See backtest_findings.")
    say(f"Methods use the selected factors, credibility included. {TEXTBOOK} does not.")
    say(f"Every segment: {command('sql', 'FROM backtests', project=project)}")
    say(f"Every origin: {command('sql', 'FROM backtest_origins', project=project)}")


def _show(scores: pd.DataFrame) -> None:
    """The selection and its yardstick, the other models from the best, and the lines."""
    overall = scores[scores["line"].isna()].sort_values(["future_median_error", "error", "model"])
    overall = pd.concat([overall[overall["model"] == m] for m in (SELECTED, TEXTBOOK)] + [overall])
    overall = overall.drop_duplicates("model")
    show_table(["overall", "segments", *_SCORES.values()], _cells(overall, ["model"]))
    if scores["line"].nunique() > 1:
        main = scores[scores["line"].notna() & scores["model"].isin(_BY_LINE)]
        say()
        header = ["line", "model", "segments", *_SCORES.values()]
        show_table(header, _cells(main, ["line", "model"]))


def _cells(scores: pd.DataFrame, keys: list[str]) -> list[list[str]]:
    return [
        [*(row[key] for key in keys), f"{row['segments']:,}", *(_score(row, s) for s in _SCORES)]
        for row in scores.to_dict("records")
    ]


def _score(row: Mapping[Any, Any], name: str) -> str:
    if name == "ks_distance":
        return amount(row[name], 3)
    return amount(100 * row[name], 1, signed=name.endswith("bias")) + "%" * pd.notna(row[name])


def _show_origins(scores: pd.DataFrame) -> None:
    """The selection's predicted and true payments by origin, as Li (2017) sets them out."""
    own = scores[scores["model"] == SELECTED].sort_values("origin")
    if own.empty:
        return
    places = decimals_for(own["future_actual"])
    names = ("future_total_bias", "future_median_error")
    rows = [
        [
            label,
            *(amount(row[name], places) for name in ("future_actual", "future_predicted")),
            *(_score(row, name) for name in names),
        ]
        for label, row in zip(_labels(own["origin"]), own.to_dict("records"), strict=True)
    ]
    actual, predicted = (own[n].sum(skipna=False) for n in ("future_actual", "future_predicted"))
    if adds_up := bool(actual > 0):
        bias = _score({"bias": predicted / actual - 1}, "bias")
        rows.append(["total", amount(actual, places), amount(predicted, places), bias, ""])
    say()
    if len(own) > _MOST_ORIGINS:
        say(f"The latest {_MOST_ORIGINS} origins of {len(own):,}. Any total is of them all.")
    header = ["origin", "paid later", "selected", "bias", "median error"]
    show_table(header, rows[-_MOST_ORIGINS - adds_up :], total=adds_up)


def _labels(origins: pd.Series) -> list[str]:
    """Origins as years, quarters or months, by the longest period that they all start."""
    months = next(n for n in (12, 6, 3, 1) if ((origins.dt.month - 1) % n == 0).all())
    return [origin_label(origin.date(), months) for origin in origins]
