"""Running a review and querying its results from Python."""

from __future__ import annotations

import contextlib
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reserving.core.errors import DataNotReady, UsageError
from warehouse.store.project import Project

if TYPE_CHECKING:
    import duckdb
    import pandas as pd

    from tasks.runtime.run import Outcome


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


def rerun(
    run_id: str | None = None, *, project: str | Path = ".", from_step: str | None = None
) -> Outcome | None:
    """Finish a run with the inputs that it began with. Gives None if none is left to finish.

    By default it is the last unfinished run or, failing that and given `from_step`, the last run.
    """
    from deployments.server import prefect_server
    from tasks.runtime.step_names import recorded_name
    from warehouse.database.refresh import refresh
    from warehouse.store.runs import all_runs, find_run
    from warehouse.store.unfinished import worth_finishing

    folder = Project.existing(project)
    if from_step is not None:
        from_step = recorded_name(from_step)
    with folder.writing():
        runs = all_runs(folder)
        chosen = [find_run(runs, run_id)] if run_id else worth_finishing(folder)
        if from_step and not chosen:
            chosen = runs
        if not chosen:
            refresh(folder)
            return None
    with prefect_server():
        from flows.review import rerun

        return rerun(str(folder.root), chosen[-1].run_id, from_step)


def backfill(
    *data: str | Path | pd.DataFrame,
    first: str | date,
    last: str | date,
    months: int = 3,
    project: str | Path = ".",
    config: str | Path | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> dict[str, Outcome | None]:
    """Review dates `months` apart, from `first` to `last`. One that the data lacks gives None."""
    from reserving.core.periods import month_end, month_number, parse_valuation_date

    start, end = (month_number(parse_valuation_date(day)) for day in (first, last))
    if start > end:
        raise UsageError(f"{first} is after {last}. Give the earlier date first.")
    dates = [month_end(month).isoformat() for month in (*range(start, end, months), end)]
    with _request(data, project, None, config, overrides) as parameters:
        from flows.backfill import backfill

        del parameters["as_of"]
        outcomes = backfill(dates=dates, **parameters)
    if not any(outcomes.values()):
        raise DataNotReady(f"The data has none of the dates from {dates[0]} to {dates[-1]}.")
    return outcomes


@contextlib.contextmanager
def _request(
    data: Sequence[str | Path | pd.DataFrame],
    project: str | Path,
    as_of: str | date | None,
    config: str | Path | None,
    overrides: Mapping[str, Any] | None,
) -> Iterator[dict[str, Any]]:
    """A flow's parameters, with DataFrames saved as files and a Prefect server ready."""
    from deployments.server import prefect_server
    from reserving.readers import write_frame
    from tasks.runtime.inputs import find_inputs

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
    from warehouse.database import query

    return query.connect(Project.at(project))


def sql(query: str, parameters: Sequence[Any] = (), *, project: str | Path = ".") -> pd.DataFrame:
    """The result of a query. Give values as `parameters`, with ? in their places."""
    from warehouse.database.query import answering

    with answering(Project.at(project), query, parameters) as result:
        return result.df()
