"""Look up what the store has for this valuation date, and for those before it."""

from __future__ import annotations

from reserving.results import Result
from tasks.run import Output, Run
from tasks.task import task
from warehouse.files import hash_of
from warehouse.results import choose_prior_runs, read_prior
from warehouse.versions import all_versions, current_versions


@task
def recall(run: Run, cells: Output) -> Output:
    """The prior valuation. Also sets `run.repeats`."""
    project, record, day = run.project, run.record, cells.value.valuation_date
    with run.step("recall"):
        if record.prior_runs is None:
            record.prior_runs = choose_prior_runs(project, day)
        versions = [v for v in all_versions(project) if v.valuation_date == day.isoformat()]
        # Going back to an older version's inputs is a change, and makes a new version.
        standing = [current_versions(project)[day.isoformat()], versions[-1]] if versions else []
        run.repeats = next((v for v in standing if v.identity == run.identity), None)
        prior = read_prior(project, record.prior_runs)
        return Output("prior", Result(prior), hash_of(record.prior_runs))
