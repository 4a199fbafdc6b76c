"""Reading the warehouse."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import duckdb
import pyarrow as pa

from reserving.core.errors import ReserveFlowError, UsageError
from warehouse.database.connection import has_todays_schema, open_published
from warehouse.database.refresh import refresh
from warehouse.database.set_aside import is_as_published
from warehouse.disk.notices import NOTICES
from warehouse.store.project import Project
from warehouse.store.versions import count_records

_SEALED = """
    SET autoload_known_extensions = false;
    SET temp_directory = '';
    SET enable_external_access = false;
    SET disabled_filesystems = 'LocalFileSystem';
    SET lock_configuration = true;
"""


def connect(project: Project) -> duckdb.DuckDBPyConnection:
    """A read-only connection to the warehouse. It never blocks a run.

    A warehouse that another release left is first made again, with this release's views. If that
    cannot be done, as in a read-only archive or during a run, it is opened as it stands.
    """
    database = open_published(project)
    if has_todays_schema(database) or not is_as_published(project):
        return database
    database.close()
    with contextlib.suppress(OSError, ReserveFlowError), project.writing():
        NOTICES.info(f"Making {project.database.name} again, as another release wrote it.")
        refresh(project)
    return open_published(project)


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
    with open_published(project) as database:
        return bool(count_records(project) > database.execute(counts).fetchall()[0][0])
