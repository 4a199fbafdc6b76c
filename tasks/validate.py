"""Check the data before any model sees it."""

from __future__ import annotations

from reserving.core.findings import combine, refuse_if_critical
from reserving.core.results import Result
from tasks.cluster import whole_steps
from tasks.runtime.run import Run, StageEnd
from tasks.runtime.task import task
from warehouse.store.results import published, read_table


@task
def validate(run: Run, *after: StageEnd) -> StageEnd:
    """Check the cells. A critical finding stops the run."""
    cells, prior = run.outputs["cells"], run.outputs["prior"]
    assumptions = run.assumptions.only("data", "checks", "currency", "mapping", "fast_close")

    def work() -> Result[None]:
        earlier = None
        if run.record.prior_runs:
            version = published(run.project, run.record.prior_runs[0])
            earlier = read_table(run.project, version, "triangles")
        found = whole_steps.check(cells.value, assumptions, earlier, run.sources("suite"))
        refuse_if_critical(combine([cells.tables.get("findings", found.iloc[:0]), found]))
        return Result(None, {"findings": found})

    # Findings name files and rows, so this depends on those and not only on the figures.
    depends_on = [cells.key, prior.fingerprint, run.hashes("suite"), assumptions.fingerprint()]
    run.reusing("validate", depends_on, work)
    return StageEnd("validate")
