"""The manual's examples run, and it names every key and view."""

import re
import shlex

import pytest

from docs import settings_reference
from reserveflow import estimate
from reserving.assumptions import Assumptions
from reserving.methods import registry
from reserving.steps.names import check_names
from tests.helpers import PLAIN, long_table, review
from tests.paths import ROOT

PAGES = {path.name: path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
TEXT = {name: path.read_text(encoding="utf-8") for name, path in PAGES.items()}


def blocks(page, language=r"\w+"):
    """Each fenced block's language, the file that it is to be saved as, and its text."""
    return re.findall(rf"^```({language}) ?(\S*)\n(.*?)^```", TEXT[page], re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere_and_assumptions_are_valid(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", TEXT[page]):
        path = PAGES[page].parent / target if target else PAGES[page]
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", TEXT[path.name], re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-").lower() for h in headings]
    for _, _, text in blocks(page, "toml"):
        assumptions = Assumptions.parse(text, page)
        check_names(assumptions)
        assert assumptions.document


def test_the_settings_reference_is_up_to_date_and_explains_every_key():
    assert TEXT["settings.md"] == settings_reference.page(), "Run `make docs`."
    assert re.findall(r"^\| (\S+) .*\|  \|$", TEXT["settings.md"], re.MULTILINE) == []


def test_every_view_is_described():
    views = {path.stem for path in ROOT.glob("warehouse/schema/**/*.sql")}
    assert views - set(re.findall(r"`(\w+)`", TEXT["warehouse.md"])) == set()


def test_the_notebook_and_own_method_examples_give_what_the_pages_say():
    example = {}
    for page in ("notebook.md", "own-methods.md"):
        exec(blocks(page, "python")[0][2], example)
    assumptions = example["chain_ladder"] | {"selection": {"weights": {"plan_ratio": 1}}}
    data = example["data"].assign(premium=300)
    done = estimate(data, config=assumptions, methods=[example["plan_ratio"]])
    assert done.reserves["ultimate"].iloc[-1] == pytest.approx(140 + 210 * (1 - 1 / 1.65))


@pytest.mark.flow
@pytest.mark.long
def test_the_tutorial_and_the_warehouse_examples_run(cli, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for language, name, text in blocks("tutorial.md") + blocks("warehouse.md"):
        if name:
            (tmp_path / name).write_text(text)
        elif language == "python":
            exec(text, {})
        else:
            for line in text.splitlines():
                if line.startswith("$ reserveflow "):
                    ended = cli(*shlex.split(line)[2:])
                else:
                    assert line in ended.out
    assert "2023-01-01" in capsys.readouterr().out
    query = "SELECT year(origin) AS y FROM movements WHERE driver = 'experience' ORDER BY amount"
    assert cli("sql", query, format="json").json()[-1] == {"y": 2022}


def test_the_contributing_page_adds_a_method(monkeypatch):
    example = {}
    exec(blocks("contributing.md", "python")[0][2], example)
    monkeypatch.setitem(registry.PROJECTIONS, "oldest_ratio", example["OLDEST_RATIO"])
    data = long_table(paid=[[30, 60], [50]], premium=[100, 200])
    done = review(data, PLAIN.replace("paid_chain_ladder", "oldest_ratio"))
    assert done.tables("selection")["reserves"]["ultimate"].tolist() == pytest.approx([60, 110])
