"""`sql`, `connect` and the cookbook."""

import subprocess
import sys

import duckdb
import pandas as pd
import pytest

import reserveflow
from tests.cookbook import check_queries
from tests.paths import ROOT
from warehouse.disk.files import file_hash

pytestmark = [pytest.mark.flow, pytest.mark.xdist_group("operations")]


def contents(folder):
    return {path: file_hash(path) for path in folder.rglob("*") if path.is_file()}


def test_sql_changes_nothing(cli, project):
    before, warehouse = contents(project), project / "warehouse.duckdb"
    for text in (
        "DELETE FROM record.reserves",
        "DROP VIEW reserves",
        "CREATE TABLE mine AS SELECT 1",
        f"COPY (SELECT 1) TO '{warehouse}' (FORMAT csv, USE_TMP_FILE false)",
        f"COPY (SELECT 1) TO '{warehouse}.wal' (FORMAT csv)",
        f"COPY (SELECT 1) TO '{project}/store/format.json' (FORMAT csv)",
        f"EXPORT DATABASE '{project}/out'",
        f"ATTACH '{project}/other.duckdb'",
        f"ATTACH ':memory:' AS m; USE m; DETACH warehouse; ATTACH '{warehouse}' AS w",
        f"FROM read_csv('{project}/inbox/*.csv')",
        "SET enable_external_access = true",
        "",
    ):
        assert "Traceback" not in cli("sql", text, project=project, code=2).err
    assert contents(project) == before


def test_sql_has_no_way_out(one_year):
    names = ("enable_external_access", "autoinstall_known_extensions", "autoload_known_extensions")
    text = "SELECT current_setting(?) AS a, current_setting(?) AS b, current_setting(?) AS c"
    assert not reserveflow.sql(text, names, project=one_year).iloc[0].any()


@pytest.mark.parametrize(
    "text",
    [
        "SHOW TABLES",
        "DESCRIBE reserves",
        "SUMMARIZE reserves",
        "PIVOT triangles ON age_months USING sum(paid) GROUP BY origin",
        "SELECT now() AS at",
    ],
)
def test_sql_takes_duckdbs_ways_of_looking(cli, one_year, text):
    assert cli("sql", text, format="json", project=one_year).json()


def test_a_notebooks_connection(cli, project):
    with reserveflow.connect(project) as database:
        database.register("budget", pd.DataFrame({"segment": ["all"], "plan": [7]}))
        database.execute("CREATE TEMP TABLE mine AS FROM reserves JOIN budget USING (segment)")
        assert database.sql("SELECT count(*), max(plan) FROM mine").fetchall() == [(9, 7)]
        assert len(database.cursor().execute("FROM reserves").df()) == 9
        with pytest.raises(duckdb.Error, match="read-only"):
            database.execute("DELETE FROM record.reserves")
        cli("approve", reason="Booked", project=project)
        assert database.sql("SELECT status FROM runs").fetchall() == [("published",)]
        assert reserveflow.sql("FROM runs", project=project)["status"].tolist() == ["approved"]


def test_the_file_is_one_that_duckdb_1_4_reads(one_year):
    tags = "SELECT tags['storage_version'] AS v FROM duckdb_databases() WHERE path IS NOT NULL"
    assert reserveflow.sql(tags, project=one_year)["v"].tolist() == ["v1.4.0+"]


def test_quick_commands_load_neither_prefect_nor_gx(governed):
    script = """
import sys
from reserveflow.cli import build
for words in (["runs"], ["sql", "FROM runs"], ["diff"], ["approve", "--reason", "Booked"]):
    build()([*words, "--project", sys.argv[1]], standalone_mode=False)
assert not {"prefect", "great_expectations"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script, governed], cwd=ROOT, check=True)


def test_every_query_in_the_cookbook_gives_rows(cli, governed):
    cli("approve", reason="Booked", project=governed)
    check_queries(cli, governed, on_the_close=False)
