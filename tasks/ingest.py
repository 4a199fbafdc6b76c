"""Read the run's files, as of the valuation date."""

from __future__ import annotations

from datetime import date

from reserving.assumptions.settings import READING
from tasks.cluster import whole_steps
from tasks.runtime.run import Output, Run
from tasks.runtime.task import task


@task
def read_data(run: Run) -> Output:
    as_of = date.fromisoformat(run.record.as_of) if run.record.as_of else None
    assumptions = run.assumptions.only(*READING, "allocation")
    cells = run.reusing(
        "ingest",
        [run.hashes("data"), as_of, assumptions.fingerprint()],
        lambda: whole_steps.read(run.sources("data"), as_of, assumptions),
        provides="cells",
    )
    run.record.valuation_date = cells.value.valuation_date.isoformat()
    run.record.input_hash = cells.fingerprint
    return cells
