"""The stages of a review, as the flow calls them."""

from __future__ import annotations

from tasks.check import check
from tasks.ingest import read_data
from tasks.methods import load_methods
from tasks.models import modelling_stage
from tasks.prior import load_prior_valuation
from tasks.publish import publish
from tasks.reference import read_reference_data
from tasks.report import report
from tasks.runtime.run import Run, StageEnd
from tasks.runtime.task import stage
from tasks.validate import validate

__all__ = [
    "check",
    "close",
    "develop",
    "explain",
    "ingest",
    "project",
    "publish",
    "report",
    "risk",
    "select",
    "validate",
]


@stage
def ingest(run: Run) -> StageEnd:
    """Read all that the review starts from, unless it would only repeat a published version."""
    cells = read_data(run)
    run.assumptions = run.assumptions.at(cells.value.valuation_date)
    load_prior_valuation(run, cells)
    if not run.repeats:
        read_reference_data(run, cells)
        load_methods(run)
    return StageEnd("ingest")


develop = modelling_stage("develop")
project = modelling_stage("project")
select = modelling_stage("select")
explain = modelling_stage("explain")
risk = modelling_stage("risk")
close = modelling_stage("close")
