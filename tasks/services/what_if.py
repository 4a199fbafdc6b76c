"""Trying other assumptions on a published version. It runs no flow and writes nothing."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.layers import merge
from reserving.core.errors import UsageError
from reserving.data.cells import Cells
from reserving.reports.edits.reading import read_edits
from reserving.steps.review import Review
from reserving.steps.what_if import choose_segments, impact
from tasks.runtime.code import code_hash
from tasks.runtime.own_methods import current_methods, methods_of_run
from tasks.runtime.run import Run
from tasks.services.selections import Selections, read_selections, workbook_run
from warehouse.staging.reference import read_reference
from warehouse.store.project import Project
from warehouse.store.results import read_selection, read_table
from warehouse.store.runs import RunRecord
from warehouse.store.versions import Version, find_version


@dataclass(frozen=True)
class Trial:
    version: Version
    tables: Mapping[str, pd.DataFrame]
    same_code: bool
    selections: Selections | None


def try_assumptions(
    project: Project,
    segments: Sequence[str],
    as_of: str | None,
    config: Path | None,
    overrides: Mapping[str, Any] | None,
    workbook: Path | None = None,
) -> Trial:
    """`overrides` lie over `config` or, without one, over the version's own assumptions."""
    edits = read_edits(workbook) if workbook else None
    if edits and (source := workbook_run(project, edits)):
        as_of = as_of or source.valuation_date
    version = find_version(project, as_of)
    day = version.valuation_date
    record = RunRecord.load(project, version.run_id)
    published = assumptions = Assumptions(record.assumptions, record.assumptions_name)
    as_today = config or (overrides is None and workbook is None)
    methods = current_methods(project) if as_today else methods_of_run(project, record)
    if as_today and (config or project.config.exists()):
        assumptions = Assumptions.load(config or project.config)
    selections = read_selections(project, edits, assumptions) if edits else None
    overrides = merge(selections.overrides if selections else {}, overrides or {})
    if overrides:
        assumptions = Assumptions(merge(assumptions.document, overrides), "the changes")
    if any(
        _restated(name, assumptions, published) for name in assumptions.document.get("data", ())
    ):
        raise UsageError(
            f"[data] differs from that of {day} version {version.version}, and what-if works on "
            "the data as it was read then. Use `reserveflow run` to read it another way."
        )
    cells, described = (read_table(project, version, name) for name in ("triangles", "segments"))
    assert cells is not None and described is not None
    data = Cells(
        date.fromisoformat(day), cells, described.drop(columns=["step_months", "ultimate_covers"])
    )
    chosen = choose_segments(sorted(described["segment"]), segments)
    outside = Run(project, record).sources("reference")
    review = Review(
        data,
        assumptions,
        reference=read_reference(outside, data.valuation_date).value,
        methods=methods,
    )
    tables = impact(read_selection(project, version), review, chosen)
    return Trial(version, tables, record.code_hash == code_hash(), selections)


def _restated(key: str, trial: Assumptions, published: Assumptions) -> bool:
    return key != "reason" and getattr(trial.shared.data, key) != getattr(
        published.shared.data, key
    )
