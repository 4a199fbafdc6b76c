"""Each edit gives the figures that a whole review would, and the file that one would write."""

import tomllib

import numpy as np
import pandas as pd
import pytest

from reserving.core.errors import UsageError
from tests.helpers import long_table, review, rows
from tests.reserveflow.workbench.support import Page, new_project, pooled_book

PAID = [[100, 150, 165], [100, 200], [120]]
PLAIN = """\
[development]
credibility = false
[tail]
method = "none"
[selection]
weights = { paid_chain_ladder = 1 }
"""


@pytest.fixture(scope="module")
def tiny(tmp_path_factory):
    data = long_table(paid=PAID, reported=[[v + 50 for v in row] for row in PAID], premium=400)
    return new_project(tmp_path_factory.mktemp("tiny"), data, PLAIN)


@pytest.fixture(scope="module")
def pooled(tmp_path_factory):
    return new_project(tmp_path_factory.mktemp("pooled"), pooled_book(), "", ["2023Q4", "2024Q4"])


def opened(project, text, segment="all"):
    project.config.write_text(text)
    for draft in project.root.glob(".workbench/*.json"):
        draft.unlink()
    return Page(project, segment)


def own_block(page):
    page.save()
    return tomllib.loads(page.sitting.config.read_text()).get("segments", {}).get("all")


def ultimates(triangle):
    return [origin["ultimate"] for origin in triangle["origins"]]


def drivers(bridge):
    return {d["driver"]: d["amount"] for d in bridge["drivers"] if abs(d["amount"]) > 1e-6}


@pytest.mark.parametrize(
    ("kind", "value", "place", "expected", "driver"),
    [
        (
            "exclude",
            True,
            {"measure": "paid", "origin": "2002", "age": 12},
            120 * 1.5 * 1.1,
            "pattern",
        ),
        ("factor", 2, {"measure": "paid", "age": 12}, 120 * 2 * 1.1, "pattern"),
        ("periods", 1, {}, 120 * 2 * 1.1, "pattern"),
        ("tail", 1.05, {"measure": "paid", "age": 36}, 120 * 1.75 * 1.1 * 1.05, "tail"),
        ("weights", {"reported_chain_ladder": 1}, {"origin": "2003"}, 170 * 1.5 * 1.075, "method"),
        ("ultimate", 300, {"origin": "2003"}, 300, "override"),
        ("ibnr", 30, {"origin": "2003"}, 170 + 30, "override"),
        ("loss_ratio", 0.8, {"origin": "2003"}, 0.8 * 400, "override"),
    ],
)
def test_an_edit_gives_the_figure_worked_by_hand(tiny, kind, value, place, expected, driver):
    page = opened(tiny, PLAIN)
    triangle = page.edit(kind, value, **place)
    assert ultimates(triangle)[-1] == pytest.approx(expected)
    published = (220 - 200) + (120 * 1.75 * 1.1 - 120)
    assert drivers(triangle["since_published"]) == {
        driver: pytest.approx(triangle["reserve"] - published)
    }
    assert page.ask("undo")["triangle"]["reserve"] == pytest.approx(published)
    assert ultimates(page.ask("redo")["triangle"])[-1] == pytest.approx(expected)
    page.save()
    again = review(tiny.inbox / "data.csv", tiny.config).tables("selection")["reserves"]
    assert again["ultimate"].iloc[-1] == pytest.approx(expected)
    page.edit(kind, False if kind == "exclude" else None, **place)
    assert own_block(page) is None


def test_a_loss_ratio_moves_bornhuetter_ferguson(tiny):
    page = opened(tiny, PLAIN)
    page.edit("weights", {"paid_bf": 1}, origin="2003")
    last = page.edit("expected_loss_ratio", 0.7, origin="2003")["origins"][-1]
    assert last["expected_loss_ratio"] == pytest.approx(0.7)
    assert last["ultimate"] == pytest.approx(120 + 0.7 * 400 * (1 - 1 / (1.75 * 1.1)))


def test_a_new_tail_leaves_the_other_as_it_was_though_that_was_from_another_age(tiny):
    text = PLAIN + "[segments.all.tail]\npaid = 1.2\nreported = 1.15\nfrom_age = {}\n"
    page = opened(tiny, text.replace("{}", "24"))
    with pytest.raises(UsageError, match="type the factor from that age"):
        page.edit("tail", 1.05, measure="paid", age=36, other_tail=1.04)

    page = opened(tiny, text.replace("{}", "48"))
    before = page.ask("view")["triangle"]["measures"]["reported"]["selected"]
    after = page.edit("tail", 1.05, measure="paid", age=36, other_tail=before[-1])["measures"]
    assert after["paid"]["selected"][-1] == pytest.approx(1.05)
    assert after["reported"]["selected"] == pytest.approx(before)


