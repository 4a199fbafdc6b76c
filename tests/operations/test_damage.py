"""Clones, strays, damaged results and Ctrl+C: none of them loses a quarter."""

import json
import shutil
import subprocess

import pytest

from tests.operations.support import copy_of, fail_in, figures, published
from warehouse.store.project import Project
from warehouse.store.versions import find_version

pytestmark = [pytest.mark.flow, pytest.mark.xdist_group("operations")]


def results(project, name):
    return project / "store" / "runs" / find_version(Project.at(project), name).run_id / "results"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.skipif(not shutil.which("git"), reason="There is no git on PATH.")
@pytest.mark.parametrize("has_attributes", [True, False])
def test_a_clone_with_autocrlf_verifies(cli, project, tmp_path, has_attributes):
    def git(*words):
        who = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        subprocess.run(["git", *who, *words], cwd=project, check=True, capture_output=True)

    cli("approve", reason="Booked", project=project)
    if not has_attributes:
        (project / "store" / ".gitattributes").unlink()
    git("init")
    git("-c", "core.autocrlf=false", "add", ".")
    git("commit", "--no-gpg-sign", "-m", "Close the year")
    git("clone", "-c", "core.autocrlf=true", ".", tmp_path / "clone")
    version = (tmp_path / "clone/store/versions/2006-12-31/v1.json").read_bytes()
    assert (b"\r\n" in version) != has_attributes
    cli("verify", "--files-only" if has_attributes else "--all", project=tmp_path / "clone")


def test_the_codes_hash_ignores_line_endings(tmp_path, monkeypatch):
    from tasks.runtime import code

    (tmp_path / "reserving").mkdir()
    monkeypatch.setattr(code, "_ROOT", tmp_path)
    hashes = []
    for text in (b"a = 1\nb = 2\n", b"a = 1\r\nb = 2\r\n", b"a = 1\nb = 3\n"):
        (tmp_path / "reserving" / "one.py").write_bytes(text)
        hashes.append(code.code_hash.__wrapped__())
    assert hashes[0] == hashes[1] != hashes[2]


def test_the_next_quarter_restores_what_it_needs(cli, project, two_years):
    folder = results(project, "2006Q4")
    before = contents(folder)
    (folder / "reserves.parquet").write_bytes(b"PAR1")
    (folder / "basis.npz").unlink()
    assert "Restored basis.npz of 2006-12-31/v1" in cli("run", project=project).err
    assert contents(folder) == before
    assert figures(project, "2007-12-31") == figures(two_years, "2007-12-31")


def test_rerun_makes_every_result_again_from_the_inputs_alone(cli, two_years, tmp_path):
    project = copy_of(two_years, tmp_path / "project")
    folders = [results(project, day) for day in ("2006Q4", "2007Q4")]
    before = list(map(contents, folders))
    for folder in folders:
        shutil.rmtree(folder)
    (project / "warehouse.duckdb").chmod(0o644)
    (project / "warehouse.duckdb").unlink()
    cli("rerun", project=project)
    assert list(map(contents, folders)) == before
    cli("verify", "--files-only", project=project)


def test_other_code_restores_from_the_warehouse_or_says_that_it_cannot(cli, project, monkeypatch):
    from reserving.steps.review import Review

    tables = Review.tables
    monkeypatch.setattr(Review, "tables", lambda own: {n: t[:1] for n, t in tables(own).items()})
    path = results(project, "2006Q4") / "reserves.parquet"
    before = path.read_bytes()
    path.unlink()
    cli("rerun", project=project)
    assert path.read_bytes() == before

    path.write_bytes(b"damaged")
    (project / "warehouse.duckdb").chmod(0o644)
    (project / "warehouse.duckdb").unlink()
    for words in ([], [path.parts[-3]]):
        ended = cli("rerun", *words, project=project, code=1)
        assert "does not give the hash" in ended.err and "Published" not in ended.out
    assert path.read_bytes() == b"damaged"


@pytest.mark.usefixtures("saved_steps")
def test_strays_break_no_command(cli, project):
    store = project / "store"
    (run,) = (store / "runs").iterdir()
    shutil.copytree(run, f"{run} - Copy")
    shutil.copytree(store / "versions/2006-12-31", store / "versions/2006-12-31 - Copy")
    shutil.copy(store / "versions/2006-12-31/v1.json", store / "versions/2006-12-31/v1 - Copy.json")
    (store / "approvals" / "000001 - Copy.json").touch()
    (store / "runs" / "20080101-000000-abcd").mkdir()
    (store / "runs" / "20080101-000000-abcd" / "run.json").touch()
    assert len(cli("runs", format="json", project=project).json()) == 1
    assert not cli("sql", "SELECT 1", project=project).err
    cli("run", project=project)
    assert published(project) == ["2006-12-31/v1", "2007-12-31/v1"]
    assert "abcd published nothing" in cli("verify", "--files-only", project=project).out


def test_a_record_cannot_lead_outside_the_store(cli, project):
    path = project / "store/versions/2006-12-31/v1.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"run_id": "../../elsewhere"}))
    assert "not the record of the version" in cli("rerun", project=project, code=1).err


def test_ctrl_c_says_what_stands_and_what_to_do(cli, project, monkeypatch):
    fail_in(monkeypatch, "triangles", KeyboardInterrupt())
    error = cli("run", project=project, code=130).err
    run_id = cli("runs", format="json", project=project).json()[-1]["run_id"]
    assert "Nothing was published" in error and "2006-12-31/v1 is the last version" in error
    assert f"reserveflow rerun {run_id} --project" in error
