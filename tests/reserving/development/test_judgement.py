"""Judgement on link ratios and on the selection."""

import numpy as np
import pandas as pd
import pytest

from reserving.assumptions.layers import merge
from reserving.assumptions.listing import listing
from reserving.core.errors import UsageError
from tests.helpers import long_table, review, rows
from tests.paths import DATA

UMBRELLA = DATA / "umbrella_2002_wide.csv"
PAID = [[100, 200, 240, 252, 252], [100, 150, 165, 170], [200, 260, 338], [100, 400], [150]]
TEXTBOOK = {
    "development": {"credibility": False},
    "tail": {"method": "none"},
    "selection": {"weights": {"paid_chain_ladder": 1}},
}
SURVEY = merge(
    TEXTBOOK,
    {"data": {"measure": "reported"}, "selection": {"weights": {"reported_chain_ladder": 1}}},
)


def small(**changes):
    return review(long_table(paid=PAID, premium=500), merge(TEXTBOOK, changes))


def factors(**development):
    return small(development=development).tables("tail")["factors"]["factor"].tolist()


@pytest.mark.parametrize(
    ("development", "expected"),
    [
        ({}, [1010 / 500, 743 / 610]),
        ({"periods": 2}, [660 / 300, 503 / 410]),
        ({"exclude": [{"origin": 2004, "age": 12}]}, [610 / 400, 743 / 610]),
        ({"exclude": [{"origin": 2001}]}, [810 / 400, 503 / 410]),
        ({"exclude": [{"diagonal": 2005}]}, [610 / 400, 405 / 350]),
        ({"exclude": [{"origin": 2001, "measure": "reported"}]}, [1010 / 500, 743 / 610]),
        ({"exclude_high_low": True}, [350 / 200, 240 / 200]),
        ({"decay": 0.5}, [592.5 / 237.5, 480.5 / 385]),
        ({"floor": 1.25}, [1010 / 500, 1.25]),
        ({"factors": {"paid": {24: 1.1}}}, [1010 / 500, 1.1]),
        (
            {"benchmark": {"paid": {12: 0.25, 24: 0.75, 36: 0.9}}, "benchmark_weight": 0.25},
            [0.75 * 2.02 + 0.25 * 3, 0.75 * 743 / 610 + 0.25 * 1.2],
        ),
        # The window is taken before exclusions, and a manual factor overrides the floor.
        ({"periods": 2, "exclude": [{"origin": 2004}]}, [260 / 200, 503 / 410]),
        ({"floor": 2.5, "factors": {"paid": {24: 1.1}}}, [2.5, 1.1]),
    ],
)
def test_each_kind_of_judgement(development, expected):
    assert factors(**development)[:2] == pytest.approx(expected)


def test_smoothing_puts_a_curve_through_the_factors():
    raw = np.array([1010 / 500, 743 / 610, 422 / 405])
    slope, level = np.polyfit([1, 2, 3], np.log(raw - 1), 1)
    curve = 1 + np.exp(level + slope * np.array([2, 3, 4]))
    assert factors(smooth_from=24)[:4] == pytest.approx([raw[0], *curve])


def test_the_umbrella_volume_weighted_reserve():
    tables = review(UMBRELLA, SURVEY).tables("selection", "averages")
    assert tables["reserves"]["ibnr"].sum() == pytest.approx(24_706, abs=1)
    implied = tables["average_reserves"].set_index("average")["reserve"]
    assert implied["volume_all"] == implied["selected"] == pytest.approx(24_706, abs=1)
    wide = pd.read_csv(UMBRELLA, index_col=0)
    ratios = (wide["24"] / wide["12"]).dropna()
    first = tables["link_averages"].iloc[0]
    assert first["simple_all"] == pytest.approx(ratios.mean())
    assert first["simple_3"] == pytest.approx(ratios.iloc[-3:].mean())
    assert first["ex_high_low"] == pytest.approx(ratios.sort_values().iloc[1:-1].mean())
    assert first["volume_5"] == pytest.approx(
        wide["24"].iloc[-6:-1].sum() / wide["12"].iloc[-6:-1].sum()
    )


@pytest.fixture(scope="module")
def survey():
    """Each of Blumsohn and Laufer's 51 respondents as a segment with its own factors."""
    answers = pd.read_csv(DATA / "umbrella_selections.csv")
    wide = pd.read_csv(UMBRELLA).melt("origin", var_name="age_months", value_name="reported")
    data = pd.concat(wide.dropna().assign(segment=f"{n:02}") for n in answers.index)
    blocks = {
        f"{n:02}": {
            "development": {"factors": {"reported": {int(k[1:]): f for k, f in row.items()}}}
        }
        for n, row in answers.filter(regex=r"^f\d").iterrows()
    }
    return answers, review(data, SURVEY | {"data": {}, "segments": blocks})


