"""`run --selections --keep`, and telling which edits have not been kept."""

import tomllib

import pytest

from reserveflow import sql
from reserveflow.console.selections import for_run
from reserving.assumptions import Assumptions
from reserving.core.errors import UsageError
from tasks.services.selections import edits_not_kept
from tests.reserving.reports.support import edited, pack_of, publish, small
from warehouse.store.project import Project
from warehouse.store.runs import all_runs

HOUSE = "# The house view.\r\n[selection]\r\nweights = { paid_chain_ladder = 1 }  # as ever\r\n"
OVERRIDE = ("all", "2004", {"Ultimate": 333, "Reason": "Claim by claim"})


@pytest.mark.flow
def test_kept_selections_hold_in_the_next_run_and_unkept_ones_are_known(cli, tmp_path):
    project = Project.at(tmp_path)
    project.inbox.mkdir()
    small().to_csv(project.inbox / "data.csv", index=False)
    project.config.write_bytes(HOUSE.encode())
    cli("run", project=tmp_path)
    folder = project.reports / "2004-12-31"
    mine = edited(folder / "v1" / "workbook.xlsx", tmp_path / "mine.xlsx", OVERRIDE)
    assert "--keep" in cli("run", selections=mine, project=tmp_path).out
    own = {"selection": {"origins": {"2004": {"ultimate": 333, "reason": "Claim by claim"}}}}
    assert edits_not_kept(project, all_runs(project)[-1]) == {"segments": {"all": own}}
    assert project.config.read_bytes() == HOUSE.encode()

    # The second version's own workbook is unedited, and still carries the edit behind it.
    out = cli("run", "--keep", selections=folder / "v2" / "workbook.xlsx", project=tmp_path).out
    assert "now kept in reserveflow.toml" in out and "no new version" in out
    assert project.config.read_bytes().startswith(HOUSE.encode())
    assert edits_not_kept(project, all_runs(project)[-1]) == {}
    assert "no new version" in cli("run", project=tmp_path).out
    query = "SELECT ultimate FROM reserves WHERE year(origin) = 2004"
    assert sql(query, project=tmp_path)["ultimate"].tolist() == [333]


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    project = publish(tmp_path_factory.mktemp("keep"), small())
    return project, pack_of(project).workbook


def keep(published, folder, text, *changes):
    project, workbook = published
    config = folder / "other.toml"
    config.write_text(text)
    for_run(project.root, config, edited(workbook, folder / "mine.xlsx", *changes), keep=True)
    return config


@pytest.mark.parametrize(
    "text",
    [
        "[segments.all.selection.origins.2004]\nibnr = 5 # thin\n",
        '[segments.all.tail]\npaid = 1.1 # thin\n[segments."*".selection.origins.2004]\nibnr = 5\n',
        '[segments.all.selection.origins.2004] # thin\nvalid_until = "2003Q4"\nultimate = 5\n',
        '[[dated]] # thin\nvalid_at = "2004Q4"\nsegments.all.selection.origins.2004.ibnr = 5\n',
    ],
)
def test_a_kept_override_wins_over_whatever_the_file_had(published, tmp_path, text):
    config = keep(published, tmp_path, text, OVERRIDE)
    day = sql("SELECT valuation_date FROM runs", project=published[0].root).iloc[0, 0]
    selection = Assumptions.load(config).at(day).for_segment("all").selection
    assert selection.origins["2004"].override == ("ultimate", 333)
    assert "# thin" in config.read_text()


def test_a_table_in_a_csv_file_stays_there(published, tmp_path):
    (tmp_path / "plan.csv").write_text("origin,loss_ratio\n2004,0.7\n")
    config = keep(published, tmp_path, '[expected]\norigins = "plan.csv"\n', OVERRIDE)
    assert tomllib.loads(config.read_text())["expected"] == {"origins": "plan.csv"}
    change = ("all", "2004", {"Expected loss ratio": 0.9})
    with pytest.raises(UsageError, match=r"kept in plan\.csv"):
        keep(published, tmp_path, '[segments.all.expected]\norigins = "plan.csv"\n', change)


def test_a_selection_that_no_run_would_take_is_not_kept(published, tmp_path):
    with pytest.raises(UsageError, match=r"Did you mean 1\.05"):
        keep(published, tmp_path, "# Empty.\n", ("all", "48", {"Paid factor": 105}))
    assert (tmp_path / "other.toml").read_text() == "# Empty.\n"


def test_keep_needs_a_workbook(cli, tmp_path):
    assert "--selections" in cli("run", "--keep", project=tmp_path, code=2).err
