"""The rows of the tables that describe runs, from the store."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from warehouse.store.project import Project
from warehouse.store.results import table_file
from warehouse.store.runs import RunRecord, all_runs
from warehouse.store.versions import Version, all_approvals, all_versions, current_versions

_INTERRUPTED = "The run was interrupted."
Rows = list[dict[str, Any]]


def log_rows(
    project: Project, live: str | None = None, ending: RunRecord | None = None
) -> dict[str, Rows]:
    """The rows of each table. An unfinished run other than the `live` one failed or was killed.

    `ending` is a run's record as it is about to be saved.
    """
    versions = {version.run_id: version for version in all_versions(project)}
    current = current_versions(project)
    approvals = all_approvals(project)
    in_force = {approval.valuation_date: approval for approval in approvals}
    approved = {approval.run_id: approval for approval in in_force.values()}
    rows: dict[str, Rows] = {"runs": [], "run_steps": [], "sources": []}
    rows["approvals"] = [vars(a) | {"stands": a is in_force[a.valuation_date]} for a in approvals]
    for saved in all_runs(project):
        run = ending if ending and ending.run_id == saved.run_id else saved
        version, approval = versions.get(run.run_id), approved.get(run.run_id)
        is_live = run.run_id == live and not (run.finished_at or run.error)
        stamp = {
            "run_id": run.run_id,
            "valuation_date": run.valuation_date or run.as_of,
            "version": version and version.version,
        }
        unpublished = "running" if is_live else "failed"
        rows["runs"].append(
            stamp
            | {
                "status": "approved" if approval else "published" if version else unpublished,
                "is_current": bool(version and current.get(version.valuation_date) == version),
                "input_hash": run.input_hash,
                "assumptions_hash": run.assumptions_hash,
                "code_hash": run.code_hash,
                "release": run.release,
                "prior_run_id": run.prior_runs[0] if run.prior_runs else None,
                "prior_superseded": bool(version) and _prior_superseded(run, current),
                "flow_run_id": run.flow_run_ids[-1] if run.flow_run_ids else None,
                "attempts": run.attempts,
                "started_at": run.started_at,
                "published_at": version and version.published_at,
                "finished_at": run.finished_at,
                "approved_by": approval and approval.approved_by,
                "approved_at": approval and approval.approved_at,
                "approval_reason": approval and approval.reason,
                "error": run.error or (None if run.finished_at or is_live else _INTERRUPTED),
                "estimated": bool(version and table_file("estimated_emergence") in version.files),
            }
        )
        for position, step in enumerate(run.steps, 1):
            row = stamp | vars(step) | {"position": position}
            del row["key"]
            if step.status == "running" and not (is_live and step.attempt == run.attempts):
                row |= {"status": "failed", "error": _INTERRUPTED}
            rows["run_steps"].append(row)
        rows["sources"] += [stamp | vars(file) for file in run.files]
    return rows


def _prior_superseded(run: RunRecord, current: Mapping[str, Version]) -> bool:
    """True if the prior date now has another current version, or a date was added in between."""
    earlier = [v.run_id for day, v in current.items() if day < (run.valuation_date or "")]
    return run.prior_runs[:1] != earlier[-1:] if run.prior_runs else False
