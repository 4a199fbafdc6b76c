"""The fast close and the findings of a book with components."""

from pytest import approx

from reserveflow.console.differences import ledger_totals
from tests.reserving.close.books import booked, close, triangle

ALAE = triangle(ultimate=100, component="alae")


def test_a_held_ratio_shows_the_whole_of_its_refit():
    ratio = {"*alae*": {"ratio": {"ultimate": 0.1}, "selection": {"weights": {"stated_ratio": 1}}}}
    before = close(triangle(), ALAE, as_of="2023Q4", segments=ratio)
    stated = {"tail": {"paid": 1.2}, "fast_close": {"hold_ultimates": True}}
    held = close(triangle(), ALAE, prior=before, segments=ratio, **stated).tables("selection")
    refit = held["held_ultimates"].groupby("segment")["difference"].sum().to_dict()
    assert refit == approx({"Motor (gross loss)": 4 * 200, "Motor (gross alae)": 4 * 20})


def test_a_true_up_adds_neither_gross_to_net_nor_a_margin():
    done = close(triangle(), triangle(reinsurance="net", ultimate=800), booked=[booked(900)])
    totals = ledger_totals(done["ledger"].table)
    assert (totals["gross unpaid"], totals["net unpaid"]) == approx((1000, 800))
    assert totals["net reported"] == approx(0.8 * 4600)


def test_a_loss_ratio_for_the_book_is_not_idle_on_its_expenses():
    stated = {"selection": {"weights": {"paid_bf": 1}}, "expected": {"loss_ratio": 0.5}}
    found = close(triangle(premium=2000), ALAE, **stated).tables("selection")["findings"]
    assert found["rule"].tolist() == ["selection_fallback"]
