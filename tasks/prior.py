"""Look up what the store has for this valuation date, and for those before it."""

from __future__ import annotations

from reserving.core.results import Result
from tasks.runtime.run import Output, Run
from tasks.runtime.task import task
from warehouse.store.results import choose_prior_runs, read_prior
from warehouse.store.versions import all_versions, current_versions


@task
def load_prior_valuation(run: Run, cells: Output) -> Output:
    """Load the prior valuation, and set `run.repeats` if this run would change nothing."""
    project, record, day = run.project, run.record, cells.value.valuation_date
    if record.prior_runs is None:
        record.prior_runs = choose_prior_runs(project, day)
    versions = [v for v in all_versions(project) if v.valuation_date == day.isoformat()]
    if versions and run.version is None:
        # Going back to an older version's inputs is a change, and makes a new version.
        candidates = [current_versions(project).get(day.isoformat()), versions[-1]]
        run.repeats = next((v for v in candidates if v and v.identity == run.identity), None)
    earlier = record.prior_runs
    return run.reusing(
        "recall", earlier, lambda: Result(read_prior(project, earlier)), provides="prior"
    )
