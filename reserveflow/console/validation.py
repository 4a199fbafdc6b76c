"""Checking data without a run: what was read, and what was found."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from expectations.inputs import check_inputs
from reserveflow.console.account import show_account
from reserveflow.console.blocks import show_blocks
from reserveflow.console.rows import print_rows
from reserveflow.console.terminal import say
from reserving.core.findings import combine, describe, summarise
from reserving.core.periods import month_number, origin_label
from reserving.data.cells import Cells
from reserving.data.measures import AMOUNTS
from reserving.readers.base.context import listing
from reserving.reports.content.wording import with_origin_labels
from tasks.runtime.inputs import find_inputs
from warehouse.staging.ingest import Staged, stage
from warehouse.store.project import Project
from warehouse.store.results import choose_prior_runs, published, read_table


def validate_files(
    folder: Path,
    files: Sequence[Path] | None,
    as_of: str | None,
    config: Path | None,
    overrides: Mapping[str, Any],
    shows_blocks: bool = False,
) -> Staged:
    """The cells and findings that a run would have, against the project's last valuation.

    `shows_blocks` prints what each block of a sheet was read as, even if the data is refused.
    """
    project = Project.at(folder)
    inputs = find_inputs(project, files, as_of, config, overrides)
    sources, staged = inputs.files["data"], None
    blocks: list[Any] = []
    try:
        staged = stage(sources, inputs.as_of, inputs.assumptions, blocks=blocks)
    finally:
        if shows_blocks:
            month = month_number(inputs.as_of) if inputs.as_of else None
            show_blocks(blocks, sources, inputs.assumptions.shared.data, month, staged is None)
    earlier = choose_prior_runs(project, staged.data.valuation_date)
    prior = read_table(project, published(project, earlier[0]), "triangles") if earlier else None
    found = check_inputs(staged.data, inputs.assumptions, prior, inputs.files["suite"])
    return replace(staged, findings=combine([staged.findings, found]))


def show_validation(staged: Staged, form: str) -> None:
    """Print each file's account and a line for each rule. CSV and JSON list every finding."""
    data, found = staged.data, staged.findings
    if form != "table":
        rows = found.astype(object).where(found.notna(), None).to_numpy().tolist()
        print_rows(list(found.columns), rows, form)
        return
    show_account(staged.account)
    cells, count = data.cells, len(data.segments)
    months = int(data.segments["origin_months"].min())
    first, last = (origin_label(day.date(), months) for day in cells["origin"].agg(["min", "max"]))
    say(
        f"Valued at {data.valuation_date}: {len(cells):,} cells in {count:,} "
        f"segment{'s' * (count > 1)}, origins {first} to {last}.",
        "bold",
    )
    say(f"Segments: {listing(data.segments['segment'], 8)}.")
    _show_totals(data)
    summary, months_of = summarise(found), data.segments.set_index("segment")["origin_months"]
    for row in summary[summary["severity"] != "critical"].itertuples():
        where = f" in {row.segments:,} segments" if row.segments > 1 else ""
        more = f" (one of {row.count:,}{where})" if row.count > 1 else ""
        message = with_origin_labels(row.message, int(months_of.get(row.segment, 1)))
        text = describe(row._replace(message=message))
        say(f"{row.severity} [{row.rule}] {text}{more}", "yellow" * (row.severity == "warning"))
    if len(found) > len(summary):
        say("--format csv lists every finding.")
    if not (found["severity"] == "critical").any():
        say("Nothing would stop a run.", "bold green")


def _show_totals(data: Cells) -> None:
    """Print the amounts to date: a line for each component, reinsurance and currency."""
    latest = data.cells.groupby(["segment", "origin"])[list(AMOUNTS)].last()
    sums = latest.groupby("segment").sum(min_count=1)
    kinds = data.segments.set_index("segment")[["reinsurance", "component", "currency"]]
    names = kinds.fillna("").agg(" ".join, axis=1).str.strip().str.replace("  ", " ")
    totals = sums.groupby(names).sum(min_count=1)
    for name, amounts in totals.iterrows():
        of_what = f", {name}" if len(totals) > 1 else ""
        listed = "; ".join(f"{measure} {total:,.0f}" for measure, total in amounts.dropna().items())
        say(f"Amounts to date{of_what}: {listed}.")
