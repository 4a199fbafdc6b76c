"""The prior valuation from the store, with all that the steps need of it. No flow is needed."""

from __future__ import annotations

import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from reserving.assumptions.csv_tables import names_csv_file
from reserving.assumptions.resolution import read_text
from reserving.valuation.prior import HISTORY_YEARS, EarlierRelease, Prior
from tasks.runtime.code import code_hash
from warehouse.staging.reference import read_reference
from warehouse.store.comparison import stored_cells
from warehouse.store.project import Project
from warehouse.store.results import (
    choose_prior_runs,
    published,
    read_prior,
    read_selection,
    read_table,
)
from warehouse.store.runs import RunRecord
from warehouse.store.versions import all_versions, current_versions


def earlier_runs(project: Project, day: date, year_end: int | None, period: int) -> list[str]:
    """The runs that a review rests on: those of `choose_prior_runs`, and for the returns those at
    earlier year-ends. `year_end` is from `returns_year_end`. Where hindsight studies revisions
    over a `period` of less than twelve months, every earlier run at such intervals is added.
    """
    months = {f"{day.year - n:04}-{year_end or 0:02}" for n in range(HISTORY_YEARS + 1)}
    at_year_ends = [
        version.run_id
        for valued, version in (current_versions(project) if year_end else {}).items()
        if valued < day.isoformat() and valued[:7] in months
    ]
    for_hindsight = [
        version.run_id
        for valued, version in (current_versions(project) if period < 12 else {}).items()
        if valued < day.isoformat() and (day.month - int(valued[5:7])) % period == 0
    ]
    further = [*reversed(at_year_ends), *reversed(for_hindsight)]
    return list(dict.fromkeys([*choose_prior_runs(project, day), *further]))


def load_prior(
    project: Project, run_ids: Sequence[str], year_end: int | None = None
) -> Prior | None:
    """What the runs named by `earlier_runs` stored. If other code made it, its data too."""
    prior = read_prior(project, run_ids)
    if prior is None:
        return None
    if year_end:
        prior = replace(prior, stored=(*_at_year_ends(project, run_ids[1:], year_end), prior))
    record = RunRecord.load(project, run_ids[0])
    files = [f for f in record.sources(project, "assumptions") if not names_csv_file(f.name)]
    on_file = tomllib.loads(read_text(files[0].path)) if files else {}
    prior = replace(prior, assumptions_on_file=_with_tables(on_file, record.assumptions))
    if prior.code_hash == code_hash():
        return prior
    cells = stored_cells(project, published(project, run_ids[0]))
    reference = read_reference(record.sources(project, "reference"), prior.valuation_date).value
    release = EarlierRelease(record.assumptions, cells, reference, prior.selections)
    return replace(prior, earlier_release=release)


def _at_year_ends(project: Project, run_ids: Sequence[str], month: int) -> Iterator[Prior]:
    """The ledgers of those of these runs that are at a year-end, oldest first."""
    for version in all_versions(project):
        day = date.fromisoformat(version.valuation_date)
        if version.run_id in run_ids and day.month == month:
            tables = {name: read_table(project, version, name) for name in ("segments", "ledger")}
            yield Prior(
                day,
                read_selection(project, version) if tables["ledger"] is None else (),
                {name: rows for name, rows in tables.items() if rows is not None},
                assumptions=RunRecord.load(project, version.run_id).assumptions,
            )


def _with_tables(stated: Any, as_run: Any) -> Any:
    """A file's assumptions, with each table that it names as a CSV file as the run read it."""
    if isinstance(stated, dict) and isinstance(as_run, dict):
        return {key: _with_tables(value, as_run.get(key)) for key, value in stated.items()}
    if isinstance(stated, list) and isinstance(as_run, list) and len(stated) == len(as_run):
        return list(map(_with_tables, stated, as_run))
    is_table = isinstance(stated, str) and names_csv_file(stated) and as_run is not None
    return as_run if is_table else stated
