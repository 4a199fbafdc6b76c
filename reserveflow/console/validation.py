"""Checking data without a run: what was read, and what was found."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from expectations.inputs import check_inputs
from reserveflow.console.rows import print_rows
from reserveflow.console.terminal import say
from reserving.core.findings import combine, describe, summarise
from reserving.data.cells import Cells
from reserving.data.measures import AMOUNTS
from reserving.readers.base.context import listing
from tasks.runtime.inputs import find_inputs
from warehouse.staging.ingest import ingest
from warehouse.store.project import Project
from warehouse.store.results import choose_prior_runs, published, read_table


def validate_files(
    folder: Path,
    files: Sequence[Path] | None,
    as_of: str | None,
    config: Path | None,
    overrides: Mapping[str, Any],
) -> tuple[Cells, pd.DataFrame]:
    """The cells and findings that a run would have, against the project's last valuation."""
    project = Project.at(folder)
    inputs = find_inputs(project, files, as_of, config, overrides)
    read = ingest(inputs.files["data"], inputs.as_of, inputs.assumptions)
    earlier = choose_prior_runs(project, read.value.valuation_date)
    prior = read_table(project, published(project, earlier[0]), "triangles") if earlier else None
    found = check_inputs(read.value, inputs.assumptions, prior, inputs.files["suite"])
    return read.value, combine([read.tables["findings"], found])


def show_validation(data: Cells, found: pd.DataFrame, form: str) -> None:
    """A table has a line a rule. CSV and JSON list every finding."""
    if form != "table":
        rows = found.astype(object).where(found.notna(), None).to_numpy().tolist()
        print_rows(list(found.columns), rows, form)
        return
    cells, count = data.cells, len(data.segments)
    say(
        f"Valued at {data.valuation_date}: {len(cells):,} cells in {count:,} "
        f"segment{'s' * (count > 1)}, origins {cells['origin'].min():%Y-%m} to "
        f"{cells['origin'].max():%Y-%m}.",
        "bold",
    )
    latest = cells.groupby(["segment", "origin"])[list(AMOUNTS)].last().sum(min_count=1).dropna()
    say(f"Segments: {listing(data.segments['segment'], 8)}.")
    say(f"Amounts to date: {'; '.join(f'{name} {total:,.0f}' for name, total in latest.items())}.")
    summary = summarise(found)
    for row in summary[summary["severity"] != "critical"].itertuples():
        where = f" in {row.segments:,} segments" if row.segments > 1 else ""
        more = f" (one of {row.count:,}{where})" if row.count > 1 else ""
        say(
            f"{row.severity} [{row.rule}] {describe(row)}{more}",
            "yellow" * (row.severity == "warning"),
        )
    if len(found) > len(summary):
        say("--format csv lists every finding.")
    if not (found["severity"] == "critical").any():
        say("Nothing would stop a run.", "bold green")
