"""What to say after Ctrl+C: what stands, and what to do next."""

from __future__ import annotations

from pathlib import Path

from reserving.core.errors import ReserveFlowError
from reserving.core.shell import command
from warehouse.disk.lock import live_run
from warehouse.store.project import Project
from warehouse.store.unfinished import worth_finishing
from warehouse.store.versions import all_versions, version_of


def what_stands(folder: Path | None) -> str:
    """How a project stands, from its store, whichever moment the command was stopped at."""
    try:
        project = Project.at(folder or Path())
        versions, live = all_versions(project), live_run(project.store)
        unfinished = [r for r in worth_finishing(project) if not r.refused and r.run_id != live]
    except (ReserveFlowError, OSError):
        return "Interrupted. What was published stands. Give the command again to carry on."
    last = max(versions, key=lambda version: version.published_at, default=None)
    stands = f"{last.name} is the last version published, and stands." if last else ""
    if not unfinished:
        stands = stands or "Nothing was published."
        return f"Interrupted. {stands} No run is half done: give the command again to carry on."
    run_id = unfinished[-1].run_id
    if own := version_of(versions, run_id):
        state = f"{own.name} is published, but the warehouse or its report may not show it yet."
    else:
        state = f"Nothing was published by run {run_id}. {stands}".strip()
    finish = command("rerun", run_id, project=folder or Path())
    return f"Interrupted. {state}\nTo finish the run: {finish}"
