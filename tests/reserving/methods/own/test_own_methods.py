"""Users' own methods: in memory, in a project's folder and from an installed package."""

import sys

import pandas as pd
import pytest

import reserveflow
from reserveflow import UsageError, estimate, method
from tests.helpers import PLAIN, long_table
from tests.paths import DATA

BOOK = long_table(paid=[[100, 150, 165], [120, 180], [140]], premium=300)
SOURCE = """\
import reserveflow


@reserveflow.method
def loaded(triangle):
    return triangle.latest / triangle.developed + 10
"""


@method
def loaded(triangle):
    """The chain ladder, and 10 more."""
    return triangle.latest / triangle.developed + 10


def with_weight(function, data=BOOK, weights=None, **given):
    overrides = {"selection": {"weights": weights or {"loaded": 1}}} | given.pop("overrides", {})
    return estimate(
        data, config=DATA / "plain.toml", overrides=overrides, methods=[function], **given
    )


def test_it_has_estimates_and_takes_a_weight():
    done = with_weight(loaded, weights={"loaded": 1, "paid_chain_ladder": 1})
    own = done.estimates.query("method == 'loaded'")
    assert own["ultimate"].tolist() == pytest.approx([175, 208, 241])
    assert done.reserves["ultimate"].tolist() == pytest.approx([170, 203, 236])
    assert done.cashflows["amount"].sum() == pytest.approx(109 + 15)
    assert done.ranges.query("is_chosen == True")["mean"].iloc[0] > 0


def test_it_sees_an_origins_own_assumptions():
    done = with_weight(loaded, overrides={"origins": {"2003": {"tail": {"paid": 2}}}})
    assert done.reserves["ultimate"].tolist() == pytest.approx([175, 208, 472])


def test_a_part_earned_origin_gets_the_answer_given():
    data = pd.concat(
        [
            BOOK,
            pd.DataFrame(
                {
                    "origin": [2001, 2002, 2003, 2004],
                    "age_months": [42, 30, 18, 6],
                    "paid": [165, 190, 180, 40],
                }
            ),
        ]
    )
    done = with_weight(method(name="loaded")(lambda t: t.latest + 100 * t.earned), data)
    assert done.reserves["ultimate"].tolist() == pytest.approx([265, 290, 280, 90])


def test_between_year_ends_the_share_developed_is_of_the_earned_ultimate():
    """A year is 25% paid at 6 months, when half is earned. So 40 paid is half of that half."""
    paid = {6: 50, 12: 100, 18: 200, 24: 200, 30: 200}
    rows = [(2002, age, amount) for age, amount in paid.items()]
    rows += [(2003, 6, 50), (2003, 12, 100), (2003, 18, 200), (2004, 6, 40)]
    data = pd.DataFrame(rows, columns=["origin", "age_months", "paid"])
    assert with_weight(loaded, data).reserves["ultimate"].tolist() == pytest.approx([210, 210, 90])


def test_movement_is_experience_and_then_method():
    """2001 was expected to stay at 150, and 2002 to go from 120 to 190 less the 10 that is held."""
    prior = with_weight(loaded, as_of="2002Q4")
    moved = with_weight(loaded, prior=prior).movements
    moved = moved[moved["amount"] != 0].set_index(
        [moved["origin"].dt.year[moved["amount"] != 0], "driver"]
    )
    assert moved["amount"].to_dict() == pytest.approx(
        {
            (2001, "experience"): 165 - 150,
            (2002, "experience"): 180 - 190,
            (2002, "method"): 208 - 180,
            (2003, "new_origin"): 241,
        }
    )


@pytest.mark.parametrize(
    "answer",
    [
        [1.0, 2.0, 3.0],
        pd.Series({"2003": 3, "2001": 1, "2002": 2}),
        {2002: 2, 2001: 1, 2003: 3},
        {2003: 3, 2002: 2, 2001: 1},
        pd.Series([3, 2, 1], range(2003, 2000, -1)),
        pd.Series([1, 2, 3]),
    ],
)
def test_ultimates_go_by_label_or_else_in_order(answer):
    done = with_weight(method(name="loaded")(lambda triangle: answer))
    assert done.reserves["ultimate"].tolist() == pytest.approx([1, 2, 3])


