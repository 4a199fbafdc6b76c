"""The store's format: old stores open, migrations run in order, and newer stores are refused."""

import errno
import json
import shutil
from pathlib import Path

import duckdb
import pytest

from tests.operations.support import published, query
from warehouse.database.set_aside import seal
from warehouse.store import migrations
from warehouse.store.project import Project

pytestmark = pytest.mark.xdist_group("operations")

FORMATS = Path(__file__).with_name("formats")
STAUDT = {"experience": -1192, "method": 8, "premium": -98, "loss_ratio": 90}
NUMBERS = range(1, len(migrations.pending(FORMATS / "no store")) + 1)


@pytest.mark.flow
@pytest.mark.parametrize("number", NUMBERS)
def test_a_store_of_each_format_opens_and_carries_on(cli, tmp_path, number, packs):
    """The store has Staudt's 2014 valuation, approved, and a 2015 run that failed."""
    shutil.unpack_archive(FORMATS / f"{number}.tar.xz", tmp_path)
    runs = cli("runs", format="json", project=tmp_path).json()
    assert [run["status"] for run in runs] == ["approved", "failed"]
    cli("verify", "--rebuild", project=tmp_path)
    assert query(tmp_path, "SELECT reason FROM approvals") == [("Booked",)]

    cli("rerun", project=tmp_path)
    assert published(tmp_path) == ["2014-12-31/v1", "2015-12-31/v1"]
    drivers = dict(query(tmp_path, "SELECT driver, sum(amount) FROM movements GROUP BY driver"))
    assert {name: drivers[name] for name in STAUDT} == pytest.approx(STAUDT, abs=1)
    assert "selection.origins.2014" in cli("diff", project=tmp_path).out
    assert "2015-12-31/v1 recomputed" in cli("verify", "2015Q4", project=tmp_path).out


@pytest.fixture
def with_an_older_warehouse(cli, tmp_path):
    """The first format's store, with a warehouse that has another release's mark and no ledger."""
    shutil.unpack_archive(FORMATS / "1.tar.xz", tmp_path)
    cli("verify", "--rebuild", project=tmp_path)
    project = Project.at(tmp_path)
    project.database.chmod(0o644)
    with duckdb.connect(project.database) as database:
        database.execute("DROP VIEW main.ledger; COMMENT ON TABLE record.runs IS 'older'")
    seal(project, project.database)
    return project


@pytest.mark.flow
def test_an_older_warehouse_gains_the_new_views_when_it_is_opened(cli, with_an_older_warehouse):
    folder = with_an_older_warehouse.root
    ended = cli("sql", "SELECT sum(net_ultimate) AS u FROM ledger", format="json", project=folder)
    assert ended.json()[0]["u"] == pytest.approx(19_872, abs=1)
    assert "holds what the store holds" in cli("verify", "--files-only", project=folder).out
    assert not (folder / "set-aside").exists()


@pytest.mark.flow
def test_an_older_warehouse_that_cannot_be_replaced_still_answers_and_verifies(
    cli, with_an_older_warehouse, monkeypatch
):
    def read_only(self):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(Project, "writing", read_only)
    folder = with_an_older_warehouse.root
    ended = cli("sql", "SELECT sum(ultimate) AS u FROM reserves", format="json", project=folder)
    assert ended.json()[0]["u"] == pytest.approx(19_872, abs=1)
    assert "was not checked" in cli("verify", "--files-only", project=folder).out


def test_a_store_from_a_newer_release_is_refused(cli, tmp_path):
    (tmp_path / "store").mkdir()
    (tmp_path / "store" / "format.json").write_text('{"format": 99, "more": true}')
    for words in (["run"], ["runs"], ["sql", "SELECT 1"], ["verify", "--rebuild"], ["rerun"]):
        assert "format 99, from a newer release" in cli(*words, project=tmp_path, code=1).err
    assert [path.name for path in tmp_path.rglob("*")] == ["store", "format.json"]


def test_migrations_run_once_in_order_and_resume(tmp_path, monkeypatch):
    project, later = Project.at(tmp_path / "project"), tmp_path / "later"
    with project.writing():
        pass
    later.mkdir()
    (later / "m0098_one.py").write_text("def migrate(store): (store / 'one').mkdir()")
    (later / "m0099_two.py").write_text("def migrate(store): (store / 'one' / 'two').rmdir()")
    monkeypatch.setattr(migrations, "__path__", [*migrations.__path__, str(later)])
    with pytest.raises(FileNotFoundError):
        Project.existing(project.root)
    assert json.loads((project.store / "format.json").read_text()) == {"format": 98}
    (project.store / "one" / "two").mkdir()
    Project.existing(project.root)
    assert json.loads((project.store / "format.json").read_text()) == {"format": 99}
