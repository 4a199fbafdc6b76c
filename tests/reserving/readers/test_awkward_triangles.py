"""Cases that trip other tools, from the file to the reserve. Each answer is worked by hand."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.helpers import PLAIN, long_table, review, rows

nan = np.nan


def results(data, config=PLAIN, as_of=None):
    tables = review(data, config, as_of).tables("development", "tail", "projections", "selection")
    assert np.isfinite(tables["reserves"]["ultimate"]).all()
    return tables


def ultimates(tables, method="paid_chain_ladder", **where):
    return rows(tables["estimates"], method=method, **where)["ultimate"].tolist()


def factors(tables):
    return rows(tables["factors"], measure="paid")["factor"].tolist()


def test_loss_free_years_count_and_years_not_yet_written_do_not():
    written = long_table(paid=[[100, 150, 150], [0, 0], [100]], premium=500).assign(segment="old")
    young = long_table(2002, paid=[[100, 200], [50]], premium=500).assign(segment="young")
    tables = results(pd.concat([written, young]))
    assert ultimates(tables, segment="old") == approx([150, 0, 150])
    assert ultimates(tables, segment="young") == approx([200, 100])
    # The loss-free year halves the additive rate: (50 + 0) / (500 + 500).
    assert ultimates(tables, "paid_additive", segment="old") == approx([150, 0, 125])


def test_cape_cod_holds_a_reserve_for_a_zero_on_the_latest_diagonal():
    tables = results(long_table(paid=[[50, 100], [0]], premium=200))
    assert ultimates(tables) == approx([100, 0])
    # 100 of losses on 200 + 200 / 2 of used premium, for the half of 200 still to come.
    assert ultimates(tables, "paid_cape_cod") == approx([100, 100 / 300 * 100])


def test_excess_business_that_starts_at_zero():
    excess = long_table(paid=[[0, 0, 40, 60], [0, 20, 50], [10, 30], [0]], premium=200)
    tables = results(excess)
    assert factors(tables)[:3] == approx([50 / 10, 90 / 20, 60 / 40])
    assert ultimates(tables) == approx([60, 75, 30 * 4.5 * 1.5, 0])
    assert results(excess, "")["reserves"]["unpaid"].iloc[-1] > 0


def test_a_hole_in_mid_triangle_takes_out_both_of_its_links():
    holed = long_table(paid=[[100, nan, 300, 330], [100, 200, 240], [100, 160], [100]]).dropna()
    tables = results(holed)
    assert factors(tables)[:3] == approx([360 / 200, 240 / 200, 1.1])
    assert ultimates(tables)[-1] == approx(100 * 1.8 * 1.2 * 1.1)


def test_early_diagonals_missing():
    late = long_table(paid=[[nan, nan, 300, 330], [nan, 200, 240], [100, 160], [100]]).dropna()
    assert ultimates(results(late)) == approx([330, 264, 160 * 1.32, 100 * 1.6 * 1.32])


def test_a_development_period_with_no_transactions():
    payments = pd.DataFrame(
        [
            ("2001-03-09", "2001-12-02", 100),
            ("2001-03-09", "2003-05-20", 50),
            ("2002-07-14", "2002-08-01", 80),
            ("2003-01-30", "2003-12-15", 60),
        ],
        columns=["accident date", "payment date", "paid"],
    )
    tables = results(payments)
    assert factors(tables)[:2] == approx([1, 1.5])
    assert ultimates(tables) == approx([150, 120, 90])


def test_a_single_diagonal_labelled_by_year():
    diagonal = pd.DataFrame(
        {"origin": [2006, 2007, 2008], "development": 2008, "paid": [90, 60, 20]}
    )
    pattern = "\n[development.pattern]\npaid = { 12 = 0.2, 24 = 0.5, 36 = 0.9 }"
    assert review(diagonal)["cells"].cells["age_months"].tolist() == [36, 24, 12]
    assert ultimates(results(diagonal, pattern)) == approx([100, 120, 100])
    assert len(results(diagonal, "")["reserves"]) == 3


@pytest.mark.parametrize("labelled", ["by age", "by year"])
def test_a_last_diagonal_of_only_nine_months(labelled):
    table = long_table(paid=[[100, 200, 220, 220], [100, 200, 215], [100, 180], [60]])
    last = table["origin"] + table["age_months"] // 12 == 2005
    config = PLAIN + "[data]\nvaluation_date = 2004-09-30"
    if labelled == "by age":
        table.loc[last, "age_months"] -= 3
        config = PLAIN
    tables = results(table, config)
    # The short diagonal is in no factor, and each origin still has part of a link to come.
    assert factors(tables)[:2] == approx([2, 1.1])
    _, second, third, _ = ultimates(tables)
    assert 215 < second < 215 * 1.1
    assert 180 * 1.1 < third < 180 * 2.2
