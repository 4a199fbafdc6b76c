"""The quarterly review."""

import contextlib
from typing import Any

from prefect import runtime

from tasks import stages
from tasks.cluster.dask_runner import dask_runner
from tasks.runtime.attempt import attempt
from tasks.runtime.flow import flow
from tasks.runtime.inputs import Inputs, find_inputs
from tasks.runtime.run import Outcome, Run
from warehouse.store.project import Project
from warehouse.store.unfinished import begun_by, is_unfinished


@flow("review")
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


@flow("rerun")
def rerun(project: str, run_id: str, from_step: str | None = None) -> Outcome:
    """Finish a run with the inputs that it began with, doing `from_step` and all after it anew."""
    return carry_out(Project.existing(project), run_id, from_step)


def retried(project: Project) -> str | None:
    """The run to go on with, if Prefect is retrying the flow run that began it."""
    return begun_by(project, runtime.flow_run.id) if runtime.flow_run.run_count > 1 else None


def carry_out(project: Project, start: Inputs | str, from_step: str | None = None) -> Outcome:
    with (
        attempt(project, start, runtime.flow_run.id, from_step) as run,
        # A run that is only finishing has not been asked for consent to a cluster.
        dask_runner(run.assumptions) if run.needs_figures else contextlib.nullcontext(),
    ):
        outcome = review_stages(run)
    if run.repeats and is_unfinished(project, run.repeats.run_id):
        carry_out(project, run.repeats.run_id)
    return outcome


def review_stages(run: Run) -> Outcome:
    """The review, stage by stage. `reserving.steps.graph` lists the steps inside each."""
    if not run.needs_figures:
        return stages.report(run, stages.publish(run))
    ingested = stages.ingest(run)
    if run.repeats:
        return stages.report(run, run.outcome(run.repeats))
    validated = stages.validate(run, ingested)
    developed = stages.develop(run, validated)
    projected = stages.project(run, developed)
    selected = stages.select(run, projected)
    explained = stages.explain(run, selected)
    ranged = stages.risk(run, selected)
    closed = stages.close(run, explained, ranged)
    checked = stages.check(run, closed)
    published = stages.publish(run, checked)
    return stages.report(run, published)
