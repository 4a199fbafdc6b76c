"""Serving the quarterly deployment from this process, with no worker to set up."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from prefect import get_client, serve
from prefect.client.schemas.schedules import CronSchedule
from prefect.deployments.runner import EntrypointType
from prefect.exceptions import ObjectNotFound
from pydantic import ValidationError

from deployments.server import prefect_server, start_scheduling_server
from flows.quarterly import quarterly_review
from reserving.core.errors import UsageError

_ROOT = Path(__file__).parent.parent


def serve_quarterly(
    name: str, cron: str, parameters: Mapping[str, Any], port: int, ready: Callable[[str], None]
) -> None:
    """Serve until interrupted. `ready` is given the address of the server's API."""
    try:
        schedule = CronSchedule(cron=cron, timezone=parameters["timezone"])
    except ValidationError:
        raise UsageError(
            f"{cron!r} is not a schedule. Give minute, hour, day, month and weekday, as in "
            "'0 6 10 1,4,7,10 *'."
        ) from None
    # Each run is a new process, which must find this code even in an uninstalled checkout.
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [os.getenv("PYTHONPATH"), str(_ROOT)]))
    with prefect_server(functools.partial(start_scheduling_server, port)) as url:
        _refuse_to_displace(name, parameters["project"])
        deployment: Any = quarterly_review.to_deployment(
            name,
            schedules=[schedule],
            parameters=dict(parameters),
            tags=["reserveflow"],
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        deployment.apply()
        ready(url)
        # Not paused on exit: a run that falls due while this is stopped starts when it is back.
        serve(deployment, pause_on_shutdown=False, print_starting_message=False, limit=1)


def _refuse_to_displace(name: str, project: str) -> None:
    """A deployment's name is its identity, so a second project would end the first's schedule."""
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
