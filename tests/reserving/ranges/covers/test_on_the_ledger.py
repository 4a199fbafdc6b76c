"""A cover takes the losses that the ledger books, and pays them as the ledger does."""

import numpy as np
import pytest
from pytest import approx

from tests.reserving.close.books import adjustment, close, triangle

TRANSFER = {"kind": "loss_portfolio_transfer", "premium": 800, "interest_rate": 0.1}
SHARE = {"kind": "quota_share", "loss_ratio_cv": 0.1, "interest_rate": 0.1}


def figures(book, covers, **sections):
    done = close(*book, ranges=True, covers=covers, simulation={"draws": 2000}, **sections)
    return done.tables("risk_transfer")["risk_transfer"].set_index("cover")


def test_a_cover_of_unpaid_losses_takes_its_own_classes_adjustments_and_no_ulae():
    covers = {
        "net": TRANSFER | {"segments": "Motor"},
        "gross": TRANSFER | {"segments": "Motor", "subject": "gross"},
        "other": TRANSFER | {"segments": "Home"},
    }
    found = figures(
        [triangle(), triangle("Home")],
        covers,
        adjustments=[adjustment(gross=400, ceded=100, reserving_class="Motor")],
        ulae={"method": "classical", "ratio": 0.05},
    )
    assert found["subject_mean"].tolist() == approx([1300, 1400, 1000], rel=1e-3)


@pytest.mark.parametrize("cover", [TRANSFER, SHARE])
def test_slow_cessions_leave_net_losses_that_are_paid_sooner(cover):
    """Net is the same whether it is given, or is gross less a cession that is paid late."""
    gross = triangle(premium=1250.0)
    age = gross["valuation_date"].str[:4].astype(int) - gross["origin"]
    late = np.array([20.0, 40.0, 150.0, 240.0, 240.0])[age]
    ceded = gross.assign(reinsurance="ceded", paid=late, reported=240.0, premium=250.0)
    net = gross.assign(reinsurance="net", paid=gross["paid"] - late, premium=1000.0)
    derived, given = (
        figures(book, {"a": cover}).loc["a", "duration_years"]
        for book in ([gross, ceded], [net.drop(columns="reported")])
    )
    assert derived == approx(given, rel=0.03)
