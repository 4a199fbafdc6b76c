"""Reading the warehouse."""

from __future__ import annotations

import atexit
import contextlib
import shutil
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa

from reserving.core.errors import ReserveFlowError, UsageError
from warehouse.schema.quoting import literal
from warehouse.store.project import Project
from warehouse.store.versions import count_records

SETTINGS = {"autoinstall_known_extensions": "false"}
_SEALED = """
    SET autoload_known_extensions = false;
    SET temp_directory = '';
    SET enable_external_access = false;
    SET disabled_filesystems = 'LocalFileSystem';
    SET lock_configuration = true;
"""


def write_ahead_log(database: Path) -> Path:
    return database.with_name(f"{database.name}.wal")


def connect(project: Project) -> duckdb.DuckDBPyConnection:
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


@contextlib.contextmanager
def answering(
    project: Project, query: str, parameters: Sequence[Any] = ()
) -> Iterator[duckdb.DuckDBPyConnection]:
    """A user's query, ready to fetch. It can reach no file but the warehouse, and no network."""
    with connect(project) as database:
        database.execute(_SEALED)
        try:
            if not database.extract_statements(query):
                raise UsageError("The query is empty. Try: FROM reserves")
            yield database.execute(query, list(parameters))
        except duckdb.PermissionException as error:
            raise UsageError(
                f"Queries are read-only, and read nothing but the warehouse. {error}\n"
                "To save rows, use --output FILE. To join files, use reserveflow.connect."
            ) from None
        except duckdb.Error as error:
            raise UsageError(f"The query failed. {error}") from None


def as_arrow(result: duckdb.DuckDBPyConnection) -> pa.Table:
    """The rows that `answering` gives, without DuckDB's remark that this copies them."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return result.to_arrow_table()


def is_behind(project: Project) -> bool:
    """True if the store has a version or an approval that the warehouse does not show."""
    counts = "SELECT count(version) + (SELECT count(*) FROM record.approvals) FROM record.runs"
    with connect(project) as database:
        return bool(count_records(project) > database.execute(counts).fetchall()[0][0])
