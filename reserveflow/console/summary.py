"""What the terminal shows of a published version."""

from __future__ import annotations

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from reserveflow.api import connect
from reserveflow.console.terminal import command, say, show_table
from reserveflow.console.version_status import show_standing
from reserving.core.amounts import amount, decimals_for
from reserving.core.findings import describe, summarise
from reserving.core.periods import origin_label
from reserving.movement.drivers import DRIVERS
from warehouse.packs.writing import PAGE, WORKBOOK, pack_folder
from warehouse.store.project import Project

if TYPE_CHECKING:
    from tasks.runtime.run import Outcome

_AMOUNTS = ["premium", "paid", "reported", "ultimate", "ibnr", "unpaid"]
_SEGMENTS_SHOWN = 10
_ORIGINS_SHOWN = 20
_VIEWS = ("reserves", "segments", "movements", "findings", "prior_rows", "rollup_ranges")


def show_outcome(project: Path, outcome: Outcome) -> None:
    with connect(project) as database:
        reserves, segments, movements, findings, prior_rows, ranges = (
            database.execute(f"FROM history.{view} WHERE run_id = ?", [outcome.run_id]).df()
            for view in _VIEWS
        )
    name = f"{outcome.valuation_date} version {outcome.version}"
    if outcome.new:
        say(f"Published {name} (run {outcome.run_id})", "bold green")
    else:
        say(f"Nothing has changed since {name}, so there is no new version.", "bold")
    say()
    decimals = decimals_for([reserves["ultimate"].sum()])
    _show_reserves(reserves, segments, decimals)
    _show_range(ranges, decimals)
    if prior_rows["carried_reserve"].notna().any():
        held = amount(prior_rows["carried_reserve"].sum(), decimals)
        say(f"Not in these totals: a carried reserve of {held} for the years in the Prior row.")
    if len(movements):
        say()
        since: date = movements["prior_valuation_date"].iloc[0].date()
        show_drivers(movements, f"Change in ultimate since {since}", decimals)
    if len(findings):
        say()
        size = findings["segment"].map(reserves.groupby("segment")["ultimate"].sum())
        show_findings(findings.loc[size.sort_values(ascending=False, kind="stable").index])
        say(f"All findings: {command('sql', 'FROM findings', project=project)}")
    show_standing(project, outcome.valuation_date.isoformat(), outcome.version)
    folder = pack_folder(Project.at(project), outcome.valuation_date, outcome.version)
    say(f"\nReport:   {folder / PAGE}\nWorkbook: {folder / WORKBOOK}")


def _show_reserves(reserves: pd.DataFrame, segments: pd.DataFrame, decimals: int) -> None:
    columns = [name for name in _AMOUNTS if reserves[name].notna().any()]
    if len(segments) == 1:
        key, months = "origin", int(segments["origin_months"].iloc[0])
        table = reserves.set_index(key)[columns].sort_index()
        table.index = [origin_label(day.date(), months) for day in table.index]
        rest, table = table.iloc[:-_ORIGINS_SHOWN], table.iloc[-_ORIGINS_SHOWN:]
        if len(rest):
            table = pd.concat([rest.sum(min_count=1).to_frame(f"{len(rest)} earlier").T, table])
    else:
        key = "segment"
        table = reserves.groupby(key)[columns].sum(min_count=1)
        table = table.sort_values(columns[-1], ascending=False)
        table, rest = table.iloc[:_SEGMENTS_SHOWN], table.iloc[_SEGMENTS_SHOWN:]
        if len(rest):
            table = pd.concat([table, rest.sum(min_count=1).to_frame(f"{len(rest):,} more").T])
    rows: list[Any] = [*table.itertuples(), ("total", *reserves[columns].sum())]
    texts = [[label, *(amount(value, decimals) for value in values)] for label, *values in rows]
    show_table([key, *columns], texts, total=True)
    for column, measure in (("unpaid", "paid"), ("ibnr", "reported")):
        if column in columns and (missing := reserves[column].isna().sum()):
            say(f"The {column} total leaves out {missing:,} origins with no {measure} losses.")


def _show_range(ranges: pd.DataFrame, decimals: int) -> None:
    book = ranges.query("level == 'book' and horizon == 'ultimate' and combination == 'copula'")
    for row in book.dropna(subset=["p5", "p95"]).itertuples():
        low, high = (amount(value, decimals) for value in (row.p5, row.p95))
        together = f", {row.segments:,} segments correlated as in [rollups]" * (row.segments > 1)
        say(f"90% range of the reserve: {low} to {high} ({row.model} model{together}).")


def show_drivers(movements: pd.DataFrame, title: str, decimals: int) -> None:
    """The drivers that moved anything, and their total."""
    sums = movements.groupby("driver")["amount"].sum()
    moved = set(movements.loc[movements["amount"].round(decimals) != 0, "driver"])
    rows = [(driver, sums[driver]) for driver in DRIVERS if driver in moved]
    texts = [
        (label, amount(value, decimals, True)) for label, value in [*rows, ("total", sums.sum())]
    ]
    show_table([title, "amount"], texts, total=bool(rows))


def show_findings(findings: pd.DataFrame) -> None:
    """A line for each rule that warns, with its first finding as an example."""
    summary = summarise(findings)
    for row in summary[summary["severity"] != "info"].itertuples():
        more = f" (and {row.count - 1:,} more)" if row.count > 1 else ""
        say(f"{row.severity} [{row.rule}] {describe(row)}{more}", "yellow")
    if notes := (findings["severity"] == "info").sum():
        say(f"{notes:,} more for information.")
