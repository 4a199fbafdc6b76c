"""Freihaut and Vendetti's two contracts, the exemption, inception and the rate, in a review."""

import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from reserving.assumptions import Assumptions
from reserving.core.errors import UsageError
from tests.helpers import PLAIN, long_table, review
from tests.paths import ROOT

BOOK = long_table(2004, premium=100, paid=[[20, 40, 40, 40], [21, 42, 42], [19, 38], [20]])
"""It is valued at the end of 2007, when 20 is unpaid, all of it due in 2008."""
STATED = (
    "subject_premium = 100\nloss_ratio = 0.7\nloss_ratio_cv = 0.2\npayment_pattern = [0.5, 0.5]\n"
)
SHARE = 'kind = "quota_share"\ninterest_rate = 0.03\nshare = 0.5\nceding_commission = 0.2\n'


def run(cover, more=""):
    """The cover's row, and its findings by rule."""
    tables = review(BOOK, f"{PLAIN}\n{more}\n[covers.c]\n{cover}").tables("risk_transfer")
    found = tables.get("findings", pd.DataFrame(columns=["rule", "message"]))
    return tables["risk_transfer"].iloc[0], dict(zip(found["rule"], found["message"], strict=True))


@pytest.fixture(scope="module")
def contracts():
    """The two contracts as the manual enters them."""
    page = (ROOT / "docs/risk-transfer.md").read_text(encoding="utf-8")
    text = next(t for t in re.findall(r"```toml\n(.*?)```", page, re.DOTALL) if "contract_2" in t)
    done = review(BOOK, f"{PLAIN}\n{text}").tables("risk_transfer")
    assert "findings" not in done
    return done["risk_transfer"].set_index("cover"), Assumptions.parse(text).shared.covers


def at_present_value(cover, rate):
    """The worth of each unit of deposit premium, and of losses."""
    years = np.arange(len(cover.payment_pattern)) + 0.5
    instalments = np.mean((1 + rate) ** -(np.array([4, 7, 10, 13]) / 12))
    return instalments, cover.payment_pattern @ (1 + rate) ** -years


def test_contract_1_against_an_integral(contracts):
    found, cover = contracts[0].loc["contract_1"], contracts[1]["contract_1"]
    ratios = stats.lognorm(np.log(1.0625) ** 0.5, scale=0.7 / 1.0625**0.5)
    grid = ratios.ppf((np.arange(5000) + 0.5) / 5000)
    paid = np.diff(np.minimum(np.outer(grid, np.cumsum(cover.payment_pattern)), 1), prepend=0)
    years = np.arange(len(cover.payment_pattern)) + 0.5
    duration = (paid @ years).sum() / paid.sum() - 8.5 / 12
    rate = np.interp(duration, [1, 2, 5], [0.03, 0.031, 0.035])
    assert found["interest_rate"] == approx(rate, abs=1e-6)
    ceded = paid @ (1 + rate) ** -years / at_present_value(cover, rate)[0]
    assert found["erd"] == approx(np.maximum(ceded - 0.75, 0).mean(), rel=2e-3)
    assert found["aggregate_limit"] == 8e6
    assert found["verdict"] == "passes"


def test_contract_2_against_a_simulation_of_every_claim(contracts):
    found, cover = contracts[0].loc["contract_2"], contracts[1]["contract_2"]
    rng, (deposit, paid) = np.random.default_rng(1), at_present_value(cover, 0.035)
    sizes = stats.lognorm(np.log(26) ** 0.5, scale=40_000 / 26**0.5)
    counts = rng.poisson(7e6 / 40_000, 10_000)
    claims = np.clip(sizes.rvs(counts.sum(), random_state=rng) - 250_000, 0, 250_000)
    ceded = np.add.reduceat(claims, counts.cumsum() - counts)
    swing = np.clip(ceded / 0.75, 600_000, 1_100_000) - 800_000
    premium = 800_000 * deposit + swing / 1.035**2 + 50_000 / 1.035**5
    deficits = np.maximum(ceded * paid / premium - 1, 0)
    error = np.hypot(deficits.std() / 100, found["erd_sampling_error"])
    assert found["erd"] == approx(deficits.mean(), abs=3 * error)
    assert found["premium_present_value"] == approx(premium.mean(), rel=0.01)
    assert found["subject_mean"] == approx(7e6)


def test_a_straight_quota_share_of_a_profitable_book_is_exempt():
    found, findings = run(SHARE)
    assert found["erd"] < 1e-6
    assert (found["verdict"], found["transfers_risk"]) == ("exempt", True)
    assert list(findings) == ["risk_transfer_exempt"]


