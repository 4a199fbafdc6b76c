"""Look up what the store has for this valuation date, and for those before it."""

from __future__ import annotations

from reserving.results import Result
from tasks.run import Output, Run
from tasks.task import task
from warehouse.results import choose_prior_runs, read_prior
from warehouse.versions import all_versions, current_versions


@task
def recall(run: Run, cells: Output) -> Output:
    """The prior valuation. Also sets `run.repeats`."""
    project, record, day = run.project, run.record, cells.value.valuation_date
    if record.prior_runs is None:
        record.prior_runs = choose_prior_runs(project, day)
    versions = [v for v in all_versions(project) if v.valuation_date == day.isoformat()]
    if versions and run.version is None:
        # Going back to an older version's inputs is a change, and makes a new version.
        standing = [current_versions(project).get(day.isoformat()), versions[-1]]
        run.repeats = next((v for v in standing if v and v.identity == run.identity), None)
    earlier = record.prior_runs
    prior = run.reusing("recall", earlier, lambda: Result(read_prior(project, earlier)))
    prior.name = "prior"
    return prior
