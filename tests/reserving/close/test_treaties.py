import numpy as np
import pandas as pd
import pytest
from pytest import approx

from reserving.core.errors import UsageError
from tests.reserving.close.books import (
    adjustment,
    booked,
    close,
    quota_share,
    stop_loss,
    totals,
    triangle,
    views,
    warnings,
)

GROSS = triangle()


def test_a_quota_share_goes_by_origin_and_component():
    alae = triangle(ultimate=100, component="alae")
    treaties = [
        quota_share(0.2, to_origin=2023),
        quota_share(0.5, from_origin=2024, components="loss"),
    ]
    done = close(GROSS, alae, treaties=treaties)
    assert totals(done, component="loss")[1] == approx(0.2 * 400 + 0.5 * 600)
    assert totals(done, component="alae")[1] == approx(0.2 * 40)
    assert warnings(done) == set()


def test_each_treaty_applies_to_what_those_before_it_leave():
    # 750 is left of each year. The layer is 600 to 700, and 2023 has paid 525 and reported 675.
    done = close(GROSS, treaties=[quota_share(), stop_loss(attachment=600, limit=100)])
    found = [totals(done, name, origin="2023-01-01")[2] for name in ("paid", "case", "ultimate")]
    assert found == approx([525, 75, 650])
    recoveries = views(done)["treaty_recoveries"].groupby("treaty")["ceded_ultimate"].sum()
    assert recoveries.to_dict() == approx({"QS": 1250, "SL": 500})


def test_friedlands_stop_loss_caps_three_years_together():
    ultimates = {2020: 9e5, 2021: 9e5, 2022: 1_184_999, 2023: 1_770_725, 2024: 1_306_107}
    treaty = stop_loss(attachment=4e6, from_origin=2022, to_origin=2024, across_origins=True)
    done = close(triangle(ultimate=ultimates), treaties=[treaty])
    assert totals(done, "ultimate")[1:] == approx([261_831, 4e6 + 1.8e6])
    assert totals(done, "ibnr")[1] == approx(261_831)
    assert warnings(done) == set()


def test_a_stop_loss_on_a_loss_ratio_counts_premium_once_and_is_net_of_salvage():
    parts = [
        triangle(ultimate=amount, component=name, premium=1000.0)
        for name, amount in (("loss", 1000), ("alae", 100), ("salvage", 50))
    ]
    done = close(*parts, treaties=[stop_loss(attachment_ratio=0.9, share=0.5)])
    assert totals(done, "ultimate", origin="2024-01-01") == approx([1050, 75, 975])
    with pytest.raises(UsageError, match="no premium"):
        close(GROSS, treaties=[stop_loss(attachment_ratio=0.9)])["ledger"]


def test_a_stop_loss_over_several_classes():
    treaty = stop_loss(attachment=1500, across_classes=True)
    done = close(GROSS, triangle("Home"), treaties=[treaty])
    assert totals(done, "ultimate", origin="2024-01-01") == approx([2000, 500, 1500])
    rates = {"reporting": "USD", "rates": {"2024Q4": {"EUR": 2}}}
    book = triangle(currency="USD"), triangle("Home", currency="EUR")
    with pytest.raises(UsageError, match="one currency only"):
        close(*book, treaties=[treaty], currency=rates)["ledger"]


def test_a_treaty_is_not_taken_off_data_that_may_already_reflect_it():
    net = triangle(reinsurance="net", ultimate=800)
    for book in ([GROSS, net], [net]):
        done = close(*book, treaties=[quota_share()])
        assert (totals(done)[2], warnings(done)) == (approx(800), {"treaty_not_applied"})
    on_top = [quota_share(applies_to="net")]
    assert totals(close(GROSS, net, treaties=on_top)) == approx([1000, 400, 600])
    assert totals(close(net, treaties=on_top)) == approx([np.nan, np.nan, 600], nan_ok=True)


def test_a_treaty_that_matches_nothing_is_a_warning_unless_it_has_yet_to_begin():
    assert warnings(close(GROSS, treaties=[quota_share(reserving_class="Motr")])) == {
        "assumption_unused"
    }
    assert warnings(close(GROSS, treaties=[quota_share(from_origin=2025)])) == set()


def test_net_as_a_stated_ratio_to_gross():
    assert totals(close(GROSS, reinsurance={"net_ratio": 0.8})) == approx([1000, 200, 800])
    done = close(GROSS, reinsurance={"net_ratio": {"2023": 0.9, "2024": 0.5}})
    assert totals(done)[2] == approx(100 + 270 + 300)
    assert warnings(done) == {"reinsurance_incomplete"}


@pytest.mark.parametrize(("first", "ceded"), [({}, 400), ({"from_origin": "2023Q3"}, 200)])
def test_a_stop_loss_adds_quarterly_origins_up_to_the_treatys_years(first, ceded):
    """Each quarter costs 250, so a year is 200 above the attachment, and half of one is below."""
    quarters = pd.period_range("2023Q1", "2024Q4", freq="Q")
    book = pd.DataFrame(
        {"origin": str(origin), "valuation_date": day.end_time.date(), "gross paid": 250.0}
        for origin in quarters
        for day in quarters[quarters >= origin]
    )
    done = close(book, treaties=[stop_loss(attachment=800, **first)])
    assert totals(done, "ultimate") == approx([2000, ceded, 2000 - ceded])


@pytest.mark.parametrize(
    ("stated", "rules"),
    [
        ({"treaties": [quota_share(from_origin="2024Q3")]}, {"treaty_incomplete"}),
        ({"treaties": [quota_share(to_origin="2023-06")]}, {"treaty_incomplete"}),
        ({"treaties": [quota_share(), quota_share(0.3, from_origin=2024)]}, {"treaty_repeated"}),
        ({"treaties": [quota_share(to_origin=2023), quota_share(0.3, from_origin=2024)]}, set()),
        ({"adjustments": [adjustment(gross=100, ceded=-25)]}, {"adjustment_ceded_oddly"}),
        ({"adjustments": [adjustment(gross=0, ceded=-25)]}, set()),
        ({"booked": [booked(1200, gross_unpaid=1100)]}, {"net_above_gross"}),
    ],
)
def test_terms_that_cede_something_other_than_was_meant_are_flagged(stated, rules):
    assert warnings(close(GROSS, **stated)) == rules


@pytest.mark.parametrize(("premium", "terms"), [(0.0, {}), (-100.0, {"limit_ratio": 0.3})])
def test_a_stop_loss_on_loss_ratios_cedes_nothing_without_premium(premium, terms):
    """Only 2024 has premium to speak of. Its ultimate of 1,000 is 200 above the attachment."""
    data = triangle(premium=premium)
    data.loc[data["origin"] == 2024, "premium"] = 1000.0
    done = close(data, treaties=[stop_loss(attachment_ratio=0.8, **terms)])
    assert totals(done, "ultimate") == approx([5000, 200, 4800])
    assert "treaty_not_applied" in warnings(done)
