"""Clark (2003), Section 4. His copy of the Taylor-Ashe triangle differs in one cell."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.helpers import classic, long_table
from tests.reserving.methods.support import estimates, from_factors, messages, plain, table, total

GENINS = classic("genins").assign(premium=lambda f: 10e6 + 4e5 * (f["origin"] - 2001))
CLARK = GENINS.replace({"paid": {2_218_270: 2_182_708}})
PAID = 34_358_090


def fit(result, method):
    return table(result, "projections", "clark_fits", method=method).iloc[0]


@pytest.mark.parametrize(
    ("method", "parameters", "amounts", "first_error"),
    [
        ("ldf", (1.434294, 48.6249, 65_029, 43), (28_987_633, 1_372_966, 4_688_826), 261_761),
        ("cape_cod", (1.447634, 48.0205, 61_577, 52), (29_707_484, 1_352_515, 3_143_967), 270_848),
    ],
)
def test_his_loglogistic_examples(method, parameters, amounts, first_error):
    result, method = plain(CLARK), f"paid_clark_{method}"
    columns = ["omega", "theta_months", "dispersion", "degrees_of_freedom"]
    assert_allclose(fit(result, method)[columns].astype(float), parameters, rtol=2e-5)
    found = total(result, method)
    errors = np.sqrt([found["process_variance"], found["parameter_variance"]])
    assert_allclose([found["ultimate"] - PAID, *errors], amounts, rtol=2e-5)
    assert estimates(result, method, "std_error")[0] == pytest.approx(first_error, rel=2e-5)


def test_his_weibull_example():
    result = plain(CLARK, clark={"curve": "weibull", "truncation_age": 1800})
    found = fit(result, "paid_clark_ldf")
    assert (found["omega"], found["theta_months"]) == pytest.approx((1.296906, 48.88453), rel=2e-5)
    assert total(result, "paid_clark_ldf")["ultimate"] == pytest.approx(55_572_851, rel=2e-5)


@pytest.mark.parametrize("curve", ["loglogistic", "weibull"])
def test_parameters_match_the_peer(cl, curve):
    peer = cl.ClarkLDF(growth=curve).fit(cl.load_sample("raa"))
    found = fit(plain(classic("raa"), clark={"curve": curve}), "paid_clark_ldf")
    expected = (peer.omega_.values[0, 0], peer.theta_.values[0, 0])
    assert (found["omega"], found["theta_months"]) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("method", ["paid_clark_ldf", "paid_clark_cape_cod"])
def test_a_curve_is_recovered_through_gaps_and_at_a_quarter_end(method):
    def developed(age):
        return min(age / 12, 1) * -np.expm1(-((max(age - 6, age / 2) / 30) ** 1.3))

    data = long_table(paid=[[0] * n for n in range(6, 0, -1)], premium=2000)
    data = data.drop(index=[0, 2])
    for origin in range(2001, 2008):
        data.loc[100 + origin] = [origin, 12 * (2007 - origin) + 9, 0, 2000]
    data["paid"] = 1000 * data["age_months"].map(developed)
    result = plain(data, clark={"curve": "weibull"}, quarter_end={"premium": "full_period"})
    assert list(fit(result, method)[["omega", "theta_months"]]) == pytest.approx([1.3, 30])
    assert_allclose(estimates(result, method), [1000] * 6 + [750], rtol=1e-5)


@pytest.mark.parametrize("factors", [[1, 1, 1, 1], [0.9, 0.95, 0.99], [3, 3, 3, 3, 3]])
def test_losses_that_follow_no_curve_give_no_estimate(factors):
    result = plain(long_table(paid=from_factors(factors)))
    assert np.isnan(estimates(result, "paid_clark_ldf")).all()
    found = messages(result, "projections", "method_not_applicable")
    assert any("paid_clark_ldf" in text and "Clark's curve" in text for text in found)
