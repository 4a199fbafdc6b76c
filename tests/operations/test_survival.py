"""Real processes that are killed, run out of space or get in each other's way."""

import os
import pathlib
import signal
import subprocess
import sys

import duckdb
import pytest

from reserving.steps.graph import STAGES
from tests.operations.support import (
    copy_of,
    copy_saved_steps,
    exit_code,
    figures,
    forked,
    last_steps,
    posix_only,
    published,
    query,
    signal_in,
)

pytestmark = [pytest.mark.flow, pytest.mark.xdist_group("operations"), posix_only]

BEFORE, AFTER = ["2006-12-31/v1"], ["2006-12-31/v1", "2007-12-31/v1"]
CLIENT = """
import sys, duckdb
database = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "read")
for line in sys.stdin:
    print(database.execute(line).fetchall(), flush=True)
"""


def kill(cli, command, project, step, target=None):
    def work():
        signal_in(step, target)
        cli(command, project=project)

    assert exit_code(forked(work)) == -signal.SIGKILL, f"{step} {target}"


def assert_as_if_uninterrupted(project, two_years):
    assert published(project) == AFTER
    for day in ("2006-12-31", "2007-12-31"):
        assert figures(project, day) == figures(two_years, day)
    unfinished = (
        "FROM runs WHERE version IS NOT NULL AND (finished_at IS NULL OR error IS NOT NULL)"
    )
    assert not query(project, unfinished)
    assert not list((project / "store").rglob("*.partial*"))


@pytest.fixture
def client(project):
    """Starts an analyst's SQL client on the warehouse. Gives its process, and a way to ask it."""
    started = []

    def start(mode):
        (project / "warehouse.duckdb").chmod(0o644)
        words = [sys.executable, "-c", CLIENT, project / "warehouse.duckdb", mode]
        process = subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        started.append(process)

        def ask(text):
            print(text, file=process.stdin, flush=True)
            return process.stdout.readline().strip()

        return process, ask

    yield start
    for process in started:
        process.kill()
        process.communicate()


@pytest.mark.long
def test_a_kill_in_every_stage(cli, project, two_years, packs):
    """Each attempt gets further than the last, and publishing is killed at each kind of file.

    The steps up to `check` are all run by one function, so a stage's first stands for the rest.
    """
    others = {step.recorded_as for steps in STAGES.values() for step in steps[1:]}
    others |= {"recall", "reference"}
    steps = [step for step in last_steps(two_years) if step not in others]
    points = [(step, None) for step in steps[: steps.index("publish")]]
    points += [("publish", "reserves.parquet"), ("publish", "v1.json")]
    points += [("report", name) for name in ("report.html", "warehouse.seals", "warehouse.duckdb")]
    earlier = query(project, "FROM history.reserves ORDER BY ALL")
    for step, target in points:
        kill(cli, "run" if step == steps[0] else "rerun", project, step, target)
        assert list(last_steps(project).items())[-1] == (step, "failed")
        assert query(project, "FROM history.reserves ORDER BY ALL") == earlier
    assert "unfinished" in cli("runs", project=project).out
    assert "does not show yet" in cli("sql", "SELECT 1", project=project).err
    cli("rerun", project=project)
    assert_as_if_uninterrupted(project, two_years)
    assert (project / "reports" / "2007-12-31" / "v1" / "report.html").exists()
    assert query(project, "SELECT count(*) FROM runs") == [(2,)]
    killed = query(project, "SELECT DISTINCT step FROM run_steps WHERE status = 'failed'")
    assert {step for (step,) in killed} == set(steps)
    cli("verify", "--files-only", project=project)


@pytest.mark.usefixtures("saved_steps")
def test_running_again_finishes_a_run_killed_after_its_commit(cli, project, two_years):
    kill(cli, "run", project, "report", "warehouse.duckdb")
    cli("run", project=project)
    assert_as_if_uninterrupted(project, two_years)


@pytest.mark.usefixtures("saved_steps")
@pytest.mark.long
def test_a_full_disk(cli, project, two_years):
    """No file may grow past a size. That stops the record, the warehouse's copy, then a new one."""
    import resource

    earlier = figures(project, "2006-12-31")
    half = (project / "warehouse.duckdb").stat().st_size // 2
    for attempt, (command, size) in enumerate((("run", 8_000), ("rerun", half), ("rerun", half))):
        if attempt == 2:
            (project / "store" / "warehouse.seals").unlink()

        def work(command=command, size=size):
            resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
            error = cli(command, project=project, code=1).err
            assert "File too large" in error and "reserveflow rerun" in error, error
            assert "Traceback" not in error and "RESERVEFLOW_DEBUG" not in error, error

        assert exit_code(forked(work)) == 0
        assert published(project) == BEFORE and figures(project, "2006-12-31") == earlier
        assert not list((project / "store").rglob("*.partial*"))
    cli("rerun", project=project)
    assert_as_if_uninterrupted(project, two_years)