def test_every_survey_selection_gives_its_printed_reserve(survey):
    answers, done = survey
    implied = rows(done.tables("averages")["average_reserves"], average="selected")
    assert len(implied) == 51
    assert implied["reserve"].tolist() == pytest.approx(
        answers["implied_reserve"].tolist(), rel=0.012
    )


def test_the_survey_outliers_are_flagged(survey):
    found = rows(survey[1].tables("averages")["findings"], rule="selection_strays")
    assert {"00", "49", "50"} <= set(found["segment"])
    assert set(found["severity"]) == {"warning"}
    assert "findings" not in review(UMBRELLA, SURVEY).tables("averages")


def test_an_override_and_its_reason_are_kept():
    done = small(selection={"origins": {"2005": {"ultimate": 999, "reason": "A large claim"}}})
    newest = done.tables("selection")["reserves"].iloc[-1]
    assert (newest["ultimate"], newest["unpaid"], newest["reason"]) == (999, 849, "A large claim")
    assert newest["override"] == pytest.approx(999 - 150 * 2.02 * 743 / 610 * 422 / 405)
    stored = rows(listing(done.assumptions), key="selection.origins.2005.ultimate").iloc[0]
    assert (stored["value"], stored["reason"], stored["is_default"]) == (
        "999",
        "A large claim",
        False,
    )


def test_weights_are_rescaled_over_the_methods_that_apply():
    weights = {"paid_chain_ladder": 1, "paid_bf": 3, "reported_bf": 4}
    tables = small(selection={"weights": weights}).tables("selection")
    found = rows(tables["selections"], origin=pd.Timestamp("2005")).set_index("method")["weight"]
    assert found.to_dict() == {"paid_chain_ladder": 0.25, "paid_bf": 0.75}
    assert "reported_bf" in rows(tables["findings"], rule="selection_reweighted")["message"].item()


def test_a_selection_with_no_answer_falls_back_and_says_so():
    tables = small(selection={"weights": {"joint": 1}}).tables("selection")
    assert set(tables["selections"]["method"]) == {"paid_chain_ladder"}
    assert "2001 to 2005" in rows(tables["findings"], rule="selection_fallback")["message"].item()


@pytest.mark.parametrize(
    "changes",
    [
        {"development": {"exclude": [{"origin": 1901}]}},
        {"development": {"factors": {"paid": {18: 1.1}}}},
        {"selection": {"origins": {"1901": {"ultimate": 1}}}},
        {"expected": {"origins": {"1901": {"loss_ratio": 0.5}}}},
        {"segments": {"auto": {"tail": {"paid": 1.1}}}},
        {"development": {"smooth_from": 60}},
        {"development": {"pooled_variance_from": 60}},
        {"tail": {"method": "none", "paid": 1.1}},
        {"tail": {"paid": 1.1, "method": "weibull"}},
        {"development": {"pattern": {"paid": {12: 0.5, 60: 1}}, "factors": {"paid": {12: 2}}}},
        {"development": {"pattern": {"paid": {12: 0.5, 60: 1}}}, "tail": {"paid": 1.1}},
    ],
)
def test_an_assumption_that_matches_nothing_is_a_warning(changes):
    tables = small(**changes).tables("triangles", "development", "tail", "projections", "selection")
    assert rows(tables["findings"], rule="assumption_unused")["severity"].tolist() == ["warning"]


def test_one_ultimate_cannot_cover_several_origins():
    data = pd.DataFrame(
        {"origin": ["2001Q1", "2001Q1", "2001Q2"], "age_months": [3, 6, 3], "paid": [1, 2, 3]}
    )
    with pytest.raises(UsageError, match=r"covers 2 origins.*2001Q1"):
        review(data, {"selection": {"origins": {"2001": {"ultimate": 9}}}})["selection"]


@pytest.mark.parametrize(("held", "warnings"), [(1.0, 0), (1.1, 1)])
def test_a_default_tail_lighter_than_the_carried_one_is_a_warning(held, warnings):
    reported = [[100, 120, 120, 120], [100, 120, 120], [100, 120], [100]]
    carried = [[120 * held] * len(row) for row in reported]
    found = review(long_table(reported=reported, carried=carried)).tables("tail")["findings"]
    assert len(rows(found, rule="tail_below_carried")) == warnings
