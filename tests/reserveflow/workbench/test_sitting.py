"""The file stays the only source of truth, and no work is lost."""

import shutil
import tomllib

import pytest

from reserveflow.workbench.sitting import open_sitting
from reserving.core.errors import ReserveFlowError, UsageError
from tasks.services.assumptions_file import ChangedMeanwhile
from tests.reserveflow.workbench.support import Page, new_project, publish
from tests.reserving.reports.support import small
from warehouse.store.project import Project
from warehouse.store.trust import grant, python_code

HOUSE = "# The house view.\n[segments.all.tail]\npaid = 1.02  # agreed\nreason = 'Old'\n"
FACTOR = {"measure": "paid", "age": 12}


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    return new_project(tmp_path_factory.mktemp("published"), small(), HOUSE)


@pytest.fixture
def project(published, tmp_path):
    return Project.at(shutil.copytree(published.root, tmp_path / "project"))


def notices(page):
    return " ".join(notice["text"] for notice in page.ask("status")["notices"])


def test_work_outlasts_a_restart_and_is_saved_with_its_reason(project):
    page = Page(project, "all")
    page.edit("factor", 1.6, **FACTOR)
    reserve = page.edit("tail", 1.03, measure="paid", age=48)["reserve"]
    page.ask("reviewed", name="all", reviewed=True)
    page.edit("ultimate", 1, origin="2004")
    page.ask("undo")
    assert project.config.read_text() == HOUSE

    page = Page(project, "all")
    view = page.ask("view")
    assert view["triangle"]["reserve"] == reserve
    assert view["status"]["unsaved"] == [
        "all: paid tail 1.0300 (was 1.0200)",
        "all: paid factor from 12 months 1.6000",
    ]
    assert "ultimate" in view["status"]["redo"]
    assert view["status"]["reviewed"][0]["reserves"] == [["all", reserve]]
    assert "+paid = 1.03  # agreed" in page.ask("preview", reason="Slower")["lines"]
    with pytest.raises(UsageError, match="Give a reason"):
        page.save(" ")
    assert page.save("Slower")["status"]["unsaved"] == []
    assert project.config.read_text() == (
        '# The house view.\n[segments.all.tail]\npaid = 1.03  # agreed\nreason = "Slower"\n'
        "from_age = 48\n\n[segments.all.development.factors]\npaid = { 12 = 1.6 }\n"
        'reason = "Slower"\n'
    )

    page.edit("tail", None, measure="paid", age=48)
    page.save("Back\nto the curve")
    text = project.config.read_text()
    assert "tail" not in tomllib.loads(text)["segments"]["all"]
    assert "# agreed" in text and "paid tail cleared (was 1.0300). Back to the curve" in text


def test_a_save_never_overwrites_an_edit_made_meanwhile(project):
    page = Page(project, "all")
    page.edit("factor", 1.6, **FACTOR)
    page.edit("tail", 1.03, measure="paid", age=48)
    stamp = page.ask("preview")["stamp"]
    theirs = HOUSE.replace("1.02", "1.07") + "[cashflows]\nrate = 0.04 # theirs\n"
    project.config.write_text(theirs)
    with pytest.raises(ChangedMeanwhile):
        page.ask("save", reason="Mine", stamp=stamp)
    assert project.config.read_text() == theirs

    # The edit that does not clash is kept, and the one that does waits for a decision.
    page = Page(project, "all")
    assert page.ask("view")["triangle"]["measures"]["paid"]["selected"][::3] == [1.6, 1.07]
    assert "in place of the paid tail of all" in notices(page)
    page.save()
    assert "paid = 1.07" in project.config.read_text() and "# theirs" in project.config.read_text()
    assert page.ask("put-back")["status"]["unsaved"] == ["all: paid tail 1.0300 (was 1.0700)"]


def test_a_file_that_is_broken_meanwhile_is_named_and_nothing_is_lost(project):
    page = Page(project, "all")
    page.edit("factor", 1.6, **FACTOR)
    project.config.write_text(HOUSE + "[tail\n")
    assert "not valid TOML" in notices(page)
    with pytest.raises(UsageError, match="Nothing was saved"):
        page.save()
    project.config.write_text(HOUSE)
    assert notices(page) == "" and len(page.ask("status")["unsaved"]) == 1


def test_new_data_is_pointed_out_and_is_taken_up_once_it_is_published(project):
    page = Page(project, "all")
    reserve = page.edit("factor", 1.6, **FACTOR)["reserve"]
    stamp = page.ask("book")["stamp"]
    small(2).to_csv(project.inbox / "data.csv", index=False)
    assert "did not read inbox/data.csv" in notices(page)
    assert page.ask("view")["triangle"]["reserve"] == reserve
    publish(project)
    with pytest.raises(ChangedMeanwhile, match="Nothing was published"):
        page.ask("publish", stamp=stamp)
    view = page.ask("view")
    assert (view["status"]["version"], view["status"]["notices"]) == (2, [])
    assert view["triangle"]["reserve"] == pytest.approx(2 * reserve)


def test_a_version_with_edits_that_were_not_kept_offers_them(project):
    publish(project, overrides={"selection": {"origins": {"2004": {"ultimate": 333}}}})
    page = Page(project, "all")
    assert "lacks (2004 overriding ultimate 333)" in notices(page)
    view = page.ask("take-published")
    assert view["triangle"]["origins"][-1]["ultimate"] == 333 and not view["status"]["notices"]
    page.save()
    assert "ultimate = 333" in project.config.read_text()


def test_a_flag_that_the_version_was_run_with_still_holds_and_is_not_saved(project):
    publish(project, "2005Q1", overrides={"fast_close": {"roll_forward": True}})
    page = Page(project, "all")
    triangle = page.ask("view")["triangle"]
    assert triangle["reserve"] == pytest.approx(triangle["since_published"]["reserve"])
    assert "estimated" in notices(page)
    page.edit("factor", 1.6, **FACTOR)
    for moved in (
        page.ask("view")["triangle"]["since_published"]["drivers"],
        page.ask("drivers")["since_published"],
    ):
        drivers = {one["driver"] for one in moved}
        assert "estimated_months" in drivers and "experience" not in drivers
    page.save()
    assert "fast_close" not in project.config.read_text()


def test_a_method_of_the_users_own_can_be_given_weight(project):
    page = Page(project, "all")
    code = b"import reserveflow\n@reserveflow.method\ndef double(t):\n    return 2 * t.latest\n"
    (project.root / "methods").mkdir()
    (project.root / "methods" / "mine.py").write_bytes(code)
    assert "reserveflow trust" in notices(page)
    grant(project.root, [python_code("methods/mine.py", code)])
    assert notices(page) == ""
    reserves = {method["name"]: method["reserve"] for method in page.ask("methods")["methods"]}
    assert reserves["double"] == pytest.approx(175 + 185 + 175 + 130)
    last = page.edit("weights", {"double": 1}, origin="2004")["origins"][-1]
    assert last["ultimate"] == pytest.approx(260)


def test_the_command_says_what_is_wrong_before_it_serves_anything(cli, project, tmp_path):
    assert "reserveflow run" in cli("workbench", project=tmp_path / "none", code=2).err
    assert "no file" in cli("workbench", project=project.root, config="gone.toml", code=2).err
    with open_sitting(project.root, None, None), pytest.raises(ReserveFlowError, match="already"):
        open_sitting(project.root, None, None).__enter__()