@pytest.mark.usefixtures("saved_steps")
def test_two_runs_at_once_with_an_analyst_reading(cli, project, two_years, client):
    _, ask = client("read")
    dates = "SELECT count(DISTINCT valuation_date) FROM reserves"
    assert ask(dates) == "[(1,)]"

    def work():
        signal_in("publish", "v1.json", signal.SIGSTOP)
        cli("run", project=project)

    first = forked(work)
    try:
        assert os.waitid(os.P_PID, first.pid, os.WSTOPPED | os.WEXITED).si_code == os.CLD_STOPPED
        run = cli("runs", format="json", project=project).json()[-1]
        assert run["error"] is None and run["finished_at"] is None
        assert cli("runs", project=project).out.splitlines()[-1].split()[1:3] == [
            "publish",
            "running",
        ]
        for words in (["run"], ["rerun"], ["approve", "--reason", "x"]):
            error = cli(*words, project=project, code=1).err
            assert f"Another run ({run['run_id']}) is working" in error
        assert ask(dates) == "[(1,)]" and published(project) == BEFORE
    finally:
        os.kill(first.pid, signal.SIGCONT)
    assert exit_code(first) == 0
    assert ask(dates) == "[(1,)]"
    assert_as_if_uninterrupted(project, two_years)
    assert not (project / "set-aside").exists()


@pytest.mark.usefixtures("saved_steps")
@pytest.mark.long
def test_a_writing_client_and_its_leftover_wal(cli, project, two_years, client):
    process, ask = client("write")
    ask("CREATE TABLE notes AS SELECT 'mine' AS note; UPDATE record.reserves SET ultimate = 0")
    untouched = "SELECT min(ultimate) > 0 FROM reserves"
    assert query(project, untouched) == [(True,)]
    process.kill()
    process.wait()
    assert (project / "warehouse.duckdb.wal").exists()
    assert query(project, untouched) == [(True,)]

    cli("run", project=project)
    assert not (project / "warehouse.duckdb.wal").exists()
    assert_as_if_uninterrupted(project, two_years)
    (kept,) = project.glob("set-aside/*/warehouse.duckdb")
    with duckdb.connect(kept, read_only=True) as database:
        assert database.execute("FROM notes").fetchall() == [("mine",)]


@pytest.mark.usefixtures("saved_steps")
@pytest.mark.long
def test_a_rename_that_windows_refuses(cli, project, two_years, monkeypatch):
    rename, refusals = pathlib.Path.replace, []

    def refuse(draft, path):
        if path.name == "warehouse.duckdb":
            refusals.append(path)
            raise PermissionError(13, "Access is denied")
        return rename(draft, path)

    with monkeypatch.context() as patch:
        patch.setattr(pathlib.Path, "replace", refuse)
        patch.setattr("warehouse.disk.files.RETRY_SECONDS", [0, 0])
        error = cli("run", project=project, code=1).err
    assert "another program has it open" in error and len(refusals) >= 3
    assert published(project) == BEFORE
    monkeypatch.setattr("tasks.runtime.attempt.code_hash", lambda: "upgraded meanwhile")
    cli("rerun", project=project)
    assert {s for s, status in last_steps(project).items() if status == "ran"} <= {
        "publish",
        "report",
    }
    assert_as_if_uninterrupted(project, two_years)
    cli("verify", "--files-only", project=project)


@pytest.mark.long
def test_a_project_moved_in_mid_run(cli, one_year, two_years, tmp_path, packs):
    project = copy_of(one_year, tmp_path / "here")
    copy_saved_steps(two_years, project)
    kill(cli, "run", project, "publish", "v1.json")
    moved = project.rename(tmp_path / "Réserves d'été [2007] 100% ?#")
    assert published(moved) == BEFORE
    cli("rerun", project=moved)
    assert_as_if_uninterrupted(moved, two_years)
    cli("verify", "--files-only", project=moved)
    assert not (moved / "set-aside").exists()
