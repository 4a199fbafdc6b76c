"""A workbook's selections, as assumptions for a run or a what-if. It runs no flow."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reserving.assumptions import Assumptions
from reserving.assumptions.resolution import merge
from reserving.reports.edits import read_edits
from reserving.reports.overrides import as_overrides, difference, without_effect
from warehouse.project import Project
from warehouse.runs import all_runs


@dataclass(frozen=True)
class Selections:
    """`overrides` is empty if the sheet asks for nothing that the assumptions do not state."""

    overrides: dict[str, Any]
    warnings: list[str]


def read_selections(project: Project, path: Path, assumptions: Assumptions) -> Selections:
    """The changed cells, over those of any earlier sheet that the workbook's version came from.

    Those earlier edits are unchanged cells in this sheet. Left out, they would be undone.
    """
    edits = read_edits(path)
    earlier = merge(assumptions.document, _earlier_edits(project, edits.run_id))
    overrides = as_overrides(edits.rows, Assumptions(earlier, assumptions.name))
    result = Assumptions(merge(earlier, overrides), path.name)
    warnings = list(without_effect(edits.rows, result))
    return Selections(difference(result.document, assumptions.document), warnings)


def _earlier_edits(project: Project, run_id: str | None) -> dict[str, Any]:
    """What a run was given for particular segments, beyond its file of assumptions."""
    for run in all_runs(project):
        if run.run_id == run_id:
            files = [project.source(f.sha256) for f in run.files if f.role == "assumptions"]
            stated = Assumptions.load(files[0]).document if files else {}
            added = difference(run.assumptions.get("segments", {}), stated.get("segments", {}))
            return {"segments": added} if added else {}
    return {}
