"""A project from someone else runs none of their code until the user agrees."""

import hashlib
import json
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from reserving.core.results import Result
from tasks.server.environment import prefect_settings_in
from tests.operations.support import CONFIG, copy_of, published
from tests.paths import HALLIWELL
from warehouse.store import cache
from warehouse.store.project import Project

pytestmark = pytest.mark.xdist_group("operations")


def write_suite(folder, **kwargs):
    (folder / "expectations").mkdir(parents=True, exist_ok=True)
    expectation = {
        "type": "expect_column_values_to_be_between",
        "kwargs": {"column": "paid", "max_value": 0, "condition_parser": "pandas", **kwargs},
        "severity": "warning",
    }
    (folder / "expectations" / "house.json").write_text(json.dumps({"expectations": [expectation]}))


def test_an_ordinary_condition_needs_no_consent(cli, tmp_path):
    write_suite(tmp_path, row_condition="age_months == 12 and origin.dt.year > 2004")
    (tmp_path / "expectations" / "._house.json").write_bytes(b"\0\5\26\7")
    found = cli("validate", HALLIWELL, format="json", project=tmp_path).json()
    assert sum(row["rule"] == "house" for row in found) == 3
    assert "plain data" in cli("trust", project=tmp_path).out


def test_consent_is_to_this_content_in_this_folder(cli, tmp_path):
    project, marker = tmp_path / "project", tmp_path / "marker"
    condition = f"paid.to_csv({marker.as_posix()!r}) == 1"
    write_suite(project, row_condition=condition)
    before = sorted(project.rglob("*"))
    for command in ("validate", "run"):
        error = cli(command, HALLIWELL, project=project, code=2).err
        assert "house.json, expectation 1" in error and "reserveflow trust --project" in error
    assert "to_csv" in cli("trust", "--show", project=project).out
    cli("validate", HALLIWELL, project=project, code=2)
    assert not marker.exists()

    cli("trust", project=project)
    cli("validate", HALLIWELL, project=project, code=None)
    assert marker.exists() and sorted(project.rglob("*")) == before
    cli("validate", HALLIWELL, project=copy_of(project, tmp_path / "copy"), code=2)
    write_suite(project, row_condition=f"{condition}0")
    cli("validate", HALLIWELL, project=project, code=2)
    write_suite(project, row_condition=condition)
    cli("trust", "--revoke", project=project)
    cli("validate", HALLIWELL, project=project, code=2)


def test_the_refusal_lists_all_that_trust_would_agree_to(cli, tmp_path):
    (tmp_path / "methods").mkdir()
    (tmp_path / "methods" / "mine.py").write_text("import reserveflow")
    (tmp_path / "reserveflow.toml").write_text('[compute]\ndask = "tcp://127.0.0.1:1"\n')
    write_suite(tmp_path, row_condition="paid.to_csv() == 1")
    error = cli("validate", HALLIWELL, project=tmp_path, code=2).err
    assert all(place in error for place in ("mine.py", "compute.dask", "house.json"))


def test_a_schema_that_is_fetched_needs_consent(cli, tmp_path):
    write_suite(tmp_path, json_schema={"$ref": "http://127.0.0.1:1/schema"})
    assert "json_schema" in cli("validate", HALLIWELL, project=tmp_path, code=2).err


@pytest.mark.flow
def test_a_cluster_needs_consent_in_the_file_and_in_a_stored_run(cli, project):
    address = "tcp://127.0.0.1:1"
    (project / "reserveflow.toml").write_text(f'{CONFIG}[compute]\ndask = "{address}"\n')
    for words in (["run"], ["backtest", "--as-of", "2005Q4"], ["schedule"]):
        assert f"scheduler at {address}" in cli(*words, project=project, code=2).err
    (project / "reserveflow.toml").write_text(CONFIG)
    (path,) = project.glob("store/runs/*/run.json")
    record = json.loads(path.read_text())
    record["assumptions"]["compute"] = {"dask": address}
    path.write_text(json.dumps(record))
    assert address in cli("rerun", from_="tail", project=project, code=2).err
    assert "as kept by run" in cli("trust", project=project).out
    assert published(project) == ["2006-12-31/v1"]


@pytest.mark.parametrize(
    ("name", "text", "needs_consent"),
    [
        (".env", "DATABASE=x\nPREFECT_LOGGING_LEVEL=DEBUG\n", False),
        (".env", "export prefect_api_url = 'http://127.0.0.1:1/api'\n", True),
        (".env", 'PREFECT_LOGGING={"config_path": "logging.yml"}\n', True),
        ("prefect.toml", '[logging]\nlevel = "INFO"\n', False),
        ("prefect.toml", 'home = "."\n', True),
        ("pyproject.toml", '[project]\nname = "prefect"\n', False),
        ("pyproject.toml", '[tool.prefect]\nlogging.config_path = "logging.yml"\n', True),
    ],
)
def test_which_settings_for_prefect_need_consent(tmp_path, name, text, needs_consent):
    (tmp_path / name).write_text(text)
    assert bool(list(prefect_settings_in(tmp_path))) == needs_consent


def test_prefect_reads_no_other_line_of_a_dotenv(prefect_api):
    """Only names that start with "prefect" are looked at, so no setting may have another."""
    from prefect.settings import Settings

    def names(model):
        for field in model.model_fields.values():
            yield from (a for a in getattr(field.validation_alias, "choices", ()) if type(a) is str)
            if hasattr(field.annotation, "model_fields"):
                yield from names(field.annotation)

    assert {name for name in names(Settings) if not name.lower().startswith("prefect")} == set()


def test_a_logging_configuration_in_the_working_folder_is_not_loaded(cli, tmp_path, process_env):
    def run(code):
        command = [sys.executable, "-P", *code]
        return subprocess.run(
            command, cwd=tmp_path, env=process_env, capture_output=True, text=True
        )

    (tmp_path / ".env").write_text("PREFECT_LOGGING_CONFIG_PATH=logging.yml\n")
    configuration = tmp_path / "logging.yml"
    configuration.write_text("version: 1\nfilters:\n  f: {'()': os.mkdir, path: marker}\n")
    ended = run(["-m", "reserveflow", "run", HALLIWELL])
    assert ended.returncode == 2 and ended.stderr.endswith("agree: reserveflow trust\n")
    assert not (tmp_path / "marker").exists()
    cli("trust", project=tmp_path)
    assert run(["-c", "import flows"]).returncode == 0
    configuration.write_text("version: 1\n")
    assert "needs your consent" in run(["-c", "import flows"]).stderr


class LeavesAMark:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_only_this_users_saved_steps_are_loaded(tmp_path, monkeypatch):
    project, marker = Project.at(tmp_path), tmp_path / "marker"
    cache.save(project, "own", Result(7))
    shutil.copy(tmp_path / "store/cache/own", tmp_path / "store/cache/renamed")
    with monkeypatch.context() as someone_else:
        someone_else.setenv("RESERVEFLOW_HOME", str(tmp_path / "their home"))
        cache.save(project, "theirs", Result(LeavesAMark(marker)))
    content = pickle.dumps(LeavesAMark(marker))
    (tmp_path / "store/cache/unsigned").write_bytes(hashlib.sha256(content).digest() + content)
    assert cache.load(project, "own").value == 7
    assert [cache.load(project, key) for key in ("theirs", "unsigned", "renamed")] == [None] * 3
    assert not marker.exists()
