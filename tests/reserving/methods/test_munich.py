import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.helpers import long_table
from tests.reserving.methods.support import estimates, messages, paid_and_reported, plain, table

MCL = paid_and_reported("mcl")


def test_quarg_and_macks_example_matches_the_peer(cl):
    losses = cl.Development(sigma_interpolation="mack").fit_transform(cl.load_sample("mcl"))
    peer = cl.MunichAdjustment(paid_to_incurred=("paid", "incurred")).fit(losses)
    result = plain(MCL)
    slopes = table(result, "projections", "munich_fits")["slope"]
    assert_allclose(slopes, peer.lambda_coef_.ravel(), rtol=1e-9)
    assert_allclose(slopes, [0.64, 0.44], atol=0.005)
    ours = [estimates(result, f"{measure}_munich") for measure in ("paid", "reported")]
    assert_allclose(ours, peer.munich_full_triangle_[:, 0, 0, :, -1], rtol=1e-9)


def test_each_measure_takes_its_own_tail():
    tailed = plain(MCL, tail={"method": "constant", "paid": 1.1, "reported": 1.02})
    for method, tail in (("paid_munich", 1.1), ("reported_munich", 1.02)):
        assert_allclose(estimates(tailed, method), tail * estimates(plain(MCL), method))


def test_flat_late_development_is_left_uncorrected():
    paid = [[60, 95, 100, 100, 100, 100], [40, 85, 96, 96, 96], [75, 102, 108, 108], [50, 90, 99]]
    reported = [[90, 102, 100, 100, 100, 100], [89, 97, 96, 96, 96], [93, 107, 108, 108]]
    result = plain(
        long_table(
            paid=[*paid, [66, 97], [30]], reported=[*reported, [88, 99, 99], [95, 105], [100]]
        )
    )
    for measure in ("paid", "reported"):
        assert_allclose(estimates(result, f"{measure}_munich")[:4], [100, 96, 108, 99])
    gap, munich_gap = (
        estimates(result, f"reported_{name}")[-1] - estimates(result, f"paid_{name}")[-1]
        for name in ("chain_ladder", "munich")
    )
    assert gap > 50
    assert abs(munich_gap) < gap / 10


def test_a_tiny_spread_of_ratios_cannot_blow_up_the_correction():
    paid = [[50, 80, 90, 99], [40, 72, 95, 96], [60, 88, 92, 104], [45, 79, 90], [55, 84], [50]]
    case = [[40, 20, 0.01, 0], [55, 30, 0.03, 0], [30, 10, 0.02, 0], [50, 22, 0.01], [35, 60], [45]]
    reported = [np.add(*both) for both in zip(paid, case, strict=True)]
    result = plain(long_table(paid=paid, reported=reported))
    low, high = (estimates(result, f"{m}_chain_ladder")[4] for m in ("paid", "reported"))
    for measure in ("paid", "reported"):
        assert low <= estimates(result, f"{measure}_munich")[4] <= high
    assert "36" in messages(result, "projections", "munich_limited")[0]


def test_without_case_reserves_it_is_the_chain_ladder():
    result = plain(MCL.assign(reported=MCL["paid"]))
    assert_allclose(estimates(result, "paid_munich"), estimates(result, "paid_chain_ladder"))


@pytest.mark.parametrize("method", ["paid_munich", "case_development"])
def test_one_measure_alone_gives_no_estimate(method):
    result = plain(MCL.drop(columns="reported"))
    assert np.isnan(estimates(result, method)).all()
    assert any(method in text for text in messages(result, "projections", "method_not_applicable"))
