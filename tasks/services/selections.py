"""A workbook's selections as assumptions: for one command, or kept in the file. No flow runs."""

from __future__ import annotations

import json
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from reserving.assumptions import Assumptions
from reserving.assumptions.layers import merge
from reserving.assumptions.resolution import read_text
from reserving.core.errors import UsageError
from reserving.reports.edits.overrides import as_overrides, difference, without_effect
from reserving.reports.edits.reading import Edits
from tasks.services.assumptions_file import AssumptionsFile
from warehouse.store.project import Project
from warehouse.store.runs import RunRecord, all_runs

OF_THE_RUN = ("data", "quarter_end", "compute")
"""Sections in which a flag says how one run is made, and gives no judgement to carry forward."""


@dataclass(frozen=True)
class Selections:
    """What a selections sheet asks for.

    `overrides` is empty if the assumptions already state all of it. `valuation_date` is that of
    the workbook's version, if this project has it.
    """

    overrides: dict[str, Any]
    warnings: list[str]
    valuation_date: str | None


def workbook_run(project: Project, edits: Edits) -> RunRecord | None:
    """The run that a workbook was written for, if this project has it."""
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


def keep_selections(file: AssumptionsFile, selections: Selections) -> None:
    """Write a sheet's selections into the file that they were read against."""
    file.save(file.text_stating(merge(file.assumptions.document, selections.overrides)))


def edits_not_kept(project: Project, run: RunRecord) -> dict[str, Any]:
    """The judgement that a run was given beyond its file, and that reserveflow.toml still lacks.

    The next valuation would go without it. It is nested as in the file, and empty if there is none.
    """
    given = {key: v for key, v in given_beyond_file(project, run).items() if key not in OF_THE_RUN}
    try:
        today = AssumptionsFile.read(project.config).assumptions.document
    except UsageError:
        return given
    return difference(given, as_stored(today))


def given_beyond_file(project: Project, run: RunRecord) -> dict[str, Any]:
    """What a run was given by flags, a workbook or `overrides`, over its file of assumptions."""
    files = run.sources(project, "assumptions")
    stated = tomllib.loads(read_text(files[0].path)) if files else {}
    return difference(run.assumptions, as_stored(stated))


def as_stored(document: Mapping[str, Any]) -> dict[str, Any]:
    """Assumptions as a run's record holds them, with dates as text."""
    return json.loads(json.dumps(document, default=str))


def _earlier_edits(project: Project, run: RunRecord) -> dict[str, Any]:
    """What a run was given for particular segments, beyond its file of assumptions."""
    added = given_beyond_file(project, run).get("segments")
    return {"segments": added} if added else {}


def _judgement(document: dict[str, Any]) -> str:
    return Assumptions(
        {k: v for k, v in document.items() if k not in ("data", "report")}
    ).fingerprint()
