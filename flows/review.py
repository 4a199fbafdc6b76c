"""The quarterly review."""

from typing import Any

from prefect import flow, runtime

from tasks.check import check
from tasks.ingest import ingest
from tasks.inputs import find_inputs
from tasks.models import model
from tasks.publish import publish
from tasks.recall import recall
from tasks.reference import read_references
from tasks.run import Outcome, Run, running
from tasks.spread import spreading
from tasks.validate import validate
from warehouse.project import Project


@flow(name="review", persist_result=False)
def review(
    project: str,
    files: list[str] | None = None,
    as_of: str | None = None,
    config: str | None = None,
    overrides: dict[str, Any] | None = None,
) -> Outcome:
    """Value the files (by default the project's inbox) at a date (by default their latest)."""
    folder = Project.at(project)
    inputs = find_inputs(folder, files, as_of, config, overrides)
    with running(folder, inputs, runtime.flow_run.id) as run, spreading(run.assumptions):
        return steps(run)


def steps(run: Run) -> Outcome:
    cells = ingest(run)
    prior = recall(run, cells)
    if run.repeats:
        return run.outcome(run.repeats)
    valid = validate(run, cells, prior)
    triangles = model("triangles")(run, cells, wait_for=[valid])
    reference = read_references(run, cells)
    pool = model("pool")(run, triangles, reference)
    development = model("development")(run, triangles, pool)
    tail = model("tail")(run, triangles, development, pool)
    averages = model("averages")(run, triangles, tail)
    diagnostics = model("diagnostics")(run, triangles)
    projections = model("projections")(run, triangles, tail)
    joint = model("joint")(run, triangles, tail)
    selection = model("selection")(run, triangles, tail, projections, joint)
    movement = model("movement")(run, triangles, selection, prior)
    cashflows = model("cashflows")(run, triangles, selection)
    payment_model = model("payment_model")(run, triangles, selection)
    ranges = model("ranges")(run, triangles, tail, projections, joint, selection, prior)
    rollups = model("rollups")(run, triangles, selection, ranges, prior)
    risk_transfer = model("risk_transfer")(run, triangles, selection, ranges)
    emergence = model("emergence")(run, triangles, selection, prior)
    checked = check(
        run,
        averages,
        diagnostics,
        movement,
        cashflows,
        payment_model,
        rollups,
        risk_transfer,
        emergence,
    )
    return publish(run, checked, selection)
