"""On-levelling, trends and reforms; expected losses by exposure; the inflation-adjusted ladder."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from reserving.assumptions import Assumptions
from reserving.core.errors import UsageError
from reserving.methods.levels import average_level
from reserving.valuation.selection_file import decode, encode
from tests.helpers import long_table, review, rows
from tests.paths import PEER_DATA

PAID = [[410, 905, 1180, 1310], [455, 960, 1290], [390, 880], [520]]
BOOK = long_table(2020, premium=2000, paid=PAID)
PLAIN = 'development.credibility = false\ntail.method = "none"\n'


def estimate(done, method):
    return rows(done.tables("projections")["estimates"], method=method)["ultimate"].to_numpy()


def test_cape_cod_on_level_gives_friedlands_chapter_10():
    factors = [2.551, 1.512, 1.196, 1.085, 1.064, 1.013, 1.003, 1, 1, 1, 1]
    changes = [0.02] * 4 + [0.05, 0.075, 0.15, 0.10, -0.20, -0.20]
    config = {
        "development": {
            "pattern": {"reported": {str(12 * n): 1 / f for n, f in enumerate(factors, 1)}}
        },
        "expected": {
            "trend": 0.0342,
            "rate_changes": {f"{year}-01-01": c for year, c in enumerate(changes, 1999)},
            "policy_months": 0,
            "reforms": {"2006": 1 - 0.1067, "2007": 0.75},
        },
    }
    done = review(PEER_DATA / "friedland_xyz_auto_bi.csv", config)
    exhibit = rows(done.tables("projections")["expected_losses"], measure="reported")
    assert exhibit["cape_cod"].iloc[-1] == pytest.approx(0.708, abs=0.0005)
    assert exhibit["reform_factor"].iloc[0] == pytest.approx(0.670, abs=0.0005)
    for method in ("reported_cape_cod", "reported_bf"):
        assert estimate(done, method).sum() == pytest.approx(504_291, abs=1)


@pytest.mark.parametrize(
    ("day", "term", "shares"),
    [
        ("1971-01-01", 12, [0, 1 / 2, 1]),
        ("1971-07-01", 12, [0, 1 / 8, 7 / 8]),
        ("1971Q4", 6, [0, 1 / 16, 15 / 16]),
        ("1971-04-16", 0, [0, 8.5 / 12, 1]),
    ],
)
def test_the_parallelograms_areas(day, term, shares):
    level = average_level({day: 1.1}, np.array([0, 12, 24]), np.full(3, 12.0), term)
    assert_allclose(level, 1 + 0.1 * np.array(shares))


def test_two_changes_in_one_parallelogram_compound():
    level = average_level({"1971-07": 1.2, "1971-01": 1.1}, np.array([12]), np.array([12.0]), 12)
    assert_allclose(level, 1 / 2 + 3 / 8 * 1.1 + 1 / 8 * 1.32)


LEVELLED = """
[expected]
loss_ratio = 0.6
level_of = 2022
trend = 0.02
trends = { 2022 = 0.1 }
rate_changes = { 2022-01-01 = 0.2 }
reforms = { 2023-07-01 = 0.8 }
"""


def test_a_stated_loss_ratio_is_restated_to_each_origin_and_stays_at_its_level():
    by_hand = 0.6 * np.array([1 / 1.02, 1, 1.1 / 1.1, 1.21 * 0.9 / 1.2]) * 2000
    assert_allclose(estimate(review(BOOK, LEVELLED), "paid_expected_loss"), by_hand)
    assert_allclose(estimate(review(BOOK, LEVELLED, "2021"), "paid_expected_loss"), by_hand[:2])


def test_policy_years_take_a_rate_change_as_it_is_written():
    policies = review(BOOK.rename(columns={"origin": "policy year"}), LEVELLED)
    assert_allclose(
        policies.tables("projections")["expected_losses"]["rate_level"], [1, 1, 1.2, 1.2]
    )


def test_bf_on_exposure_alone_takes_a_loss_cost_or_cape_cods():
    data = BOOK.drop(columns="premium").assign(exposure=500)
    config = """
    development.pattern.paid = { 12 = 0.25, 24 = 0.5, 36 = 0.8, 48 = 1 }
    expected.rate_changes.2022 = 0.5
    """
    to_come, paid = np.array([0, 0.2, 0.5, 0.75]), np.array([1310, 1290, 880, 520])
    assert_allclose(estimate(review(data, config), "paid_bf"), paid + to_come * 4000 / 2.55)
    config += "expected.loss_cost = 3\nexpected.level_of = 2023\nexpected.trend = 0.1"
    expected = 1500 / 1.1 ** np.array([3, 2, 1, 0])
    assert_allclose(estimate(review(data, config), "paid_bf"), paid + to_come * expected)
    with pytest.raises(UsageError, match="has none"):
        estimate(review(BOOK, config), "paid_bf")


INDEX = {2020: 100, 2021: 104, 2022: 113, 2023: 121}
INFLATION = f"""{PLAIN}selection.weights.paid_inflation_adjusted = 1
inflation.future_rate = 0.06
inflation.index = {{ {", ".join(f"{year} = {level}" for year, level in INDEX.items())} }}
"""


def by_hand(paid):
    """The textbook's working: the ultimates, and next year's payments."""
    real = [
        np.cumsum([x * 121 / INDEX[2020 + i + j] for j, x in enumerate(np.diff(row, prepend=0))])
        for i, row in enumerate(paid)
    ]
    factors = [
        sum(r[j + 1] for r in real if len(r) > j + 1) / sum(r[j] for r in real if len(r) > j + 1)
        for j in range(3)
    ]
    future = [
        np.diff(r[-1] * np.cumprod([1, *factors[len(r) - 1 :]])) * 1.06 ** np.arange(1, 5 - len(r))
        for r in real
    ]
    ultimates = [row[-1] + payments.sum() for row, payments in zip(paid, future, strict=True)]
    return ultimates, [payments[:1].sum() for payments in future]


def test_the_inflation_adjusted_ladder_matches_the_textbook_working():
    assert_allclose(estimate(review(BOOK, INFLATION), "paid_inflation_adjusted"), by_hand(PAID)[0])
    assert not len(estimate(review(BOOK), "paid_inflation_adjusted"))


def test_payments_as_the_inflation_adjusted_ladder_expected_are_no_experience():
    later = [[*row, row[-1] + x] for row, x in zip(PAID, by_hand(PAID)[1], strict=True)]
    data = long_table(2020, premium=2000, paid=[*later, [600]])
    config = INFLATION.replace("2023 = 121", "2023 = 121, 2024 = 140")
    before = review(data, config, "2023")
    assert_allclose(decode(encode(before["selection"]))[0].ultimate[0], by_hand(PAID)[0])
    moved = review(data, config, prior=before).tables("movement")["movements"]
    sizes = moved["amount"].abs().groupby(moved["driver"]).sum()
    assert sizes["experience"] == sizes["residual"] == 0
    assert sizes["pattern"] > 1


def test_a_flat_index_gives_the_chain_ladder_between_year_ends():
    extra = pd.DataFrame(
        {"origin": range(2020, 2025), "age_months": [54, 42, 30, 18, 6], "premium": 2000}
    ).assign(paid=[1320, 1350, 1100, 800, 120])
    config = "development.credibility = false\ntail.paid = 1.05\n"
    config += "inflation = { future_rate = 0, index = { 2020 = 1, 2024 = 1 } }"
    done = review(pd.concat([BOOK, extra]), config)
    ours, ladder = (estimate(done, f"paid_{m}") for m in ("inflation_adjusted", "chain_ladder"))
    assert_allclose(ours, ladder)


@pytest.mark.parametrize("levels", [(0.02, 0.03, 0.04), (6, 9, 5), (170, 180, 100)])
def test_rates_or_two_bases_are_not_taken_for_an_index(levels):
    index = dict(zip(("2020", "2021", "2022"), levels, strict=True))
    with pytest.raises(UsageError, match="levels on one base"):
        Assumptions({"inflation": {"future_rate": 0.03, "index": index}})


def test_an_index_must_cover_the_payments():
    with pytest.raises(UsageError, match="does not cover"):
        estimate(review(BOOK, INFLATION.replace("2020 = 100, ", "")), "paid_inflation_adjusted")
    short = review(BOOK, INFLATION.replace(", 2023 = 121", "")).tables("projections")["findings"]
    assert len(rows(short, rule="inflation_index_short")) == 1
