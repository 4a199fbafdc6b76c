"""Quarters that a stopped `reserveflow schedule` had begun: raising the alert, and resuming."""

from __future__ import annotations

from datetime import UTC, date, datetime
from uuid import UUID

from prefect import get_client
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.objects import FlowRun, State, StateType
from prefect.client.schemas.sorting import FlowRunSort
from prefect.states import Cancelled, Crashed, Scheduled

from flows.quarterly import quarter_end_before
from warehouse.store.project import Project
from warehouse.store.unfinished import begun_by, is_unfinished
from warehouse.store.versions import all_versions

_UNDER_WAY = [StateType.PENDING, StateType.RUNNING]


def mark_interrupted(deployment: UUID) -> None:
    """Record the runs left under way as crashed, which is what an alert watches for.

    Call it only while nothing is serving the deployment.
    """
    flow_runs = _flow_runs(deployment, _UNDER_WAY)
    with get_client(sync_client=True) as client:
        for flow_run in flow_runs:
            message = (
                f"`reserveflow schedule` stopped before the review at {_quarter_end(flow_run)} was "
                "done. Start it again, and the review resumes."
            )
            client.set_flow_run_state(flow_run.id, Crashed(message=message), force=True)
        for flow_run in _flow_runs(deployment, [StateType.CANCELLING]):
            client.set_flow_run_state(flow_run.id, Cancelled(), force=True)


def unfinished_quarters(deployment: UUID, project: Project) -> list[date]:
    """The valuation dates that `resume` would take up."""
    return [_quarter_end(flow_run) for flow_run in _to_resume(deployment, project)]


def resume(deployment: UUID, project: Project) -> list[date]:
    """Schedule each crashed run again, oldest first, and give their valuation dates.

    A flow run keeps the time that it was first due, so it values the same quarter-end as before.
    """
    flow_runs = _to_resume(deployment, project)
    with get_client(sync_client=True) as client:
        for flow_run in flow_runs:
            again: State[None] = Scheduled(
                scheduled_time=flow_run.expected_start_time, name="Resuming"
            )
            client.set_flow_run_state(flow_run.id, again, force=True)
    return [_quarter_end(flow_run) for flow_run in flow_runs]


def _to_resume(deployment: UUID, project: Project) -> list[FlowRun]:
    return [run for run in _flow_runs(deployment, [StateType.CRASHED]) if _is_owed(run, project)]


def _is_owed(flow_run: FlowRun, project: Project) -> bool:
    """False if the quarter has been published since, and the run itself has nothing left to do."""
    if flow_run.parameters.get("project") != str(project.root):
        return False
    day = _quarter_end(flow_run).isoformat()
    began = flow_run.start_time or flow_run.created
    assert began is not None
    since = [
        version.run_id
        for version in all_versions(project)
        if version.valuation_date == day
        and datetime.fromisoformat(version.published_at).replace(tzinfo=UTC) > began
    ]
    own = begun_by(project, str(flow_run.id))
    return not since or (own is not None and own in since and is_unfinished(project, own))


def _flow_runs(deployment: UUID, states: list[StateType]) -> list[FlowRun]:
    wanted = FlowRunFilter.model_validate(
        {"deployment_id": {"any_": [deployment]}, "state": {"type": {"any_": states}}}
    )
    with get_client(sync_client=True) as client:
        return client.read_flow_runs(
            flow_run_filter=wanted, sort=FlowRunSort.EXPECTED_START_TIME_ASC
        )


def _quarter_end(flow_run: FlowRun) -> date:
    assert flow_run.expected_start_time is not None
    timezone = flow_run.parameters.get("timezone", "UTC")
    return quarter_end_before(flow_run.expected_start_time, timezone)
