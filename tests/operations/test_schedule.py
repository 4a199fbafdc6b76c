"""The schedule, on real Prefect servers, with the real runner and a real worker."""

import os
import shutil
import subprocess
import sys
import threading
import time
from datetime import UTC, date, datetime
from unittest import mock

import pandas as pd
import pytest
import yaml

from reserveflow.commands.schedule import CRON
from reserving.core.errors import DataNotReady, DataRefused
from tests.operations.servers import JANUARY_2008, client_of, trigger
from tests.operations.support import BAD_DATA, fail_in, figures, last_steps, published, query
from tests.paths import HALLIWELL, ROOT
from warehouse.store.project import Project

pytestmark = [pytest.mark.flow, pytest.mark.xdist_group("operations")]

DEPLOYMENTS = ROOT / "deployments" / "prefect.yaml"


@pytest.fixture(autouse=True)
def own_environment(prefect_api):
    """`schedule` sets variables for the runs that it will start."""
    with mock.patch.dict(os.environ):
        yield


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
@pytest.mark.long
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


@pytest.mark.long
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


@pytest.mark.parametrize(
    ("options", "message"),
    [({"cron": "often"}, "not a schedule"), ({"timezone": "Mars"}, "not a time zone")],
)
def test_a_wrong_schedule_is_refused(cli, tmp_path, options, message):
    assert message in cli("schedule", project=tmp_path, code=2, **options).err
