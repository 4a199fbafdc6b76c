import numpy as np
from numpy.testing import assert_allclose

from tests.helpers import long_table
from tests.reserving.methods.support import (
    estimates,
    messages,
    paid_and_reported,
    plain,
    square,
    vector,
)

USAUTO = paid_and_reported("usauto")


def test_on_the_latest_diagonal_it_matches_the_peer(cl):
    method = cl.CaseOutstanding(("paid", "incurred"), paid_n_periods=1, case_n_periods=1)
    peer = cl.Chainladder().fit(method.fit_transform(cl.load_sample("usauto")))
    ours = estimates(plain(USAUTO, development={"periods": 1}), "case_development")
    assert_allclose(ours, vector(peer.ultimate_["incurred"]))


def test_against_filling_in_the_square():
    paid = square(USAUTO, "paid")
    case = square(USAUTO, "reported") - paid
    for age in range(1, 10):
        seen, ahead = slice(10 - age), slice(10 - age, None)
        share = case[ahead, age - 1] / case[seen, age - 1].sum()
        payments = (paid[seen, age] - paid[seen, age - 1]).sum()
        paid[ahead, age] = paid[ahead, age - 1] + share * payments
        case[ahead, age] = share * case[seen, age].sum()
    result = plain(USAUTO, tail={"method": "constant", "paid": 1.2, "reported": 1.01})
    assert_allclose(estimates(result, "case_development"), 1.01 * (paid + case)[:, -1])


def test_a_link_with_no_case_reserves_uses_the_factors_and_says_so():
    result = plain(
        long_table(
            paid=[[50, 100, 110], [60, 120], [70]], reported=[[90, 100, 110], [100, 130], [150]]
        )
    )
    assert_allclose(estimates(result, "case_development"), [110, 143, 1.1 * (70 + 110 + 10)])
    assert "age 24" in messages(result, "projections", "no_case_reserves")[0]


def test_no_case_reserves_at_all_gives_no_estimate():
    assert np.isnan(
        estimates(plain(USAUTO.assign(reported=USAUTO["paid"])), "case_development")
    ).all()
