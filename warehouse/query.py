"""Reading the warehouse."""

from __future__ import annotations

import duckdb

from reserving.errors import ReserveFlowError, UsageError
from warehouse.project import Project

SETTINGS = {"autoinstall_known_extensions": "false"}


def connect(project: Project) -> duckdb.DuckDBPyConnection:
    """A read-only connection to the warehouse as it is now. It never blocks a run."""
    if not project.database.exists():
        raise UsageError(
            f"There is no warehouse in {project.root}. Use `reserveflow run` first, or give the "
            "project's folder with --project."
        )
    # Attached, because DuckDB would hand a second connection the file that the first had opened.
    database = duckdb.connect(config=dict(SETTINGS))
    path = str(project.database).replace("'", "''")
    try:
        database.execute(f"ATTACH '{path}' AS warehouse (READ_ONLY); USE warehouse")
    except duckdb.Error as error:
        database.close()
        raise ReserveFlowError(f"Cannot open {project.database}: {error}") from None
    return database
