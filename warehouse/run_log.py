"""The rows of the tables that describe runs, from the store."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from warehouse.project import Project
from warehouse.runs import all_runs
from warehouse.versions import all_versions, current_versions

_INTERRUPTED = "The run was interrupted."


def log_rows(project: Project) -> dict[str, list[dict[str, Any]]]:
    """By table. A run that has published nothing and is not under way has failed."""
    versions = {version.run_id: version for version in all_versions(project)}
    current = {version.run_id for version in current_versions(project).values()}
    rows: dict[str, list[dict[str, Any]]] = {"runs": [], "run_steps": [], "sources": []}
    for run in all_runs(project):
        version = versions.get(run.run_id)
        stamp = {
            "run_id": run.run_id,
            "valuation_date": run.valuation_date or run.as_of,
            "version": version and version.version,
        }
        rows["runs"].append(
            stamp
            | {
                "status": "published" if version else "failed",
                "is_current": run.run_id in current,
                "input_hash": run.input_hash,
                "assumptions_hash": run.assumptions_hash,
                "code_hash": run.code_hash,
                "release": run.release,
                "prior_run_id": run.prior_runs[0] if run.prior_runs else None,
                "flow_run_id": run.flow_run_id,
                "started_at": run.started_at,
                "published_at": version and version.published_at,
                "finished_at": run.finished_at,
                "error": run.error or (None if version else _INTERRUPTED),
            }
        )
        for position, step in enumerate(run.steps, 1):
            row = stamp | asdict(step) | {"position": position}
            del row["key"]
            if step.status == "running":
                row |= {"status": "failed", "error": _INTERRUPTED}
            rows["run_steps"].append(row)
        rows["sources"] += [stamp | asdict(file) for file in run.files]
    return rows
