import numpy as np
import pytest
from scipy.special import ndtr

from reserving.assumptions import Assumptions
from reserving.assumptions.sections.risk.covers import Cover
from reserving.core.errors import UsageError
from reserving.ranges.covers.outcomes import Subject
from reserving.ranges.covers.risk_transfer import assess
from tests.helpers import classic, long_table, review, rows

SETTINGS = {
    "development": {"credibility": False},
    "tail": {"method": "none"},
    "selection": {"weights": {"paid_chain_ladder": 1}},
    "ranges": {"model": "mack"},
    "simulation": {"draws": 50_000},
}


def covered(data, more=None, **cover):
    return review(
        data, {**SETTINGS, **(more or {}), "covers": {"c": {"interest_rate": 0, **cover}}}
    )


def result(reviewed):
    return reviewed.tables("risk_transfer")["risk_transfer"].iloc[0]


def lognormal(mean, error, strike):
    """The expected excess over a strike, and the chance of any."""
    sigma = np.sqrt(np.log(1 + (error / mean) ** 2))
    d = np.log(mean / strike) / sigma - sigma / 2
    return mean * ndtr(d + sigma) - strike * ndtr(d), ndtr(d)


def test_adverse_development_against_the_lognormal():
    formulas = {"attachment": 55_000, "limit": 40_000, "premium": 9_000}
    found = result(covered(classic("raa"), kind="adverse_development", **formulas))
    at = {strike: lognormal(52_135, 26_909, strike) for strike in (64_000, 64_900, 95_000)}
    assert found["erd"] == pytest.approx((at[64_000][0] - at[95_000][0]) / 9_000, rel=1e-3)
    assert found["ten_percent_loss_probability"] == pytest.approx(at[64_900][1], abs=1e-4)
    assert found["passes_erd"] and found["passes_ten_ten"]


def test_portfolio_transfer_is_discounted_as_the_cash_flows_are():
    cashflows = {"cashflows": {"rate": 0.05, "period_months": 3}}
    formulas = {"premium": 9.2e6, "share": 0.5, "interest_rate": 0.05}
    reviewed = covered(classic("genins"), cashflows, kind="loss_portfolio_transfer", **formulas)
    value = reviewed.tables("cashflows")["cashflow_totals"]["present_value"].item() / 2
    found = result(reviewed)
    assert found["ceded_present_value"] == pytest.approx(value, rel=1e-4)
    excess = lognormal(value, value * 2_447_095 / 18_680_856, 9.2e6)[0]
    assert found["erd"] == pytest.approx(excess / 9.2e6, rel=2e-3)
    assert found["passes_erd"] == (excess / 9.2e6 > 0.01)


def test_the_papers_quota_share_against_the_lognormal():
    formulas = {
        "kind": "quota_share",
        "subject_premium": 1e7,
        "share": 0.8,
        "ceding_commission": 0.25,
        "loss_ratio_cap": 1.0,
        "loss_ratio": 0.7,
        "loss_ratio_cv": 0.2,
    }
    found = result(covered(classic("raa"), **formulas))
    assert found["premium_present_value"] == 8e6
    expected = lognormal(0.7, 0.14, 0.75)[0] - lognormal(0.7, 0.14, 1.0)[0]
    assert found["erd"] == pytest.approx(expected, rel=1e-3)
    shared = result(
        covered(classic("raa"), **formulas, profit_commission={"loss_ratio": 0.66, "maximum": 0.05})
    )
    assert shared["erd"] == found["erd"]
    assert shared["commission_present_value"] > found["commission_present_value"]


def test_next_years_losses_come_from_the_selected_loss_ratios():
    data = long_table(paid=[[30, 60, 60], [35, 70, 70], [40, 80], [35]], premium=100)
    found = result(covered(data, kind="aggregate", attachment=70, premium=1))
    ratios = np.array([60, 70, 80, 70])
    error = ratios.std(ddof=1) * np.sqrt(1 + 1 / 4)
    assert found["subject_mean"] == pytest.approx(70, rel=1e-4)
    assert found["ceded_mean"] == pytest.approx(lognormal(70, error, 70)[0], rel=1e-3)


def test_each_outcome_is_measured_against_its_own_premium():
    cover = Cover(
        kind="aggregate",
        interest_rate=0.1,
        attachment=100,
        limit=300,
        premium=80,
        premium_months=[0, 12],
        swing={"loss_ratio": 0.75, "minimum": 60, "maximum": 110},
        ceding_commission=0.1,
        sliding_commission=[[0.5, 0.2], [1.0, 0.05]],
        fees=[{"amount": 5, "months": 60}],
    )
    found = assess(
        cover, Subject(np.array([100.0, 300.0]), np.array([6, 18]), np.array([0.5, 0.5])), 0.1
    )
    deposit = 40 + 40 / 1.1
    income = deposit + (110 - 80) / 1.1**2 + 5 / 1.1**5
    outgo = 50 / 1.1**0.5 + 150 / 1.1**1.5 + 0.1 * deposit + (0.05 * 110 - 8) / 1.1**2
    assert found["erd"] == pytest.approx((outgo / income - 1) / 2)
    assert found["premium_present_value"] == pytest.approx(income - 25 / 1.1**2)


@pytest.mark.parametrize(
    ("measure", "cover", "reason"),
    [
        ("paid", {"kind": "quota_share"}, "Give its subject_premium"),
        ("paid", {"kind": "quota_share", "segments": "x*"}, "no segments"),
        ("reported", {"kind": "loss_portfolio_transfer", "premium": 1}, "lacks paid losses"),
    ],
)
def test_a_cover_that_cannot_be_tested_says_why(measure, cover, reason):
    reviewed = covered(classic("raa", measure), **cover)
    assert np.isnan(result(reviewed)["erd"])
    found = rows(reviewed.tables("risk_transfer")["findings"], rule="cover_not_tested")
    assert reason in found["message"].item()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('kind = "aggregate"\npremium = 1\ninterest_rate = 0', "covers.c: give the attachment"),
        ('kind = "loss_portfolio_transfer"\ninterest_rate = 0', "give the cover's premium"),
        ('kind = "quota_share"', "covers.c.interest_rate"),
        ('kind = "quota_share"\ninterest_rate = 0\nbrokerage = 0.02', "unknown key"),
    ],
)
def test_incomplete_covers_are_refused(text, message):
    with pytest.raises(UsageError, match=message):
        Assumptions.parse(f"[covers.c]\n{text}")
