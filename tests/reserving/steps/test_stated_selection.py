"""Rules by age, overrides of each kind, and stated values or results that cannot be right."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from reserving.assumptions import Assumptions
from reserving.core.errors import UsageError
from reserving.steps.names import check_names
from reserving.steps.review import Review
from tests.helpers import long_table, review, rows
from tests.paths import PEER_DATA

PAID = [[410, 905, 1180, 1310], [455, 960, 1290], [390, 880], [520]]
REPORTED = [[800, 1200, 1330, 1400], [850, 1270, 1440], [790, 1210], [900]]
BOOK = long_table(2020, premium=2000, paid=PAID, reported=REPORTED)
STEPS = ("development", "tail", "stated_values", "projections", "selection")


def warnings(done, *rules):
    table = done.tables(*STEPS)["findings"]
    return table[(table["severity"] == "warning") & table["rule"].isin(rules)]


def reserves(done):
    return done.tables("selection")["reserves"]


BY_AGE = """
[selection]
weights = { paid_chain_ladder = 1 }
[[selection.by_age]]
up_to_months = 12
weights = { reported_bf = 1 }
reason = "Too young"
[[selection.by_age]]
up_to_months = 36
weights = { reported_chain_ladder = 1 }
[selection.origins.2021]
weights = { paid_bf = 1 }
"""


def test_the_narrowest_rule_by_age_wins_and_an_origins_own_weights_win_over_it():
    def methods(day):
        return review(BOOK, BY_AGE, day).tables("selection")["selections"].sort_values("origin")

    ladder = "reported_chain_ladder"
    assert list(methods("2023")["method"]) == [
        "paid_chain_ladder",
        "paid_bf",
        ladder,
        "reported_bf",
    ]
    assert list(methods("2022")["method"]) == [ladder, "paid_bf", "reported_bf"]
    assert reserves(review(BOOK, BY_AGE))["reason"].iloc[-1] == "Too young"


def test_an_override_may_be_an_ibnr_a_reserve_or_a_loss_ratio():
    config = """
    [selection.origins]
    2020.ultimate = 1450
    2021.ibnr = 60
    2022.unpaid = 700
    2023.ultimate = 1
    [segments."*".selection.origins]
    2023.loss_ratio = 0.8
    """
    assert_allclose(reserves(review(BOOK, config))["ultimate"], [1450, 1500, 1580, 1600])


def test_an_override_that_the_data_cannot_support_is_refused():
    with pytest.raises(UsageError, match="ibnr needs reported losses"):
        reserves(review(long_table(2020, paid=PAID), "selection.origins.2023.ibnr = 5"))
    with pytest.raises(UsageError, match="ultimate and ibnr each set the ultimate"):
        Assumptions.parse("selection.origins.2023 = { ibnr = 5, ultimate = 9 }")


@pytest.mark.parametrize(
    ("config", "meant"),
    [
        ("tail.paid = 105", "1.05"),
        ("tail.paid = 0.05", "1.05"),
        ('tail.paid = "5%"', "1.05"),
        ('tail.paid = "1,05"', "1.05"),
        ('segments."x*".origins.2020.tail.reported = 102', "1.02"),
        ("tail = { paid = 105, valid_until = 1990 }", "1.05"),
        ("development.factors.paid.36 = 112", "1.12"),
        ("development.floor = 100", "1"),
        ('expected.loss_ratio = "65%"', "0.65"),
        ("expected.trend = 3", "0.03"),
        ("expected.trend = 1.05", "0.05"),
        ("expected.trend = -2", "-0.02"),
        ("expected.rate_changes.2021 = 7.5", "0.075"),
        ("development.pattern.paid.12 = 40", "0.4"),
        ("selection.recovery_rate = 25", "0.25"),
        ("cashflows.rate = 4", "0.04"),
        ('selection.origins.2020.ultimate = "1,450"', "1450"),
    ],
)
def test_an_absurd_value_is_refused_with_what_was_meant(config, meant):
    with pytest.raises(UsageError) as refusal:
        check_names(Assumptions.parse(config))
    assert f"Did you mean {meant}?" in str(refusal.value)


def test_a_version_that_was_published_with_an_absurd_value_can_be_worked_out_again():
    again = Review(review(BOOK)["cells"], Assumptions.published({"tail": {"paid": 105}}))
    assert again["tail"][0]["paid"].tail.factor == 105


BF = "selection.weights = { paid_bf = 1 }\n"


@pytest.mark.parametrize(
    ("config", "text"),
    [
        ("tail.paid = 5", "Did you mean 1.05?"),
        ("expected.trend = 0.5", "Did you mean 0.005?"),
        (BF + "expected.loss_ratio = 6.5", "650% of premium"),
        ("tail = { paid = 1.05, from_age = 10 }", "Did you mean 120?"),
        ("development.pattern.paid = { 1 = 0.4, 2 = 0.8 }", "write them as 12, 24"),
        ("selection.origins.2023.ultimate = 1_600_000", "same units as the data"),
        ("selection.weights = { paid_chain_ladder = 1 }\nexpected.loss_ratio = 0.7", "No weighted"),
        ("selection.weights = { paid_chain_ladder = 1 }\nexpected.trend = 0.03", "expected.trend"),
        ("expected.decay = 0.5", "expected.decay"),
        (BF + "expected = { loss_ratio = 0.7, trend = 0.03 }", "expected.level_of"),
        ("development = { periods = 1, exclude = [{ origin = 2020, age = 12 }] }", "older than"),
        ("selection.by_age = [{ up_to_months = 2, weights = { paid_bf = 1 } }]", "write 24"),
        ("tail = { paid = 1.1, reported = 1, fit_from = 24 }", "stated, and not fitted"),
        (BF + "tail.reported = 1.1", "only methods on paid losses have weight"),
        ("inflation = { future_rate = 0.05, index = { 2020 = 1, 2023 = 1.2 } }", "inflation] "),
    ],
)
def test_an_unlikely_or_idle_value_warns(config, text):
    found = warnings(review(BOOK, config), "assumption_implausible", "assumption_unused")
    assert found["message"].str.contains(text, regex=False).any()


def test_a_value_for_a_measure_that_the_data_lacks_warns():
    found = warnings(review(long_table(paid=PAID), "tail.reported = 1.1"), "assumption_unused")
    assert "Did you mean tail.paid?" in found["message"].item()


EMPTIED = "[development]\nperiods = 1\ncredibility = false\nexclude = [{ origin = %d, age = %d }]\n"


def test_assumptions_that_leave_a_young_year_without_a_factor_stop_the_run():
    data = long_table(2020, paid=PAID)
    with pytest.raises(UsageError, match=r"periods = 1 and development.exclude \(origin 2022, age"):
        reserves(review(data, EMPTIED % (2022, 12)))
    stated = review(data, EMPTIED % (2022, 12) + "factors.paid.12 = 2")
    assert warnings(stated, "link_emptied").empty
    assert len(warnings(review(data, EMPTIED % (2021, 24)), "link_emptied")) == 1


@pytest.mark.parametrize("last", [1000.1, 999.9])
def test_without_premium_both_chain_ladders_keep_their_weight(last):
    paid = [[300, 600, 800, 950], [300, 600, 800], [300, 600], [450]]
    reported = [[1000, 1000, 1000, last], [1000] * 3, [1000] * 2, [1000]]
    chosen = review(long_table(paid=paid, reported=reported)).tables("selection")["selections"]
    young = rows(chosen, origin=pd.Timestamp("2004")).set_index("method")["weight"]
    assert young.to_dict() == {"paid_chain_ladder": 0.35, "reported_chain_ladder": 0.65}


def test_a_steady_book_has_no_tail_and_no_warning():
    done = review(PEER_DATA / "friedland_uspp_auto_steady_state.csv", as_of="2007")
    # Friedland's amounts are rounded to the dollar, in each of nine years.
    assert reserves(done)["ibnr"].sum() == pytest.approx(417_751, abs=4.5)
    assert (done.tables(*STEPS, "diagnostics")["findings"]["severity"] == "info").all()


def test_a_lone_reported_diagonal_is_a_floor_to_the_default():
    done = review(PEER_DATA / "friedland_gl_insurer.csv")
    assert reserves(done)["ibnr"].min() == 0
    assert warnings(done, "selection_at_reported")["amount"].item() == pytest.approx(
        3.2e6, rel=0.01
    )


def test_an_ultimate_well_below_reported_warns_with_the_gap():
    found = warnings(
        review(BOOK, "selection.origins.2021.ultimate = 1300"), "ultimate_below_reported"
    )
    assert found["amount"].item() == 140
    assert warnings(review(BOOK), "ultimate_below_reported", "origin_without_reserve").empty


@pytest.mark.parametrize("premium", [None, 2000])
def test_a_young_year_with_no_reserve_warns(premium):
    data = long_table(2020, premium=premium, paid=[*PAID[:3], [0]])
    found = warnings(
        review(data, "selection.weights.paid_chain_ladder = 1"), "origin_without_reserve"
    )
    assert found["message"].item().startswith("2023 is young")
    assert found["amount"].item() > 900


def test_a_year_with_no_business_needs_no_reserve():
    data = long_table(2020, premium=[2000, 2000, 2000, 0], paid=[*PAID[:3], [0]])
    assert warnings(review(data), "origin_without_reserve").empty


def test_zero_counts_beside_losses_warn_and_are_taken_as_missing():
    data = pd.read_csv(PEER_DATA / "xyz.csv")
    blanked = data.assign(
        **{name: data[name].replace(0, np.nan) for name in ("Reported", "Closed")}
    )
    ours, clean = (review(frame) for frame in (data, blanked))
    assert len(warnings(ours, "counts_zero")) == 2
    assert_allclose(*(r.tables("projections")["estimates"]["ultimate"] for r in (ours, clean)))


def test_a_selection_raises_no_numpy_warning_outside_a_step():
    (selection,) = review(BOOK, 'tail.method = "none"')["selection"]
    with np.errstate(all="raise"):
        emerging = selection.emergence("paid", selection.grid.valuation_ages + 12)
    assert emerging[0, 1] > 0
