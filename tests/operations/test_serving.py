"""`reserveflow schedule` as a real process: its server, its alert, and resuming after a stop."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from unittest import mock

import httpx
import psutil
import pytest

from tests.operations.servers import JANUARY_2008, client_of, eventually, sign_in, trigger
from tests.operations.support import posix_only, published
from tests.paths import HALLIWELL

pytestmark = [pytest.mark.flow, pytest.mark.xdist_group("operations"), posix_only]


class Schedule:
    """A running `reserveflow schedule`."""

    def __init__(self, project, env, log):
        self.log = log
        words = ["schedule", "--port", "0", "--retry-minutes", "0.01", "--project", project]
        with log.open("w") as file:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "reserveflow", *words],
                env=env | {"PREFECT_RUNNER_POLL_FREQUENCY": "1"},
                stdout=file,
                stderr=file,
                cwd=log.parent,
                # A shell's background job ignores Ctrl+C, and would pass that on.
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )

    def says(self, text):
        eventually(lambda: text in self.log.read_text() or self.process.poll() is not None)
        assert text in self.log.read_text()
        return self.log.read_text()

    def stop(self, number):
        """Signal it, and wait until no process of its own is left."""
        children = psutil.Process(self.process.pid).children(recursive=True)
        self.process.send_signal(number)
        self.process.wait(60)
        eventually(lambda: not any(map(is_alive, children)), 30)
        assert "Traceback" not in self.log.read_text()


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.fixture
def start(project, tmp_path):
    started = []

    def start_one(env):
        started.append(Schedule(project, env, tmp_path / f"log{len(started)}"))
        return started[-1]

    with mock.patch.dict(os.environ):
        yield start_one
    for schedule in started:
        schedule.process.kill()


@pytest.fixture
def webhook():
    """The address of a receiver on loopback, and the messages that it has had."""
    messages = []

    class Receiver(BaseHTTPRequestHandler):
        def do_POST(self):
            messages.append(json.loads(self.rfile.read(int(self.headers["content-length"]))))
            self.send_response(200)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Receiver) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/", messages
        server.shutdown()


def add_the_documented_alert(client, url):
    from prefect.blocks.notifications import CustomWebhookNotificationBlock
    from prefect.events.actions import SendNotification
    from prefect.events.schemas.automations import AutomationCore, EventTrigger

    from deployments.server import prefect_server

    with prefect_server():
        block = CustomWebhookNotificationBlock(
            name="alert", url=url, json_data={"text": "{{body}}"}
        )
        block_id = block.save("alert", overwrite=True)
    when = EventTrigger(
        expect={"prefect.flow-run.Failed", "prefect.flow-run.Crashed"},
        match_related={"prefect.resource.id": "prefect.tag.reserveflow"},
    )
    send = SendNotification(block_document_id=block_id, body="{{ flow_run.state.message }}")
    return client.create_automation(AutomationCore(name="alert", trigger=when, actions=[send]))


@pytest.mark.usefixtures("saved_steps")
def test_a_waiting_quarter_outlasts_every_stop(cli, project, process_env, start, webhook, tmp_path):
    """The first process starts its own server. To save time, the others use the tests' one."""
    from deployments.server import prefect_server

    next((project / "inbox").iterdir()).unlink()
    first = start({name: v for name, v in process_env.items() if name != "PREFECT_API_URL"})
    greeting = first.says("Ctrl+C")
    ui = re.search(r"UI: (http://127.0.0.1:\d+)", greeting)[1]
    assert "prefect.secret" in greeting and sign_in()[1] not in greeting
    page = httpx.get(ui, headers={"accept": "text/html"}, follow_redirects=True)
    assert "<title>Prefect" in page.text
    assert httpx.post(f"{ui}/api/deployments/filter").status_code == 401
    with prefect_server() as url:
        assert url == f"{ui}/api"
    assert f"already reviews {project}" in cli("schedule", project=tmp_path, code=2).err
    assert "already serving" in cli("schedule", project=project, code=2).err

    client, (address, alerts) = client_of(url), webhook
    automation = add_the_documented_alert(client, address)
    deployment, run_id = trigger(client, "quarterly", JANUARY_2008)
    first.says("Waiting for data at 2007-12-31")

    def upcoming():
        runs = [r for r in client.read_flow_runs() if r.deployment_id == deployment.id]
        return [run.expected_start_time for run in runs if run.id != run_id]

    assert {(t.month % 3, t.day, t.hour) for t in eventually(upcoming)} == {(1, 10, 6)}
    first.stop(signal.SIGTERM)
    first.says("The review at 2007-12-31 is not done")
    assert len(alerts) == 1 and "stopped before the review at 2007-12-31" in alerts[0]["text"]

    with prefect_server() as url:
        assert url == process_env["PREFECT_API_URL"]
    client = client_of(url)
    client.delete_automation(automation)
    second = start(process_env)
    second.says("Waiting for data at 2007-12-31")
    second.stop(signal.SIGKILL)

    shutil.copy(HALLIWELL, project / "inbox")
    third = start(process_env)
    third.says("Resuming the review at 2007-12-31")
    eventually(lambda: client.read_flow_run(run_id).state.is_completed())
    assert published(project) == ["2006-12-31/v1", "2007-12-31/v1"]
    assert client.read_flow_run(run_id).name == "project 2007-12-31"
    third.stop(signal.SIGINT)
    assert "is not done" not in third.says("Stopped.")
    assert client.read_deployment(deployment.id).schedules[0].active
    client.delete_deployment(deployment.id)


def test_what_is_cancelled_or_published_since_is_not_resumed(cli, prefect_api, project):
    from prefect.states import Cancelled, Running

    from deployments.interrupted import mark_interrupted, resume
    from deployments.server import prefect_server
    from flows.quarterly import quarterly_review
    from warehouse.store.project import Project

    client = client_of(prefect_api)
    flow_id = client.create_flow(quarterly_review)
    deployment = client.create_deployment(flow_id, "other", parameters={"project": str(project)})
    for year, state in ((2007, Running()), (2008, Running()), (2009, Cancelled())):
        _, run_id = trigger(client, "other", JANUARY_2008.replace(year=year))
        client.set_flow_run_state(run_id, state, force=True)
    version = project / "store" / "versions" / "2006-12-31" / "v1.json"
    later = json.loads(version.read_text()) | {"published_at": "2999-01-01 00:00:00.0"}
    version.write_text(json.dumps(later))
    with prefect_server():
        mark_interrupted(deployment)
        assert [day.year for day in resume(deployment, Project.at(project))] == [2007]
        assert not resume(deployment, Project.at(project))
    client.delete_deployment(deployment)
