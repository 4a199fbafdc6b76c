"""Commit the results as a new version, and begin to load them into the warehouse."""

from __future__ import annotations

from tasks.runtime.run import Outcome, Output, Run
from tasks.runtime.task import task
from tasks.story.log import STORY
from warehouse.store import results
from warehouse.store.versions import all_versions, version_of


@task
def publish(run: Run, checked: Output | None = None) -> Outcome:
    """Publish the checked rows. A run that has committed its version already needs none."""
    project, record = run.project, run.record
    done_before = any(s.step == "publish" and s.status == "ran" for s in record.steps)
    with run.step("publish") as entry:
        version = version_of(all_versions(project), record.run_id)
        if version is None:
            assert checked is not None
            selection = run.outputs["selection"].value
            version = results.publish(project, record, run.identity, checked.tables, selection)
        run.warehouse.catch_up()
        for output in (*run.outputs.values(), *filter(None, [checked])):
            output.release()
        if done_before and not run.forced:
            entry.status = "reused"
        STORY.info(f"publish: Published {version.name} (run {version.run_id}).")
        return run.outcome(version)
