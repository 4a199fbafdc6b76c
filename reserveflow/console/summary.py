"""What the terminal shows of a published version."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from reserveflow.console.drivers import show_drivers
from reserveflow.console.returns import show_returns
from reserveflow.console.terminal import command, say, show_table
from reserveflow.console.version_status import show_standing
from reserving.core.amounts import amount
from reserving.core.findings import describe, summarise
from reserving.reports.content.booked import Booked
from reserving.reports.content.figures import AMOUNTS, Figures
from reserving.reports.content.gross_and_net import Line
from reserving.reports.content.story import causes, fast_close, notes
from reserving.reports.content.story.narrative import unfinished_periods
from reserving.reports.content.story.offsets import offsets
from reserving.reports.content.story.releases import releases
from reserving.reports.content.wording import count, percentile
from warehouse.packs.report_data import report_data
from warehouse.packs.writing import PAGE, WORKBOOK, pack_folder
from warehouse.store.project import Project

if TYPE_CHECKING:
    from tasks.runtime.run import Outcome

_SEGMENTS_SHOWN = 10
_ORIGINS_SHOWN = 20


def show_outcome(project: Path, outcome: Outcome) -> None:
    """Print a run's version: its reserve, movement and findings, and where its pack is."""
    name = f"{outcome.valuation_date} version {outcome.version}"
    if outcome.new:
        say(f"Published {name} (run {outcome.run_id})", "bold green")
    else:
        say(f"Nothing has changed since {name}, so there is no new version.", "bold")
    say()
    with report_data(Project.at(project), outcome.run_id) as published:
        figures = Figures(published)
        show_figures(figures)
        show_returns(figures)
        if len(figures.findings):
            say()
            show_findings(figures.findings)
            say(f"All findings: {command('sql', 'FROM findings', project=project)}")
    show_standing(project, outcome.valuation_date.isoformat(), outcome.version)
    folder = pack_folder(Project.at(project), outcome.valuation_date, outcome.version)
    say(f"\nReport:   {folder / PAGE}\nWorkbook: {folder / WORKBOOK}")


def show_figures(figures: Figures) -> None:
    """Print the reserve and why it moved, adding only amounts that are alike."""
    for caution in fast_close.cautions(figures):
        _say_prose(f"{caution}\n", "yellow")
    if figures.booked:
        _show_booked(figures, figures.booked)
    elif figures.alike:
        _show_reserves(figures)
        _show_range(figures)
        if len(movements := figures.report_data.view("movements")):
            say()
            title = f"Change in ultimate since {figures.report_data.prior_date}"
            show_drivers(movements, title, figures.decimals, period=figures.period)
    else:
        _show_amounts(figures, "segments in", figures.like_totals, with_total=False)
        say(figures.likeness.why_no_total, "yellow")
        for name, change in figures.like_totals["development"].dropna().items():
            moved = amount(change, figures.decimals, True)
            say(f"Change in prior {figures.period.many}, {name}: {moved}")
    if pd.notna(held := figures.total["prior_rows"]):
        held = amount(held, figures.decimals)
        say(f"Not in these totals: a carried reserve of {held} for the years in the Prior row.")
    if sentences := list(causes.split(figures, causes.by_cause(figures))):
        sentences[1:1] = unfinished_periods(figures)
    for sentence in (*sentences, *offsets(figures)):
        _say_prose(sentence)
    for sentence in releases(figures):
        _say_prose(sentence, "yellow")


def _say_prose(sentence: str, style: str = "") -> None:
    """Print a sentence of the report, with a minus sign that every terminal has."""
    say(sentence.replace("\N{MINUS SIGN}", "-"), style)


