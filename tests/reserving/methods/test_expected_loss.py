import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.helpers import classic
from tests.reserving.methods.support import diagonal, estimates, plain, square, total, vector

PREMIUM = 10e6 + 4e5 * np.arange(10)
DATA = classic("genins").assign(premium=lambda f: PREMIUM[f["origin"] - 2001])
TAIL = {"method": "constant", "paid": 1.05}


@pytest.fixture
def peer(cl):
    losses = cl.load_sample("genins")
    premium = losses.latest_diagonal.copy()
    premium.values = PREMIUM.reshape(1, 1, -1, 1)
    tailed = cl.TailConstant(1.05).fit_transform(cl.Development().fit_transform(losses))
    return lambda method: vector(method.fit(tailed, sample_weight=premium).ultimate_)


def test_methods_with_a_given_loss_ratio_match_the_peer(cl, peer):
    result = plain(DATA, tail=TAIL, expected={"loss_ratio": 0.6})
    assert_allclose(estimates(result, "paid_bf"), peer(cl.BornhuetterFerguson(apriori=0.6)))
    benktander = peer(cl.Benktander(apriori=0.6, n_iters=2))
    assert_allclose(estimates(result, "paid_benktander"), benktander)
    assert_allclose(estimates(result, "paid_expected_loss"), 0.6 * PREMIUM)


@pytest.mark.parametrize(("trend", "decay"), [(0, 0.7), (0.05, 0.7), (-0.03, 1)])
def test_cape_cod_matches_the_peer(cl, peer, trend, decay):
    result = plain(DATA, tail=TAIL, expected={"trend": trend, "decay": decay})
    expected = peer(cl.CapeCod(trend=trend, decay=decay))
    # The peer counts a trend's years in days.
    assert_allclose(estimates(result, "paid_cape_cod"), expected, rtol=1e-4 if trend else 1e-9)


def test_additive_matches_the_peer(cl):
    losses = cl.load_sample("genins")
    premium = losses.latest_diagonal.copy()
    premium.values = PREMIUM.reshape(1, 1, -1, 1)
    fitted = cl.IncrementalAdditive().fit(losses, sample_weight=premium)
    expected = np.asarray(fitted.incremental_.values)[0, 0].sum(axis=1)
    assert_allclose(estimates(plain(DATA), "paid_additive"), expected)


def test_additive_error_takes_in_that_of_the_tail():
    sure, unsure = (
        total(plain(DATA, tail=TAIL | {"std_error": error}), "paid_additive") for error in (0, 0.02)
    )
    added = np.diff(square(DATA, "paid"), prepend=0)
    loss_ratio = (np.nansum(added, axis=0) / (np.isfinite(added).T @ PREMIUM)).sum()
    extra = unsure["parameter_variance"] - sure["parameter_variance"]
    assert extra == pytest.approx((0.02 * loss_ratio * PREMIUM.sum()) ** 2)


def test_an_origin_without_premium_has_no_estimate_and_no_weight():
    result = plain(DATA.assign(premium=DATA["premium"].where(DATA["origin"] != 2010, 0)))
    ultimates, paid = estimates(result, "paid_cape_cod"), diagonal(square(DATA, "paid"))
    developed = paid / estimates(result, "paid_chain_ladder")
    ratio = paid[:9].sum() / (PREMIUM * developed)[:9].sum()
    assert np.isnan(ultimates[9])
    assert_allclose(ultimates[:9], (paid + ratio * PREMIUM * (1 - developed))[:9])
