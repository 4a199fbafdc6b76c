"""IFRS 17, against England, Verrall and Wuthrich (2019) and sums worked by hand.

A book of 1,000 a year on the pattern of `close.books` pays 600, 300 and 100.
"""

import tomllib
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import lognorm

from reserving.steps.review import Review
from tests.helpers import PLAIN, classic, review, rows
from tests.reserving.close.books import quota_share, stop_loss, triangle
from tests.reserving.returns.books import at, made, movement, value, views

PAYMENTS = (600, 300, 100)
NEW_YEAR = (300, 200, 100)
"""What is left of the newest accident year."""


def genins(**settings):
    sections = {
        "returns": {"make": ["ifrs17"]},
        "cashflows": {"rate": 0.03},
        "ranges": {"model": "mack"},
        "simulation": {"draws": 50},
        "ifrs17": settings,
    }
    return views(review(classic("genins"), tomllib.loads(PLAIN) | sections))["ifrs17"].iloc[0]


def test_the_published_risk_adjustment():
    row = genins()
    assert row["present_value"] == pytest.approx(17_381_602, abs=1)
    # The paper's figure is from a bootstrap of the same model, with its own sampling error.
    assert row["risk_adjustment"] == pytest.approx(1_431_787, rel=0.01)
    assert row["confidence_level"] == pytest.approx(0.75, abs=1e-3)


def test_a_cost_of_capital_has_an_equivalent_confidence_level_that_gives_it_back():
    row = genins(capital=4_826_390)
    assert (row["method"], row["risk_adjustment"]) == (
        "cost_of_capital",
        pytest.approx(811_153, abs=1),
    )
    again = genins(confidence_level=row["confidence_level"])
    assert again["risk_adjustment"] == pytest.approx(811_153, abs=1)


def test_capital_that_is_not_stated_covers_next_years_result_at_one_in_two_hundred():
    spread = np.sqrt(np.log1p((1_778_968 / 18_680_856) ** 2))
    capital = lognorm(spread, scale=18_680_856 * np.exp(-(spread**2) / 2)).ppf(0.995) - 18_680_856
    row = genins(method="cost_of_capital")
    assert row["risk_adjustment"] == pytest.approx(811_153 * capital / 4_826_390, rel=1e-5)


def test_classes_share_the_adjustment_of_their_company_unless_they_stand_alone():
    book = triangle("A"), triangle("B")
    together, alone = (
        views(made(*book, ifrs17={"diversify": d, "confidence_level": 0.9}))["ifrs17"]
        for d in (True, False)
    )
    assert alone["class_confidence_level"].tolist() == pytest.approx([0.9, 0.9])
    assert together["confidence_level"].tolist() == pytest.approx([0.9, 0.9], abs=0.02)
    assert together["risk_adjustment"].sum() < alone["risk_adjustment"].sum()


def test_a_year_that_goes_as_expected_has_no_change_in_estimates():
    data = triangle(currency="EUR")
    sections = {
        "currency": {"reporting": "USD", "rates": {"2023Q4": {"EUR": 1.1}, "2024Q4": {"EUR": 1.2}}},
        "cashflows": {"curves": {"2023Q4": {"EUR": 0.02}, "2024Q4": {"EUR": 0.04}}},
        "ifrs17": {"illiquidity_premium": 0.01},
        "treaties": [quota_share()],
        "returns": {"make": ["ifrs17"]},
    }
    before = made(data, as_of="2023Q4", **sections)
    tables, opening = views(made(data, prior=before, **sections)), value(PAYMENTS, 0.03)
    gross = {
        "opening": 1.1 * opening,
        "exchange": 0.1 * opening,
        "unwinding": 1.2 * (600 + value(PAYMENTS[1:], 0.03) - opening),
        "curve_change": 1.2 * (value(PAYMENTS[1:], 0.05) - value(PAYMENTS[1:], 0.03)),
        "incurred_claims": 1.2 * (400 + value(NEW_YEAR, 0.05)),
        "paid": -1200,
        "closing": 1.2 * value(PAYMENTS, 0.05),
    }
    for basis, share in (("gross", 1), ("ceded", 0.25), ("net", 0.75)):
        expected = {item: share * amount for item, amount in gross.items()}
        assert movement(tables, reinsurance=basis) == pytest.approx(expected)
    published = views(before)["ifrs17"]["liability"].item()
    assert movement(tables, "liability")["opening"] == pytest.approx(published)


def test_an_unchanged_curve_is_no_change_and_a_new_tail_is_a_change_in_estimates():
    curve = {"cashflows": {"curve": {"12": 0.01, "36": 0.05}}}
    before = made(triangle(), as_of="2023Q4", **curve)
    assert "curve_change" not in movement(views(made(triangle(), prior=before, **curve)))
    before = made(triangle(), as_of="2023Q4")
    moved = movement(views(made(triangle(), prior=before, tail={"paid": 1.1})))
    assert (moved["changes_in_estimates"], moved["incurred_claims"]) == pytest.approx((400, 1100))