def _show_reserves(figures: Figures) -> None:
    reserves = figures.origins
    if len(figures.described) == 1:
        key, table = figures.period.one, reserves.set_index("label")[AMOUNTS]
        rest, table = table.iloc[:-_ORIGINS_SHOWN], table.iloc[-_ORIGINS_SHOWN:]
        if len(rest):
            table = pd.concat([rest.sum(min_count=1).to_frame(f"{len(rest)} earlier").T, table])
    else:
        key, table = "segment", reserves.groupby("segment")[AMOUNTS].sum(min_count=1)
        last = table.dropna(axis=1, how="all").columns[-1]
        table = table.sort_values(last, ascending=False)
        table, rest = table.iloc[:_SEGMENTS_SHOWN], table.iloc[_SEGMENTS_SHOWN:]
        if len(rest):
            table = pd.concat([table, rest.sum(min_count=1).to_frame(f"{len(rest):,} more").T])
    _show_amounts(figures, key, table, with_total=True)
    for column, measure in (("unpaid", "paid"), ("ibnr", "reported")):
        if 0 < (missing := reserves[column].isna().sum()) < len(reserves):
            which = count(missing, figures.period.one)
            say(f"The {column} total leaves out {which} with no {measure} losses.")


def _show_amounts(figures: Figures, key: str, table: pd.DataFrame, with_total: bool) -> None:
    table = table[AMOUNTS].dropna(axis=1, how="all")
    rows: list[Any] = [*table.itertuples(), *([("total", *table.sum())] if with_total else [])]
    texts = [[name, *(amount(v, figures.decimals) for v in values)] for name, *values in rows]
    show_table([key, *table.columns], texts, total=with_total)


def _show_range(figures: Figures) -> None:
    book = figures.report_data.view("rollup_ranges").query(
        "level == 'book' and horizon == 'ultimate' and combination == 'copula'"
    )
    for row in book.dropna(subset=["p5", "p95"]).itertuples():
        low, high = (amount(value, figures.decimals) for value in (row.p5, row.p95))
        together = f", {row.segments:,} segments correlated as in [rollups]" * (row.segments > 1)
        say(f"90% range of the reserve: {low} to {high} ({row.model} model{together}).")


def _show_booked(figures: Figures, booked: Booked) -> None:
    def exhibit(title: str, lines: Sequence[Line], changes: slice = slice(0)) -> None:
        signed = range(len(lines))[changes]
        rows = [
            [
                line.name,
                *(amount(line.amounts[b], figures.decimals, n in signed) for b in booked.bases),
            ]
            for n, line in enumerate(lines)
        ]
        show_table([title, *booked.bases], rows, total=True)

    currency = figures.likeness.reporting_currency
    exhibit(f"Reserve in {currency}" if currency else "Reserve", booked.bridge)
    if (ranged := booked.range()) is not None:
        low, high = (amount(ranged[end], figures.decimals) for end in ("p5", "p95"))
        say(f"90% range of the net reserve: {low} to {high}.")
        if booked.margin is not None and pd.notna(place := ranged["booked_percentile"]):
            margin = amount(booked.margin, figures.decimals)
            say(f"With its margin of {margin}, the booked reserve is {percentile(place)}.")
    for note in notes.on_booked(figures, booked):
        _say_prose(note)
    for level in booked.levels:
        lines = booked.largest(level, _SEGMENTS_SHOWN)
        if level != "class" or len(lines) > 1:
            say()
            exhibit(level, [*lines, Line("total", booked.total)])
    if booked.roll_forward:
        say()
        exhibit("Roll-forward", booked.roll_forward, slice(1, -1))
    if booked.drivers:
        say()
        title = f"Change in ultimate since {figures.report_data.prior_date}"
        exhibit(title, booked.drivers, slice(None))
        if booked.rolled and booked.rolled["exchange"]["net"]:
            say("Exchange here is on the whole prior ultimate, and above on the reserve alone.")


def show_findings(findings: pd.DataFrame) -> None:
    """Print a line for each rule that warns, most pressing first, with its largest finding."""
    summary = summarise(findings)
    for row in summary[summary["severity"] != "info"].itertuples():
        more = f" (and {row.count - 1:,} more)" if row.count > 1 else ""
        style = "bold red" if row.tier in ("critical", "unsignable") else "yellow"
        say(f"{row.severity} [{row.rule}] {describe(row)}{more}", style)
    if informing := (findings["severity"] == "info").sum():
        say(f"{informing:,} more for information.")
