"""Finishing failed runs, reusing steps, and never reusing a stale one."""

import errno
import shutil

import pandas as pd
import pytest

from tasks.runtime.step_names import STEP_NAMES
from tests.operations.support import (
    BAD_DATA,
    CHAIN_LADDER,
    copy_of,
    copy_saved_steps,
    fail_in,
    figures,
    last_steps,
    published,
    query,
)
from warehouse.store.project import Project
from warehouse.store.runs import RunRecord, all_runs
from warehouse.store.unfinished import worth_finishing

pytestmark = [pytest.mark.flow, pytest.mark.xdist_group("operations")]


def split(steps, at):
    """The statuses before a step, and those from it on."""
    statuses, cut = list(steps.values()), list(steps).index(at)
    return set(statuses[:cut]), set(statuses[cut:])


def other_code(monkeypatch):
    for module in ("tasks.runtime.run", "tasks.runtime.attempt"):
        monkeypatch.setattr(f"{module}.code_hash", lambda: "other")


@pytest.fixture(scope="module")
def failed(cli, one_year, tmp_path_factory):
    folder = copy_of(one_year, tmp_path_factory.mktemp("failed") / "project")
    with pytest.MonkeyPatch.context() as patch:
        calls = fail_in(patch, "selection", RuntimeError("out of luck"))
        error = cli("run", project=folder, code=1).err
    assert len(calls) == 1
    assert "Nothing was published. `reserveflow rerun" in error and "Traceback" not in error
    return folder


def test_from_takes_every_step_of_the_flow(two_years):
    assert set(last_steps(two_years)) == set(STEP_NAMES)


def test_a_failure_shows_with_its_step_time_and_error(cli, failed):
    steps = "SELECT step, error, seconds >= 0 FROM run_steps WHERE status = 'failed'"
    assert query(failed, steps) == [("selection", "RuntimeError: out of luck", True)]
    assert query(failed, "SELECT status FROM runs WHERE version IS NULL") == [("failed",)]
    runs = cli("runs", format="json", project=failed).json()
    assert [run["status"] for run in runs] == ["published", "failed"]
    assert published(failed) == ["2006-12-31/v1"]
    for words in ([], [runs[1]["run_id"]]):
        last_line = cli("runs", *words, project=failed).out.splitlines()[-1]
        assert last_line.split()[1:3] == ["selection", "failed"] and "out of luck" in last_line


def test_rerun_reuses_steps_and_keeps_the_first_inputs(cli, failed, two_years, tmp_path):
    project = copy_of(failed, tmp_path / "project")
    shutil.rmtree(project / "inbox")
    (project / "reserveflow.toml").write_text(CHAIN_LADDER)
    cli("rerun", project=project)
    assert split(last_steps(project), "selection") == ({"reused"}, {"ran"})
    assert figures(project, "2007-12-31") == figures(two_years, "2007-12-31")
    runs = "SELECT status, attempts, error FROM runs ORDER BY started_at"
    assert query(project, runs) == [("published", 1, None), ("published", 2, None)]
    assert "Nothing to rerun" in cli("rerun", project=project).out


def test_rerun_under_other_code_reuses_nothing(cli, failed, tmp_path, monkeypatch):
    project = copy_of(failed, tmp_path / "project")
    other_code(monkeypatch)
    cli("rerun", project=project)
    assert set(last_steps(project).values()) == {"ran"}
    assert query(project, "SELECT code_hash FROM runs WHERE attempts = 2") == [("other",)]


def test_rerun_refuses_a_changed_copy_of_an_input(cli, failed, tmp_path):
    project = copy_of(failed, tmp_path / "project")
    ((sha256,),) = query(project, "SELECT DISTINCT sha256 FROM sources WHERE role = 'data'")
    (project / "store" / "sources" / sha256).write_text("origin,age_months,paid\n2007,12,1\n")
    assert "stored copy of halliwell_wc_2007.csv" in cli("rerun", project=project, code=1).err


def test_from_forces_a_step_and_all_after_it(cli, project):
    cli("rerun", from_="ranges", project=project)
    assert split(last_steps(project), "ranges") == ({"reused"}, {"ran"})
    assert published(project) == ["2006-12-31/v1"]
    cli("verify", "--files-only", project=project)


@pytest.mark.long
def test_forcing_under_other_code_makes_a_new_version(cli, project, monkeypatch):
    other_code(monkeypatch)
    cli("rerun", from_="publish", project=project)
    assert published(project) == ["2006-12-31/v1"]
    cli("rerun", from_="tail", project=project)
    assert published(project) == ["2006-12-31/v1", "2006-12-31/v2"]
    cli("verify", "--files-only", project=project)


