"""Check the data before any model sees it."""

from __future__ import annotations

from expectations.inputs import check_inputs
from reserving.findings import combine, refuse_if_critical
from reserving.results import Result
from tasks.run import Output, Run
from tasks.task import task
from warehouse.results import published, read_table


@task
def validate(run: Run, cells: Output, prior: Output) -> Output:
    assumptions = run.assumptions.only("data", "checks")

    def work() -> Result[None]:
        earlier = None
        if run.record.prior_runs:
            version = published(run.project, run.record.prior_runs[0])
            earlier = read_table(run.project, version, "triangles")
        found = check_inputs(cells.value, assumptions, earlier, run.sources("suite"))
        refuse_if_critical(combine([cells.tables.get("findings", found.iloc[:0]), found]))
        return Result(None, {"findings": found})

    # Findings name files and rows, so this depends on those and not only on the figures.
    depends_on = [cells.key, prior.fingerprint, run.hashes("suite"), assumptions.fingerprint()]
    return run.reusing("validate", depends_on, work)
