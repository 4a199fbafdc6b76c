import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.helpers import classic, long_table, review
from tests.paths import DATA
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


def test_median_average_on_blumsohn_and_laufers_triangle():
    config = {"development": {"average": "median", "credibility": False}}
    result = review(DATA / "umbrella_2002_wide.csv", config | {"data": {"measure": "reported"}})
    losses = result["triangles"].batches[0].amounts["reported"][0]
    expected = np.nanmedian(losses[:, 1:] / losses[:, :-1], axis=0)
    selected = table(result, "tail", "factors", measure="reported")["factor"].iloc[:-1]
    assert_allclose(selected, expected)
    assert_allclose(table(result, "averages", "link_averages")["median"], expected)


def test_median_follows_the_window_and_the_weights():
    # The ratios are 2.0, 1.9, 1.2 and 1.5, oldest first.
    data = long_table(paid=[[10, 20], [10, 19], [10, 12], [10, 15], [10]])

    def median(**keys):
        return factors(plain(data, development={"average": "median", **keys})).iloc[0]

    assert median()["factor"] == pytest.approx(1.7)
    assert median(periods=3)["factor"] == pytest.approx(1.5)
    # Weights of 1/8, 1/4, 1/2 and 1: 1.2 has 0.5 of the 1.875, and 1.5 takes it past half.
    assert median(decay=0.5)["factor"] == pytest.approx(1.5)
    variance = (0.3**2 + 0.2**2 + 0.5**2 + 0.2**2) / 3
    assert median()["std_error"] == pytest.approx(np.sqrt(np.pi / 2 * variance / 4))


def test_an_average_and_a_window_by_link():
    by_link = {
        "12": "simple",
        "24": {"periods": 3},
        "36": {"average": "simple", "exclude_high_low": True},
    }
    found = factors(plain(RAA, development={"by_link": {"paid": by_link}}))["factor"]
    losses = square(RAA, "paid")
    x, y = losses[:, :-1], losses[:, 1:]
    expected = np.nansum(y, axis=0) / np.nansum(x + 0 * y, axis=0)
    expected[0] = np.nanmean(y[:, 0] / x[:, 0])
    expected[1] = y[5:8, 1].sum() / x[5:8, 1].sum()
    expected[2] = np.sort(y[:7, 2] / x[:7, 2])[1:-1].mean()
    assert_allclose(found, expected)


def test_mack_errors_with_an_average_by_link_match_the_peer(cl):
    ours = {"12": "least_squares", "24": "simple", "48": "simple"}
    theirs = ["regression", "simple", "volume", "simple", *["volume"] * 5]
    result = plain(RAA, development={"by_link": {"paid": ours}})
    peer = cl.Development(average=theirs, sigma_interpolation="mack")
    peer = peer.fit_transform(cl.load_sample("raa"))
    assert_allclose(factors(result)["factor"], vector(peer.ldf_), rtol=1e-12)
    error = cl.MackChainladder().fit(peer).total_mack_std_err_.values[0, 0]
    assert total(result, "paid_chain_ladder")["std_error"] == pytest.approx(error, rel=1e-9)


def test_a_last_link_takes_its_variance_from_links_in_its_own_units():
    mixed = plain(RAA, development={"by_link": {"paid": {"108": "simple"}}})
    simple = plain(RAA, development={"average": "simple"})
    assert factors(mixed)["std_error"].iloc[-1] == factors(simple)["std_error"].iloc[-1]


def test_an_average_for_a_link_that_does_not_exist_is_reported():
    result = plain(RAA, development={"by_link": {"paid": {"1": "simple"}}})
    found = table(result, "development", "findings", rule="assumption_unused")
    assert "by_link.paid is set at age 1, where no link starts" in found["message"].item()