def test_the_industrys_factors_are_offered_where_the_line_has_them(tiny):
    assert opened(tiny, PLAIN).ask("view")["triangle"]["measures"]["paid"]["benchmark"] == []
    named = PLAIN + '[benchmark]\nline = "wkcomp"\n'
    offered = opened(tiny, named).ask("view")["triangle"]["measures"]["paid"]["benchmark"]
    published = review(long_table(paid=PAID), named).tables("benchmarks")["benchmarks"]
    assert offered == pytest.approx(published["factor"].tolist())


def test_a_class_keeps_the_shared_exclusions_and_can_take_one_ratio_back(tiny):
    shared = PLAIN + '[[development.exclude]]\ndiagonal = 2003\nreason = "Reform"\n'
    page = opened(tiny, shared)
    measures = page.edit("exclude", False, measure="paid", origin="2002", age=12)["measures"]
    assert np.argwhere(measures["paid"]["is_excluded"]).tolist() == [[0, 1]]
    assert np.argwhere(measures["reported"]["is_excluded"]).tolist() == [[0, 1], [1, 0]]
    assert measures["paid"]["selected"][0] == pytest.approx(1.75)
    assert measures["reported"]["averages"]["volume_all"][0] == pytest.approx(200 / 150)
    assert {rule["reason"] for rule in own_block(page)["development"]["exclude"]} == {"Reform"}


@pytest.mark.parametrize(
    "text",
    [
        '[segments.all.tail]\nreported = 1.0\n[segments."*".selection.origins.2003]\nibnr = 5\n',
        '[segments.all.selection.origins.2003]\nvalid_until = "2002Q4"\nultimate = 5\n',
        '[segments.all.selection.origins.2003]\nvalid_at = "2003Q4"\nibnr = 5\n',
        '[[dated]]\nvalid_at = "2003Q4"\nsegments."*".selection.origins.2003.ibnr = 5\n',
        '[[dated]]\nvalid_at = "2003Q4"\nsegments.all.selection.origins.2003.ibnr = 5\n',
        "[[selection.by_age]]\nup_to_months = 12\nweights = { paid_bf = 1 }\n",
    ],
)
def test_an_edit_wins_over_later_blocks_dates_and_rules(tiny, text):
    page = opened(tiny, PLAIN + text)
    page.edit("ultimate", 299, origin="2003")
    page.edit("weights", {"paid_to_date": 1}, origin="2002")
    assert ultimates(page.edit("ultimate", 300, origin="2003"))[1:] == [200, 300]
    page.save("Claim by claim")
    again = review(tiny.inbox / "data.csv", tiny.config).tables("selection")["reserves"]
    assert again["ultimate"].tolist()[1:] == [200, 300]
    assert again["reason"].tolist()[1:] == ["Claim by claim"] * 2


def test_an_override_for_one_date_keeps_its_date_when_it_is_retyped(tiny):
    page = opened(
        tiny, PLAIN + '[segments.all.selection.origins.2003]\nvalid_at = "2003Q4"\nibnr = 5\n'
    )
    page.edit("ultimate", 300, origin="2003")
    expected = {"valid_at": "2003Q4", "ultimate": 300, "reason": "Why not"}
    assert own_block(page) == {"selection": {"origins": {"2003": expected}}}


@pytest.mark.parametrize(
    ("kind", "value", "place", "message"),
    [
        ("factor", -1, {"measure": "paid", "age": 12}, "greater than 0"),
        ("factor", 1.1, {"measure": "paid", "age": 13}, "no link that starts at 13"),
        ("tail", 105, {"measure": "paid", "age": 36}, r"Did you mean 1\.05"),
        ("weights", {"paid_ladder": 1}, {"origin": "2003"}, "unknown method"),
        ("ultimate", 5, {"origin": "1999"}, "no origin 1999"),
        ("ultimate", None, {"origin": "2003"}, "nothing of this class's own to clear"),
    ],
)
def test_an_edit_that_is_refused_changes_nothing(tiny, kind, value, place, message):
    page = opened(tiny, PLAIN)
    with pytest.raises(UsageError, match=message):
        page.edit(kind, value, **place)
    assert Page(tiny).ask("status")["undo"] is None


