"""Reading one version's views for its review pack."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial
from typing import Any

import duckdb
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.core.errors import ReserveFlowError
from reserving.reports.content.report_data import ReportData
from reserving.steps.what_if import choose_segments
from warehouse.database.query import connect
from warehouse.schema.tables import log_tables, result_tables
from warehouse.store.project import Project
from warehouse.store.runs import RunRecord

_VALUATIONS_BACK = 12


@contextlib.contextmanager
def report_data(
    project: Project, run_id: str, patterns: Sequence[str] = ()
) -> Iterator[ReportData]:
    """The version that a run published: all its segments, or those that match."""
    with connect(project) as database:
        # One thread gives rows in the same order every time, and so the same sums.
        database.execute("SET threads = 1")
        query = "FROM runs WHERE version IS NOT NULL"
        runs = {row["run_id"]: row for row in database.sql(query).to_arrow_table().to_pylist()}
        if run_id not in runs:
            raise ReserveFlowError(
                f"The warehouse does not yet hold run {run_id}. Use `reserveflow rerun` to add it."
            )
        run = last = runs[run_id]
        earlier: list[dict[str, Any]] = []
        while last["prior_run_id"] in runs and len(earlier) < _VALUATIONS_BACK:
            earlier.append(last := runs[last["prior_run_id"]])
        reader = partial(_read, database)
        names = reader("segments", run["run_id"], None)["segment"].sort_values().tolist()
        chosen = choose_segments(names, patterns) if patterns else None
        yield ReportData(run, earlier, reader, chosen, partial(_assumptions, project))


def _assumptions(project: Project, run_id: str) -> Assumptions | None:
    """A run's assumptions at its valuation date, unless they can no longer be read."""
    try:
        run = RunRecord.load(project, run_id)
        day = date.fromisoformat(str(run.valuation_date))
        return Assumptions.published(run.assumptions, run.assumptions_name).at(day)
    except (OSError, ReserveFlowError):
        return None


def _read(
    database: duckdb.DuckDBPyConnection, view: str, run_id: str, segments: Sequence[str] | None
) -> pd.DataFrame:
    """A view that the warehouse is too old to have is empty, and such a column is NULL."""
    table = (result_tables() | log_tables())[view]
    typed = ", ".join(f'NULL::{column.type} AS "{column.name}"' for column in table.columns)
    names = [column.name for column in table.columns]
    query, values = f"FROM history.{view} WHERE run_id = ?", [run_id]
    if segments is not None and "segment" in names:
        query += " AND (segment IS NULL OR segment IN (SELECT unnest(?::VARCHAR[])))"
        values.append(list(segments))  # type: ignore[arg-type]
    blank = f"SELECT {typed} WHERE false"
    selected = ", ".join(f'"{name}"' for name in names)
    try:
        rows = database.sql(
            f"SELECT {selected} FROM ({blank} UNION ALL BY NAME {query})", params=values
        )
    except duckdb.CatalogException:
        rows = database.sql(blank)
    return rows.to_arrow_table().to_pandas(date_as_object=False)
