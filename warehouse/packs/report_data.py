"""Reading one version's views for its review pack.

They come from the store, which is the record, so a pack does not wait for the warehouse.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from reserving.assumptions import Assumptions
from reserving.core.errors import ReserveFlowError
from reserving.reports.content.report_data import ReportData
from reserving.steps.what_if import choose_segments
from warehouse.database.loading import EARLIER_LEDGER, earlier_ledger
from warehouse.database.run_log import log_rows
from warehouse.disk.lock import live_run
from warehouse.schema.tables import log_tables, result_tables, stamped, to_arrow, with_all_columns
from warehouse.store.project import Project
from warehouse.store.results import published, stored_rows, table_file
from warehouse.store.runs import RunRecord
from warehouse.store.versions import all_versions

_VALUATIONS_BACK = 12


@contextlib.contextmanager
def report_data(
    project: Project, run_id: str, patterns: Sequence[str] = ()
) -> Iterator[ReportData]:
    """The version that a run published: all its segments, or those that match."""
    views = _Views(project)
    runs = {row["run_id"]: row for row in views.log("runs").to_pylist() if row["version"]}
    run = last = runs[published(project, run_id).run_id]
    earlier: list[dict[str, Any]] = []
    while last["prior_run_id"] in runs and len(earlier) < _VALUATIONS_BACK:
        earlier.append(last := runs[last["prior_run_id"]])
    chosen = None
    if patterns:
        names = views("segments", run_id, None)["segment"].sort_values().tolist()
        chosen = choose_segments(names, patterns)
    try:
        yield ReportData(run, earlier, views, chosen, partial(_assumptions, project))
    finally:
        views.forget()


def _assumptions(project: Project, run_id: str) -> Assumptions | None:
    """A run's assumptions at its valuation date, unless they can no longer be read."""
    try:
        run = RunRecord.load(project, run_id)
        day = date.fromisoformat(str(run.valuation_date))
        return Assumptions.published(run.assumptions, run.assumptions_name).at(day)
    except (OSError, ReserveFlowError):
        return None


class _Views:
    """Reads runs' rows, each file once. A view or a column that a version lacks is empty."""

    def __init__(self, project: Project) -> None:
        self._project, self._log = project, log_rows(project, live_run(project.store))
        self._versions = {version.run_id: version for version in all_versions(project)}
        self._read: dict[tuple[str, str], pa.Table] = {}

    def __call__(self, view: str, run_id: str, segments: Sequence[str] | None) -> pd.DataFrame:
        table = result_tables().get(view) or log_tables()[view]
        if (view, run_id) not in self._read:
            rows = with_all_columns(table, self._rows(view, run_id))
            self._read[view, run_id] = rows.select([column.name for column in table.columns])
        rows = self._read[view, run_id]
        if segments is not None and "segment" in rows.column_names:
            is_chosen = pc.is_in(rows["segment"], pa.array([*segments, None], pa.string()))
            rows = rows.filter(is_chosen)
        return rows.to_pandas(date_as_object=False, use_threads=False)

    def log(self, view: str, run_id: str | None = None) -> pa.Table:
        rows = [row for row in self._log[view] if run_id in (None, row["run_id"])]
        return to_arrow(stamped(log_tables()[view]), pd.DataFrame(rows))

    def forget(self) -> None:
        self._read.clear()

    def _rows(self, view: str, run_id: str) -> pa.Table:
        version = self._versions[run_id]
        if view in log_tables():
            return self.log(view, run_id)
        if view in EARLIER_LEDGER and table_file("ledger") not in version.files:
            return earlier_ledger(self._project, version)[view]
        rows = stored_rows(self._project, version, view)
        return pa.table({}) if rows is None else rows
