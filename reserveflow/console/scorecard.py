"""What the terminal shows of a backtest."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from reserveflow.api import connect
from reserveflow.console.terminal import command, say, show_table
from reserving.backtest.predictions import SELECTED, TEXTBOOK
from reserving.core.amounts import amount
from tasks.runtime.run import Outcome

_HEADER = ["segments", "error", "median error", "bias", "90% coverage", "KS distance", "CRPS"]
_BY_LINE = (SELECTED, TEXTBOOK, "mack")


def show_scorecard(project: Path, outcome: Outcome) -> None:
    with connect(project) as database:
        scores, rows, findings = (
            database.execute(f"FROM history.{view} WHERE run_id = ?", [outcome.run_id]).df()
            for view in ("backtest_scores", "backtests", "backtest_findings")
        )
    own = rows[rows["model"] == SELECTED]
    say(f"Backtest as of {outcome.valuation_date}, version {outcome.version}", "bold green")
    say(
        f"Cumulative paid up to {own['age_months'].max()} months. Error, bias and CRPS are means "
        "over segments, as shares of the actual."
    )
    counted = own[own["actual"] > 0]
    regular = int(counted["regular"].sum())
    if regular and regular < len(counted):
        say(f"\nRegular segments ({regular:,}): premium, paid and reported above zero throughout")
        _show(scores[scores["scope"] == "regular"])
    if len(counted):
        say(f"\nAll segments ({len(counted):,})")
        _show(scores[scores["scope"] == "all"])
    say()
    if left_out := len(own) - len(counted):
        say(f"Segments left out of the scores, having paid nothing: {left_out:,}.")
    if unscored := (findings["rule"] == "backtest_unscored").sum():
        say(f"Segments with no later payments to score: {unscored:,}. See backtest_findings.")
    say(f"Methods use the selected factors, credibility included. {TEXTBOOK} does not.")
    say(f"Every segment: {command('sql', 'FROM backtests', project=project)}")


def _show(scores: pd.DataFrame) -> None:
    """Every model overall, best first, then the main ones by line."""
    overall = scores[scores["line"].isna()].sort_values(["error", "model"])
    show_table(["overall", *_HEADER], _cells(overall, ["model"]))
    if scores["line"].nunique() > 1:
        main = scores[scores["line"].notna() & scores["model"].isin(_BY_LINE)]
        say()
        show_table(["line", "model", *_HEADER], _cells(main, ["line", "model"]))


def _cells(scores: pd.DataFrame, keys: list[str]) -> list[list[str]]:
    def percent(share: float, signed: bool = False) -> str:
        return amount(100 * share, 1, signed) + "%" * pd.notna(share)

    return [
        [
            *(row[key] for key in keys),
            f"{row['segments']:,}",
            percent(row["error"]),
            percent(row["median_error"]),
            percent(row["bias"], signed=True),
            percent(row["coverage_90"]),
            amount(row["ks_distance"], 3),
            percent(row["crps"]),
        ]
        for row in scores.to_dict("records")
    ]
