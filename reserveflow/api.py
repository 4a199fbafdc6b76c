"""Running a review and querying its results from Python."""

from __future__ import annotations

import contextlib
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reserveflow.arguments import as_day, as_document
from reserving.core.errors import DataNotReady, ReserveFlowError, UsageError
from warehouse.store.project import Project

if TYPE_CHECKING:
    import duckdb
    import pandas as pd

    from reserveflow.notebook.estimate import Estimate
    from tasks.runtime.run import Outcome


def run(
    *data: str | Path | pd.DataFrame,
    project: str | Path = ".",
    as_of: str | date | None = None,
    config: str | Path | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> Outcome:
    """Review the data, and publish the result as a version of its valuation date.

    Args:
        data: Files, folders or pandas DataFrames. By default, the project's inbox.
        project: The project's folder. By default, the working folder.
        as_of: The valuation date, such as "2007-12-31" or "2007Q4". By default, the data's latest.
        config: A file of assumptions to use in place of the project's reserveflow.toml.
        overrides: Assumptions laid over those of the file, nested as they are in it.

    Returns:
        The `valuation_date`, `version` and `run_id`. `new` is false if nothing had changed, in
        which case they are those of the existing version.

    Raises:
        DataRefused: The data cannot be reserved on. Its `findings` has every reason.
        UsageError: An argument or an assumption is wrong.

    Examples:
        >>> outcome = reserveflow.run(paid_triangle, project=folder, overrides=chain_ladder)
        >>> print(outcome.valuation_date, outcome.version)
        2023-12-31 1
    """
    with _request(data, project, as_of, config, overrides) as parameters:
        from flows.review import review

        return review(**parameters)


def estimate(
    *data: Any,
    as_of: str | date | None = None,
    config: str | Path | Mapping[str, Any] | None = None,
    overrides: Mapping[str, Any] | None = None,
    measure: str | None = None,
    prior: Estimate | None = None,
    methods: Sequence[Callable[..., Any]] = (),
) -> Estimate:
    """Review data in memory. It needs no project, writes nothing and starts no server.

    The figures are those that `run` would publish, but the pipeline's checks are not run.

    Args:
        data: Files, folders, pandas DataFrames or chainladder-python Triangles. With none, the
            database sources in `config` are read.
        as_of: The valuation date, such as "2007-12-31" or "2007Q4". By default, the data's latest.
        config: A file of assumptions, or the same as nested dictionaries. By default there are
            none, whatever the working folder holds.
        overrides: Assumptions laid over those of `config`, nested as in reserveflow.toml.
        measure: What a triangle holds where it does not say, such as "paid" or "reported".
        prior: A review at an earlier date, to fill `movements` and the other views of change.
        methods: Your own projection methods: see `reserveflow.method`.

    Returns:
        The review. Each view, such as `reserves` or `factors`, is a DataFrame attribute of it.

    Examples:
        >>> review = reserveflow.estimate(paid_triangle, config=chain_ladder)
        >>> review.reserves["unpaid"].round().tolist()
        [0.0, 18.0, 91.0]
    """
    from reserveflow.notebook.estimate import Estimate
    from reserveflow.notebook.reading import (
        assumptions_from,
        from_databases,
        methods_from,
        reader_of,
    )

    if prior is not None and not isinstance(prior, Estimate):
        raise UsageError('prior is an earlier review, such as estimate(data, as_of="2023Q4").')
    assumptions, as_of = assumptions_from(config, overrides, measure), as_day(as_of)
    data = data or from_databases(assumptions, config, overrides, as_of)
    return Estimate(reader_of(data, as_of), assumptions, methods_from(methods), prior)


def backtest(
    *data: str | Path | pd.DataFrame,
    as_of: str | date,
    project: str | Path = ".",
    config: str | Path | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> Outcome:
    """Value the data at a past date, and score that against what was paid afterwards.

    The scores go to the `backtests` and `backtest_scores` views. No valuation is published.

    Args:
        data: Files, folders or pandas DataFrames. By default, the project's inbox.
        as_of: The past valuation date. The data must have later cells.
        project: The project's folder. By default, the working folder.
        config: A file of assumptions to use in place of the project's reserveflow.toml.
        overrides: Assumptions laid over those of the file, nested as they are in it.

    Returns:
        The backtest's `valuation_date`, `version` and `run_id`.

    Examples:
        >>> _ = reserveflow.backtest(paid_triangle, as_of="2022Q4", project=folder)
        >>> query = "SELECT predicted, actual FROM backtests WHERE model = 'textbook_chain_ladder'"
        >>> reserveflow.sql(query, project=folder).to_dict("records")
        [{'predicted': 330.0, 'actual': 330.0}]
    """
    if not as_of:
        raise UsageError("A backtest needs a past valuation date, such as --as-of 2007Q4.")
    with _request(data, project, as_of, config, overrides) as parameters:
        from flows.backtest import backtest

        return backtest(**parameters)


def rerun(
    run_id: str | None = None, *, project: str | Path = ".", from_step: str | None = None
) -> Outcome | None:
    """Finish a run that failed, with the files and assumptions that it began with.

    Args:
        run_id: The run. By default the last unfinished one or, if there is none and `from_step`
            is given, the last run.
        project: The project's folder. By default, the working folder.
        from_step: A step or stage to do again, with all after it. By default every step that
            finished is reused.

    Returns:
        The same as `run` does, or None if no run is left to finish.

    Examples:
        >>> reserveflow.rerun(project=reviewed) is None
        True
    """
    from deployments.server import review_server
    from tasks.runtime.restore import restore_all
    from tasks.runtime.step_names import recorded_name
    from warehouse.database.refresh import refresh
    from warehouse.store.runs import all_runs, find_run
    from warehouse.store.unfinished import worth_finishing

    folder = Project.existing(project)
    if from_step is not None:
        from_step = recorded_name(from_step)
    with folder.writing():
        damage = restore_all(folder)
        runs = all_runs(folder)
        chosen = [find_run(runs, run_id)] if run_id else worth_finishing(folder)
        if from_step and not chosen:
            chosen = runs
        if not chosen:
            if damage:
                raise ReserveFlowError("\n".join(damage))
            refresh(folder)
            return None
    with review_server():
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
    """Review and publish a series of past dates, oldest first.

    Args:
        data: Files, folders or pandas DataFrames. By default, the project's inbox.
        first: The first valuation date.
        last: The last valuation date.
        months: The months between valuations.
        project: The project's folder. By default, the working folder.
        config: A file of assumptions to use in place of the project's reserveflow.toml.
        overrides: Assumptions laid over those of the file, nested as they are in it.

    Returns:
        For each date, the same as `run` gives, or None if the data has nothing at that date.

    Examples:
        >>> done = reserveflow.backfill(
        ...     paid_triangle, first="2022Q3", last="2022Q4", project=folder
        ... )
        >>> {day: outcome and outcome.version for day, outcome in done.items()}
        {'2022-09-30': None, '2022-12-31': 1}
    """
    from reserving.core.periods import month_end, month_number, parse_valuation_date

    start, end = (month_number(parse_valuation_date(as_day(day))) for day in (first, last))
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
    from deployments.server import review_server
    from reserving.core.imports import collector_paused
    from tasks.server.connection import head_start

    folder, as_of, overrides = Project.at(project), as_day(as_of), as_document(overrides)
    with head_start(), tempfile.TemporaryDirectory() as scratch:
        with collector_paused():
            import pandas as pd

            from reserving.readers import write_frame
            from tasks.runtime.inputs import find_inputs

        files = []
        for number, item in enumerate(data, 1):
            if not isinstance(item, str | Path):
                if not isinstance(item, pd.DataFrame):
                    raise UsageError(
                        f"A {type(item).__name__} cannot be kept in a project. Give a file or a "
                        "pandas DataFrame."
                    )
                path = Path(scratch) / f"dataframe-{number}.parquet"
                write_frame(item, path)
                item = path
            files.append(str(item))
        # Mistakes in the request show now, not after a server has started.
        day = find_inputs(folder, files, as_of, config, overrides).as_of
        with review_server():
            yield {
                "project": str(folder.root),
                "files": files or None,
                "as_of": day.isoformat() if day else None,
                "config": str(config) if config else None,
                "overrides": overrides or None,
            }


def connect(project: str | Path = ".") -> duckdb.DuckDBPyConnection:
    """Open a read-only DuckDB connection to the warehouse as it is now. It never blocks a run.

    Args:
        project: The project's folder. By default, the working folder.

    Examples:
        >>> with reserveflow.connect(reviewed) as warehouse:
        ...     warehouse.sql("SELECT round(sum(unpaid)) FROM reserves").fetchall()
        [(109.0,)]
    """
    from warehouse.database import query

    return query.connect(Project.at(project))


def sql(query: str, parameters: Sequence[Any] = (), *, project: str | Path = ".") -> pd.DataFrame:
    """Run one query on the warehouse, and give its rows as a DataFrame.

    Args:
        query: The query, in DuckDB's SQL.
        parameters: Values for the places marked ? in the query. They are never read as SQL.
        project: The project's folder. By default, the working folder.

    Examples:
        >>> query = "SELECT round(unpaid) AS unpaid FROM reserves WHERE year(origin) = ?"
        >>> reserveflow.sql(query, [2023], project=reviewed)["unpaid"].tolist()
        [91.0]
    """
    from warehouse.database.query import answering

    with answering(Project.at(project), query, parameters) as result:
        return result.df()
