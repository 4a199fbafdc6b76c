"""A workbook's selections as assumptions: for one command, or kept in the file. No flow runs."""

from __future__ import annotations

import json
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from reserving.assumptions import Assumptions
from reserving.assumptions.csv_tables import names_csv_file
from reserving.assumptions.layers import in_force, merge
from reserving.assumptions.resolution import read_text
from reserving.core.errors import UsageError
from reserving.core.periods import month_number
from reserving.reports.edits.overrides import as_overrides, difference, without_effect
from reserving.reports.edits.reading import Edits
from reserving.steps.names import check_names
from tasks.runtime.own_methods import current_methods
from tasks.services.assumptions_file import AssumptionsFile
from warehouse.store.project import Project
from warehouse.store.runs import RunRecord, all_runs

OF_THE_RUN = ("data", "checks", "fast_close", "compute")
"""Sections in which a flag says how one run is made, and gives no judgement to carry forward."""


@dataclass(frozen=True)
class Selections:
    """What a selections sheet asks for.

    `overrides` is empty if the assumptions already state all of it. `valuation_date` is that of
    the workbook's version, if this project has it, and `fast_close` has the flags that it was
    made with.
    """

    overrides: dict[str, Any]
    warnings: list[str]
    valuation_date: str | None
    fast_close: dict[str, bool]


def workbook_run(project: Project, edits: Edits) -> RunRecord | None:
    """The run that a workbook was written for, if this project has it."""
    return next((run for run in all_runs(project) if run.run_id == edits.run_id), None)


def read_selections(project: Project, edits: Edits, assumptions: Assumptions) -> Selections:
    """The changed cells, over those of any earlier sheet that the workbook's version came from.

    Those earlier edits are unchanged cells in this sheet. Left out, they would be undone.
    """
    run = workbook_run(project, edits)
    day = date.fromisoformat(run.valuation_date) if run and run.valuation_date else None
    earlier = _earlier_edits(project, run) if run else {}
    before = Assumptions(merge(assumptions.document, earlier), assumptions.name)
    own = as_overrides(edits.rows, before.at(day) if day else before)
    overrides = difference(merge(earlier, own), _in_force(assumptions.document, run))
    result = Assumptions(merge(assumptions.document, overrides), edits.file)
    warnings = list(without_effect(edits.rows, result.at(day) if day else result))
    # Edits that have since been put in the file are no news.
    if run and _judgement(merge(run.assumptions, own), run) != _judgement(result.document, run):
        warnings.append(
            f"{edits.file} was written under other assumptions than today's. Its unchanged cells "
            "are not held at what they show."
        )
    flags = given_beyond_file(project, run).get("fast_close", {}) if run else {}
    return Selections(overrides, warnings, run.valuation_date if run else None, flags)


def keep_selections(project: Project, file: AssumptionsFile, selections: Selections) -> None:
    """Write a sheet's selections into the file that they were read against, if a run takes them."""
    document = merge(file.assumptions.document, selections.overrides)
    check_names(Assumptions(document, file.path.name), current_methods(project))
    file.save(file.text_stating(document))


def edits_not_kept(project: Project, run: RunRecord) -> dict[str, Any]:
    """The judgement that a run was given beyond its file, and that reserveflow.toml still lacks.

    The next valuation would go without it. It is nested as in the file, and empty if there is none.
    """
    given = {key: v for key, v in given_beyond_file(project, run).items() if key not in OF_THE_RUN}
    try:
        today = AssumptionsFile.read(project.config).assumptions.document
    except UsageError:
        return given
    return difference(given, _in_force(as_stored(today), run))


def given_beyond_file(project: Project, run: RunRecord) -> dict[str, Any]:
    """What a run was given by flags, a workbook or `overrides`, over its file of assumptions."""
    files = [file for file in run.sources(project, "assumptions") if not names_csv_file(file.name)]
    stated = _in_force(as_stored(tomllib.loads(read_text(files[0].path))) if files else {}, run)
    given = difference(_in_force(run.assumptions, run), stated)
    return _without_csv_tables(given, stated)


def as_stored(document: Mapping[str, Any]) -> dict[str, Any]:
    """Assumptions as a run's record holds them, with dates as text."""
    return json.loads(json.dumps(document, default=str))


def _earlier_edits(project: Project, run: RunRecord) -> dict[str, Any]:
    """What a run was given for particular segments, beyond its file of assumptions."""
    added = given_beyond_file(project, run).get("segments")
    return {"segments": added} if added else {}


def _in_force(document: Mapping[str, Any], run: RunRecord | None) -> dict[str, Any]:
    """What a document states for a run's valuation date. With no run, what it states for all."""
    day = run and run.valuation_date
    return in_force(document, month_number(date.fromisoformat(day)) if day else None)


def _without_csv_tables(given: Mapping[str, Any], stated: Any) -> dict[str, Any]:
    """A run's record holds the rows of a table whose file gives only the name of a CSV file."""
    stated, rest = stated if isinstance(stated, dict) else {}, {}
    for key, value in given.items():
        if isinstance(value, dict) and isinstance(stated.get(key), dict):
            if inner := _without_csv_tables(value, stated[key]):
                rest[key] = inner
        elif not names_csv_file(stated.get(key)):
            rest[key] = value
    return rest


def _judgement(document: Mapping[str, Any], run: RunRecord) -> str:
    plain = _in_force(as_stored(document), run)
    judged = {k: v for k, v in plain.items() if k not in ("report", *OF_THE_RUN)}
    return Assumptions(judged).fingerprint()
