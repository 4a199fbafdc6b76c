import pandas as pd
import pytest

from expectations.outputs import check_outputs
from tests.helpers import review, rows
from tests.paths import DATA
from tests.reserving.close.books import views


@pytest.fixture(scope="module")
def closes():
    first = review(DATA / "close.csv", DATA / "close.toml", "2023Q4")
    second = review(DATA / "close.csv", DATA / "close.toml", "2024Q4", first)
    return {"2023-12-31": first, "2024-12-31": second}


@pytest.mark.parametrize("day", ["2023-12-31", "2024-12-31"])
def test_the_ledger_is_that_of_the_worked_example(closes, day):
    keys = ["reserving_class", "component"]
    expected = rows(pd.read_csv(DATA / "close_ledger.csv"), valuation_date=day)
    expected = expected.drop(columns="valuation_date").set_index(keys).sort_index()
    found = views(closes[day])["ledger"].groupby(keys)[list(expected)].sum()
    pd.testing.assert_frame_equal(found, expected, atol=1e-9)


def test_exchange_is_the_prior_ultimate_times_the_change_in_rate(closes):
    moved = views(closes["2024-12-31"])["ledger_movements"]
    home = rows(moved, reserving_class="Home", component="loss", driver="exchange")
    assert home["gross"].sum() == pytest.approx(-165.60)
    assert set(moved["driver"]) == {"exchange", "new_origin", "adjustment", "ulae", "margin"}


def test_the_reserve_rolls_forward_from_one_booked_figure_to_the_next(closes):
    roll = views(closes["2024-12-31"])["ledger_roll_forward"].sum(numeric_only=True)
    assert roll[["net_opening", "net_closing"]].tolist() == pytest.approx([1814.44, 2494.24])
    assert roll["net_exchange"] == pytest.approx((636.9 + 29.04) * (1.04 / 1.1 - 1))


def test_it_raises_no_warning_and_passes_the_output_checks(closes):
    tables = closes["2024-12-31"].tables()
    assert tables["findings"].query("severity != 'info'")["message"].tolist() == []
    assert check_outputs(tables).empty


@pytest.mark.parametrize(
    ("view", "column", "words"),
    [
        ("ledger", "ceded_ibnr", "gross less ceded is net ibnr"),
        ("ledger_movements", "net", "the net drivers add to the change"),
        ("ledger_roll_forward", "gross_paid", "the gross opening reserve rolls forward"),
        ("ledger_cashflows", "net", "the cash flows add to the net reserve"),
        ("ledger_sources", "gross_weight", "the gross ultimate follows from the selected"),
    ],
)
def test_a_broken_identity_stops_publication(closes, view, column, words):
    tables = closes["2024-12-31"].tables()
    tables[view] = tables[view].assign(**{column: tables[view][column] + 0.01})
    found = check_outputs(tables)
    assert set(found["severity"]) == {"critical"}
    assert found["message"].str.contains(words).any()
