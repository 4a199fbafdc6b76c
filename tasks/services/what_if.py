"""Trying other assumptions on a published version. It runs no flow and writes nothing."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from reserving.assumptions import Assumptions, Settings
from reserving.assumptions.csv_tables import with_csv_tables
from reserving.assumptions.layers import merge
from reserving.assumptions.section import Section
from reserving.close.comparing.change import LedgerChange
from reserving.close.comparing.published import Published
from reserving.core.errors import UsageError
from reserving.reports.edits.reading import read_edits
from reserving.steps.review import Review
from reserving.steps.what_if import choose_segments, impact_with_ledger, with_whole_lists
from tasks.runtime.code import code_hash
from tasks.runtime.own_methods import current_methods, methods_of_run
from tasks.runtime.prior_valuation import load_prior
from tasks.runtime.run import Run
from tasks.services.returns import returns_tried
from tasks.services.selections import Selections, read_selections, workbook_run
from warehouse.staging.reference import read_reference
from warehouse.store.comparison import stored_cells
from warehouse.store.project import Project
from warehouse.store.results import read_selection, read_table
from warehouse.store.runs import RunRecord
from warehouse.store.versions import Version, find_version

_AS_PUBLISHED = ("data", "fast_close")
"""Sections that a trial takes from the version, since flags may have added to them."""


@dataclass(frozen=True)
class Trial:
    version: Version
    tables: Mapping[str, pd.DataFrame]
    same_code: bool
    selections: Selections | None
    ledger: LedgerChange | None = None
    """The change in the booked reserve, where the ledger is more than a copy of the reserves."""
    returns: pd.DataFrame | None = None
    """The totals of the returns, where any are made and the whole book is tried."""


def try_assumptions(
    project: Project,
    segments: Sequence[str],
    as_of: str | None,
    config: Path | None,
    overrides: Mapping[str, Any] | None,
    workbook: Path | None = None,
) -> Trial:
    """What other assumptions would make of a version's data.

    `overrides` lie over `config` or, without one, over the version's own assumptions.
    """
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
        overrides = with_csv_tables(overrides, project.config.parent, "the changes")[0]
        overrides = with_whole_lists(overrides, assumptions.document)
        assumptions = Assumptions(merge(assumptions.document, overrides), "the changes")
    data = stored_cells(project, version)
    for section in _read_differently(
        *(a.at(data.valuation_date) for a in (assumptions, published))
    ):
        raise UsageError(
            f"{section} differs from that of {day} version {version.version}, and what-if works on "
            "the data as it was read then. Use `reserveflow run` to read it another way."
        )
    as_read = {name: table for name, table in published.document.items() if name in _AS_PUBLISHED}
    assumptions = Assumptions(assumptions.document | as_read, assumptions.name)
    chosen = choose_segments(sorted(data.segments["segment"]), segments)
    outside = Run(project, record).sources("reference")
    in_force = assumptions.at(data.valuation_date).shared
    needs_prior = in_force.fast_close or (in_force.returns and not segments)
    review = Review(
        data,
        assumptions,
        prior=load_prior(project, record.prior_runs or []) if needs_prior else None,
        reference=read_reference(outside, data.valuation_date).value,
        methods=methods,
    )
    selected = read_selection(project, version)
    stored = (read_table(project, version, name) for name in ("ledger", "ledger_sources"))
    before = Published.of(next(stored), next(stored), selected)
    tables, ledger = impact_with_ledger(selected, before, review, chosen)
    returns = None if segments else returns_tried(project, version, review)
    return Trial(version, tables, record.code_hash == code_hash(), selections, ledger, returns)


def _read_differently(trial: Assumptions, published: Assumptions) -> Iterator[str]:
    """The parts of the trial's assumptions that would have read the files into other cells."""
    now, then = trial.shared, published.shared
    stated = set(trial.plain.get("data", ())) - {"reason"}
    if any(getattr(now.data, key) != getattr(then.data, key) for key in stated):
        yield "[data]"

    def reading(settings: Settings) -> dict[str, Any]:
        per_claim = [t for t in settings.treaties if t.kind == "excess_of_loss"]
        return {
            "[mapping]": [(old, _terms(new)) for old, new in settings.mapping.items()],
            "[claims]": _terms(settings.claims),
            "An excess of loss treaty": [_terms(treaty) for treaty in per_claim],
            "allocation.by": settings.allocation and settings.allocation.by,
        }

    was = reading(then)
    yield from (name for name, terms in reading(now).items() if terms != was[name])


def _terms(section: Section | None) -> dict[str, Any] | None:
    return None if section is None else section.model_dump(exclude={"reason"})
