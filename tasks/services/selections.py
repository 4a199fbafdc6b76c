"""A workbook's selections, as assumptions for a run or a what-if. It runs no flow."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from reserving.assumptions import Assumptions
from reserving.assumptions.layers import merge
from reserving.reports.edits.overrides import as_overrides, difference, without_effect
from reserving.reports.edits.reading import Edits
from warehouse.store.project import Project
from warehouse.store.runs import RunRecord, all_runs


@dataclass(frozen=True)
class Selections:
    """`overrides` is empty if the sheet asks for nothing that the assumptions do not state.

    `valuation_date` is that of the workbook's version, if this project has it.
    """

    overrides: dict[str, Any]
    warnings: list[str]
    valuation_date: str | None


def workbook_run(project: Project, edits: Edits) -> RunRecord | None:
    return next((run for run in all_runs(project) if run.run_id == edits.run_id), None)


def read_selections(project: Project, edits: Edits, assumptions: Assumptions) -> Selections:
    """The changed cells, over those of any earlier sheet that the workbook's version came from.

    Those earlier edits are unchanged cells in this sheet. Left out, they would be undone.
    """
    run = workbook_run(project, edits)
    earlier = merge(assumptions.document, _earlier_edits(project, run) if run else {})
    overrides = as_overrides(edits.rows, Assumptions(earlier, assumptions.name))
    result = Assumptions(merge(earlier, overrides), edits.file)
    warnings = list(without_effect(edits.rows, result))
    # Edits that have since been put in the file are no news.
    if run and _judgement(merge(run.assumptions, overrides)) != _judgement(result.document):
        warnings.append(
            f"{edits.file} was written under other assumptions than today's. Its unchanged cells "
            "are not held at what they show."
        )
    overrides = difference(result.document, assumptions.document)
    return Selections(overrides, warnings, run.valuation_date if run else None)


def _earlier_edits(project: Project, run: RunRecord) -> dict[str, Any]:
    """What a run was given for particular segments, beyond its file of assumptions."""
    files = run.sources(project, "assumptions")
    stated = Assumptions.load(files[0].path).document if files else {}
    added = difference(run.assumptions.get("segments", {}), stated.get("segments", {}))
    return {"segments": added} if added else {}


def _judgement(document: dict[str, Any]) -> str:
    return Assumptions(
        {k: v for k, v in document.items() if k not in ("data", "report")}
    ).fingerprint()
