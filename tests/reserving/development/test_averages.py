import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.helpers import classic, long_table
from tests.reserving.methods.support import diagonal, estimates, plain, square, table, total, vector

RAA = classic("raa")


def factors(result):
    return table(result, "tail", "factors", measure="paid").iloc[:-1]


@pytest.mark.parametrize(
    ("ours", "theirs", "periods"),
    [("volume", "volume", 4), ("simple", "simple", None), ("least_squares", "regression", None)],
)
def test_factors_and_mack_errors_match_the_peer(cl, ours, theirs, periods):
    result = plain(RAA, development={"average": ours, "periods": periods})
    settings = cl.Development(average=theirs, n_periods=periods or -1, sigma_interpolation="mack")
    peer = settings.fit_transform(cl.load_sample("raa"))
    assert_allclose(factors(result)["factor"], vector(peer.ldf_), rtol=1e-12)
    assert_allclose(factors(result)["residual_variance"], vector(peer.sigma_) ** 2, rtol=1e-9)
    if periods is None:
        error = cl.MackChainladder().fit(peer).total_mack_std_err_.values[0, 0]
        assert total(result, "paid_chain_ladder")["std_error"] == pytest.approx(error, rel=1e-9)


def test_geometric_average():
    losses = square(RAA, "paid")
    expected = np.exp(np.nanmean(np.log(losses[:, 1:] / losses[:, :-1]), axis=0))
    assert_allclose(factors(plain(RAA, development={"average": "geometric"}))["factor"], expected)


def test_linear_average_keeps_a_line_only_if_both_terms_are_positive():
    data = classic("genins")
    losses, lines = square(data, "paid"), []
    projected = diagonal(losses)
    for link in range(9):
        x, y = losses[: 9 - link, link], losses[: 9 - link, link + 1]
        slope, constant = np.polyfit(x, y, 1) if len(x) > 1 else (-1, -1)
        lines.append((slope, constant) if min(slope, constant) > 0 else (x @ y / (x @ x), 0))
        projected[9 - link :] = np.polyval(lines[-1], projected[9 - link :])
    result = plain(data, development={"average": "linear"})
    assert 0 < np.count_nonzero(np.array(lines)[:, 1]) < 8
    assert_allclose(factors(result)[["factor", "intercept"]], lines)
    assert_allclose(estimates(result, "paid_chain_ladder"), projected)


def test_growth_from_zero_counts_in_the_volume_average_only():
    data = long_table(paid=[[0, 50], [100, 150], [100]])
    assert factors(plain(data))["factor"].item() == 2.0
    assert factors(plain(data, development={"average": "simple"}))["factor"].item() == 1.5
