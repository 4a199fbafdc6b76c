"""Commit the results as a new version, and bring the warehouse up to date."""

from __future__ import annotations

from tasks.run import Outcome, Output, Run
from tasks.task import task
from warehouse import results
from warehouse.database import refresh
from warehouse.versions import all_versions, version_of


@task
def publish(run: Run, checked: Output | None = None, selection: Output | None = None) -> Outcome:
    """A run that has committed its version already needs no figures."""
    project, record = run.project, run.record
    done_before = any(s.step == "publish" and s.status == "ran" for s in record.steps)
    with run.step("publish") as entry:
        version = version_of(all_versions(project), record.run_id)
        if version is None:
            assert checked is not None and selection is not None
            version = results.publish(
                project, record, run.identity, checked.tables, selection.value
            )
        refresh(project)
        if done_before and not run.forced:
            entry.status = "reused"
        return run.outcome(version)
