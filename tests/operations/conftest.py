import shutil

import pytest

from tests.operations.support import CHAIN_LADDER, CONFIG, copy_of, copy_saved_steps
from tests.paths import HALLIWELL


@pytest.fixture(scope="session")
def one_year(cli, tmp_path_factory):
    """A project with 2006 published, and data up to 2007 in its inbox. Copy it to change it."""
    folder = tmp_path_factory.mktemp("one_year")
    (folder / "inbox").mkdir()
    shutil.copy(HALLIWELL, folder / "inbox")
    (folder / "reserveflow.toml").write_text(CONFIG)
    cli("run", as_of="2006Q4", project=folder)
    return folder


@pytest.fixture(scope="session")
def two_years(cli, one_year, tmp_path_factory):
    """The same after an uninterrupted run for 2007."""
    folder = copy_of(one_year, tmp_path_factory.mktemp("two_years") / "project")
    cli("run", as_of="2007Q4", project=folder)
    return folder


@pytest.fixture(scope="session")
def revised(cli, two_years, tmp_path_factory):
    """The same after 2006 was published again with another selection."""
    folder = copy_of(two_years, tmp_path_factory.mktemp("revised") / "project")
    (folder / "reserveflow.toml").write_text(CONFIG + CHAIN_LADDER)
    (folder / "output.txt").write_text(cli("run", as_of="2006Q4", project=folder).out)
    return folder


@pytest.fixture
def project(one_year, tmp_path):
    return copy_of(one_year, tmp_path / "project")


@pytest.fixture
def saved_steps(project, two_years):
    """A run for 2007 finds its steps done."""
    copy_saved_steps(two_years, project)


@pytest.fixture
def governed(revised, tmp_path):
    return copy_of(revised, tmp_path / "project")


@pytest.fixture(autouse=True)
def no_packs(request, monkeypatch):
    """A review pack is half the cost of a small run, so only tests that use `packs` write one."""
    if "packs" not in request.fixturenames:
        monkeypatch.setattr("tasks.cluster.whole_steps.render_pack", lambda figures: {})
        monkeypatch.setattr("tasks.report.install_pack", lambda folder, files: None)


@pytest.fixture
def packs():
    """Lets the test's runs write their review packs."""
