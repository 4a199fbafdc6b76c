"""A past valuation, scored against what was paid afterwards."""

from typing import Any

from prefect import flow

from tasks.backtest import keep_scores, look_back, score
from tasks.runtime.dask_runner import dask_runner
from tasks.runtime.inputs import find_inputs
from tasks.runtime.run import Outcome, Run
from warehouse.store.project import Project


@flow(name="backtest", persist_result=False)
def backtest(
    project: str,
    as_of: str,
    files: list[str] | None = None,
    config: str | None = None,
    overrides: dict[str, Any] | None = None,
) -> Outcome:
    """Value the files (by default the inbox) at a date, and score that by their later cells."""
    folder = Project.at(project)
    inputs = find_inputs(folder, files, as_of, config, overrides)
    with folder.writing(), dask_runner(inputs.assumptions):
        run = Run(folder, inputs.keep(folder))
        return keep_scores(run, score(run, look_back(run)))
