"""McClenahan's example, against his tables and against the direct sum of formula (1)."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from reserving.assumptions import Assumptions
from reserving.core.errors import UsageError
from tests.helpers import long_table
from tests.reserving.methods.support import diagonal, estimates, messages, plain, square, table

P, X, Y, D, C = 0.0498, 0.004, 0.007, 2, 44_414
SEVERITY = {"severity_trend": (1 + X) ** 12 - 1}
MONEY = {"rate": 1.004**12 - 1, "inflation_stress": (1.008 / 1.004) ** 12 - 1}


def payments(years, p=P, y=Y, d=D):
    """Formula (1), by accident month and calendar month."""
    m, calendar = np.arange(12 * years)[:, None], np.arange(12 * years + 900)
    n = calendar - m
    return (n >= d) * C * p * (1 - p) ** np.maximum(n - d, 0) * (1 + X) ** calendar * (1 + y) ** m


def triangle(years, **parameters):
    by_year = payments(years, **parameters).reshape(years, 12, -1).sum(axis=1).cumsum(axis=1)
    return long_table(paid=[by_year[i, 12 * i + 11 : 12 * years : 12] for i in range(years)])


def model(result):
    return table(result, "payment_model", "payment_models").iloc[0]


def test_table_one():
    paid = np.cumsum([110_947, 217_453, 125_078, 71_082, 40_396, 22_957, 13_047])
    given = {"monthly_payment_rate": P, "delay_months": D, "volume_trend": (1 + Y) ** 12 - 1}
    result = plain(
        long_table(paid=[paid[:n] for n in range(7, 0, -1)]), mcclenahan=SEVERITY | given
    )
    assert_allclose(estimates(result, "mcclenahan"), 618_135, rtol=5e-4)
    assert estimates(result, "mcclenahan")[0] - paid[-1] == pytest.approx(17_175, rel=5e-4)


@pytest.mark.parametrize(("p", "y", "d"), [(P, Y, D), (0.02, -0.01, 9), (0.2, -X / (1 + X), 0)])
def test_the_fit_recovers_the_model(p, y, d):
    result = plain(triangle(7, p=p, y=y, d=d), mcclenahan=SEVERITY, cashflows=MONEY)
    columns = ["monthly_payment_rate", "monthly_volume_trend", "delay_months", "base_month_losses"]
    assert list(model(result)[columns]) == pytest.approx([p, y, d, C])
    paid = payments(7, p, y, d)
    assert_allclose(estimates(result, "mcclenahan"), paid.reshape(7, -1).sum(axis=1), rtol=1e-6)
    future = paid[:, 84:].sum(axis=0)
    months = np.arange(1, len(future) + 1)
    assert model(result)["discounted_reserve"] == pytest.approx(future @ 1.004**-months)
    effect = future @ (1.008 / 1.004) ** months - future.sum()
    assert model(result)["inflation_effect"] == pytest.approx(effect, rel=1e-3)


def test_at_a_quarter_end_an_origin_inside_the_delay_takes_the_models_level():
    paid = payments(7, d=5)[:75]
    so_far = [paid[12 * i : 12 * i + 12, :75].sum() for i in range(7)]
    march = pd.DataFrame(
        {"origin": range(2001, 2008), "age_months": range(75, 0, -12), "paid": so_far}
    )
    result = plain(pd.concat([triangle(6, d=5), march]), cashflows=MONEY)
    expected = [paid[12 * i : 12 * i + 12].sum() for i in range(7)]
    assert so_far[-1] == 0
    assert_allclose(estimates(result, "mcclenahan")[:6], expected[:6], rtol=1e-6)
    # A part-earned ultimate is in proportion to time, which ignores the year's 14% growth.
    assert estimates(result, "mcclenahan")[6] == pytest.approx(payments(7, d=5)[72:].sum() / 4)
    reserves = np.array([*expected[:6], payments(7, d=5)[72:].sum() / 4]) - so_far
    future = np.array([paid[12 * i : 12 * i + 12, 75:].sum(axis=0) for i in range(7)])
    discounts = future @ 1.004 ** -np.arange(1, future.shape[1] + 1) / future.sum(axis=1)
    assert model(result)["discounted_reserve"] == pytest.approx(reserves @ discounts)


def test_his_ratios_for_a_mature_line():
    result = plain(triangle(25), mcclenahan=SEVERITY, cashflows=MONEY)
    found = model(result)
    assert found["reserve_to_monthly_payments"] == pytest.approx(23.2327, abs=5e-5)
    assert found["discounted_reserve"] / found["reserve"] == pytest.approx(0.91980, abs=5e-6)
    assert found["inflation_effect"] / found["reserve"] == pytest.approx(0.09465, abs=5e-6)
    assert found["required_reserve"] == pytest.approx(payments(25)[:, 300:].sum(), rel=1e-5)
    assert found["selected_adequacy"] == pytest.approx(1, abs=1e-4)
    assert not messages(result, "payment_model", "reserve_below_payments")


def test_a_thin_carried_reserve_is_a_finding():
    data, ultimates = triangle(12), payments(12).reshape(12, -1).sum(axis=1)
    data["carried"] = 0.4 * data["paid"] + 0.6 * ultimates[data["origin"] - 2001]
    result = plain(data)
    assert model(result)["carried_adequacy"] == pytest.approx(0.6, abs=0.002)
    assert "calls for 23.2" in messages(result, "payment_model", "reserve_below_payments")[0]


def test_a_young_line_is_not_tested():
    assert np.isnan(model(plain(triangle(3)))["required_reserve"])


@pytest.mark.parametrize("keys", [{}, {"fit_from": 36}, {"fit_to": 48, "attachment_age": 48}])
def test_as_a_tail(keys):
    result = plain(triangle(7), tail={"method": "mcclenahan", **keys})
    expected = payments(7).reshape(7, -1).sum(axis=1)
    assert_allclose(estimates(result, "paid_chain_ladder"), expected, rtol=1e-6)


def test_a_fitting_range_frees_the_tail_from_early_payments():
    data = triangle(7)
    reserve = payments(7)[:12].sum() - diagonal(square(data, "paid"))[0]
    data["paid"] += 5 * data.groupby("origin")["paid"].transform("first")
    result = plain(data, tail={"method": "mcclenahan", "fit_from": 36})
    found = estimates(result, "paid_chain_ladder")[0] - diagonal(square(data, "paid"))[0]
    assert found == pytest.approx(reserve, rel=1e-6)


def test_payments_that_do_not_die_away_give_no_estimate():
    result = plain(long_table(paid=[[10, 30, 70, 150], [10, 30, 70], [10, 30], [10]]))
    assert np.isnan(estimates(result, "mcclenahan")).all()


def test_an_infinite_ultimate_is_refused():
    with pytest.raises(UsageError, match="ultimate is infinite"):
        Assumptions({"mcclenahan": {"monthly_payment_rate": 0.001, "severity_trend": 0.1}})


ACTUAL_1968 = [112_528, 328_420, 453_371, 528_505, 575_449, 597_843, 608_204]
APPENDIX_3 = {"delay_months": D, "calibration": {"origin": 1968, "ultimate": 618_135}}


def test_appendix_3_gives_his_parameters_and_tables():
    trends = SEVERITY | {"volume_trend": (1 + Y) ** 12 - 1}
    result = plain(long_table(1968, paid=[ACTUAL_1968]), mcclenahan=APPENDIX_3 | trends)
    assert model(result)["monthly_payment_rate"] == pytest.approx(P, abs=5e-5)
    assert model(result)["base_month_losses"] == pytest.approx(C, rel=5e-4)
    rows = table(result, "payment_model", "payment_calibrations")
    table_1 = [110_947, 217_453, 125_078, 71_082, 40_396, 22_957, 13_047]
    table_2 = [507_188, 289_735, 164_657, 93_575, 53_179, 30_222, 17_175]
    assert_allclose(rows["model_paid_in_period"], table_1, rtol=5e-4)
    assert_allclose(rows["model_reserve"], table_2, rtol=5e-4)
    assert rows["reserve"].iloc[-1] == 9_931


@pytest.mark.parametrize("stated", [{}, {"premium_growth": 0.1413}])
def test_appendix_3_takes_the_volume_trend_from_premium(stated):
    paid = [[1.0, *ACTUAL_1968], ACTUAL_1968]
    data = long_table(1967, [1_062_432, 1 if stated else 1_212_517], paid=paid)
    found = model(plain(data, mcclenahan=APPENDIX_3 | {"severity_trend": 0.05} | stated))
    assert (1 + found["monthly_volume_trend"]) ** 12 == pytest.approx(1.0869, abs=1e-4)


def test_a_calibration_takes_the_carried_ultimate_and_recovers_the_model():
    data, ultimates = triangle(7), payments(7).reshape(7, -1).sum(axis=1)
    data["carried"] = ultimates[data["origin"] - 2001]
    result = plain(data, mcclenahan=SEVERITY | {"calibration": {"origin": 2002}})
    columns = ["monthly_payment_rate", "delay_months", "base_month_losses"]
    assert list(model(result)[columns]) == pytest.approx([P, D, C])


@pytest.mark.parametrize(
    "calibration",
    [{"origin": 1990, "ultimate": 1e9}, {"origin": 2001}, {"origin": 2007, "ultimate": 1e9}],
)
def test_a_calibration_that_the_data_cannot_give_is_a_finding(calibration):
    result = plain(triangle(7), mcclenahan={"calibration": calibration})
    assert np.isnan(estimates(result, "mcclenahan")).all()
    assert "needs payments at 24" in messages(result, "payment_model", "calibration_failed")[0]
