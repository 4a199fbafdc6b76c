"""Reading one version's views for its review pack.

They come from the store, which is the record, so a pack does not wait for the warehouse.
"""

from __future__ import annotations

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial
from itertools import product
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from reserving.assumptions import Assumptions
from reserving.core.errors import ReserveFlowError
from reserving.reports.content.report_data import ReportData
from reserving.steps.what_if import choose_segments
from warehouse.database.loading import EARLIER_LEDGER, earlier_ledger
from warehouse.database.run_log import log_rows
from warehouse.disk.lock import live_run
from warehouse.schema.tables import log_tables, result_tables, stamped, to_arrow, with_all_columns
from warehouse.store.project import Project
from warehouse.store.results import checked_file, published, table_file
from warehouse.store.runs import RunRecord
from warehouse.store.versions import all_versions

_VALUATIONS_BACK = 12
_READ_OF_EVERY_VALUATION = ("reserves", "regrouped_segments")
"""The views that a pack reads of the valuations before the prior one."""
_Key = tuple[str, str]
"""A view's name and a run's id."""


class NotSent(ReserveFlowError):
    """A pack that is written on another machine needs a view that did not go with it."""


@contextlib.contextmanager
def report_data(
    project: Project, run_id: str, patterns: Sequence[str] = ()
) -> Iterator[ReportData]:
    """The version that a run published: all its segments, or those that match."""
    published(project, run_id)
    views = _StoredViews(project, run_id)
    (run, *earlier), chosen = views.runs, None
    if patterns:
        names = views("segments", run_id, None)["segment"].sort_values().tolist()
        chosen = choose_segments(names, patterns)
    try:
        yield ReportData(run, earlier, views, chosen, partial(_assumptions_of, views))
    finally:
        views.forget()


def _assumptions_of(views: _Views, run_id: str) -> Assumptions | None:
    """A function and not a bound method, since the views change class when they are sent."""
    return views.assumptions_of(run_id)


class _Views(ABC):
    """Gives runs' rows, reading each file once. A view or column that a version lacks is empty."""

    def __init__(self) -> None:
        self._read: dict[_Key, pa.Table] = {}

    def __call__(self, view: str, run_id: str, segments: Sequence[str] | None) -> pd.DataFrame:
        table = result_tables().get(view) or log_tables()[view]
        if (view, run_id) not in self._read:
            stored = self.stored(view, run_id)
            if isinstance(stored, bytes):
                stored = pq.ParquetFile(pa.BufferReader(stored)).read()
            names = [column.name for column in table.columns]
            self._read[view, run_id] = with_all_columns(table, stored).select(names)
        rows = self._read[view, run_id]
        if segments is not None and "segment" in rows.column_names:
            is_chosen = pc.is_in(rows["segment"], pa.array([*segments, None], pa.string()))
            rows = rows.filter(is_chosen)
        return rows.to_pandas(date_as_object=False, use_threads=False)

    @abstractmethod
    def stored(self, view: str, run_id: str) -> bytes | pa.Table:
        """The rows, or their Parquet file."""

    @abstractmethod
    def assumptions_of(self, run_id: str) -> Assumptions | None:
        """A run's assumptions at its valuation date, unless they can no longer be read."""

    def forget(self) -> None:
        self._read.clear()


class _StoredViews(_Views):
    """`runs` are the version's row of the runs view, then those of the valuations before it."""

    def __init__(self, project: Project, run_id: str) -> None:
        super().__init__()
        self._project, self._log = project, log_rows(project, live_run(project.store))
        self._versions = {version.run_id: version for version in all_versions(project)}
        by_id = {row["run_id"]: row for row in self._logged("runs").to_pylist() if row["version"]}
        self.runs = [by_id[run_id]]
        while self.runs[-1]["prior_run_id"] in by_id and len(self.runs) <= _VALUATIONS_BACK:
            self.runs.append(by_id[self.runs[-1]["prior_run_id"]])

    def stored(self, view: str, run_id: str) -> bytes | pa.Table:
        version = self._versions[run_id]
        if view in log_tables():
            return self._logged(view, run_id)
        if view in EARLIER_LEDGER and table_file("ledger") not in version.files:
            return earlier_ledger(self._project, version)[view]
        if table_file(view) not in version.files:
            return pa.table({})
        return checked_file(self._project, version, table_file(view)).read_bytes()

    def assumptions_of(self, run_id: str) -> Assumptions | None:
        try:
            run = RunRecord.load(self._project, run_id)
            day = date.fromisoformat(str(run.valuation_date))
            return Assumptions.published(run.assumptions, run.assumptions_name).at(day)
        except (OSError, ReserveFlowError):
            return None

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process has no store, so is sent the files that a pack reads."""
        ids = [run["run_id"] for run in self.runs]
        keys = [
            *product([*result_tables(), *log_tables()], ids[:2]),
            *product(_READ_OF_EVERY_VALUATION, ids[2:]),
        ]
        assumptions = {run_id: self.assumptions_of(run_id) for run_id in ids[:2]}
        return _SentViews, ({key: self.stored(*key) for key in keys}, assumptions)

    def _logged(self, view: str, run_id: str | None = None) -> pa.Table:
        rows = [row for row in self._log[view] if run_id in (None, row["run_id"])]
        return to_arrow(stamped(log_tables()[view]), pd.DataFrame(rows))


class _SentViews(_Views):
    def __init__(
        self, files: dict[_Key, bytes | pa.Table], assumptions: dict[str, Assumptions | None]
    ) -> None:
        super().__init__()
        self._files, self._assumptions = files, assumptions

    def stored(self, view: str, run_id: str) -> bytes | pa.Table:
        if (view, run_id) not in self._files:
            raise NotSent(f"{view} of run {run_id} was not sent.")
        return self._files[view, run_id]

    def assumptions_of(self, run_id: str) -> Assumptions | None:
        if run_id not in self._assumptions:
            raise NotSent(f"The assumptions of run {run_id} were not sent.")
        return self._assumptions[run_id]
