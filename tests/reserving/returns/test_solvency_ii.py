"""Solvency II, against England, Verrall and Wuthrich (2019) and sums worked by hand.

A book of 1,000 a year on the pattern of `close.books` pays 600, 300 and 100.
"""

import tomllib

import numpy as np
import pytest

from reserving.core.errors import UsageError
from reserving.returns.capital.standard_formula import correlations
from tests.helpers import PLAIN, classic, review, rows
from tests.reserving.close.books import quota_share, triangle
from tests.reserving.returns.books import at, made, value, views, warned

PAYMENTS = (600, 300, 100)
ANNEX_IV = """
    4 2 2 1 2 1 2 1 2 1 1 1
    2 4 1 1 1 1 2 2 2 1 1 1
    2 1 4 1 1 1 1 2 2 1 2 1
    1 1 1 4 1 1 1 2 2 1 2 2
    2 1 1 1 4 2 2 1 2 2 1 1
    1 1 1 1 2 4 2 1 2 2 1 1
    2 2 1 1 2 2 4 1 2 2 1 1
    1 2 2 2 1 1 1 4 2 1 1 2
    2 2 2 2 2 2 2 2 4 1 2 1
    1 1 1 1 2 2 2 1 1 4 1 1
    1 1 2 2 1 1 1 1 2 1 4 1
    1 1 1 2 1 1 1 2 1 1 1 4"""
"""The correlations of Regulation 2015/35, in quarters."""
RUN_OFF_ERRORS = (1778968, 1177727, 885178, 607736, 428681, 267503, 128557, 96764, 49055)


def genins(**settings):
    sections = {"returns": {"make": ["solvency_ii"]}, "cashflows": {"rate": 0.03}}
    return views(
        review(classic("genins"), tomllib.loads(PLAIN) | sections | {"solvency_ii": settings})
    )


@pytest.mark.parametrize(
    ("terms", "margin"),
    [({}, 811_153), ({"cost_of_capital": 0.0475, "taper": 0.96, "taper_floor": 0.5}, 603_899)],
)
def test_the_published_best_estimate_and_margins(terms, margin):
    (row,) = genins(capital=4_826_390, **terms)["solvency_ii"].itertuples()
    assert row.best_estimate == pytest.approx(17_381_602, abs=1)
    assert row.risk_margin == pytest.approx(margin, abs=1)


def test_method_2_beside_the_standard_formula_and_capital_that_follows_the_run_off_risk():
    tables = genins(
        segments={"*": "General liability"}, deviation="specific", run_off="runoff_risk"
    )
    (segment,) = tables["solvency_ii_segments"].itertuples()
    own = RUN_OFF_ERRORS[0] / 18_680_856
    specific = 0.74 * own + 0.26 * 0.11
    assert segment.capital == pytest.approx(3 * 0.11 * 17_381_602)
    assert (segment.own_deviation, segment.specific_deviation) == pytest.approx((own, specific))
    capital = 3 * specific * 17_381_602 * np.array(RUN_OFF_ERRORS) / RUN_OFF_ERRORS[0]
    margin = (0.06 * capital / 1.03 ** np.arange(1, 10)).sum()
    assert tables["solvency_ii"]["risk_margin"].item() == pytest.approx(margin, rel=1e-5)


def test_the_correlations_are_those_of_annex_iv():
    assert (4 * correlations()).ravel().tolist() == list(map(int, ANNEX_IV.split()))


def test_segments_diversify_within_a_company_and_not_across_companies():
    tables = views(
        made(
            triangle("Cars", company="A"),
            triangle("Vans", company="A"),
            triangle("Home", ultimate=3000.0, company="A"),
            triangle("Flats", company="B"),
            solvency_ii={"segments": {"*": 4, "*Cars": 1, "*Vans": 1}},
        )
    )
    motor, fire = 3 * 0.09 * 2000, 3 * 0.10 * 3000
    together = np.sqrt(motor**2 + fire**2 + 2 * 0.25 * motor * fire)
    by_company = tables["solvency_ii"].groupby("company")[["capital", "risk_margin"]].sum()
    assert by_company["capital"].tolist() == pytest.approx([together, 300])
    assert by_company["risk_margin"].tolist() == pytest.approx([0.06 * 1.5 * together, 27])
    assert "returns_not_discounted" in warned(tables)


