"""Making a damaged result file again. It is put back only if it has the hash that was published."""

from __future__ import annotations

import contextlib
import functools
import hashlib
from collections.abc import Callable, Iterator
from typing import TypeVar

import duckdb
import pandas as pd
import pyarrow as pa

from reserving.core.errors import ReserveFlowError
from reserving.core.results import Tables
from reserving.steps.review import Review
from reserving.valuation import selection_file
from tasks.runtime.consent import require_consent_for_suites
from tasks.runtime.replay import replay
from warehouse.database.query import answering, as_arrow
from warehouse.disk.files import write_bytes
from warehouse.disk.notices import NOTICES
from warehouse.schema.tables import Table, result_tables, to_arrow
from warehouse.store.project import Project
from warehouse.store.results import (
    SELECTION_FILE,
    DamagedResult,
    as_parquet,
    is_intact,
    published,
    read_table,
    table_file,
)
from warehouse.store.runs import RunRecord
from warehouse.store.versions import Version, all_versions

T = TypeVar("T")
_Replayed = Callable[[], tuple[Review, dict[str, pd.DataFrame]]]


def restoring(project: Project, work: Callable[[], T]) -> T:
    """Do some work. If it meets a damaged result, restore that and start again. Needs the lock."""
    while True:
        try:
            return work()
        except DamagedResult as error:
            if error.version is None or not restore(project, error.version):
                raise


def restore_all(project: Project) -> list[str]:
    """Restore every version's damaged files, and say which could not be. Needs the lock."""
    problems = []
    for version in all_versions(project):
        try:
            restore(project, version)
        except DamagedResult as error:
            problems.append(str(error))
    return problems


def restore(project: Project, version: Version) -> int:
    """Restore a version's damaged files, and say how many there were. Needs the lock."""
    damaged = [name for name in version.files if not is_intact(project, version, name)]
    replayed = functools.cache(lambda: restoring(project, lambda: _replay(project, version)))
    lost, reason = [], "Recomputing does not give the hash that was published."
    for name in damaged:
        path, content = project.run_folder(version.run_id) / name, None
        try:
            attempts = _attempts(project, version, name, replayed)
            wanted = version.files[name]
            content = next((c for c in attempts if hashlib.sha256(c).hexdigest() == wanted), None)
        except ReserveFlowError as error:
            reason = f"It cannot be recomputed: {error}"
        if content is None:
            lost.append(str(path))
        else:
            write_bytes(path, content)
            NOTICES.warning(
                f"Restored {path.name} of {version.name}, which was missing or damaged. It has "
                "the hash that was published."
            )
    if lost:
        release = RunRecord.load(project, version.run_id).release
        raise DamagedResult(
            f"{', '.join(lost)} is missing or has changed since {version.name} was published. "
            f"{reason}\nRestore it from a backup, or use `reserveflow rerun` with the release "
            f"({release}) and libraries that published it."
        )
    return len(damaged)


def _attempts(
    project: Project, version: Version, name: str, replayed: _Replayed
) -> Iterator[bytes]:
    """What the file may have held: the warehouse's copy of its rows, then recomputed ones."""
    if name == SELECTION_FILE:
        yield selection_file.encode(replayed()[0]["selection"])
    for table in result_tables().values():
        if name == table_file(table.name):
            with contextlib.suppress(ReserveFlowError, duckdb.Error, pa.ArrowException):
                yield from _in_each_layout(_from_warehouse(project, version, table))
            review, tables = replayed()
            if table.name == "findings":
                tables = _with_checks_on_data(project, version, review, tables)
            yield from _in_each_layout(to_arrow(table, tables.get(table.name, pd.DataFrame())))


def _in_each_layout(rows: pa.Table) -> Iterator[bytes]:
    """The rows with today's columns, then with fewer: an earlier release lacked the last ones."""
    for count in range(rows.num_columns, 0, -1):
        yield as_parquet(rows.select(range(count)))


def _from_warehouse(project: Project, version: Version, table: Table) -> pa.Table:
    query = f"FROM record.{table.name} WHERE run_id = ? ORDER BY rowid"
    with answering(project, query, [version.run_id]) as result:
        rows = as_arrow(result)
    fields = [f for f in to_arrow(table, pd.DataFrame()).schema if f.name in rows.column_names]
    return rows.select([field.name for field in fields]).cast(pa.schema(fields))


def _replay(project: Project, version: Version) -> tuple[Review, dict[str, pd.DataFrame]]:
    record = RunRecord.load(project, version.run_id)
    for file in record.files:
        file.check(project)
    return replay(project, record)


def _with_checks_on_data(
    project: Project, version: Version, review: Review, tables: dict[str, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    """The findings in a run's order: those of reading, of the checks, then of the steps."""
    from expectations.inputs import check_inputs

    record = RunRecord.load(project, version.run_id)
    earlier = None
    if record.prior_runs:
        earlier = read_table(project, published(project, record.prior_runs[0]), "triangles")
    suites = record.sources(project, "suite")
    require_consent_for_suites(project, suites)
    of_checks = check_inputs(review["cells"], review.assumptions, earlier, suites)
    replayed = tables.get("findings", of_checks.iloc[:0])
    of_reading = len(replayed) - len(review.tables().get("findings", ()))
    ordered = Tables()
    ordered.add("findings", replayed.iloc[:of_reading], of_checks, replayed.iloc[of_reading:])
    return ordered.collect()
