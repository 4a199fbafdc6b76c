"""The prior valuation from the store, with all that the steps need of it. No flow is needed."""

from __future__ import annotations

import tomllib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from reserving.assumptions.csv_tables import names_csv_file
from reserving.assumptions.resolution import read_text
from reserving.valuation.prior import EarlierRelease, Prior
from tasks.runtime.code import code_hash
from warehouse.staging.reference import read_reference
from warehouse.store.comparison import stored_cells
from warehouse.store.project import Project
from warehouse.store.results import published, read_prior
from warehouse.store.runs import RunRecord


def load_prior(project: Project, run_ids: Sequence[str]) -> Prior | None:
    """What the runs named by `choose_prior_runs` stored. If other code made it, its data too."""
    prior = read_prior(project, run_ids)
    if prior is None:
        return None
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


def _with_tables(stated: Any, as_run: Any) -> Any:
    """A file's assumptions, with each table that it names as a CSV file as the run read it."""
    if isinstance(stated, dict) and isinstance(as_run, dict):
        return {key: _with_tables(value, as_run.get(key)) for key, value in stated.items()}
    if isinstance(stated, list) and isinstance(as_run, list) and len(stated) == len(as_run):
        return list(map(_with_tables, stated, as_run))
    is_table = isinstance(stated, str) and names_csv_file(stated) and as_run is not None
    return as_run if is_table else stated
