"""Look up what the store has for this valuation date, and for those before it."""

from __future__ import annotations

from reserving.core.results import Result
from reserving.movement.regrouping.prior import regroup_prior
from reserving.returns.development.calendar import returns_year_end
from reserving.valuation.prior import Prior
from tasks.runtime.prior_valuation import earlier_runs, load_prior
from tasks.runtime.run import Output, Run
from tasks.runtime.task import task
from warehouse.disk.files import hash_of
from warehouse.store.versions import all_versions, current_versions


@task
def load_prior_valuation(run: Run, cells: Output) -> Output:
    """Load the prior valuation, and set `run.repeats` if this run would change nothing."""
    project, record, day = run.project, run.record, cells.value.valuation_date
    year_end = returns_year_end(cells.value, run.assumptions)
    if record.prior_runs is None:
        period = min(own.ranges.hindsight_months for _, own in run.assumptions.scopes())
        record.prior_runs = earlier_runs(project, day, year_end, period)
    versions = [v for v in all_versions(project) if v.valuation_date == day.isoformat()]
    if versions and run.version is None:
        # Going back to an older version's inputs is a change, and makes a new version.
        candidates = [current_versions(project).get(day.isoformat()), versions[-1]]
        run.repeats = next((v for v in candidates if v and v.identity == run.identity), None)
    earlier, assumptions = record.prior_runs, run.assumptions.only("mapping", "claims")

    def work() -> Result[Prior | None]:
        prior = regroup_prior(load_prior(project, earlier, year_end), cells.value, assumptions)
        # Later steps depend on today's cells through the prior only if it had to be regrouped.
        is_as_stored = not assumptions.former_names and (not prior or prior.successors is None)
        fingerprint = hash_of("prior", earlier, year_end) if is_as_stored else None
        return Result(prior, fingerprint=fingerprint)

    depends_on = (
        [earlier, year_end, cells.fingerprint, assumptions.fingerprint()] if earlier else []
    )
    return run.reusing("recall", depends_on, work, provides="prior")
