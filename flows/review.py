"""The quarterly review."""

from typing import Any

from prefect import flow, runtime

from tasks.attempt import attempt
from tasks.check import check
from tasks.ingest import ingest
from tasks.inputs import Inputs, find_inputs
from tasks.models import model
from tasks.publish import publish
from tasks.recall import recall
from tasks.reference import reference
from tasks.report import report
from tasks.run import Outcome, Output, Run
from tasks.spread import spreading
from tasks.validate import validate
from warehouse.project import Project
from warehouse.unfinished import begun_by, is_unfinished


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
    start = retried(folder) or find_inputs(folder, files, as_of, config, overrides)
    return carry_out(folder, start)


@flow(name="rerun", persist_result=False)
def rerun(project: str, run_id: str, from_step: str | None = None) -> Outcome:
    """Finish a run with the inputs that it began with, doing `from_step` and all after it anew."""
    return carry_out(Project.existing(project), run_id, from_step)


def retried(project: Project) -> str | None:
    """The run to go on with, if Prefect is retrying the flow run that began it."""
    return begun_by(project, runtime.flow_run.id) if runtime.flow_run.run_count > 1 else None


def carry_out(project: Project, start: Inputs | str, from_step: str | None = None) -> Outcome:
    with attempt(project, start, runtime.flow_run.id, from_step) as run, spreading(run.assumptions):
        outcome = steps(run)
    if run.repeats and is_unfinished(project, run.repeats.run_id):
        carry_out(project, run.repeats.run_id)
    return outcome


def steps(run: Run) -> Outcome:
    figures = calculate(run) if run.needs_figures else ()
    outcome = run.outcome(run.repeats) if run.repeats else publish(run, *figures)
    return report(run, outcome)


def calculate(run: Run) -> tuple[Output, ...]:
    cells = ingest(run)
    prior = recall(run, cells)
    if run.repeats:
        return ()
    valid = validate(run, cells, prior)
    triangles = model("triangles")(run, cells, wait_for=[valid])
    peers = reference(run, cells)
    pool = model("pool")(run, triangles, peers)
    development = model("development")(run, triangles, pool)
    tail = model("tail")(run, triangles, development, pool)
    variants = model("variants")(run, triangles, pool)
    averages = model("averages")(run, triangles, tail)
    diagnostics = model("diagnostics")(run, triangles)
    projections = model("projections")(run, triangles, tail, variants)
    joint = model("joint")(run, triangles, tail, variants)
    selection = model("selection")(run, triangles, tail, projections, joint, variants)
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
    return checked, selection
