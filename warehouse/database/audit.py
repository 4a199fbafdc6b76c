"""Checking the store against its hashes, and the warehouse against the store."""

from __future__ import annotations

import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import duckdb

from reserving.core.errors import ReserveFlowError
from warehouse.database.connection import has_todays_schema, read_only
from warehouse.database.query import connect
from warehouse.database.refresh import build
from warehouse.database.set_aside import is_as_published
from warehouse.disk.files import text_hash
from warehouse.schema.tables import backtest_tables, result_tables
from warehouse.store.backtests import all_backtests
from warehouse.store.project import Project
from warehouse.store.results import checked_file, published
from warehouse.store.runs import RunRecord, all_runs
from warehouse.store.versions import Approval, Version, all_approvals, all_versions

_RESTORE = "Restore it from a backup."


def audit_store(project: Project) -> tuple[int, list[str]]:
    """How many checks were made, and what they found wrong."""
    checks, problems = list(_checks(project)), []
    for check in checks:
        try:
            check()
        except ReserveFlowError as error:
            problems.append(str(error))
    return len(checks), list(dict.fromkeys(problems))


def audit_warehouse(project: Project) -> list[str] | None:
    """The tables of warehouse.duckdb whose rows are not those of one built from the store.

    None if it is as another release left it and cannot be made again, so cannot be compared.
    """
    with tempfile.TemporaryDirectory() as folder, connect(project) as found:
        if not has_todays_schema(found) and is_as_published(project):
            return None
        build(project, Path(folder) / "expected.duckdb")
        with read_only(Path(folder) / "expected.duckdb") as expected:
            views = {
                name: [f"main.{name}", f"history.{name}"]
                for name in ("approvals", *result_tables(), *backtest_tables())
            }
            return [
                name
                for name, own in views.items()
                if any(_digest(found, view) != _digest(expected, view) for view in own)
            ]


def _digest(database: duckdb.DuckDBPyConnection, view: str) -> Any:
    """A sum of whole numbers, so the same in any order of rows."""
    try:
        return database.execute(f"SELECT count(*), sum(hash(r)) FROM {view} r").fetchall()
    except duckdb.Error:
        return None


def _checks(project: Project) -> Iterator[Callable[[], object]]:
    runs, versions = {run.run_id: run for run in all_runs(project)}, all_versions(project)
    for file in {file.sha256: file for run in runs.values() for file in run.files}.values():
        yield partial(file.check, project)
    counts: Counter[str] = Counter()
    for version in versions:
        counts[version.valuation_date] += 1
        record = runs.get(version.run_id)
        yield partial(_check_record, project, version, record, counts[version.valuation_date])
        yield from (partial(checked_file, project, version, name) for name in version.files)
    wanted = {run.run_id for run in runs.values() if run.finished_at and not run.error}
    wanted.update(prior for run in runs.values() for prior in run.prior_runs or ())
    for run_id in sorted(wanted - {version.run_id for version in versions}):
        yield partial(published, project, run_id)
    yield from (partial(_check_approval, project, a) for a in all_approvals(project))
    for backtest in all_backtests(project):
        yield from (partial(backtest.checked_path, project, table) for table in backtest.files)


def _check_record(project: Project, version: Version, record: RunRecord | None, nth: int) -> None:
    if record is None or record.provenance() != version.provenance:
        raise ReserveFlowError(
            f"{project.run_folder(version.run_id) / 'run.json'} is missing or has changed since "
            f"{version.name} was published. {_RESTORE}"
        )
    if version.version != nth:
        raise ReserveFlowError(f"A version before {version.path(project)} is missing. {_RESTORE}")


def _check_approval(project: Project, approval: Approval) -> None:
    path = published(project, approval.run_id).path(project)
    if text_hash(path) != approval.version_hash:
        raise ReserveFlowError(
            f"{path} has changed since {approval.approved_by} approved it. {_RESTORE}"
        )
