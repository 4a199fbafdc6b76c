"""Which runs have something left to do."""

from __future__ import annotations

from warehouse.store.project import Project
from warehouse.store.runs import RunRecord, all_runs
from warehouse.store.versions import all_versions


def is_unfinished(project: Project, run_id: str) -> bool:
    return RunRecord.load(project, run_id).finished_at is None


def worth_finishing(project: Project) -> list[RunRecord]:
    """The unfinished runs, oldest first, less those that a later run has overtaken.

    Finishing one of those would publish older inputs over newer ones.
    """
    runs, published = all_runs(project), {version.run_id for version in all_versions(project)}
    found, dates_done = [], set[str | None]()
    for run in reversed(runs):
        day = run.valuation_date or run.as_of
        if run.finished_at is None and (run.run_id in published or day not in dates_done):
            found.append(run)
        if run.run_id in published:
            dates_done |= {day, None}
    return found[::-1]


def begun_by(project: Project, flow_run_id: str) -> str | None:
    """The flow run's run. Refused inputs would be refused again, so a retry reads them anew."""
    own = [run for run in all_runs(project) if flow_run_id in run.flow_run_ids]
    return own[-1].run_id if own and not own[-1].refused else None