def test_edits_move_the_peers_and_every_figure_is_that_of_a_whole_review(pooled):
    page = opened(pooled, "", "Motor")
    before = {c["name"]: c["reserve"] for c in page.ask("book")["classes"]}
    page.edit("exclude", True, measure="paid", origin="2020", age=12)
    page.edit("periods", 2, segment="Fleet")
    page.edit("credibility", False, segment="Taxi")
    page.edit("tail_method", "exponential", segment="Motor")
    shown = {name: page.ask("view", segment=name)["triangle"] for name in before}
    book = {c["name"]: c["reserve"] for c in page.ask("book")["classes"]}
    page.save()
    prior = review(pooled.inbox / "data.csv", "", "2023Q4")
    whole = review(pooled.inbox / "data.csv", pooled.config, prior=prior)
    tables = whole.tables("selection", "movement")
    for name, triangle in shown.items():
        reserve = rows(tables["reserves"], segment=name)["unpaid"].sum()
        assert [triangle["reserve"], book[name]] == pytest.approx([reserve] * 2, rel=1e-12)
        moved = rows(tables["movements"], segment=name).groupby("driver")["amount"].sum()
        bridge = triangle["since_prior"]
        assert drivers(bridge) == pytest.approx(moved[moved.abs() > 1e-6].to_dict())
        assert bridge["reserve"] + moved.sum() - bridge["paid"] == pytest.approx(reserve)
        factors = rows(prior.tables("tail")["factors"], segment=name, measure="paid")["factor"]
        assert triangle["measures"]["paid"]["prior"][:5] == pytest.approx(factors.tolist()[:5])

    page = opened(pooled, "", "Fleet")
    page.edit("periods", 2)
    motor = next(c for c in page.ask("book")["classes"] if c["name"] == "Motor")
    assert motor["reserve"] != pytest.approx(before["Motor"]) and not motor["is_edited"]


def test_effects_are_ranked_and_are_what_removing_each_assumption_gives(tiny):
    stated = "[segments.all]\ntail.paid = 1.1\ndevelopment.factors.paid.24 = 1.11\n"
    found = opened(tiny, PLAIN + stated).ask("effects")
    effects = {e["name"]: e["low"] + e["high"] for e in found["stated"]}
    assert effects["Paid tail: 1.1000"] == pytest.approx(0.1 * (165 + 200 * 1.11 + 210 * 1.11))
    assert effects["Paid factor from 24 months: 1.1100"] == pytest.approx(0.01 * 410 * 1.1)
    for ranked in (found["stated"], found["sensitivities"]):
        sizes = [max(-e["low"], e["high"]) for e in ranked]
        assert len(sizes) > 2 and sizes == sorted(sizes, reverse=True)


def test_a_class_of_several_triangles_is_edited_one_at_a_time_and_added_by_the_ledger(tmp_path):
    def triangle(name, component, currency, scale):
        data = long_table(paid=np.multiply(scale, [[100, 150], [100, np.nan]])).dropna()
        return data.assign(segment=name, component=component, currency=currency)

    parts = [
        ("Motor", "loss", "USD", 1),
        ("Motor", "alae", "USD", 0.1),
        ("Motor", "salvage", "USD", 0.2),
    ]
    data = pd.concat(triangle(*part) for part in [*parts, ("Marine", "loss", "EUR", 1)])
    close = '[data]\ncomponents = true\n[currency]\nreporting = "USD"\nrates.2002-12-31.EUR = 2\n'
    page = Page(new_project(tmp_path, data, PLAIN + close))
    motor = next(c for c in page.ask("view")["classes"] if c["name"] == "Motor")
    assert [one["part"] for one in motor["triangles"]] == ["Loss", "ALAE", "Salvage"]
    page.edit("ultimate", 170, segment="Motor", origin="2002")
    page.edit("factor", 1.6, segment="Marine", measure="paid", age=12)
    book = page.ask("book")
    expected = {"reserve": 70 + 5 - 10 + 2 * 60, "published": 50 + 5 - 10 + 2 * 50}
    assert book["total"] == pytest.approx(expected)
    moved = drivers({"drivers": page.ask("drivers")["since_published"]})
    assert moved == pytest.approx({"override": 20, "pattern": 20})
