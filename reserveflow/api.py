"""Running a review and querying its results from Python."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from warehouse.project import Project

if TYPE_CHECKING:
    import duckdb
    import pandas as pd

    from tasks.run import Outcome


def run(
    *data: str | Path | pd.DataFrame,
    project: str | Path = ".",
    as_of: str | date | None = None,
    config: str | Path | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> Outcome:
    """Review files or DataFrames (by default the inbox) and publish the result.

    `overrides` are assumptions, nested as in reserveflow.toml, laid over those of `config`.
    """
    from flows.server import prefect_server
    from reserving.readers import write_frame
    from tasks.inputs import find_inputs

    folder = Project.at(project)
    with tempfile.TemporaryDirectory() as scratch:
        files = []
        for number, item in enumerate(data, 1):
            if not isinstance(item, str | Path):
                path = Path(scratch) / f"dataframe-{number}.parquet"
                write_frame(item, path)
                item = path
            files.append(str(item))
        # Mistakes in the request show now, not after a server has started.
        day = find_inputs(folder, files, as_of, config, overrides).as_of
        with prefect_server():
            from flows.review import review

            return review(
                str(folder.root),
                files or None,
                day.isoformat() if day else None,
                str(config) if config else None,
                dict(overrides) if overrides else None,
            )


def connect(project: str | Path = ".") -> duckdb.DuckDBPyConnection:
    """A read-only DuckDB connection to the warehouse as it is now. It never blocks a run."""
    from warehouse import query

    return query.connect(Project.at(project))


def sql(query: str, parameters: Sequence[Any] = (), *, project: str | Path = ".") -> pd.DataFrame:
    """The result of a query. Give values as `parameters`, with ? in their places."""
    with connect(project) as database:
        return database.execute(query, list(parameters)).df()
