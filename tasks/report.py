"""Write the version's review pack, from the warehouse alone."""

from __future__ import annotations

from tasks.run import Outcome, Run
from tasks.task import task
from warehouse.database import refresh
from warehouse.editions import edition
from warehouse.packs import is_complete, pack_folder, write_pack


@task
def report(run: Run, outcome: Outcome) -> Outcome:
    """A run that repeats a version writes its pack only if that is missing."""
    project, day, version = run.project, outcome.valuation_date, outcome.version
    if outcome.new or not is_complete(pack_folder(project, day, version)):
        with run.step("report"):
            if not outcome.new:
                refresh(project)
            with edition(project, outcome.run_id) as published:
                write_pack(project, published)
    return outcome
