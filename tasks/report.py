"""Write the version's review pack, from the warehouse alone."""

from __future__ import annotations

from tasks.runtime.restore import restore
from tasks.runtime.run import Outcome, Run
from tasks.runtime.task import task
from warehouse.database.refresh import refresh
from warehouse.packs.report_data import report_data
from warehouse.packs.writing import is_complete, pack_folder, write_pack


@task
def report(run: Run, outcome: Outcome) -> Outcome:
    """Write the report and the workbook. A run that repeats a version does if they are missing."""
    project, day, version = run.project, outcome.valuation_date, outcome.version
    if run.repeats:
        restore(project, run.repeats)
    if outcome.new or not is_complete(pack_folder(project, day, version)):
        with run.step("report"):
            if not outcome.new:
                refresh(project)
            with report_data(project, outcome.run_id) as published:
                write_pack(project, published)
    return outcome
