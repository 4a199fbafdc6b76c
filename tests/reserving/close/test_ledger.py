import numpy as np
import pandas as pd
import pytest
from pytest import approx

from reserving.core.errors import UsageError
from tests.helpers import review, rows
from tests.paths import HALLIWELL, PEER_DATA
from tests.reserving.close.books import (
    EXACT,
    adjustment,
    booked,
    close,
    quota_share,
    totals,
    triangle,
    views,
    warnings,
)

GROSS, CEDED, NET = (
    triangle(reinsurance=basis, ultimate=amount)
    for basis, amount in (("gross", 1000), ("ceded", 200), ("net", 800))
)
EUROS = {"reporting": "USD", "rates": {"2024-12-31": {"EUR": 1.5}}}


def test_a_plain_project_has_its_reserves_as_net_and_nothing_more():
    done = review(HALLIWELL)
    tables = views(done)
    assert set(tables) == {"reserves", "ledger"}
    for name in ("paid", "ibnr", "unpaid", "ultimate"):
        assert tables["ledger"][f"net_{name}"].tolist() == tables["reserves"][name].tolist()
        assert tables["ledger"][[f"gross_{name}", f"ceded_{name}"]].isna().all(axis=None)


@pytest.mark.parametrize("given", [(GROSS, CEDED), (GROSS, NET), (CEDED, NET), (GROSS, CEDED, NET)])
def test_any_two_give_the_third(given):
    done = close(*given)
    assert totals(done) == approx([1000, 200, 800])
    assert totals(done, "ibnr") == approx([400, 80, 320])
    assert warnings(done) == set()


def test_gross_with_nothing_ceded_is_retained():
    assert totals(close(GROSS)) == approx([1000, 0, 1000])
    early_cession = triangle(reinsurance="ceded", ultimate=200, years=range(2020, 2024))
    done = close(GROSS, early_cession)
    assert totals(done) == approx([1000, 80, 920])
    assert warnings(done) == set()


def test_all_three_are_checked_against_each_other():
    off = triangle(reinsurance="ceded", ultimate=300)
    done = close(GROSS, off, NET)
    assert totals(done) == approx([1000, 200, 800])
    assert warnings(done) == {"reinsurance_does_not_tie", "projections_differ"}
    assert totals(close(GROSS, off, NET, reinsurance={"derive": "net"})) == approx([1000, 300, 700])


def test_net_above_gross_and_negative_ceded_ibnr_are_flagged_and_not_clipped():
    done = close(GROSS, triangle(reinsurance="net", ultimate=1100))
    assert totals(done) == approx([1000, -100, 1100])
    assert "net_above_gross" in warnings(done)
    selection = {"selection": {"origins": {"2024": {"ultimate": 900}}}}
    done = close(GROSS, NET, segments={"Motor (net loss)": selection})
    assert totals(done, "ibnr", origin="2024-01-01") == approx([300, -40, 340])
    assert warnings(done) == {"negative_ceded_ibnr"}


def test_a_missing_part_of_a_pair_is_flagged():
    short = triangle(reinsurance="net", ultimate=800, years=range(2020, 2024))
    assert warnings(close(GROSS, short)) == {"reinsurance_incomplete"}
    done = close(GROSS, CEDED.assign(paid=np.nan), triangle("Home"))
    assert "reserve_unknown" in warnings(done)


@pytest.mark.parametrize("sign", [1, -1])
def test_salvage_is_negative_however_it_is_given(sign):
    done = close(GROSS, triangle(ultimate=50 * sign, component="salvage"), treaties=[quota_share()])
    assert totals(done, component="salvage") == approx([-50, -12.5, -37.5])
    assert warnings(done) == set()


def test_friedlands_salvage():
    data = pd.read_csv(PEER_DATA / "friedland_auto_salsub.csv")
    salvage = pd.DataFrame(
        {
            "component": "salvage",
            "origin": data["Accident Year"],
            "age_months": 12 * (data["Calendar Year"] - data["Accident Year"] + 1),
            "paid": data["Received Salvage and Subrogation"],
        }
    )
    done = review(salvage, EXACT | {"development": {"credibility": False, "periods": 5}})
    assert totals(done, "ultimate")[2] == approx(-44_638_000, rel=2e-4)


