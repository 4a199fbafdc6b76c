"""Who our Prefect server answers, and what it shows of a run."""

import contextlib
import os
import socket
import sqlite3
import stat
import sys
from importlib import metadata
from pathlib import Path
from uuid import UUID

import httpx
import pytest

from tests.operations.servers import client_of, eventually, sign_in
from tests.operations.support import last_steps, query
from warehouse.disk.private import secret_file

pytestmark = [pytest.mark.flow, pytest.mark.xdist_group("operations")]


def flow_run_of(project):
    return UUID(query(project, "SELECT arg_max(flow_run_id, started_at) FROM runs")[0][0])


def of_flow_run(api, kind, flow_run):
    wanted = {kind: {"flow_run_id": {"any_": [str(flow_run)]}}}
    return httpx.post(f"{api}/{kind}/filter", json=wanted, auth=sign_in()).json()


def test_only_the_user_is_answered_and_only_at_the_servers_own_address(prefect_api):
    def status(auth, **headers):
        return httpx.post(f"{prefect_api}/flows/filter", auth=auth, headers=headers).status_code

    own = prefect_api.removesuffix("/api")
    assert status(sign_in()) == status(sign_in(), origin=own) == 200
    assert status(None) == status(("reserveflow", "guess")) == 401
    for origin in ("http://example.invalid", "null", "http://127.0.0.1:1"):
        assert status(sign_in(), origin=origin) == 403
    assert status(sign_in(), host=f"example.invalid:{httpx.URL(own).port}") == 403
    if sys.platform != "win32":
        assert stat.S_IMODE(secret_file("prefect").stat().st_mode) == 0o600


def test_a_foreign_page_cannot_open_a_websocket(prefect_api):
    from websockets.exceptions import InvalidStatus
    from websockets.sync.client import connect

    address = f"{prefect_api.replace('http', 'ws')}/events/out"
    with connect(address, subprotocols=["prefect"], proxy=None):
        pass
    with pytest.raises(InvalidStatus, match="403"):
        connect(address, subprotocols=["prefect"], origin="http://example.invalid", proxy=None)


def test_another_server_is_not_sent_the_password(cli, project, prefect_api):
    from prefect.settings import PREFECT_API_URL, temporary_settings

    from tasks.server.connection import is_own_server

    assert is_own_server(prefect_api)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"http://ann:secret@127.0.0.1:{closed.getsockname()[1]}/api"
        assert not is_own_server(url)
        with temporary_settings({PREFECT_API_URL: url}):
            error = cli("run", project=project, code=1).err
    assert "No Prefect server answers" in error and "secret" not in error


@pytest.mark.long
def test_a_database_from_a_newer_prefect_is_left_alone(prefect_api, tmp_path, capsys, monkeypatch):
    from tasks.server.connection import _API_ALONE, _start

    newer = tmp_path / "prefect.db"
    with contextlib.closing(sqlite3.connect(newer)) as database:
        database.executescript(
            "CREATE TABLE alembic_version (version_num); INSERT INTO alembic_version VALUES ('f00')"
        )
    # The database that takes its place is made ready, since creating one takes ten seconds.
    own = tmp_path / f"prefect-{metadata.version('prefect')}.db"
    with contextlib.closing(
        sqlite3.connect(Path(os.environ["PREFECT_HOME"], "prefect.db"))
    ) as used:
        used.execute("VACUUM INTO ?", [str(own)])
    # The server would fail if its migrations imported from the working folder.
    (tmp_path / "aiosqlite.py").write_text("raise SystemExit")
    monkeypatch.chdir(tmp_path)
    settings = {"PREFECT_HOME": str(tmp_path)}
    url = _start([], os.environ | _API_ALONE | settings, lambda: None)
    assert client_of(url).read_flows(limit=0) == []
    assert "made by a newer Prefect" in capsys.readouterr().err
    with contextlib.closing(sqlite3.connect(newer)) as database:
        assert database.execute("SELECT * FROM alembic_version").fetchall() == [("f00",)]


def test_parameters_beyond_prefects_limit_reach_the_flow_whole(prefect_api):
    from deployments.server import prefect_server
    from tasks.runtime.flow import flow

    @flow("count")
    def count(project: str, overrides: dict[str, str]) -> int:
        return sum(map(len, overrides.values()))

    with prefect_server():
        assert count(".", {str(row): "x" * 300 for row in range(2_000)}) == 600_000


def test_prefect_has_the_stages_with_their_steps_inside(two_years, prefect_api):
    from reserving.steps.graph import STAGES

    def nodes():
        url = f"{prefect_api}/flow_runs/{flow_run_of(two_years)}/graph-v2"
        found = httpx.get(url, auth=sign_in()).json()["nodes"]
        done = {key: node for key, node in found if node["state_type"] == "COMPLETED"}
        return len(done) == len(last_steps(two_years)) + len(STAGES) + 1 and done

    graph = eventually(nodes, 30)
    names = {key: node["label"] for key, node in graph.items()}
    inside = {names[key]: [names[e["id"]] for e in n["encapsulating"]] for key, n in graph.items()}
    before = {names[key]: {names[p["id"]] for p in n["parents"]} for key, n in graph.items()}
    for stage, steps in STAGES.items():
        assert all(inside[step.name] == [stage] for step in steps)
    assert before["tail"] >= {"triangles", "development", "pool"}
    assert before["develop"] == {"validate"} and before["publish"] == {"check"}
    assert before["explain"] == before["risk"] == {"select"}


def test_a_run_is_named_logs_what_it_found_and_has_its_figures_attached(two_years, prefect_api):
    flow_run = flow_run_of(two_years)
    assert client_of(prefect_api).read_flow_run(flow_run).name == "project 2007-12-31"

    def whole_log():
        text = "\n".join(line["message"] for line in of_flow_run(prefect_api, "logs", flow_run))
        return "report: " in text and text

    log = eventually(whole_log, 30)
    assert "ingest: Read 55 cells in 1 segment at 2007-12-31" in log
    assert all(f"\n{step}" in log for step in last_steps(two_years))
    assert log.count("Finished in state") <= 1

    pages = {page["key"]: page["data"] for page in of_flow_run(prefect_api, "artifacts", flow_run)}
    ((unpaid, change),) = query(
        two_years,
        "SELECT sum(unpaid), (SELECT sum(amount) FROM movements) FROM reserves "
        "WHERE year(valuation_date) = 2007",
    )
    assert pages["reserves-project"].endswith(f"{unpaid:,.0f} |")
    assert pages["movement-project"].endswith(f"| total | {change:+,.0f} |")
    assert "| warning | calendar_effect |" in pages["findings-project"]
    assert (
        str(two_years / "reports" / "2007-12-31" / "v1" / "report.html") in pages["report-project"]
    )


@pytest.mark.parametrize(
    "text",
    [
        "<img src=x onerror=alert(1)>",
        "![a](http://example.invalid/a.png) [b](c)",
        "a | b \\| c",
        "# *one* _two_ `three` ~~four~~ &amp; motor_uk",
        "- www.example.invalid ann@example.invalid",
    ],
)
def test_users_text_stays_text_in_an_artifact(text):
    from markdown_it import MarkdownIt

    from tasks.story.pages import escaped

    for page in (escaped(text), f"| {escaped(text)} |\n|--|"):
        (cell,) = (t for t in MarkdownIt("js-default").parse(page) if t.type == "inline")
        assert {part.type for part in cell.children} == {"text"}
        assert "".join(part.content for part in cell.children).replace("\u2060", "") == text
