"""The review that a schedule starts."""

from datetime import date, datetime
from typing import Annotated
from zoneinfo import ZoneInfo

from prefect import get_run_logger, runtime
from pydantic import Field

from flows.review import carry_out, retried
from reserving.core.errors import UsageError
from reserving.core.periods import month_end, month_number
from tasks.runtime.arrival import await_inbox
from tasks.runtime.flow import flow, name_flow_run
from tasks.runtime.lifeline import end_with_the_schedule
from tasks.runtime.run import Outcome
from warehouse.store.project import Project


@flow("quarterly-review")
def quarterly_review(
    project: str,
    timezone: str = "UTC",
    wait_hours: Annotated[float, Field(ge=0)] = 120,
    retry_minutes: Annotated[float, Field(gt=0)] = 30,
    allow_stale: bool = False,
) -> Outcome:
    """Value the project's data at the quarter-end before this run's scheduled time.

    Args:
        project: The project's folder, as an absolute path on the worker's machine.
        timezone: The schedule's time zone, which decides when a quarter has ended.
        wait_hours: How long to wait for data at that date, or for another run to end.
        retry_minutes: How often to look again.
        allow_stale: Publish, with a warning, even if some segments end before that date.
    """
    folder = Project.at(project)
    if not folder.root.is_dir() or not project:
        raise UsageError(f"There is no project at {project!r}. Give its absolute path.")
    day = quarter_end_before(runtime.flow_run.scheduled_start_time, timezone)
    name_flow_run(folder.root, day)
    end_with_the_schedule()
    tell = get_run_logger().warning
    start = retried(folder) or await_inbox(
        folder, day, wait_hours, retry_minutes, allow_stale, tell
    )
    with folder.writing(wait_seconds=3600 * wait_hours):
        return carry_out(folder, start)


def quarter_end_before(moment: datetime, timezone: str) -> date:
    month = month_number(moment.astimezone(ZoneInfo(timezone)).date())
    return month_end(month - month % 3 - 1)