def test_the_best_estimate_has_ulae_and_adjustments_but_no_margin_each_on_its_currencys_curve():
    day = "2024-12-31"
    hail = {"name": "Hail", "reserving_class": "Home", "origin": 2023, "valuation_date": day}
    tables = views(
        made(
            triangle("Motor", currency="USD"),
            triangle("Home", currency="EUR"),
            currency={"reporting": "USD", "rates": {day: {"EUR": 1.2}}},
            cashflows={"curves": {day: {"USD": 0.05, "EUR": 0.02}}},
            treaties=[quota_share(reserving_class="Home")],
            adjustments=[hail | {"gross": 90, "ceded": 30}],
            segments={"Motor": {"ulae": {"ratio": 0.1}}},
            booked=[{"reserving_class": "Motor", "valuation_date": day, "net_unpaid": 1500}],
            solvency_ii={"capital": {"Home": 100}},
        )
    )
    home, motor = tables["solvency_ii"].sort_values("reserving_class").itertuples()
    hail_value = value((2 / 3, 1 / 3), 0.02)
    assert home.gross_best_estimate == pytest.approx(
        1.2 * (value(PAYMENTS, 0.02) + 90 * hail_value)
    )
    assert home.best_estimate == pytest.approx(
        1.2 * (0.75 * value(PAYMENTS, 0.02) + 60 * hail_value)
    )
    # ULAE is 5, 20 and 45 on the three open years, and is paid as their losses are.
    ulae = (5 + 20 * 2 / 3 + 45 / 2, 20 / 3 + 45 / 3, 45 / 6)
    assert motor.best_estimate == pytest.approx(value(PAYMENTS, 0.05) + value(ulae, 0.05))
    assert (motor.booked, motor.margin, motor.ulae) == pytest.approx((1500, 430, 70))
    # The capital runs off on the euro curve, and its cost is discounted on the dollar one.
    net = np.array([450 + 40, 225 + 20, 75])
    left = np.array([value(net[year:], 0.02) for year in range(3)])
    assert home.risk_margin == pytest.approx((6 * left / left[0] / 1.05 ** np.arange(1, 4)).sum())
    assert np.isnan(motor.risk_margin) and "solvency_ii.segments" in motor.reason
    assert "no_risk_margin" in warned(tables)


def test_one_stated_capital_is_for_the_whole_book_and_its_rate_may_be_built_from_parts():
    parts = {"risk_free": 0.03, "beta": 0.8, "market_premium": 0.05, "tax_rate": 0.25}
    stated = {"capital": 400, "cost_of_capital": parts | {"other_frictions": 0.015}}
    tables = views(made(triangle("A"), triangle("B", ultimate=3000.0), solvency_ii=stated))
    assert tables["solvency_ii"]["capital"].tolist() == pytest.approx([100, 300])
    assert tables["cost_of_capital"]["rate"].tolist() == pytest.approx(
        [0.03, 0.04, 0.01, 0.015, -0.03]
    )
    assert tables["solvency_ii"]["risk_margin"].sum() == pytest.approx(0.065 * 400 * 1.5)


def test_the_triangles_take_estimates_only_from_stored_valuations():
    data = triangle(reinsurance=None)
    before = made(data, as_of="2023Q4", tail={"paid": 1.1}, returns={"make": []})
    triangles = views(made(data, prior=before))["solvency_ii_triangles"]
    first = rows(triangles, accident_year=2021)
    assert first["net_paid"].tolist() == pytest.approx([400, 300, 200, 100])
    assert first["net_outstanding"].tolist() == pytest.approx([300, 200, 100, 0])
    assert first["net_best_estimate"].tolist() == pytest.approx(
        [np.nan, np.nan, 200, 0], nan_ok=True
    )
    assert "No stored valuation" in at(triangles, "2022-12-31")["reason"][2021]
    assert triangles["gross_paid"].isna().all()


def test_nothing_is_made_unless_it_is_asked_for():
    done = made(triangle(), returns={}, solvency_ii={"capital": 1})
    assert list(done.tables("returns")) == ["findings"]
    assert "returns.make" in done.tables("returns")["findings"]["message"].item()


def test_a_book_of_several_currencies_needs_rates():
    done = made(triangle("A", currency="USD"), triangle("B", currency="EUR"))
    with pytest.raises(UsageError, match="one reporting currency"):
        done.tables("returns")
