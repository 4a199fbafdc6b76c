"""Running a review and querying its results from Python."""

from __future__ import annotations

import contextlib
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reserving.errors import UsageError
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
    with _request(data, project, as_of, config, overrides) as parameters:
        from flows.review import review

        return review(**parameters)


def backtest(
    *data: str | Path | pd.DataFrame,
    as_of: str | date,
    project: str | Path = ".",
    config: str | Path | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> Outcome:
    """Score a past date's predictions against the data's later cells, in the backtests view."""
    if not as_of:
        raise UsageError("A backtest needs a past valuation date, such as --as-of 2007Q4.")
    with _request(data, project, as_of, config, overrides) as parameters:
        from flows.backtest import backtest

        return backtest(**parameters)


@contextlib.contextmanager
def _request(
    data: Sequence[str | Path | pd.DataFrame],
    project: str | Path,
    as_of: str | date | None,
    config: str | Path | None,
    overrides: Mapping[str, Any] | None,
) -> Iterator[dict[str, Any]]:
    """A flow's parameters, with DataFrames saved as files and a Prefect server ready."""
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
            yield {
                "project": str(folder.root),
                "files": files or None,
                "as_of": day.isoformat() if day else None,
                "config": str(config) if config else None,
                "overrides": dict(overrides) if overrides else None,
            }


def connect(project: str | Path = ".") -> duckdb.DuckDBPyConnection:
    """A read-only DuckDB connection to the warehouse as it is now. It never blocks a run."""
    from warehouse import query

    return query.connect(Project.at(project))


def sql(query: str, parameters: Sequence[Any] = (), *, project: str | Path = ".") -> pd.DataFrame:
    """The result of a query. Give values as `parameters`, with ? in their places."""
    with connect(project) as database:
        return database.execute(query, list(parameters)).df()
