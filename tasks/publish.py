"""Commit the results as a new version, and bring the warehouse up to date."""

from __future__ import annotations

from tasks.run import Outcome, Output, Run
from tasks.task import task
from warehouse import results
from warehouse.database import refresh
from warehouse.versions import all_versions, version_of


@task
def publish(run: Run, checked: Output, selection: Output) -> Outcome:
    project, record = run.project, run.record
    assert record.valuation_date is not None
    with run.step("publish"):
        version = version_of(all_versions(project), record.run_id) or results.publish(
            project,
            record.run_id,
            record.valuation_date,
            run.identity,
            checked.tables,
            selection.value,
        )
        refresh(project)
        return run.outcome(version)