@pytest.mark.parametrize(
    ("answer", "told"),
    [
        (5.0, "one number"),
        ([1, 2], "2 numbers"),
        ("many", "a str"),
        ({"1999": 1}, "for '1999'"),
        ({1991: 1, 1992: 2, 1993: 3}, "for '1991'"),
        (pd.Series([1, 2, 3])[::-1], "for '0'"),
        (pd.DataFrame({"ultimate": [1, 2, 3]}), "a table"),
    ],
)
def test_a_wrong_answer_is_refused(answer, told):
    with pytest.raises(
        UsageError, match=rf"test_own_methods.py, line \d+: loaded returned .*{told}"
    ):
        _ = with_weight(method(name="loaded")(lambda triangle: answer)).reserves


def test_no_answer_falls_back_with_a_warning():
    done = with_weight(method(name="loaded")(lambda triangle: None))
    assert done.reserves["ultimate"].tolist() == pytest.approx([165, 198, 231])
    assert "selection_fallback" in done.findings["rule"].tolist()


def test_it_cannot_change_what_other_methods_see_or_take_their_name():
    def vandal(triangle):
        triangle.losses.iloc[:] = 0
        triangle.latest.iloc[:] = 0

    done = with_weight(vandal, weights={"paid_chain_ladder": 1})
    assert done.reserves["ultimate"].sum() == pytest.approx(594)
    with pytest.raises(UsageError, match="already a method called paid_bf"):
        with_weight(method(name="paid_bf")(vandal))


@pytest.fixture
def package(tmp_path, monkeypatch):
    """A package as pip leaves it, with one entry point."""
    site = tmp_path / "site"
    (site / "house_methods-1.0.dist-info").mkdir(parents=True)
    (site / "house_methods-1.0.dist-info/METADATA").write_text("Name: house-methods\nVersion: 1.0")
    (site / "house_methods-1.0.dist-info/entry_points.txt").write_text(
        "[reserveflow.methods]\nhouse = house_methods:double\n"
    )
    (site / "house_methods.py").write_text(
        "def double(triangle):\n    return 2 * triangle.latest\n"
    )
    monkeypatch.syspath_prepend(site)
    yield site / "house_methods.py"
    sys.modules.pop("house_methods", None)


def test_an_installed_package_adds_a_method(package):
    done = estimate(BOOK, overrides={"selection": {"weights": {"house": 1}}})
    assert done.reserves["ultimate"].tolist() == pytest.approx([330, 360, 280])


@pytest.mark.flow
def test_a_projects_method_from_consent_to_verification(cli, tmp_path, package):
    project, file = tmp_path / "project", tmp_path / "project" / "methods" / "mine.py"
    file.parent.mkdir(parents=True)
    file.write_text(SOURCE)
    (file.parent / "unrelated.py").write_text("raise SystemExit")
    (project / "reserveflow.toml").write_text(PLAIN.replace("paid_chain_ladder", "loaded"))
    BOOK.to_csv(data := tmp_path / "book.csv", index=False)

    def unpaid():
        return reserveflow.sql("SELECT sum(unpaid) FROM reserves", project=project).iloc[0, 0]

    assert "reserveflow trust" in cli("run", data, project=project, code=2).err
    cli("trust", project=project)
    cli("run", data, project=project)
    assert unpaid() == pytest.approx(109 + 30)
    kept = reserveflow.sql("FROM sources WHERE role LIKE '%method'", project=project)
    assert sorted(kept["name"]) == ["house_methods.py", "methods/mine.py"]

    for code, told in (("1 / 0", "ZeroDivisionError"), ("1 +", "SyntaxError")):
        file.write_text(SOURCE.replace("10", code))
        cli("trust", project=project)
        error = cli("what-if", project=project, code=2).err
        assert "methods/mine.py, line 6" in error and told in error and "Traceback" not in error

    file.write_text(SOURCE.replace("10", "20"))
    cli("trust", project=project)
    cli("run", data, project=project)
    assert unpaid() == pytest.approx(109 + 60)
    assert "agree" in cli("verify", "2003-12-31/v1", project=project).out

    cli("backtest", data, as_of="2002Q4", project=project)
    scored = reserveflow.sql("FROM backtests WHERE model = 'loaded'", project=project)
    assert scored["predicted"].tolist() == pytest.approx([150 + 180 + 20])

    package.write_text("def double(triangle): return None")
    assert "house_methods.py has changed" in cli("verify", "2003Q4", project=project, code=2).err