def test_a_class_is_converted_at_the_rate_of_the_day_and_a_missing_rate_stops_the_run():
    book = triangle(currency="USD"), triangle("Home", currency="EUR")
    assert totals(close(*book, currency=EUROS))[2] == approx(2500)
    with pytest.raises(UsageError, match="no exchange rate for EUR at 2023-12-31"):
        close(*book, currency=EUROS, as_of="2023Q4")["ledger"]


def test_two_currencies_without_rates_are_never_added():
    done = close(triangle(currency="USD"), triangle("Home", currency="JPY"), ranges=True)
    tables = views(done, "rollups")
    assert tables["ledger"]["net_unpaid"].isna().all()
    assert not {"rollup_ranges", "margins", "ledger_ranges", "ledger_cashflows"} & set(tables)


def test_an_adjustment_is_ibnr_in_its_class_currency_at_its_own_date():
    home = triangle(currency="EUR")
    stated = [adjustment(gross=100, ceded=30), adjustment(gross=9, valuation_date="2025Q1")]
    done = close(home, currency=EUROS, adjustments=stated)
    assert totals(done, "ibnr", component="Hail") == approx([150, 45, 105])
    assert totals(done, "paid", component="Hail") == [0, 0, 0]
    assert warnings(done) == set()


def test_an_adjustment_may_be_for_an_origin_with_no_losses_yet():
    early = triangle(years=range(2020, 2024))
    done = close(early, triangle("Home"), adjustments=[adjustment(reserving_class="Motor", net=70)])
    assert totals(done, reserving_class="Motor", origin="2024-01-01") == [70, 0, 70]


def test_an_adjustment_under_a_treaty_must_say_what_is_ceded():
    done = close(GROSS, treaties=[quota_share()], adjustments=[adjustment(gross=100)])
    assert totals(done, component="Hail") == [100, 0, 100]
    assert warnings(done) == {"adjustment_not_ceded"}


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"adjustments": [adjustment(net=1, reserving_class="Motr")]}, "classes are Home, Motor"),
        ({"adjustments": [adjustment(net=1)]}, "matches 2 classes"),
        ({"adjustments": [adjustment(net=1, reserving_class="Home", origin=2025)]}, "begins after"),
        ({"adjustments": [adjustment(gross=5, ceded=1, net=3)]}, "gross less ceded is 4"),
        ({"booked": [booked(1), booked(1, reserving_class="Home")]}, "twice for Home"),
        ({"treaties": [quota_share(25)]}, "write 0.25"),
        ({"ulae": {"ratio": 5}}, "write 0.05"),
    ],
)
def test_an_amount_that_cannot_be_placed_is_refused(sections, message):
    with pytest.raises(UsageError, match=message):
        close(GROSS, triangle("Home"), **sections)["ledger"]


def test_a_booked_figure_for_several_classes_is_their_total_in_the_reporting_currency():
    book = triangle(currency="USD"), triangle("Home", currency="EUR")
    done = close(*book, currency=EUROS, booked=[booked(2750, gross_unpaid=3000)])
    assert totals(done) == approx([3000, 250, 2750])
    assert totals(done, reserving_class="Home", component="margin") == approx([300, 150, 150])
    margin = rows(views(done)["ledger"], reserving_class="Motor", component="margin")
    assert margin.sort_values("origin")["net_ibnr"].tolist() == approx([10, 30, 60])


def test_booking_below_the_estimate_is_a_warning():
    done = close(triangle(reinsurance=None), booked=[booked(900)])
    assert totals(done, component="margin") == approx([np.nan, np.nan, -100], nan_ok=True)
    assert warnings(done) == {"booked_below_estimate"}


def test_a_plain_project_names_the_class_that_its_booked_reserve_leaves_out():
    paid, unpaid = triangle(reinsurance=None), triangle("Home", None).drop(columns="paid")
    reported = {"weights": {"reported_chain_ladder": 1}}
    done = close(paid, unpaid, data={}, selection=reported)
    assert done["ledger"].is_plain
    assert totals(done)[2] == approx(1000)
    assert warnings(done) == {"reserve_unknown"}
    assert warnings(close(unpaid, data={}, selection=reported)) == set()
    only_ulae = close(unpaid, data={}, selection=reported, ulae={"ratio": 0.1})
    assert "reserve_unknown" in warnings(only_ulae)
