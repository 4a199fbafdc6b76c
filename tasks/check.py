"""Gather every step's rows, and check them before they are published."""

from __future__ import annotations

from expectations.outputs import check_outputs
from reserving.assumptions.listing import listing
from reserving.core.findings import refuse_if_critical
from reserving.core.results import Result, Tables
from tasks.runtime.run import Output, Run, StageEnd
from tasks.runtime.task import task


@task
def check(run: Run, *after: StageEnd) -> Output:
    """Gather the rows of every step so far, and refuse them if they do not add up."""
    gathered = Tables()
    for output in run.outputs.values():
        gathered.extend(output.tables)
    gathered.add("assumptions", listing(run.assumptions))
    tables = gathered.collect()

    def work() -> Result[None]:
        refuse_if_critical(check_outputs(tables))
        return Result(None)

    passed = run.reusing("check", [output.key for output in run.outputs.values()], work)
    return Output(Result(None, tables), passed.key)
