import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.helpers import classic, long_table
from tests.reserving.methods.support import from_factors, messages, plain, table, total, vector

GENINS = classic("genins")
CURVES = ["exponential", "inverse_power", "weibull"]


def factors(data, **tail):
    return table(plain(data, tail=tail), "tail", "factors", measure="paid")["factor"].to_numpy()


def candidates(data, **tail):
    return table(plain(data, tail=tail), "tail", "tails", measure="paid").set_index("method")


@pytest.mark.parametrize(
    ("curve", "ours", "theirs"),
    [
        *((curve, {}, {}) for curve in CURVES),
        ("exponential", {"fit_from": 36, "fit_to": 96}, {"fit_period": (36, 108)}),
        ("weibull", {"attachment_age": 84}, {"attachment_age": 84}),
        ("inverse_power", {"horizon_months": 60}, {"extrap_periods": 5}),
    ],
)
def test_curves_match_the_peer(cl, curve, ours, theirs):
    peer = vector(cl.TailCurve(curve=curve, **theirs).fit(cl.load_sample("genins")).ldf_)
    expected = [*peer[:9], peer[9:].prod()]
    assert_allclose(factors(GENINS, method=curve, **ours), expected, rtol=1e-9)


def test_a_curve_that_barely_decays_gives_way_to_the_guard():
    data = long_table(paid=from_factors([1.5, 1.49, 1.48, 1.47]))
    result = plain(data, tail={"method": "inverse_power"})
    assert "inverse_power" in messages(result, "tail", "tail_failed")[0]
    assert factors(data, method="inverse_power")[-1] == factors(data, method="guarded")[-1]


def test_classic_bondy_matches_the_peer(cl):
    peer = cl.TailBondy().fit(cl.load_sample("genins")).tail_.values[0, 0]
    assert factors(GENINS, method="bondy")[-1] == pytest.approx(peer)


def test_bondy_recovers_its_power_and_stops_at_the_horizon():
    series = 2.0 ** (0.7 ** np.arange(200))
    data = long_table(paid=from_factors(series[:6]))
    assert factors(data, method="bondy", fit_from=12)[-1] == pytest.approx(series[6:].prod())
    short = factors(data, method="bondy", fit_from=12, horizon_months=36)
    assert short[-1] == pytest.approx(series[6:9].prod())


def test_bondy_attaches_inside_the_triangle():
    data = long_table(paid=from_factors([2, 1.44, 1.9, 0.8]))
    attached = factors(data, method="bondy", attachment_age=36)
    assert_allclose(attached, [2, 1.44, 1.2, 1.2**0.5, 1.2**0.5])


def test_factors_at_or_below_one_are_left_out_of_a_fit():
    series = 1 + 0.8 * 0.5 ** np.arange(200)
    data = long_table(paid=from_factors([*series[:2], 1.0, series[3], 0.97, series[5]]))
    found = candidates(data, method="exponential")
    assert found.loc["exponential", "factor"] == pytest.approx(series[6:].prod())
    assert found.loc["exponential", "r_squared"] == pytest.approx(1)
    assert list(found.loc[CURVES, "ages_used"]) == ["12, 24, 48, 72"] * 3
    assert list(found.loc[CURVES, "points"]) == [4] * 3
    assert list(found.index[found["selected"]]) == ["exponential"]


@pytest.mark.parametrize("series", [[1.5, 1, 1, 1], [0.9, 0.95, 0.99], [1.01, 1.05, 1.2]])
def test_a_curve_that_cannot_decay_gives_way_and_says_so(series):
    result = plain(long_table(paid=from_factors(series)), tail={"method": "weibull"})
    found = table(result, "tail", "tails", measure="paid").set_index("method")
    assert found.loc[CURVES, "factor"].isna().all()
    assert list(found.index[found["selected"]]) == ["guarded"]
    assert "weibull" in messages(result, "tail", "tail_failed")[0]


def test_a_curves_error_is_the_delta_methods():
    steps, beyond = np.arange(1, 10), np.arange(10, 110)
    line, covariance = np.polyfit(steps, np.log(factors(GENINS)[:-1] - 1), 1, cov=True)
    growth = np.exp(np.polyval(line, beyond))
    gradient = (1 + growth).prod() * np.array([beyond, beyond**0]) @ (growth / (1 + growth))
    error = candidates(GENINS).loc["exponential", "std_error"]
    assert error == pytest.approx(np.sqrt(gradient @ covariance @ gradient), rel=1e-5)


def test_the_tails_error_reaches_the_chain_ladder():
    tail = {"method": "constant", "paid": 1.05}
    sure, unsure = (
        total(plain(GENINS, tail=tail | {"std_error": error}), "paid_chain_ladder")
        for error in (0, 0.02)
    )
    extra = unsure["parameter_variance"] - sure["parameter_variance"]
    assert extra == pytest.approx((0.02 * sure["ultimate"] / 1.05) ** 2)
    assert sure["std_error"] > 1.05 * 2_447_095


def test_an_attachment_age_that_does_nothing_is_reported():
    result = plain(GENINS, tail={"method": "constant", "paid": 1.05, "attachment_age": 60})
    assert "attachment_age" in messages(result, "tail", "assumption_unused")[0]


def test_the_guarded_paid_tail_follows_a_supplied_reported_pattern():
    data = long_table(paid=from_factors([2, 1.2], 300), reported=from_factors([1.5, 1.2], 500))
    pattern = {"reported": {12: 0.5, 24: 0.75, 36: 0.9}}
    result = plain(data, development={"pattern": pattern}, tail={"method": "guarded"})
    for method in ("paid_chain_ladder", "reported_chain_ladder"):
        assert total(result, method)["ultimate"] == pytest.approx(3 * 900 / 0.9)
