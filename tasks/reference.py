"""Read the project's reference data, as of the valuation date."""

from __future__ import annotations

from tasks.runtime.run import Output, Run
from tasks.runtime.task import task
from warehouse.staging.reference import read_reference


@task
def read_reference_data(run: Run, cells: Output) -> Output:
    day = cells.value.valuation_date
    return run.reusing(
        "reference",
        [run.hashes("reference"), day],
        lambda: read_reference(run.sources("reference"), day),
    )
