import numpy as np
import pandas as pd
import pytest

from expectations.inputs import check_inputs
from expectations.outputs import check_outputs
from reserving.core.errors import DataNotReady, UsageError
from tests.helpers import long_table, review, rows
from tests.reserving.movement.books import CHAIN_LADDER, by_driver, simulated, ties

ROLL = "[fast_close]\nroll_forward = true\n"
HOLD = "[fast_close]\nhold_ultimates = true\n"
QUARTERLY = simulated("Motor", 1, "2021-01", step=3)
TO_SEPTEMBER = QUARTERLY[QUARTERLY["valuation_date"] <= "2024-09-30"]


def reserves(done):
    return done.tables("selection")["reserves"].set_index("origin")


def test_a_year_rolled_forward_follows_the_factors():
    data = long_table(paid=[[100, 150, 180], [200, 300], [400]], premium=[500, 500, 800])
    found = reserves(review(data, CHAIN_LADDER + ROLL, as_of="2004"))
    # The factors are 1.5 and 1.2. The new year repeats the last one's premium and loss ratio.
    assert found["paid"].tolist() == pytest.approx([180, 360, 600, 400])
    assert found["ultimate"].tolist() == pytest.approx([180, 360, 720, 720])
    assert found["premium"].tolist() == [500, 500, 800, 800]
    assert found["estimated"].all()


def test_a_new_origin_takes_its_own_premium_and_stated_loss_ratio():
    data = long_table(paid=[[100, 150, 180], [200, 300], [400]], premium=500)
    data.loc[len(data)] = {"origin": 2004, "age_months": 12, "premium": 900}
    config = CHAIN_LADDER + "origins.2004.weights = { paid_bf = 1 }\n[expected]\nloss_ratio = 0.6\n"
    done = review(data.astype({"origin": int, "age_months": int}), config + ROLL, as_of="2004")
    assert reserves(done).iloc[-1][["ultimate", "paid"]].tolist() == pytest.approx([540, 540 / 1.8])
    cells = done.tables("triangles", "movement")["triangles"]
    assert not cells.duplicated(["origin", "age_months"]).any()
    assert cells.iloc[-1][["premium", "estimated"]].tolist() == [900, True]


def test_a_new_origin_emerges_from_its_overriding_loss_ratio():
    data = long_table(paid=[[100, 150, 180], [200, 300], [400]], premium=1000)
    done = review(data, CHAIN_LADDER + "origins.2004.loss_ratio = 0.9\n" + ROLL, as_of="2004")
    assert reserves(done).iloc[-1][["ultimate", "paid"]].tolist() == pytest.approx([900, 900 / 1.8])
    assert rows(done.tables("selection")["findings"], rule="assumption_unused").empty


@pytest.mark.parametrize("config", ["", CHAIN_LADDER])
def test_the_position_moves_by_expected_emergence_and_nothing_is_refitted(config):
    september, rolled = review(TO_SEPTEMBER, config), review(TO_SEPTEMBER, config + ROLL, "2024Q4")
    before, after = reserves(september), reserves(rolled)
    expected = september.tables("movement")["expected_emergence"]
    for measure in ("paid", "reported"):
        due = rows(expected, measure=measure, period_end=pd.Timestamp("2024-12-31"))["amount"]
        assert (after[measure] - before[measure]).to_numpy() == pytest.approx(due.to_numpy())
    assert after["ultimate"][:-1].to_numpy() == pytest.approx(before["ultimate"][:-1].to_numpy())
    assert after["premium"].to_numpy() == pytest.approx(before["premium"] * [1, 1, 1, 4 / 3])
    assert after["ultimate"].iloc[-1] / before["ultimate"].iloc[-1] == pytest.approx(4 / 3, 0.02)
    assert (after["override"].abs() < 1e-9).all()
    factors = (done.tables("tail")["factors"] for done in (september, rolled))
    pd.testing.assert_frame_equal(*factors)


def test_a_rolled_version_passes_every_check_and_is_marked():
    data = simulated("Motor", 2, "2022-01", "2024-09", origin_months=3, step=3, speed=8)
    done = review(data, ROLL, "2024Q4", prior=review(data, as_of="2024Q2"))
    tables = done.tables()
    assert check_outputs(tables).empty
    warned = rows(check_inputs(done["cells"], done.assumptions), severity="warning")
    assert warned["rule"].tolist() == []
    assert tables["triangles"]["estimated"].sum() == len(tables["reserves"]) == 12
    assert tables["estimated_emergence"]["is_new_origin"].sum() == 1
    assert "ends at 2024-09-30" in rows(tables["findings"], rule="rolled_forward")["message"].item()
    chosen = rows(tables["ranges"], is_chosen=True, horizon="ultimate")
    assert chosen["mean"].item() == pytest.approx(tables["reserves"]["unpaid"].sum(), rel=0.05)


