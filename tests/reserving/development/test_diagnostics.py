import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from reserving.core.arrays import ignore_float_warnings
from reserving.development import diagnostics
from tests.helpers import classic, long_table
from tests.paths import DATA
from tests.reserving.methods.support import (
    from_factors,
    messages,
    paid_and_reported,
    plain,
    square,
    table,
)

RAA = classic("raa")
LI = pd.read_csv(DATA / "li_link_ratios.csv", index_col=0).to_numpy()


def from_ratios(ratios, scale=1.0):
    rows = [
        scale * (3 + i) * np.cumprod([1, *row[np.isfinite(row)]]) for i, row in enumerate(ratios)
    ]
    return long_table(paid=[*rows, [scale]])


def outcome(result, test):
    return table(result, "diagnostics", "diagnostics", test=test, measure="paid")


@pytest.mark.parametrize("scale", [1, 1234.567])
def test_lis_example(scale):
    result = plain(from_ratios(LI, scale))
    found = outcome(result, "calendar_year").iloc[0]
    assert (found["statistic"], found["expected"], found["passed"]) == (8, 9.25, True)
    assert found["std_error"] ** 2 == pytest.approx(2.6094, abs=5e-5)
    each = [stats.spearmanr(LI[: 8 - k, k], LI[: 8 - k, k + 1])[0] for k in range(4)]
    found = outcome(result, "correlation").iloc[0]
    assert found["statistic"] == pytest.approx(np.average(each, weights=[7, 6, 5, 4]))
    assert found["std_error"] == pytest.approx(22**-0.5)
    assert "72 to 96" in messages(result, "diagnostics", "links_identical")[0]


def test_macks_tests_match_the_peer(cl):
    result, peer = plain(RAA), cl.load_sample("raa")
    found, theirs = outcome(result, "correlation").iloc[0], peer.development_correlation()
    assert found["statistic"] == pytest.approx(theirs.t_expectation.values[0, 0])
    assert (found["lower_limit"], found["upper_limit"]) == pytest.approx(theirs.confidence_interval)
    assert (found["statistic"], found["upper_limit"]) == pytest.approx((0.070, 0.127), abs=5e-4)
    found, theirs = outcome(result, "calendar_year").iloc[0], peer.valuation_correlation(total=True)
    expected = [v.values[0, 0] for v in (theirs.z, theirs.z_expectation, theirs.z_variance)]
    assert [found["statistic"], found["expected"], found["std_error"] ** 2] == pytest.approx(
        expected
    )


def test_a_calendar_effect_is_a_finding():
    noise = np.random.default_rng(0).normal(0, 0.01, LI.shape)
    ratios = 1.2 + noise + 0.1 * (np.add.outer(range(9), range(9)) % 2) + 0 * LI
    result = plain(from_ratios(ratios))
    assert not outcome(result, "calendar_year")["passed"].item()
    assert messages(result, "diagnostics", "calendar_effect")
    assert messages(result, "diagnostics", "links_correlated")


def test_murphys_tests_are_ordinary_regressions():
    result, losses = plain(RAA, development={"average": "simple"}), square(RAA, "paid")
    intercepts, growth = [], []
    for link in range(8):
        x, y = losses[: 9 - link, link], losses[: 9 - link, link + 1]
        growth.append(stats.ttest_1samp(y / x, 1).pvalue)
        if len(x) > 2:
            line = stats.linregress(x, y)
            p_value = 2 * stats.t.sf(abs(line.intercept / line.intercept_stderr), len(x) - 2)
            intercepts.append((line.intercept, line.intercept_stderr, p_value))
    assert_allclose(outcome(result, "intercept")[["statistic", "std_error", "p_value"]], intercepts)
    assert_allclose(outcome(result, "development")["p_value"], growth)
    assert "age 12" in messages(result, "diagnostics", "intercept_significant")[0]
    assert messages(result, "diagnostics", "factor_insignificant")


def test_three_sets_of_residuals_about_the_ratios_kept():
    result = plain(RAA, development={"exclude": [{"origin": 1982, "age": 12}]})
    found = table(result, "diagnostics", "residuals", age_months=12)
    x, y = square(RAA, "paid")[:9, :2].T
    a, b = np.delete(x, 1), np.delete(y, 1)
    weighted = (y - x * b.sum() / a.sum()) / np.sqrt(x)
    assert_allclose(found["least_squares_residual"], y - x * (a @ b) / (a @ a))
    assert_allclose(found["volume_residual"], weighted)
    assert_allclose(found["simple_residual"], y / x - np.mean(b / a))
    assert_allclose(
        found["standardised"], weighted / np.sqrt((np.delete(weighted, 1) ** 2).sum() / 7)
    )
    assert list(found["weight"]) == [1, 0, 1, 1, 1, 1, 1, 1, 1]


def test_stronger_case_reserves_show_in_paid_to_reported():
    data = paid_and_reported("usauto")
    latest = data["origin"] + data["age_months"] // 12 == 2008
    data["reported"] += latest * 0.5 * (data["reported"] - data["paid"])
    result = plain(data)
    ratios = square(table(result, "diagnostics", "paid_to_reported"), "ratio")
    assert_allclose(ratios, square(data, "paid") / square(data, "reported"))
    assert "are stronger" in messages(result, "diagnostics", "paid_to_reported_shift")[0]


def test_tests_reject_one_sound_triangle_in_twenty():
    random, diagonals = np.random.default_rng(1), np.add.outer(range(10), range(10))
    unseen = np.where(diagonals < 10, 0, np.nan)
    ratios = random.normal(size=(4000, 10, 10)) + unseen
    by_origin = random.normal(size=(4000, 10, 1))
    with ignore_float_warnings():
        found = (
            diagnostics.correlation(ratios)[0],
            diagnostics.calendar_year(ratios, diagonals),
            diagnostics.latest_against_earlier(ratios + 2 * by_origin),
        )
        rates = [np.mean(statistic.p_value < 0.05) for statistic in found]
    assert rates == pytest.approx([0.05] * 3, abs=0.02)


@pytest.mark.parametrize("factors", [[1.7, 1.3, 1.1, 1.0, 1.0], [1.5]])
def test_data_with_no_scatter_neither_passes_nor_fails(factors):
    found = table(plain(long_table(paid=from_factors(factors, 0.1))), "diagnostics", "diagnostics")
    assert list(found["test"]) == ["correlation", "calendar_year"]
    assert found["passed"].isna().all()
