"""Building a run's review again, in memory, from the inputs that the store has kept."""

from __future__ import annotations

from datetime import date
from typing import Any

import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.listing import listing
from reserving.core.results import Result, Tables
from reserving.data.cells import Cells
from reserving.returns.development.calendar import returns_year_end
from reserving.steps.review import Review
from tasks.runtime.own_methods import methods_of_run
from tasks.runtime.prior_valuation import load_prior
from warehouse.staging import ingest as staging
from warehouse.staging.reference import read_reference
from warehouse.store.project import Project
from warehouse.store.runs import RunRecord


def stored_inputs(
    project: Project, record: RunRecord, assumptions: Assumptions
) -> tuple[Result[Cells], dict[str, Any]]:
    """The run's data as read, and the other inputs that `Review` takes by name."""
    as_of = date.fromisoformat(record.as_of) if record.as_of else None
    cells = staging.ingest(record.sources(project, "data"), as_of, assumptions)
    reference = read_reference(record.sources(project, "reference"), cells.value.valuation_date)
    year_end = returns_year_end(cells.value, assumptions.at(cells.value.valuation_date))
    return cells, {
        "prior": load_prior(project, record.prior_runs or [], year_end),
        "reference": reference.value,
        "methods": methods_of_run(project, record),
    }


def replay(project: Project, record: RunRecord) -> tuple[Review, dict[str, pd.DataFrame]]:
    """The run's review and its warehouse rows, without the findings of the checks on its data."""
    assumptions = Assumptions.published(record.assumptions, record.assumptions_name)
    cells, others = stored_inputs(project, record, assumptions)
    review = Review(cells.value, assumptions, **others)
    tables = Tables()
    tables.extend(cells.tables)
    tables.extend(review.tables())
    tables.add("assumptions", listing(assumptions.at(cells.value.valuation_date)))
    return review, tables.collect()