@pytest.mark.parametrize(
    "term", ["loss_ratio_cap = 0.9", "sliding_commission = [[0.3, 0.3]]", "premium = 70"]
)
def test_other_terms_take_the_exemption_away(term):
    found, findings = run(SHARE + term)
    assert (found["verdict"], found["transfers_risk"]) == ("fails", False)
    assert f"because of its {term.split()[0]}" in findings["risk_transfer_failed"]


def test_prescribed_payments_fail_whatever_the_deficit():
    found, findings = run(f"{SHARE}{STATED}scheduled_reimbursement = true")
    assert found["passes_erd"] and not found["transfers_risk"]
    assert "no timing risk" in findings["risk_transfer_failed"]


def test_parameter_risk_widens_the_lognormal():
    found, _ = run(f"{SHARE}{STATED}parameter_cv = 0.15")
    wider, _ = run(SHARE + STATED.replace("0.2", str((1.04 * 1.0225 - 1) ** 0.5)))
    assert found["erd"] == approx(wider["erd"], abs=3 * found["erd_sampling_error"])
    assert found["base_erd"] == run(SHARE + STATED)[0]["erd"] < 0.8 * found["erd"]


def test_timing_risk_alone_can_make_a_deficit():
    terms = "subject_premium = 100\nloss_ratio = 1.2\nloss_ratio_cv = 0\ntiming_cv = 0.5\n"
    found, _ = run(f'kind = "quota_share"\ninterest_rate = 0.1\n{terms}payment_pattern = [0, 0, 1]')
    time = stats.lognorm(np.log(1.25) ** 0.5, scale=2.5 / 1.25**0.5)
    deficit = time.expect(lambda years: 1.2 / 1.1**years - 1, ub=np.log(1.2) / np.log(1.1))
    assert (found["erd"], found["base_erd"]) == approx((deficit, 0), rel=1e-3)


def test_a_later_inception_takes_what_is_unpaid_then():
    transfer = 'kind = "loss_portfolio_transfer"\npremium = 5\ninterest_rate = 0.1\n'
    done = review(BOOK, f"{PLAIN}\n[cashflows]\nperiod_months = 3")
    flows = done.tables("cashflows")["cashflows"]["amount"].to_numpy()
    found, _ = run(f"{transfer}inception = 2008-07-01")
    assert found["subject_mean"] == approx(flows[2:].sum(), rel=1e-3)
    value = flows[2:] @ 1.1 ** -((np.arange(len(flows) - 2) + 0.5) / 4)
    assert found["ceded_present_value"] == approx(value, rel=1e-3)
    assert run(f"{transfer}inception = 2008-01-01")[0]["erd"] == run(transfer)[0]["erd"]


def test_a_cover_that_has_begun_is_not_tested_with_hindsight():
    transfer = 'kind = "loss_portfolio_transfer"\npremium = 5\ninterest_rate = 0\n'
    found, findings = run(f"{transfer}inception = 2007-01-01")
    assert np.isnan(found["erd"])
    assert "up to 2006-12-31" in findings["cover_before_valuation"]
    assert (
        "its subject_premium, loss_ratio" in run(f"{SHARE}inception = 2007")[1]["cover_hindsight"]
    )
    assert "cover_hindsight" not in run(f"{SHARE}{STATED}inception = 2007")[1]


def test_the_rate_is_from_the_curve_known_at_inception():
    curves = (
        "[cashflows.curves]\n2006-12-31 = { 3m = 0.01, 15m = 0.05 }\n2007-12-31 = { 1y = 0.09 }"
    )
    cover = f'kind = "quota_share"\ninterest_rate = "duration_matched"\n{STATED}'
    assert run(cover, curves)[0]["interest_rate"] == approx(0.09)
    assert run(f"{cover}inception = 2007-03-01", curves)[0]["interest_rate"] == approx(0.04)
    assert "no yield curve" in run(f"{cover}inception = 2005", curves)[1]["cover_not_tested"]
    assert "no yield curve" in run(cover)[1]["cover_not_tested"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{SHARE}substantially_all = true\nloss_ratio_cap = 1", "cannot hold with loss_ratio_cap"),
        (f"{SHARE}payment_pattern = [0.4, 0.8, 1]", "adds to 2.2"),
        (f"{SHARE}carry_forward = {{ opening = 5 }}", "needs a swing"),
        (f"{SHARE}aggregate_limit = 5", "for a kind of excess_of_loss"),
        (f"{SHARE}swing = {{ loss_ratio = 1, minimum = 1, maximum_rate = 0.1 }}", "give minimum"),
        ('kind = "excess_of_loss"\npremium = 1\nattachment = 1\ninterest_rate = 0', "severity = "),
        ('kind = "quota_share"\ninterest_rate = 4', 'such as 0.04, or "duration_matched", not 4'),
    ],
)
def test_terms_that_do_not_fit_together_are_refused(text, message):
    with pytest.raises(UsageError, match=message):
        Assumptions.parse(f"[covers.c]\n{text}")