def test_only_the_segments_that_end_early_are_estimated():
    data = pd.concat([TO_SEPTEMBER, simulated("Home", 3, "2021-01", step=3)])
    found = review(data, ROLL, "2024Q4").tables("selection")["reserves"]
    assert found.groupby("segment")["estimated"].mean().to_dict() == {"Home": 0, "Motor": 1}


def test_the_true_up_is_experience_and_trips_no_history_check():
    rolled = review(TO_SEPTEMBER, CHAIN_LADDER + ROLL, "2024Q4")
    data = simulated("Motor", 1, "2021-01", "2025-03", step=3)
    later = review(data, CHAIN_LADDER, prior=rolled)
    ties(rolled, later)
    assert by_driver(later)["restatement"] == 0
    stored = rolled.tables("triangles", "movement")["triangles"]
    assert "restated" not in set(check_inputs(later["cells"], later.assumptions, stored)["rule"])
    assert reserves(later)["ultimate"].equals(reserves(review(data, CHAIN_LADDER))["ultimate"])


def test_a_missing_month_of_transactions_is_estimated_and_not_taken_as_nil():
    months = pd.period_range("2021-01", "2024-11", freq="M")
    data = pd.DataFrame(
        {"loss date": f"{loss}-10", "transaction date": f"{loss + lag}-28", "paid": 10}
        for loss in months
        for lag in range(6)
        if loss + lag <= months[-1]
    )
    with pytest.raises(DataNotReady, match="--roll-forward"):
        review(data, CHAIN_LADDER, "2024Q4")
    config = CHAIN_LADDER + ROLL + "[data]\ndevelopment_months = 1\n"
    found = reserves(review(data, config, "2024Q4"))
    # Each month's accidents cost 60, paid evenly over six months, so 150 is always unpaid.
    assert found["unpaid"].sum() == pytest.approx(150)
    assert found["ultimate"].iloc[-1] == pytest.approx(720)


def test_rolling_needs_a_date_within_a_year():
    with pytest.raises(UsageError, match="--as-of"):
        review(TO_SEPTEMBER, ROLL)
    with pytest.raises(DataNotReady, match="15 months"):
        review(TO_SEPTEMBER, ROLL, "2025Q4")


def test_held_ultimates_stay_and_the_refit_is_shown():
    data = simulated("Motor", 4)
    prior, refit = review(data, as_of="2023"), reserves(review(data))
    held = review(data, HOLD, prior=prior)
    found, shown = reserves(held), held.tables("selection")["held_ultimates"]
    assert found["ultimate"][:-1].to_numpy() == pytest.approx(
        reserves(prior)["ultimate"].to_numpy()
    )
    assert found["ultimate"].iloc[-1] == refit["ultimate"].iloc[-1]
    assert found["paid"].equals(refit["paid"])
    assert shown["refit_ultimate"].tolist() == refit["ultimate"][:-1].tolist()
    ties(prior, held)
    causes = held.tables("movement_causes")["movement_causes"]
    assert rows(causes, cause="judgement")["amount"].sum() == pytest.approx(
        -shown["difference"].sum()
    )


def test_a_held_origin_that_is_still_earning_gains_its_new_exposure():
    june = review(QUARTERLY, CHAIN_LADDER, "2024Q2")
    september = review(QUARTERLY, CHAIN_LADDER + HOLD, "2024Q3", prior=june)
    december = review(QUARTERLY, CHAIN_LADDER + HOLD, prior=september)
    first = reserves(june)["ultimate"].to_numpy()
    assert reserves(september)["ultimate"].to_numpy() == pytest.approx(first * [1, 1, 1, 1.5])
    assert reserves(december)["ultimate"][:-1].to_numpy() == pytest.approx(first[:-1])
    ties(september, december)
    assert by_driver(december).drop("new_origin").sum() == pytest.approx(0, abs=1e-6)


def test_an_override_wins_over_a_held_ultimate_and_holding_needs_a_prior():
    data, override = simulated("Motor", 4), "[selection.origins.2020]\nultimate = 9999\n"
    held = review(data, HOLD + override, prior=review(data, as_of="2023"))
    assert np.isclose(reserves(held)["ultimate"], 9999).sum() == 1
    with pytest.raises(UsageError, match="no ultimates to hold"):
        review(data, HOLD)["selection"]


def test_payments_that_end_before_reported_losses_are_rolled_forward_alone():
    data = long_table(
        paid=[[100, 150, 180], [200, 300], [400]],
        reported=[[150, 170, 180, 180], [300, 340, 370], [600, 700], [500]],
    )
    done = review(data, CHAIN_LADDER + ROLL, as_of="2004")
    found = reserves(done)
    assert found["paid"][:3].tolist() == pytest.approx([180, 360, 600])
    assert found["reported"].tolist() == [180, 370, 700, 500]
    assert found["estimated"].all()
    cells = done.tables("triangles", "movement")["triangles"]
    assert not cells.duplicated(["origin", "age_months"]).any()
    assert cells["estimated"].sum() == 4