def test_a_new_selection_reuses_everything_upstream(revised):
    steps = last_steps(revised)
    assert steps.pop("stated_values") == "ran", "It checks the selection's stated values too."
    assert split(steps, "selection") == ({"reused"}, {"ran"})


def test_new_data_in_a_file_of_the_same_name_is_read_again(cli, project):
    (path,) = (project / "inbox").iterdir()
    data = pd.read_csv(path)
    data.loc[(data["origin"] == 2006) & (data["age_months"] == 12), "paid"] += 1000
    data.to_csv(path, index=False)
    cli("run", as_of="2006Q4", project=project)
    reused = {step for step, status in last_steps(project).items() if status == "reused"}
    assert reused == {"recall", "reference"}
    totals = query(project, "SELECT sum(paid) FROM history.reserves GROUP BY version ORDER BY 1")
    assert totals[1][0] - totals[0][0] == 1000
    assert cli("verify", "--all", project=project).out.count("figures agree") == 2


@pytest.mark.long
def test_a_transient_error_is_retried(cli, failed, tmp_path, monkeypatch):
    project = copy_of(failed, tmp_path / "project")
    fail_in(monkeypatch, "selection", OSError(errno.EIO, "Input/output error"), times=1)
    cli("rerun", project=project)
    tries = (
        "SELECT status FROM run_steps WHERE step = 'selection' AND attempt = 2 ORDER BY position"
    )
    assert query(project, tries) == [("failed",), ("ran",)]


def test_bad_data_is_not_retried(cli, project):
    (project / "inbox" / "more.csv").write_text(BAD_DATA)
    cli("run", project=project, code=3)
    assert query(project, "SELECT step FROM run_steps WHERE version IS NULL") == [("ingest",)]
    (project / "inbox" / "more.csv").unlink()
    assert "For corrected ones: `reserveflow run`" in cli("rerun", project=project, code=3).err


@pytest.mark.long
def test_an_overtaken_run_is_not_the_default_and_adds_no_version(cli, failed, two_years, tmp_path):
    project = copy_of(failed, tmp_path / "project")
    copy_saved_steps(two_years, project)
    first = all_runs(Project.at(project))[-1].run_id
    cli("run", project=project)
    assert "Nothing to rerun" in cli("rerun", project=project).out
    assert "Nothing has changed" in cli("rerun", first, project=project).out
    assert published(project) == ["2006-12-31/v1", "2007-12-31/v1"]
    assert query(project, "SELECT status FROM runs WHERE run_id = ?", first) == [("failed",)]


def test_pruning_spares_an_unfinished_run(cli, failed, tmp_path):
    project = Project.at(copy_of(failed, tmp_path / "project"))
    (waiting,) = worth_finishing(project)
    for _ in range(3):
        RunRecord([], {}, "", "2005-12-31", refused=True).save(project)
    (project.store / "cache" / "unused").write_bytes(b"")
    cli("run", as_of="2006Q4", project=project.root)
    kept = {path.name for path in (project.store / "cache").iterdir()}
    assert "unused" not in kept
    assert {step.key for step in waiting.steps if step.status == "ran"} <= kept


def test_mistakes_are_explained(cli, one_year, tmp_path):
    assert "Did you mean 'tail'?" in cli("rerun", from_="tial", project=one_year, code=2).err
    assert "There is no run '../x'" in cli("rerun", "../x", project=one_year, code=2).err
    assert "Nothing has been run" in cli("rerun", project=tmp_path, code=2).err
    assert not any(tmp_path.iterdir())


@pytest.mark.usefixtures("saved_steps")
def test_backfill_runs_the_dates_that_the_data_has_in_order(cli, project):
    out = cli("backfill", from_="2006Q4", to="2007Q4", project=project).out
    assert "nothing at 2007-03-31, 2007-06-30, 2007-09-30" in out
    assert [line.split()[2] for line in out.splitlines()[2:4]] == ["unchanged", "published"]
    pairs = "SELECT DISTINCT year(prior_valuation_date), year(valuation_date) FROM movements"
    assert query(project, pairs) == [(2006, 2007)]
    assert query(project, "SELECT DISTINCT status FROM runs") == [("published",)]


def test_backfill_stops_at_a_failure(cli, project, monkeypatch):
    fail_in(monkeypatch, "triangles", RuntimeError("out of luck"))
    error = cli("backfill", from_=2004, to=2005, every="year", project=project, code=1).err
    assert "stopped at 2004-12-31" in error
    assert query(project, "SELECT year(valuation_date) FROM runs ORDER BY 1") == [(2004,), (2006,)]
    cli("backfill", from_=2007, to=2006, project=project, code=2)
    cli("backfill", from_=2011, to=2011, project=project, code=3)
