"""The schedule, on real Prefect servers, with the real runner and a real worker."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from datetime import UTC, date, datetime
from unittest import mock
from uuid import UUID

import httpx
import pandas as pd
import pytest
import yaml

from reserveflow.commands.schedule import CRON
from reserving.core.errors import DataNotReady, DataRefused
from tests.operations.support import BAD_DATA, fail_in, figures, last_steps, published, query
from tests.paths import HALLIWELL, ROOT
from warehouse.store.project import Project

pytestmark = [pytest.mark.flow, pytest.mark.xdist_group("operations")]

DEPLOYMENTS = ROOT / "deployments" / "prefect.yaml"
JANUARY_2008 = datetime(2008, 1, 10, 6, tzinfo=UTC)


@pytest.fixture(autouse=True)
def own_environment(prefect_api):
    """`schedule` sets variables for the runs that it will start."""
    with mock.patch.dict(os.environ):
        yield


def eventually(found, seconds=180):
    deadline = time.monotonic() + seconds
    while not (value := found()):
        assert time.monotonic() < deadline, "Timed out."
        time.sleep(0.3)
    return value


def client_of(url):
    from prefect.client.orchestration import SyncPrefectClient

    from tasks.server.connection import server_password

    return SyncPrefectClient(url, auth_string=server_password())


def trigger(client, name, at):
    from prefect.states import Scheduled

    deployment = client.read_deployment_by_name(f"quarterly-review/{name}")
    run = client.create_flow_run_from_deployment(deployment.id, state=Scheduled(scheduled_time=at))
    return deployment, run.id


@pytest.fixture
def scheduled(prefect_api, project):
    """Makes a flow run that was due at some time. Each call of the result is a try at it."""
    from prefect.flow_engine import run_flow
    from prefect.states import AwaitingRetry, Pending, Scheduled

    from deployments.server import prefect_server
    from flows.quarterly import quarterly_review

    def make(at, **parameters):
        parameters = {"project": str(project), "wait_hours": 0, **parameters}
        client = client_of(prefect_api)
        due = Scheduled(scheduled_time=at)
        run_id = client.create_flow_run(quarterly_review, parameters=parameters, state=due).id

        def attempt():
            if client.read_flow_run(run_id).state.is_final():
                client.set_flow_run_state(run_id, AwaitingRetry())
            client.set_flow_run_state(run_id, Pending())
            with prefect_server():
                return run_flow(quarterly_review, client.read_flow_run(run_id), parameters)

        return attempt

    return make


@pytest.mark.parametrize(
    ("moment", "zone", "expected"),
    [
        ("2008-01-01T00:00Z", "UTC", date(2007, 12, 31)),
        ("2008-03-31T23:59Z", "UTC", date(2007, 12, 31)),
        ("2008-03-31T19:00Z", "Australia/Sydney", date(2008, 3, 31)),
        ("2008-10-01T02:00Z", "America/Chicago", date(2008, 6, 30)),
    ],
)
def test_the_quarter_end_before(moment, zone, expected):
    from flows.quarterly import quarter_end_before

    assert quarter_end_before(datetime.fromisoformat(moment), zone) == expected


@pytest.mark.usefixtures("saved_steps")
def test_schedule_starts_a_server_that_serves_the_deployment(cli, project, process_env, tmp_path):
    log = tmp_path / "log"
    env = process_env | {"PREFECT_RUNNER_POLL_FREQUENCY": "1"}
    del env["PREFECT_API_URL"]
    words = [sys.executable, "-m", "reserveflow", "schedule", "--port", "0", "--project", project]
    with log.open("w") as file:
        process = subprocess.Popen(
            words,
            env=env,
            stdout=file,
            stderr=file,
            cwd=tmp_path,
            # A shell's background job ignores Ctrl+C, and would pass that on.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
    try:
        eventually(lambda: "Ctrl+C" in log.read_text() or process.poll() is not None)
        assert process.poll() is None, log.read_text()
        ui = re.search(r"UI: (http://127.0.0.1:\d+)", log.read_text())[1]
        page = httpx.get(ui, headers={"accept": "text/html"}, follow_redirects=True)
        assert "<title>Prefect" in page.text
        client = client_of(f"{ui}/api")
        deployment, run_id = trigger(client, "quarterly", JANUARY_2008)
        eventually(lambda: client.read_flow_run(run_id).state.is_final())
        assert client.read_flow_run(run_id).state.is_completed(), log.read_text()
        assert published(project) == ["2006-12-31/v1", "2007-12-31/v1"]

        def upcoming():
            runs = [r for r in client.read_flow_runs() if r.deployment_id == deployment.id]
            return [run.expected_start_time for run in runs if run.id != run_id]

        assert {(t.month % 3, t.day, t.hour) for t in eventually(upcoming)} == {(1, 10, 6)}

        from deployments.server import prefect_server

        with prefect_server() as url:
            assert url == f"{ui}/api"
        error = cli("schedule", project=tmp_path, code=2).err
        assert f"already reviews {project}" in error
    finally:
        process.send_signal(signal.SIGINT)
        try:
            process.wait(60)
        finally:
            process.kill()
    with prefect_server() as url:
        assert url == process_env["PREFECT_API_URL"]
    assert "Traceback" not in log.read_text()
    client = client_of(url)
    assert client.read_deployment(deployment.id).schedules[0].active
    client.delete_deployment(deployment.id)


@pytest.mark.usefixtures("saved_steps")
def test_a_teams_worker_runs_the_deployment_file(project, two_years, process_env):
    from prefect.client.schemas.actions import WorkPoolCreate
    from prefect.workers.process import ProcessWorker

    from tasks.server.connection import server_password

    def prefect(*words):
        env = process_env | {"RESERVEFLOW_PROJECT": str(project)}
        env["PREFECT_API_AUTH_STRING"] = server_password()
        words = [sys.executable, "-m", "prefect", "--no-prompt", *words]
        ended = subprocess.run(words, env=env, cwd=project.parent, capture_output=True, timeout=300)
        assert ended.returncode == 0, (ended.stdout + ended.stderr).decode()

    client = client_of(process_env["PREFECT_API_URL"])
    template = ProcessWorker.get_default_base_job_template()
    pool = WorkPoolCreate(name="reserveflow", type="process", base_job_template=template)
    client.create_work_pool(pool)
    prefect("deploy", "--prefect-file", DEPLOYMENTS, "--all")
    deployment, run_id = trigger(client, "quarterly", JANUARY_2008)
    prefect("worker", "start", "--pool", "reserveflow", "--type", "process", "--run-once")
    assert client.read_flow_run(run_id).state.is_completed()
    assert figures(project, "2007-12-31") == figures(two_years, "2007-12-31")
    assert deployment.schedules[0].schedule.cron == CRON
    client.delete_deployment(deployment.id)


def test_both_ways_to_deploy_have_the_flows_defaults():
    from inspect import signature

    from flows.quarterly import quarterly_review
    from reserveflow.commands.schedule import schedule

    parameters = yaml.safe_load(DEPLOYMENTS.read_text())["deployments"][0]["parameters"]
    del parameters["project"]
    for function in (quarterly_review.fn, schedule):
        assert {name: signature(function).parameters[name].default for name in parameters} == (
            parameters
        )


@pytest.mark.usefixtures("saved_steps")
def test_late_data_is_awaited(scheduled, project, monkeypatch):
    data = pd.read_csv(HALLIWELL)
    (path,) = (project / "inbox").iterdir()
    data[data["origin"] + data["age_months"] // 12 <= 2007].to_csv(path, index=False)
    attempt = scheduled(JANUARY_2008, wait_hours=0.5 / 3600, retry_minutes=0.1 / 60)
    with pytest.raises(DataNotReady, match=r"did not reach 2007-12-31.*latest date is 2006-12-31"):
        attempt()
    assert published(project) == ["2006-12-31/v1"]

    pauses = []
    monkeypatch.setattr(
        "tasks.runtime.arrival.sleep", lambda seconds: pauses.append(shutil.copy(HALLIWELL, path))
    )
    assert scheduled(JANUARY_2008, wait_hours=1)().valuation_date == date(2007, 12, 31)
    assert len(pauses) == 1


def test_one_late_segment_holds_the_run_back(scheduled, project):
    data = pd.read_csv(HALLIWELL)
    late = data[data["origin"] + data["age_months"] // 12 <= 2007].assign(segment="late")
    late.to_csv(project / "inbox" / "late.csv", index=False)
    with pytest.raises(DataNotReady, match="late ends at 2006-12-31"):
        scheduled(JANUARY_2008)()
    assert published(project) == ["2006-12-31/v1"]


def test_an_old_extract_of_a_quiet_book_is_not_taken_as_new(scheduled, project):
    next((project / "inbox").iterdir()).write_text(
        "claim_id,accident_date,transaction_date,paid\n"
        "1,2006-02-01,2006-03-01,5\n1,2006-02-01,2007-03-01,5\n2,2007-02-01,2007-08-20,7\n"
    )
    with pytest.raises(DataNotReady, match="no transaction in the last month"):
        scheduled(JANUARY_2008)()


def test_a_scheduled_run_waits_for_another(scheduled, project):
    holding = threading.Event()

    def hold():
        with Project.at(project).writing():
            holding.set()
            time.sleep(2)

    attempt = scheduled(datetime(2007, 1, 10, tzinfo=UTC), wait_hours=1)
    threading.Thread(target=hold).start()
    holding.wait()
    assert attempt().valuation_date == date(2006, 12, 31)


def test_a_retry_from_prefect(scheduled, project, two_years, monkeypatch):
    """After refused data it reads the inbox again. After any other failure it resumes."""
    attempt, bad = scheduled(JANUARY_2008), project / "inbox" / "bad.csv"
    bad.write_text(BAD_DATA)
    with pytest.raises(DataRefused, match=r"bad\.csv"):
        attempt()
    bad.unlink()
    fail_in(monkeypatch, "tail", RuntimeError("out of luck"), times=1)
    with pytest.raises(RuntimeError):
        attempt()
    shutil.rmtree(project / "inbox")
    attempt()
    assert [last_steps(project)[step] for step in ("development", "tail")] == ["reused", "ran"]
    assert figures(project, "2007-12-31") == figures(two_years, "2007-12-31")
    runs = "SELECT status, attempts FROM runs ORDER BY started_at OFFSET 1"
    assert query(project, runs) == [("failed", 1), ("published", 2)]


def test_prefect_has_the_stages_with_their_steps_inside(two_years, prefect_api):
    from reserving.steps.graph import STAGES

    ((flow_run_id,),) = query(two_years, "SELECT arg_max(flow_run_id, started_at) FROM runs")

    def nodes():
        found = httpx.get(f"{prefect_api}/flow_runs/{UUID(flow_run_id)}/graph-v2").json()["nodes"]
        done = {key: node for key, node in found if node["state_type"] == "COMPLETED"}
        return len(done) == len(last_steps(two_years)) + len(STAGES) + 1 and done

    graph = eventually(nodes, 30)
    names = {key: node["label"].rpartition("-")[0] for key, node in graph.items()}
    inside = {names[key]: [names[e["id"]] for e in n["encapsulating"]] for key, n in graph.items()}
    before = {names[key]: {names[p["id"]] for p in n["parents"]} for key, n in graph.items()}
    for stage, steps in STAGES.items():
        assert all(inside[step.name] == [stage] for step in steps)
    assert before["tail"] == {"triangles", "development", "pool"}
    assert before["develop"] == {"validate"} and before["publish"] == {"check"}
    assert before["explain"] == before["risk"] == {"select"}


def test_a_server_that_does_not_answer(cli, project):
    from prefect.settings import PREFECT_API_URL, temporary_settings

    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"http://ann:secret@127.0.0.1:{closed.getsockname()[1]}/api"
        with temporary_settings({PREFECT_API_URL: url}):
            error = cli("run", project=project, code=1).err
    assert "No Prefect server answers" in error and "secret" not in error


@pytest.mark.parametrize(
    ("options", "message"),
    [({"cron": "often"}, "not a schedule"), ({"timezone": "Mars"}, "not a time zone")],
)
def test_a_wrong_schedule_is_refused(cli, tmp_path, options, message):
    assert message in cli("schedule", project=tmp_path, code=2, **options).err
