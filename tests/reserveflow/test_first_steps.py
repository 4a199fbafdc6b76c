"""init, demo, run and what-if, as a new user meets them."""

import re
import shlex
import subprocess
import sys

import pandas as pd
import pytest

from reserving.assumptions import Assumptions
from reserving.steps.graph import STEPS
from tests.paths import DATA, HALLIWELL, ROOT

pytestmark = [pytest.mark.flow, pytest.mark.xdist_group("demo")]


@pytest.fixture(scope="module")
def demo(cli, tmp_path_factory):
    project = tmp_path_factory.mktemp("demo")
    return project, cli("demo", project=project)


def ask(cli, project, query):
    return cli("sql", query, format="json", project=project).json()


def test_the_demo_reviews_three_year_ends_and_suggests_a_query_that_works(cli, demo):
    project, ended = demo
    assert "Change in ultimate since 2006-12-31" in ended.out
    suggested = shlex.split(ended.out.rsplit("Try: reserveflow ", 1)[1])
    assert re.findall(r"\d{4}-12-31", cli(*suggested).out) == [
        f"{y}-12-31" for y in (2005, 2006, 2007)
    ]
    segments = ask(cli, project / "simulated-quarterly", "SELECT DISTINCT segment FROM movements")
    assert len(segments) == 3
    assert all("simulated" in row["segment"] for row in segments)


def test_the_flow_runs_every_step_of_the_library(cli, demo):
    assert {row["step"] for row in ask(cli, demo[0], "FROM run_steps")} >= {
        s.recorded_as for s in STEPS.values()
    }


def test_every_view_and_column_has_a_comment_and_a_stamp(cli, demo):
    bare = """SELECT view_name FROM duckdb_views() WHERE NOT internal AND coalesce(comment, '') = ''
        UNION ALL SELECT table_name FROM duckdb_columns()
        WHERE NOT internal AND coalesce(comment, '') = ''
        UNION ALL SELECT table_name FROM duckdb_columns() WHERE NOT internal
        GROUP BY schema_name, table_name
        HAVING count(*) FILTER (column_name IN ('run_id', 'valuation_date', 'version')) <> 3"""
    assert ask(cli, demo[0], bare) == []


def test_the_same_figures_make_no_new_version(cli, demo, tmp_path):
    data = pd.read_csv(HALLIWELL)
    data.loc[data["origin"] + data["age_months"] // 12 - 1 > 2006, "paid"] *= 2
    data.to_csv(tmp_path / "later cells changed.csv", index=False)
    ended = cli("run", tmp_path / "later cells changed.csv", as_of="2006Q4", project=demo[0])
    assert "no new version" in ended.out
    assert ask(cli, demo[0], "SELECT max(version) AS v FROM runs") == [{"v": 1}]


def test_the_demo_keeps_out_of_a_real_project(cli, tmp_path):
    cli("init", project=tmp_path)
    (tmp_path / "inbox" / "mine.csv").write_text("origin,age_months,paid\n2020,12,1\n")
    assert "data of its own" in cli("demo", project=tmp_path, code=2).err
    assert [path.name for path in (tmp_path / "inbox").iterdir()] == ["mine.csv"]


def test_init_writes_valid_examples_and_overwrites_nothing(cli, tmp_path):
    cli("init", project=tmp_path / "new")
    config = tmp_path / "new" / "reserveflow.toml"
    examples = re.findall(r"^# (\[.*|\w+ = .*)", config.read_text(), re.MULTILINE)
    assert Assumptions.parse("\n".join(examples)).shared.tail.paid == 1.05
    config.write_text("# mine")
    cli("init", project=tmp_path / "new")
    assert config.read_text() == "# mine"


def test_refused_data_names_the_row_and_publishes_nothing(cli, tmp_path):
    path = tmp_path / "twice.csv"
    path.write_text("origin,age_months,paid\n2020,12,100\n2020,24,150\n2020,24,170\n2021,12,90\n")
    ended = cli("run", path, project=tmp_path, code=3)
    assert re.search(r"twice\.csv, rows? [34]", ended.err)
    assert "Traceback" not in ended.err
    assert ask(cli, tmp_path, "FROM history.reserves") == []
    assert ask(cli, tmp_path, "SELECT status FROM runs") == [{"status": "failed"}]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["run", "absent.csv"], "no file absent.csv"),
        (["run", HALLIWELL, "--as-of", "2007-12-30"], "use 2007-12-31"),
        (["run", HALLIWELL, "--config", HALLIWELL], "not valid TOML"),
        (["sql", "FROM reserves"], "no warehouse"),
        (["what-if"], "Use `reserveflow run` first"),
    ],
)
def test_a_bad_request_exits_2_and_writes_nothing(cli, tmp_path, words, message):
    assert message in cli(*words, project=tmp_path, code=2).err
    assert not list(tmp_path.iterdir())


def test_what_if_explains_a_change_and_publishes_nothing(cli, tmp_path):
    cli("run", DATA / "staudt_2014.csv", config=DATA / "staudt_2014.toml", project=tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    change = ("--set", "expected.loss_ratio=0.75")
    rows = cli("what-if", *change, segment="all", format="json", project=tmp_path).json()
    moved = {(row["origin"], row["driver"]): row["amount"] for row in rows if row["amount"]}
    assert moved == pytest.approx(
        {("2013-01-01", "loss_ratio"): 1000 * 0.15, ("2014-01-01", "loss_ratio"): 1000 * 0.65}
    )
    assert re.search(r"loss_ratio +\+800", cli("what-if", *change, project=tmp_path).out)
    assert "Did you mean 'all'" in cli("what-if", segment="al", project=tmp_path, code=2).err
    assert "tail.paid=1.05" in cli("what-if", set="tail", project=tmp_path, code=2).err
    assert before == {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}


def test_quick_commands_import_neither_prefect_nor_gx(demo):
    script = """if True:
        import sys
        from reserveflow.cli import build
        for words in (["--help"], ["sql", "FROM reserves"], ["runs"], ["what-if"]):
            build()([*words, "--project", sys.argv[1]][: 1 if "--help" in words else None],
                    standalone_mode=False)
        assert not {"prefect", "great_expectations"} & set(sys.modules)
    """
    ended = subprocess.run([sys.executable, "-c", script, demo[0]], cwd=ROOT, capture_output=True)
    assert ended.returncode == 0, ended.stderr.decode()
    assert b"Nothing is published" in ended.stdout
