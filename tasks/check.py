"""Gather every step's rows, and check them before they are published."""

from __future__ import annotations

from expectations.outputs import check_outputs
from reserving.assumptions.listing import listing
from reserving.findings import refuse_if_critical
from reserving.results import Result, Tables
from tasks.run import Output, Run
from tasks.task import task


@task
def check(run: Run, *last_steps: Output) -> Output:
    """`last_steps` only place this in the DAG: the rows of every step so far are gathered."""
    gathered = Tables()
    for output in run.outputs.values():
        gathered.extend(output.tables)
    gathered.add("assumptions", listing(run.assumptions))
    tables = gathered.collect()

    def work() -> Result[None]:
        refuse_if_critical(check_outputs(tables))
        return Result(None)

    passed = run.reusing("check", [output.key for output in run.outputs.values()], work)
    return Output("check", Result(None, tables), passed.key)
