"""A past valuation, scored against what was paid afterwards."""

from datetime import date
from typing import Any

from tasks.backtest import keep_scores, look_back, score
from tasks.cluster.dask_runner import dask_runner
from tasks.runtime.consent import require_consent_for_cluster
from tasks.runtime.flow import flow
from tasks.runtime.inputs import find_inputs
from tasks.runtime.run import Outcome, Run
from warehouse.store.project import Project


@flow("backtest")
def backtest(
    project: str,
    as_of: str,
    files: list[str] | None = None,
    config: str | None = None,
    overrides: dict[str, Any] | None = None,
) -> Outcome:
    """Value the files (by default the inbox) at a date, and score that by their later cells."""
    folder = Project.at(project)
    # The later cells are the outcome, so a database is asked for all that it has by now.
    inputs = find_inputs(folder, files, as_of, config, overrides, query_date=date.today())
    require_consent_for_cluster(folder, inputs.assumptions.document, inputs.assumptions.name)
    with folder.writing(), dask_runner(inputs.assumptions):
        run = Run(folder, inputs.keep(folder))
        return keep_scores(run, score(run, look_back(run)))
