"""Serving the quarterly deployment from this process, with no worker to set up."""

from __future__ import annotations

import asyncio
import contextlib
import functools
import os
import signal
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any
from uuid import UUID

from filelock import FileLock, Timeout
from prefect import get_client
from prefect.client.schemas.schedules import CronSchedule
from prefect.deployments.runner import EntrypointType
from prefect.exceptions import ObjectNotFound
from prefect.runner import Runner
from pydantic import ValidationError

from deployments.interrupted import mark_interrupted, resume, unfinished_quarters
from flows.quarterly import quarterly_review
from reserving.core.errors import UsageError
from tasks.runtime.lifeline import holding_lifeline
from tasks.server.connection import prefect_server, start_scheduling_server
from warehouse.disk.files import hash_of
from warehouse.disk.notices import NOTICES
from warehouse.disk.private import private_folder, user_folder
from warehouse.store.project import Project

_ROOT = Path(__file__).parent.parent
_ALERT_SECONDS = 4
"""How long our own server is kept up after a stop, to send the alert about it."""


class _Runner(Runner):
    def handle_sigterm(self, *_: Any, **__: Any) -> None:
        """Stop as for Ctrl+C. Prefect would cancel the run, as if somebody did not want it."""
        if callable(on_ctrl_c := signal.getsignal(signal.SIGINT)):
            on_ctrl_c(signal.SIGINT, None)
        else:
            raise KeyboardInterrupt


def serve_quarterly(
    name: str, cron: str, parameters: Mapping[str, Any], port: int, ready: Callable[[str], None]
) -> None:
    """Serve until stopped, first resuming any quarter that an earlier stop interrupted.

    `ready` is given the address of the server's API.
    """
    try:
        schedule = CronSchedule(cron=cron, timezone=parameters["timezone"])
    except ValidationError:
        raise UsageError(
            f"{cron!r} is not a schedule. Give minute, hour, day, month and weekday, as in "
            '"0 6 10 1,4,7,10 *".'
        ) from None
    project = Project.at(parameters["project"])
    with (
        _only_one(name, project),
        prefect_server(functools.partial(start_scheduling_server, port)) as url,
        holding_lifeline(),
        _away_from_the_project(),
    ):
        _refuse_to_displace(name, parameters["project"])
        deployment: Any = quarterly_review.to_deployment(
            name,
            schedules=[schedule],
            parameters=dict(parameters),
            tags=["reserveflow"],
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        # Not paused on exit: a run that falls due while this is stopped starts when it is back.
        runner = _Runner(pause_on_shutdown=False, limit=1)
        deployment_id: Any = runner.add_deployment(deployment)
        mark_interrupted(deployment_id)
        for day in resume(deployment_id, project):
            NOTICES.warning(f"Resuming the review at {day}, which was interrupted.")
        try:
            signal.signal(signal.SIGTERM, runner.handle_sigterm)
            ready(url)
            asyncio.run(runner.start())
        except KeyboardInterrupt:
            pass
        _say_what_stopped(deployment_id, project)


def _say_what_stopped(deployment: UUID, project: Project) -> None:
    mark_interrupted(deployment)
    days = unfinished_quarters(deployment, project)
    NOTICES.warning("Stopped. What was published stands, and no review runs until it is started.")
    for day in days:
        NOTICES.warning(
            f"The review at {day} is not done. Start `reserveflow schedule` again, and it resumes."
        )
    if days:
        time.sleep(_ALERT_SECONDS)


@contextlib.contextmanager
def _only_one(name: str, project: Project) -> Iterator[None]:
    """Refuse a second process, which would resume the run that the first is waiting on."""
    key = hash_of(name, str(project.root.resolve()))[:32]
    lock = FileLock(private_folder("schedules") / f"{key}.lock")
    try:
        lock.acquire(timeout=1)
    except Timeout:
        raise UsageError(
            f"`reserveflow schedule` is already serving {name!r} for {project.root}. Stop that one "
            "first, or leave it running."
        ) from None
    try:
        yield
    finally:
        lock.release()


@contextlib.contextmanager
def _away_from_the_project() -> Iterator[None]:
    """Start runs in a folder of our own, since Python and Prefect load files from there."""
    # Each run is a new process, which must find this code even in an uninstalled checkout.
    paths = [*filter(None, os.getenv("PYTHONPATH", "").split(os.pathsep)), str(_ROOT)]
    os.environ["PYTHONPATH"] = os.pathsep.join(str(Path(path).absolute()) for path in paths)
    os.environ["RESERVEFLOW_HOME"] = str(user_folder())
    with contextlib.chdir(private_folder("schedules")):
        yield


def _refuse_to_displace(name: str, project: str) -> None:
    """Stop if another project has a deployment of this name, which this one would replace."""
    try:
        with get_client(sync_client=True) as client:
            found = client.read_deployment_by_name(f"{quarterly_review.name}/{name}")
    except ObjectNotFound:
        return
    other = found.parameters.get("project", project)
    if found.work_pool_name or (other != project and Path(other).is_dir()):
        raise UsageError(
            f"The deployment {name!r} already reviews {other}. Give this one another --name, or "
            "delete that one in Prefect."
        )
