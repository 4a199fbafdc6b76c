"""The selected range on young, small and reported-only books, against real run-off."""

import pytest

from calibration.cas import book_facts, history, usable_cells
from calibration.valuing import default_estimates, score, with_each_measure
from calibration.young_books import cross_validated, young_books
from tests.helpers import long_table, rows
from tests.reserving.development.books import review

pytestmark = pytest.mark.xdist_group("thin books")


@pytest.fixture(scope="module")
def cells():
    return usable_cells()


def test_young_books_meet_their_targets_on_other_companies_benchmarks(cells):
    found = cross_validated(cells, young_books(cells, (1989, 2001, 2007)))
    scores = found[found["regular"]].groupby(["given", "years"]).apply(score)
    assert len(scores) == 6 and scores["books"].min() > 500
    assert scores["reserve / outcome"].between(0.9, 1.1).all()
    assert scores["inside range"].between(0.85, 0.95).all()


def test_ranges_hold_on_small_books_and_on_reported_losses_alone(cells):
    books = history(cells, 2007, 10)
    found = default_estimates(with_each_measure(books)).join(book_facts(books), on="book")
    found = found[found["regular"]]
    assert found.groupby("given").apply(score)["inside range"].between(0.85, 0.95).all()
    assert score(found[found["premium"].rank(pct=True) <= 0.25])["inside range"] >= 0.85


def error(**triangles):
    found = review(long_table(**triangles), "[simulation]\ndraws = 50").tables("ranges")["ranges"]
    return rows(found, model="selected", horizon="ultimate")["std_error"].item()


def test_reported_losses_that_move_both_ways_have_a_range_without_any_ibnr():
    still = [[100, 100, 100, 100], [100, 100, 100], [100, 100], [100]]
    moving = [[100, 110, 110, 110], [100, 90, 90], [100, 100], [100]]
    assert error(reported=still) == 0
    # The newest year's stand-in for case reserves, and the noise of 20 x sqrt(3 / 2) in 500.
    at_stake, noise = 0.8 * 100 * (10 / 110 + 10 / 90) / 3, 20 * 1.5**0.5 / 500
    variance = (0.14 * at_stake) ** 2 + (4.5 * noise) ** 2 * at_stake * 100
    assert error(reported=moving) == pytest.approx(1.5 * variance**0.5)