@pytest.mark.parametrize("has_ledger", [True, False])
def test_an_opening_valuation_that_made_no_returns_is_valued_from_what_it_stored(has_ledger):
    data = triangle(reinsurance=None)
    prior = made(data, as_of="2023Q4", returns={}).as_prior()
    if not has_ledger:
        prior = replace(prior, tables={"segments": prior.tables["segments"][["segment"]]})
        prior = replace(prior, stored=(prior,))
    now = made(data, cashflows={"curves": {"2023Q4": 0.03, "2024Q4": 0.03}})
    tables = views(Review(now["cells"], now.assumptions, prior=prior))
    assert movement(tables)["opening"] == pytest.approx(value(PAYMENTS, 0.03))
    assert not {"changes_in_estimates", "curve_change"} & set(movement(tables))
    opening = rows(tables["ifrs17_movements"], item="opening").iloc[0]
    assert np.isnan(opening["risk_adjustment"]) and "did not make" in opening["reason"]
    assert set(movement(tables, "risk_adjustment")) == {"transferred", "closing"}
    assert at(tables["ifrs17_development"], "2023-12-31")["net_ultimate"][2023] == pytest.approx(
        1000
    )


@pytest.mark.parametrize(
    ("old", "new", "mapping"),
    [
        ({"A": 1000.0}, {"Z": 1000.0}, {"A": "Z"}),
        ({"A": 400.0, "B": 600.0}, {"Z": 1000.0}, {"A": "Z", "B": "Z"}),
        ({"A": 1000.0}, {"Y": 300.0, "Z": 700.0}, {"A": {"into": ["Y", "Z"], "key": "paid"}}),
    ],
)
def test_history_and_movement_follow_a_rename_a_merge_and_a_split(old, new, mapping):
    rate = {"cashflows": {"rate": 0.03}}
    before = made(*(triangle(n, ultimate=u) for n, u in old.items()), as_of="2023Q4", **rate)
    book = (triangle(n, ultimate=u) for n, u in new.items())
    tables = views(made(*book, prior=before, mapping=mapping, **rate))
    for name, ultimate in new.items():
        moved = movement(tables, reserving_class=name)
        assert moved["opening"] == pytest.approx(value(PAYMENTS, 0.03) * ultimate / 1000)
        assert not {"changes_in_estimates", "transferred", "curve_change"} & set(moved)
        then = at(tables["ifrs17_development"], "2023-12-31", line=name)
        assert then["gross_ultimate"].tolist() == pytest.approx([ultimate] * 4)
    published = views(before)["ifrs17"]["risk_adjustment"].sum()
    assert movement(tables, "risk_adjustment")["opening"] == pytest.approx(published)


def test_a_class_that_leaves_or_arrives_is_transferred_and_is_no_development():
    before = made(triangle("A"), triangle("B"), as_of="2023Q4")
    tables = views(made(triangle("A"), triangle("C"), prior=before))
    left, arrived = (movement(tables, reserving_class=name) for name in "BC")
    assert left == pytest.approx({"opening": 1000, "transferred": -1000})
    assert arrived == pytest.approx(
        {"transferred": 400, "incurred_claims": 1000, "paid": -400, "closing": 1000}
    )
    development = tables["schedule_p_totals"]["one_year"].tolist()
    assert development == pytest.approx([0, np.nan], abs=1e-9, nan_ok=True)


def test_alae_that_the_prior_valuation_did_not_have_is_a_restatement():
    before = made(triangle(), as_of="2023Q4")
    tables = views(made(triangle(), triangle(component="alae", ultimate=100.0), prior=before))
    assert movement(tables)["transferred"] == pytest.approx(40)
    assert "changes_in_estimates" not in movement(tables)
    found = rows(tables["findings"], rule="returns_history_restated")
    assert found["amount"].tolist() == pytest.approx([300])


def test_a_reserve_that_a_stop_loss_all_but_cancels_keeps_its_range():
    """Recoveries are held fixed, so the adjustment is what it is without them. They are paid as the
    gross losses are, and the net ones more slowly, so the present value does not cancel with them.
    """
    net = triangle(reinsurance="net", ultimate=800)
    net["paid"] = net["paid"] ** 2 / 800
    stated = {"returns": {"make": ["ifrs17"]}, "cashflows": {"rate": 0.1}}
    treaty = stop_loss(attachment=100, share=1 - 1e-9, applies_to="net")
    without, under = (
        made(triangle(), net, treaties=treaties, **stated).tables("returns")["ifrs17"]
        for treaties in ([], [treaty])
    )
    assert under["undiscounted"].item() == pytest.approx(0, abs=1e-5)
    assert under["risk_adjustment"].item() == pytest.approx(without["risk_adjustment"].item())
