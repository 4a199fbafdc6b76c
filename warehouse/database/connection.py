"""Opening the warehouse's file as it stands."""

from __future__ import annotations

import atexit
import contextlib
import shutil
import tempfile
from pathlib import Path

import duckdb

from reserving.core.errors import ReserveFlowError, UsageError
from warehouse.schema.quoting import literal
from warehouse.schema.tables import schema_hash
from warehouse.store.project import Project

SETTINGS = {"autoinstall_known_extensions": "false"}


def write_ahead_log(database: Path) -> Path:
    return database.with_name(f"{database.name}.wal")


def open_published(project: Project) -> duckdb.DuckDBPyConnection:
    """A read-only connection to the warehouse as it is now. It never blocks a run."""
    path = project.database
    if not path.exists():
        fix = "Use `reserveflow run` first, or give the project's folder with --project."
        if any(project.store.glob("runs/*/run.json")):
            fix = "`reserveflow verify --rebuild` makes it from the store."
        raise UsageError(f"There is no warehouse in {project.root}. {fix}")
    # A client that opened the file for writing may hold its lock, or have left a log that DuckDB
    # would replay. A copy has neither.
    if not write_ahead_log(path).exists():
        with contextlib.suppress(duckdb.Error):
            return read_only(path)
    folder = tempfile.mkdtemp(prefix="reserveflow-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    try:
        return read_only(shutil.copyfile(path, Path(folder) / path.name))
    except duckdb.Error as error:
        reason = str(error).replace(folder, str(project.root))
        raise ReserveFlowError(
            f"Cannot open {path}: {reason}\n`reserveflow verify --rebuild` makes it again."
        ) from None


def read_only(path: Path) -> duckdb.DuckDBPyConnection:
    # Attached, because DuckDB would hand a second connection the file that the first had opened.
    database = duckdb.connect(config=dict(SETTINGS))
    try:
        database.execute(f"ATTACH {literal(path)} AS warehouse (TYPE duckdb, READ_ONLY)")
        database.execute("USE warehouse; DETACH memory")
    except duckdb.Error:
        database.close()
        raise
    return database


def has_todays_schema(database: duckdb.DuckDBPyConnection) -> bool:
    """False if another release made this warehouse, with other views or columns."""
    marks = database.execute("SELECT comment FROM duckdb_tables() WHERE table_name = 'runs'")
    return (schema_hash(),) in marks.fetchall()
