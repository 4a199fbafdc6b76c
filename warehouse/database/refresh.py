"""Bringing warehouse.duckdb up to date with the store.

A DuckDB reader blocks a writer, so the work is done on a copy, which is then renamed into place.
"""

from __future__ import annotations

import contextlib
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import duckdb
import pandas as pd
import pyarrow.parquet as pq

from reserving.core.errors import ReserveFlowError
from warehouse.database.earlier_ledgers import add_earlier_ledger
from warehouse.database.query import SETTINGS
from warehouse.database.run_log import log_rows
from warehouse.database.set_aside import is_as_published, seal, set_aside_changes
from warehouse.disk.files import PARTIAL, put_in_place
from warehouse.disk.lock import live_run
from warehouse.schema.quoting import literal
from warehouse.schema.tables import (
    backtest_tables,
    log_tables,
    result_tables,
    schema_hash,
    stamped,
    statements,
    to_arrow,
)
from warehouse.store.backtests import Backtest, all_backtests
from warehouse.store.project import Project
from warehouse.store.results import checked_file, table_file
from warehouse.store.versions import Version, all_versions

_READABLE_BY = "v1.4.0"
_BLOCK_BYTES = 65_536
"""Every table takes a block at least. At the default size, one triangle's results take 20 MB."""


def refresh(project: Project, rebuild: bool = False) -> None:
    """Add what the warehouse lacks, or build it anew if it cannot be added to. Needs the lock."""
    draft = project.store / f"warehouse{PARTIAL}"
    try:
        with _workplace(draft) as path:
            if rebuild or not _extend(project, path):
                _discard(path)
                build(project, path)
        _replace(project, draft)
    except (duckdb.IOException, duckdb.FatalException, duckdb.TransactionException) as error:
        raise ReserveFlowError(
            f"Cannot write the warehouse: {error}\nThe store has lost nothing. Free some space, "
            "then use `reserveflow rerun` or `reserveflow verify --rebuild`."
        ) from None
    finally:
        _discard(draft)


def build(project: Project, path: Path) -> None:
    """Make a warehouse from the store alone."""
    with _open(path) as database:
        database.execute(";".join(statements()))
        database.execute(f"COMMENT ON TABLE record.runs IS {literal(schema_hash())}")
        _add(database, project, all_versions(project))


@contextlib.contextmanager
def _workplace(draft: Path) -> Iterator[Path]:
    """DuckDB cannot write to a path with a question mark, so such a draft is made elsewhere."""
    if "?" not in str(draft):
        yield draft
        return
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder) / draft.name
        shutil.move(Path(folder) / draft.name, draft)


def _extend(project: Project, draft: Path) -> bool:
    """Add to a copy of the warehouse, if it is as we left it and has today's schema."""
    if not is_as_published(project):
        return False
    shutil.copyfile(project.database, draft)
    versions = all_versions(project)
    try:
        with _open(draft) as database:
            marks = database.execute("SELECT comment FROM duckdb_tables()").fetchall()
            runs = database.execute("SELECT run_id FROM record.runs WHERE version > 0").fetchall()
            loaded = {run_id for (run_id,) in runs}
            if (schema_hash(),) not in marks or not loaded <= {v.run_id for v in versions}:
                return False
            _add(database, project, [v for v in versions if v.run_id not in loaded])
    except duckdb.Error:
        return False
    return True


def _replace(project: Project, draft: Path) -> None:
    try:
        set_aside_changes(project)
        seal(project, draft)
        put_in_place(draft, project.database, read_only=True)
    except PermissionError:
        raise ReserveFlowError(
            f"Cannot replace {project.database}: another program has it open, or its folder is "
            "read-only. The store has lost nothing. Close that program, then use "
            "`reserveflow rerun` or `reserveflow verify --rebuild`."
        ) from None


def _open(path: Path) -> duckdb.DuckDBPyConnection:
    database = duckdb.connect(config=dict(SETTINGS))
    # A draft is thrown away after a crash, so needs no log.
    options = (
        f"TYPE duckdb, STORAGE_VERSION '{_READABLE_BY}', BLOCK_SIZE {_BLOCK_BYTES}, "
        "RECOVERY_MODE 'no_wal_writes'"
    )
    database.execute(f"ATTACH {literal(path)} AS warehouse ({options}); USE warehouse; BEGIN")
    return database


def _discard(draft: Path) -> None:
    """With the files that DuckDB leaves beside it when a write fails."""
    for path in list(draft.parent.glob(f"{draft.name}*")):
        path.unlink()


def _add(database: duckdb.DuckDBPyConnection, project: Project, versions: list[Version]) -> None:
    for version in versions:
        for name in result_tables():
            if table_file(name) in version.files:
                _insert(database, name, checked_file(project, version, table_file(name)), version)
        if table_file("ledger") not in version.files:
            add_earlier_ledger(database, version.run_id)
    _load_backtests(database, project)
    _rewrite_log(database, project)
    database.execute("COMMIT; CHECKPOINT warehouse")


def _load_backtests(database: duckdb.DuckDBPyConnection, project: Project) -> None:
    """A backtest whose folder was deleted leaves the warehouse too."""
    stored = {backtest.run_id: backtest for backtest in all_backtests(project)}
    rows = database.execute("SELECT DISTINCT run_id FROM record.backtests").fetchall()
    loaded = {run_id for (run_id,) in rows}
    for name in backtest_tables():
        for run_id in loaded - stored.keys():
            database.execute(f"DELETE FROM record.{name} WHERE run_id = ?", [run_id])
        for run_id in sorted(stored.keys() - loaded):
            # A backtest by an earlier release lacks the newer tables.
            if name in (backtest := stored[run_id]).files:
                _insert(database, name, backtest.checked_path(project, name), backtest)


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
    for name, rows in log_rows(project, live_run(project.store)).items():
        database.register("incoming", to_arrow(stamped(log_tables()[name]), pd.DataFrame(rows)))
        database.execute(f"DELETE FROM record.{name}; INSERT INTO record.{name} FROM incoming")
    # The file outlasts the run, so shows how things stand if the run stops after writing it.
    database.execute("UPDATE record.runs SET status = 'failed' WHERE status = 'running'")
    database.execute("UPDATE record.run_steps SET status = 'ran' WHERE status = 'running'")
