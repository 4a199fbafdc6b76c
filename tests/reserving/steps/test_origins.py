"""An origin with assumptions of its own gets what a whole segment with them would give it."""

import numpy as np
import pandas as pd
import pytest

from reserving.steps.backtest import backtest
from reserving.studies.simulated_books import DEMO_LINES, simulate
from reserving.valuation import selection_file
from tests.helpers import PLAIN, long_table, review, rows
from tests.paths import HALLIWELL

OWN = {
    "development": {"periods": 3, "factors": {"paid": {"48": 1.2}}},
    "tail": {"paid": 1.3, "reported": 1.2},
    "expected": {"trend": 0.05, "decay": 0.5},
    "cashflows": {"rate": 0.07, "inflation_stress": 0.03},
}
USUAL = {"cashflows": {"curve": {"12": 0.01, "60": 0.02}}, "simulation": {"draws": 20}}
BY_ORIGIN = USUAL | {"origins": {"1998": OWN, "2004": OWN}}
THEIRS = [pd.Timestamp("1998"), pd.Timestamp("2004")]
SMALL = long_table(paid=[[100, 200, 220], [100, 200], [100]])


@pytest.fixture(scope="module")
def three():
    """The tables on the segment's assumptions, on the origins' for all, and on each one's own."""
    return [
        review(HALLIWELL, config, prior=review(HALLIWELL, config, "2006Q4")).tables()
        for config in (USUAL, USUAL | OWN, BY_ORIGIN)
    ]


@pytest.mark.parametrize(
    ("view", "key", "figures"),
    [
        ("estimates", ["method"], ["ultimate", "std_error"]),
        ("reserves", [], ["ultimate", "unpaid"]),
        ("movements", ["driver"], ["amount"]),
        ("actual_vs_expected", ["measure"], ["expected"]),
        ("cashflows", ["period_end"], ["amount", "present_value"]),
    ],
)
def test_each_origin_is_valued_as_if_all_had_its_assumptions(three, view, key, figures):
    usual, as_if, mixed = (t[view].set_index(["origin", *key])[figures].sort_index() for t in three)
    spliced = pd.concat([usual.drop(THEIRS), as_if.drop(as_if.drop(THEIRS).index)]).sort_index()
    pd.testing.assert_frame_equal(mixed, spliced, rtol=1e-9)
    assert not mixed.equals(usual) and not mixed.equals(as_if)


def test_totals_follow_the_origins_and_claim_no_error_across_two_fits(three):
    tables = three[2]
    totals = tables["cashflow_totals"].iloc[0]
    assert totals["present_value"] == pytest.approx(tables["cashflows"]["present_value"].sum())
    assert np.isnan(totals["inflation_stress"])
    total = rows(tables["estimate_totals"], method="paid_chain_ladder").iloc[0]
    by_origin = rows(tables["estimates"], method="paid_chain_ladder")
    assert total["ultimate"] == pytest.approx(by_origin["ultimate"].sum())
    assert np.isnan(total["std_error"]) and by_origin["std_error"].notna().all()
    chosen = rows(tables["ranges"], model="selected", horizon="ultimate")
    assert chosen["mean"].item() == pytest.approx(tables["reserves"]["unpaid"].sum())


def test_the_views_show_whose_pattern_is_whose(three):
    usual, as_if, mixed = three
    pd.testing.assert_frame_equal(mixed["factors"], usual["factors"])
    own = rows(mixed["origin_factors"], origin=THEIRS[1])
    assert own["cdf"].tolist() == as_if["factors"]["cdf"].tolist()
    assert set(mixed["origin_factors"]["origin"]) == set(THEIRS)
    assert "1998" in rows(mixed["findings"], rule="origin_assumptions")["message"].item()


def test_a_new_tail_for_one_origin_moves_that_origin_by_tail_alone():
    later = long_table(paid=[[100, 200, 220, 220], [100, 200, 220], [100, 200], [100]])
    done = review(later, PLAIN + "[origins.2002.tail]\npaid = 1.5", prior=review(SMALL, PLAIN))
    moved = done.tables("movement")["movements"].query("driver != 'new_origin' and amount != 0")
    moved = moved[moved["amount"].abs() > 1e-9]
    assert moved[["origin", "driver"]].to_numpy().tolist() == [[pd.Timestamp("2002"), "tail"]]
    assert moved["amount"].item() == pytest.approx(110)


def test_the_shorter_period_wins_and_a_segment_may_have_its_own():
    data = simulate(DEMO_LINES[:2], 2010, 24, origin_months=3, step=3)
    name = DEMO_LINES[0].name
    config = f"""{PLAIN}
    [origins.2010Q2.tail]
    paid = 1.3
    [origins.2010.tail]
    paid = 1.2
    [segments."{name}".origins.2010Q2.tail]
    paid = 1.4
    """
    found = review(data, config).tables("origin_overrides")["origin_factors"]
    tails = rows(found, measure="paid", is_tail=True).sort_values("origin")
    assert rows(tails, segment=name)["factor"].tolist() == [1.2, 1.4, 1.2, 1.2]
    assert rows(tails, segment=DEMO_LINES[1].name)["factor"].tolist() == [1.2, 1.3, 1.2, 1.2]


def test_a_stored_basis_keeps_each_origins_assumptions():
    selections = review(SMALL, PLAIN + "[origins.2002.tail]\npaid = 1.5")["selection"]
    (stored,) = selection_file.decode(selection_file.encode(selections))
    assert stored.ultimate[0].tolist() == pytest.approx([220, 330, 220])


def test_a_backtest_pays_by_each_origins_pattern():
    data = long_table(paid=[[100, 200, 220], [100, 200, 220], [100, 200, 220]])
    config = PLAIN + "[origins.2003.development]\nfactors.paid = { 12 = 3 }"
    done = review(data, config, "2003Q4", later=review(data)["cells"].cells)
    table = backtest(done.assumptions, *(done[need] for need in backtest.needs)).tables["backtests"]
    predicted = table.set_index("model")["predicted"]
    assert predicted[["selected", "paid_chain_ladder"]].tolist() == pytest.approx([770, 770])


def test_an_origin_that_is_not_there_is_a_warning_and_warnings_name_their_origin():
    config = PLAIN + "[origins.1990.tail]\npaid = 2\n[origins.2003.development.factors.paid]\n7 = 2"
    found = review(SMALL, config).tables("origin_overrides")["findings"]
    first, second = rows(found, rule="assumption_unused")["message"]
    assert first == "origins.1990 matches no origin." and second.startswith("For 2003: ")
