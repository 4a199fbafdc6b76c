"""Bringing warehouse.duckdb up to date with the store.

A DuckDB reader blocks a writer, so the work is done on a copy, which is then renamed into place.
"""

from __future__ import annotations

import shutil
from pathlib import Path

import duckdb
import pandas as pd
import pyarrow.parquet as pq

from warehouse.backtests import Backtest, all_backtests
from warehouse.files import PARTIAL, put_in_place
from warehouse.project import Project
from warehouse.query import SETTINGS
from warehouse.results import checked_file, table_file
from warehouse.run_log import log_rows
from warehouse.tables import (
    backtest_tables,
    literal,
    log_tables,
    result_tables,
    schema_hash,
    stamped,
    statements,
    to_arrow,
)
from warehouse.versions import Version, all_versions

_READABLE_BY = "v1.4.0"


def refresh(project: Project, rebuild: bool = False) -> None:
    """Add what the warehouse lacks, or build it anew if its schema is not today's. Needs the lock."""
    draft = project.store / f"warehouse{PARTIAL}"
    versions = all_versions(project)
    try:
        _discard(draft)
        loaded = None
        if project.database.exists() and not rebuild:
            shutil.copyfile(project.database, draft)
            loaded = _loaded_runs(draft)
        if loaded is None or not loaded <= {version.run_id for version in versions}:
            _discard(draft)
            loaded = None
        with _open(draft) as database:
            database.execute("BEGIN")
            if loaded is None:
                database.execute(";".join(statements()))
                database.execute(f"COMMENT ON TABLE record.runs IS {literal(schema_hash())}")
            for version in versions:
                if version.run_id not in (loaded or ()):
                    _load(database, project, version)
            _load_backtests(database, project)
            _rewrite_log(database, project)
            database.execute("COMMIT; CHECKPOINT warehouse")
        put_in_place(draft, project.database)
        project.database.chmod(0o444)
    finally:
        _discard(draft)


def _open(path: Path) -> duckdb.DuckDBPyConnection:
    database = duckdb.connect(config=dict(SETTINGS))
    options = f"TYPE duckdb, STORAGE_VERSION '{_READABLE_BY}'"
    database.execute(f"ATTACH {literal(path)} AS warehouse ({options}); USE warehouse")
    return database


def _discard(draft: Path) -> None:
    for path in (draft, draft.with_name(f"{draft.name}.wal")):
        path.unlink(missing_ok=True)


def _loaded_runs(draft: Path) -> set[str] | None:
    """The published runs in a warehouse, or None if it is unreadable or has another schema."""
    try:
        with _open(draft) as database:
            marks = database.execute("SELECT comment FROM duckdb_tables()").fetchall()
            runs = database.execute("SELECT run_id FROM record.runs WHERE version > 0").fetchall()
    except duckdb.Error:
        return None
    return {run_id for (run_id,) in runs} if (schema_hash(),) in marks else None


def _load(database: duckdb.DuckDBPyConnection, project: Project, version: Version) -> None:
    for name in result_tables():
        if table_file(name) in version.files:
            _insert(database, name, checked_file(project, version, table_file(name)), version)


def _load_backtests(database: duckdb.DuckDBPyConnection, project: Project) -> None:
    """A backtest whose folder was deleted leaves the warehouse too."""
    stored = {backtest.run_id: backtest for backtest in all_backtests(project)}
    rows = database.execute("SELECT DISTINCT run_id FROM record.backtests").fetchall()
    loaded = {run_id for (run_id,) in rows}
    for name in backtest_tables():
        for run_id in loaded - stored.keys():
            database.execute(f"DELETE FROM record.{name} WHERE run_id = ?", [run_id])
        for run_id in sorted(stored.keys() - loaded):
            _insert(database, name, stored[run_id].checked_path(project, name), stored[run_id])


def _insert(
    database: duckdb.DuckDBPyConnection, table: str, path: Path, stamp: Version | Backtest
) -> None:
    # Read here, since DuckDB would take brackets in the project's path for a wildcard.
    with path.open("rb") as file:
        database.register("incoming", pq.ParquetFile(file).read())
    database.execute(
        f"INSERT INTO record.{table} BY NAME SELECT ? AS run_id, "
        "?::DATE AS valuation_date, ? AS version, * FROM incoming",
        [stamp.run_id, stamp.valuation_date, stamp.version],
    )


def _rewrite_log(database: duckdb.DuckDBPyConnection, project: Project) -> None:
    for name, rows in log_rows(project).items():
        database.register("incoming", to_arrow(stamped(log_tables()[name]), pd.DataFrame(rows)))
        database.execute(f"DELETE FROM record.{name}; INSERT INTO record.{name} FROM incoming")
