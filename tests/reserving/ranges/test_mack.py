import numpy as np
import pytest
from scipy import stats

from tests.helpers import PLAIN, classic, review, rows
from tests.reserving.ranges.books import cumulative, one


@pytest.mark.parametrize(
    ("name", "reserve", "error", "measure"),
    [
        ("raa", 52_135, 26_909, "paid"),
        ("raa", 52_135, 26_909, "reported"),
        ("genins", 18_680_856, 2_447_095, "paid"),
        ("mw2008", 2_237_826, 108_401, "paid"),
    ],
)
def test_published_errors(name, reserve, error, measure):
    found = rows(review(classic(name, measure), PLAIN).tables("ranges")["ranges"], model="mack")
    assert found[["mean", "std_error"]].to_numpy().tolist() == [
        pytest.approx([reserve, error], abs=1)
    ]
    assert found["measure"].item() == measure


def test_tail_is_one_more_link_of_macks_closed_form():
    config = PLAIN.replace('"none"', '"constant"\npaid = 1.05\nstd_error = 0.02')
    result = review(classic("raa"), config)
    factors = rows(result.tables("tail")["factors"], measure="paid")
    f, s2, se = (factors[c].to_numpy() for c in ("factor", "residual_variance", "std_error"))
    assert se[-1] == pytest.approx(0.02)
    latest = np.diagonal(cumulative(result)[::-1])
    ultimate = latest * np.cumprod(f[::-1])[::-1]
    open_ultimates, starts = np.cumsum(ultimate), 1 / np.cumprod(f[::-1])[::-1]
    variance = (open_ultimates * s2 / starts / f**2 + (open_ultimates * se / f) ** 2).sum()
    found = one(result, "mack")
    assert found.mean == pytest.approx((ultimate - latest).sum())
    assert found.std_error == pytest.approx(np.sqrt(variance))


def test_percentiles_and_commutation_are_the_lognormals():
    found = one(review(classic("raa"), f"{PLAIN}[ranges]\ncommutation_reserve = 60000"), "mack")
    sigma = np.sqrt(np.log(1 + (found.std_error / found.mean) ** 2))
    shape = stats.lognorm(sigma, scale=found.mean * np.exp(-(sigma**2) / 2))
    assert [found.p5, found.p50, found.p99_5] == pytest.approx(shape.ppf([0.05, 0.5, 0.995]))
    assert found.value_at_risk == pytest.approx(found.p99_5 - found.mean)
    above = shape.expect(lb=found.p99_5, ub=1e7, conditional=True)
    assert found.tail_value_at_risk == pytest.approx(above - found.mean)
    excess = shape.expect(lambda x: x - 60000, lb=60000, ub=1e7)
    assert found.commutation_price == pytest.approx(60000 + excess)


def test_measure_follows_the_setting_or_a_reported_selection():
    data = classic("raa").assign(reported=lambda d: d["paid"] + 100)
    on_reported = PLAIN.replace("paid_chain", "reported_chain")
    assert one(review(data, PLAIN), "mack").measure == "paid"
    for config in (on_reported, f'{PLAIN}[ranges]\nmeasure = "reported"'):
        result = review(data, config)
        totals = result.tables("projections")["estimate_totals"]
        ultimate = rows(totals, method="reported_chain_ladder")["ultimate"].item()
        assert one(result, "mack").mean == pytest.approx(ultimate - 160_987)


def test_a_stated_tail_sigma_as_in_r_chainladder():
    config = PLAIN.replace('"none"', '"constant"\npaid = 1.05\nstd_error = 0.02\nsigma = 71')
    found = one(review(classic("mortgage"), config), "mack")
    assert [found.mean, found.std_error] == pytest.approx([16_875_555, 4_053_668], abs=1)
