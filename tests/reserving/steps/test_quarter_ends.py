"""Quarter-ends, on simulated monthly business whose truth is known."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from reserving.studies.simulated_books import Line, simulate
from tests.helpers import PLAIN, long_table, review, rows

LINE = Line("simulated", 1000, 0.7, report_delay=8, payment_delay=18, claim_size=0)
DATES = ["2020Q4", "2021Q1", "2021Q2", "2021Q3", "2021Q4"]


def annual_history(line=LINE):
    """Year-ends from 2010, and the quarter-ends of 2021."""
    book = simulate([line], 2010, 144, origin_months=12, step=3)
    valued = book["valuation_date"].dt
    return book[(valued.month == 12) | (valued.year == 2021)]


def chain(data, config, dates=DATES):
    reviews = []
    for day in dates:
        reviews.append(review(data, config, day, prior=reviews[-1] if reviews else None))
    return reviews


def table(done, name):
    step = {"reserves": "selection", "cashflows": "cashflows"}.get(name, "movement")
    return done.tables(step)[name]


@pytest.fixture(scope="module")
def exact():
    return chain(annual_history(), PLAIN)


@pytest.mark.parametrize("quarter", [1, 2, 3])
def test_an_annual_pattern_finds_the_true_ultimates_between_year_ends(exact, quarter):
    reserves = table(exact[quarter], "reserves")
    truth = np.add.reduceat(LINE.premium(132 + 3 * quarter) * 0.7, np.arange(0, 144, 12))
    assert exact[quarter]["triangles"].batches[0].grid.step == 12
    assert reserves["ultimate"][:-1].to_numpy() == pytest.approx(truth[:-1], rel=0.01)
    assert reserves["ultimate"].iloc[-1] == pytest.approx(truth[-1], rel=0.05)
    assert reserves["premium"].iloc[-1] == pytest.approx(truth[-1] / 0.7)
    assert reserves["earned_share"].iloc[-1] == quarter / 4


def test_nothing_jumps_at_the_year_end(exact):
    loss_ratios = [
        (r := table(done, "reserves").iloc[-1])["ultimate"] / r["premium"] for done in exact[1:]
    ]
    assert loss_ratios[-1] == pytest.approx(loss_ratios[-2], rel=0.01)
    for before, after in pairwise(exact):
        moved = table(after, "movements").query("driver != 'new_origin'")["amount"].sum()
        assert abs(moved) < 0.01 * table(before, "reserves")["unpaid"].sum()


def test_newly_earned_exposure_is_a_new_origin_and_not_experience(exact):
    movements = rows(table(exact[3], "movements"), origin=pd.Timestamp("2021")).set_index("driver")
    a_quarter = 3 * 0.7 * LINE.premium(144)[-1]
    assert movements.loc["new_origin", "amount"] == pytest.approx(a_quarter, rel=0.03)


@pytest.mark.parametrize("config", ["", PLAIN])
def test_four_quarterly_movements_add_to_the_annual_one(config):
    data = annual_history(replace(LINE, claim_size=5))
    quarters = chain(data, config)
    year = review(data, config, DATES[-1], prior=quarters[0])
    by_quarter = pd.concat(table(done, "movements") for done in quarters[1:])
    annual = table(year, "movements").groupby("origin")["amount"].sum()
    assert by_quarter.groupby("origin")["amount"].sum().to_numpy() == pytest.approx(annual)


def test_the_ultimate_can_cover_the_full_year(exact):
    done = review(annual_history(), PLAIN + '[quarter_end]\nultimate = "full_period"', "2021Q1")
    full, earned = (table(r, "reserves").iloc[-1] for r in (done, exact[1]))
    assert full["ultimate"] == pytest.approx(4 * earned["ultimate"])
    assert full["premium"] == pytest.approx(4 * earned["premium"])
    tables = done.tables("triangles")
    assert tables["segments"]["ultimate_covers"].item() == "full_period"
    assert "whole period" in rows(tables["findings"], rule="part_earned")["message"].item()


@pytest.mark.parametrize(
    ("earlier", "ages", "given", "earned", "severity"),
    [
        ([1000, 1100, 1210], [11], 1331 * 11 / 12, 1331 * 11 / 12, "info"),
        ([1000, 900, 810], [11], 729, 729 * 11 / 12, "info"),
        ([1000, 1200, 1000], [11], 900, 900, "warning"),
        ([1200, 1200, 1200], [3, 6], 600, 600, "warning"),
        ([1200, 1200, 1200], [3, 6], 1200, 600, "info"),
    ],
)
def test_premium_is_read_against_its_trend_and_may_be_repeated(
    earlier, ages, given, earned, severity
):
    cells = [
        (2021 + n, 12 * (3 - n) + age if n < 3 else age, premium)
        for n, premium in enumerate([*earlier, given])
        for age in ages
    ]
    data = pd.DataFrame(cells, columns=["origin", "age_months", "premium"])
    found = review(data.assign(paid=data["age_months"])).tables("triangles", "selection")
    assert found["reserves"]["premium"].iloc[-1] == pytest.approx(earned)
    assert rows(found["findings"], rule="premium_basis")["severity"].item() == severity


@pytest.mark.parametrize("premium", [300, 1200])
def test_part_year_premium_is_recognised_either_way(premium):
    data = pd.DataFrame(
        {
            "origin": [2020, 2020, 2021],
            "age_months": [12, 15, 3],
            "paid": [400, 480, 30],
            "premium": [1200, 1200, premium],
        }
    )
    config = {
        "development": {"pattern": {"paid": {3: 0.05, 12: 0.5, 24: 1.0}}},
        "expected": {"loss_ratio": 0.6},
        "selection": {"weights": {"paid_bf": 1}},
    }
    newest = table(review(data, config), "reserves").iloc[-1]
    assert newest["premium"] == pytest.approx(300)
    assert newest["ultimate"] == pytest.approx(30 + (0.25 - 0.05) * 0.6 * 1200)


@pytest.mark.parametrize(
    ("method", "share"), [("linear", 0.7), ("exponential", 1 - np.sqrt(0.4 * 0.2))]
)
def test_named_interpolations(method, share):
    config = {
        "development": {"pattern": {"paid": {24: 0.6, 36: 0.8, 48: 1.0}}},
        "quarter_end": {"interpolation": method},
        "selection": {"weights": {"paid_chain_ladder": 1}},
    }
    data = long_table(paid=[[100]]).assign(age_months=30)
    assert table(review(data, config), "reserves")["ultimate"].item() == pytest.approx(100 / share)


def test_quarterly_development_of_annual_origins_is_exact():
    done = review(simulate([LINE], 2010, 141, origin_months=12, step=3), PLAIN)
    truth = np.add.reduceat(LINE.premium(141) * 0.7, np.arange(0, 144, 12))
    assert done["triangles"].batches[0].grid.step == 3
    assert table(done, "reserves")["ultimate"].to_numpy() == pytest.approx(truth, rel=2e-4)


def test_a_part_earned_origin_pays_out_as_its_own_claims_do(exact):
    flows = rows(table(exact[1], "cashflows"), origin=pd.Timestamp("2021"))
    ages = np.array([1.0, 2.0, 3.0])
    now, a_year_on = (LINE.developed("paid", ages + n).mean() for n in (0, 12))
    assert flows["amount"].iloc[0] / flows["amount"].sum() == pytest.approx(
        (a_year_on - now) / (1 - now), abs=0.02
    )


@pytest.mark.parametrize("method", ["guarded", "carried"])
def test_a_long_tail_does_not_shrink_between_year_ends(method):
    line = replace(LINE, payment_delay=55)
    data = annual_history(line).assign(carried=lambda cells: 0.7 * cells["premium"])
    factors = review(data, {"tail": {"method": method}}, "2021Q3").tables("tail")["factors"]
    tail = rows(factors, measure="paid", is_tail=True)["factor"].item()
    truth = 1 / line.developed("paid", np.arange(121.0, 133)).mean()
    assert tail == pytest.approx(truth, abs=0.001)


def test_a_part_earned_origin_does_not_dilute_the_carried_tail():
    data = simulate([LINE], 2010, 42, origin_months=12, step=3)
    data = data.assign(carried=0.7 * data["premium"])
    done = review(data, PLAIN.replace('"none"', '"carried"'))
    reserves = table(done, "reserves")
    assert reserves["ultimate"].tolist() == pytest.approx(reserves["carried"].tolist(), rel=1e-4)


@pytest.mark.parametrize("valued", [(3, 6, 9, 12), (12,)], ids=["quarterly", "annual"])
def test_macks_error_on_a_part_earned_origin_is_that_of_the_earned_part(valued):
    lines = [replace(LINE, name=f"book {n}", claim_size=5) for n in range(20)]
    data = simulate(lines, 2010, 123, origin_months=12, step=3)
    day = data["valuation_date"]
    done = review(data[day.dt.month.isin(valued) | (day == day.max())], PLAIN)
    newest = rows(
        done.tables("projections")["estimates"],
        method="reported_chain_ladder",
        origin=pd.Timestamp("2020"),
    )
    # Independent increments with a dispersion of 5, of which this share has been seen.
    seen = LINE.developed("reported", np.arange(1.0, 4)).mean()
    variance = 5 * 3 * 0.7 * LINE.premium(123)[-1] * (1 / seen - 1)
    assert newest["process_variance"].mean() == pytest.approx(variance, rel=0.25)


@pytest.mark.parametrize("average", ["volume", "geometric"])
def test_the_months_before_the_first_age_count_in_each_analytic_range(average):
    data = annual_history(replace(LINE, claim_size=5))
    config = PLAIN.replace('"volume"', f'"{average}"') + "[simulation]\ndraws = 20"
    found = review(data, config, "2021Q1").tables("ranges")["origin_ranges"]
    error = rows(found, origin=pd.Timestamp("2021")).set_index("model")["std_error"]
    # Most of a quarter-old origin's risk is in its next nine months, so within the year.
    assert error["murphy"] == pytest.approx(error["mack"], rel=0.1)
    assert 0.8 * error["mack"] < error["merz_wuthrich"] < error["mack"]


@pytest.mark.parametrize(
    ("origin", "premium", "warned"),
    [("Policy Year", 500, True), ("Policy Year", 1000, False), ("Accident Year", 500, False)],
)
def test_earned_premium_on_a_policy_year_is_a_warning(origin, premium, warned):
    data = long_table(paid=[[70, 400, 700], [70, 400], [70]], premium=[1000, 1000, premium])
    found = review(data.rename(columns={"origin": origin})).tables("triangles", "development")
    assert ("policy_premium_earned" in set(found["findings"]["rule"])) == warned


@pytest.mark.parametrize("day", DATES[1:])
def test_a_line_in_its_first_year_takes_its_peers_pattern(day):
    new = simulate([replace(LINE, name="new")], 2021, 12, origin_months=12, step=3)
    done = review(pd.concat([annual_history(), new]).assign(line="motor"), "", day)
    reserves = rows(table(done, "reserves"), segment="new").iloc[0]
    assert reserves["ultimate"] == pytest.approx(0.7 * reserves["premium"], rel=0.05)
    assert "tail_immature" not in set(done.tables("development", "tail")["findings"]["rule"])


def test_a_line_in_its_first_year_with_no_peers_keeps_what_it_has_paid():
    new = pd.DataFrame({"origin": 2021, "age_months": [3, 6], "paid": [40, 100]})
    stated = review(new, {"tail": {"paid": 1.5}})
    assert table(stated, "reserves")["ultimate"].item() == pytest.approx(150)
    assert len(rows(review(new).tables("tail")["findings"], rule="tail_immature")) == 1
