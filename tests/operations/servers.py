"""Talking to a real Prefect server, as its signed-in user."""

import time
from datetime import UTC, datetime

JANUARY_2008 = datetime(2008, 1, 10, 6, tzinfo=UTC)


def eventually(found, seconds=180):
    deadline = time.monotonic() + seconds
    while not (value := found()):
        assert time.monotonic() < deadline, "Timed out."
        time.sleep(0.3)
    return value


def sign_in():
    """The user and password, as httpx takes them."""
    from tasks.server.connection import server_password

    return tuple(server_password().split(":"))


def client_of(url):
    from prefect.client.orchestration import SyncPrefectClient

    return SyncPrefectClient(url, auth_string=":".join(sign_in()))


def trigger(client, name, at):
    from prefect.states import Scheduled

    deployment = client.read_deployment_by_name(f"quarterly-review/{name}")
    run = client.create_flow_run_from_deployment(deployment.id, state=Scheduled(scheduled_time=at))
    return deployment, run.id
