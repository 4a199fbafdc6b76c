from functools import partial

import pytest
from pytest import approx

from tests.helpers import review, rows
from tests.paths import DATA
from tests.reserving.close import books
from tests.reserving.close.books import (
    adjustment,
    booked,
    quota_share,
    stop_loss,
    triangle,
    views,
)

close = partial(books.close, ranges=True)
GROSS = triangle(premium=1250.0)
NET = triangle(reinsurance="net", ultimate=800, premium=1000.0)
CEDED = triangle(reinsurance="ceded", ultimate=200, premium=250.0)
EUROS = {"reporting": "USD", "rates": {"2024Q4": {"EUR": 2}}}


def book_range(done, basis="net"):
    return rows(views(done, "rollups")["ledger_ranges"], level="book", reinsurance=basis).iloc[0]


@pytest.fixture(scope="module")
def alone():
    """The range of the gross triangle, as a segment."""
    ranges = close(GROSS).tables("ranges")["ranges"]
    return rows(ranges, is_chosen=True, horizon="ultimate").iloc[0]


@pytest.mark.parametrize(
    ("book", "treaties"), [([GROSS, NET], []), ([GROSS, CEDED], []), ([GROSS], [quota_share(0.2)])]
)
def test_gross_is_never_added_to_net(alone, book, treaties):
    done, shown = close(*book, treaties=treaties), ["mean", "std_error", "p95"]
    assert book_range(done, "gross")[shown].tolist() == approx(alone[shown].tolist())
    assert book_range(done)[shown].tolist() == approx((0.8 * alone[shown]).tolist(), rel=1e-3)
    rolled = rows(done.tables("rollups")["rollup_ranges"], model="selected", horizon="ultimate")
    assert rolled[["selected_unpaid", "segments"]].iloc[0].tolist() == approx([800, 1])


def test_a_class_moves_as_one_in_the_reporting_currency(alone):
    sizes = (("loss", 1000), ("alae", 500), ("salvage", 100))
    book = [triangle(ultimate=size, component=name, currency="EUR") for name, size in sizes]
    found = book_range(close(*book, currency=EUROS))
    assert found["mean"] == approx(2800)
    assert found["p95"] == approx(2.8 * alone["p95"], rel=2e-3)


def test_what_carries_no_range_is_named_and_the_booked_figure_is_placed(alone):
    added = {"ulae": {"ratio": 0.1}, "adjustments": [adjustment(gross=100)]}
    found = book_range(close(GROSS, booked=[booked(alone["p75"] + 180)], **added))
    assert found[["estimate", "without_range"]].tolist() == approx([1180, 180])
    assert found["without_range_parts"] == "ULAE, adjustments"
    assert found[["std_error", "booked_percentile"]].tolist() == approx([alone["std_error"], 0.75])
    found = book_range(close(GROSS, treaties=[stop_loss(attachment=950)]))
    assert found[["mean", "without_range"]].tolist() == approx([850, -150])
    assert found["without_range_parts"] == "stop loss recoveries"


def test_a_partly_net_book_has_no_gross_total():
    ranges = views(close(GROSS, triangle("Home", None)), "rollups")["ledger_ranges"]
    assert rows(ranges, reinsurance="gross")["name"].tolist() == ["Motor"]


@pytest.mark.parametrize(
    ("terms", "mean"),
    [
        ({"kind": "loss_portfolio_transfer", "premium": 800}, 2 * (800 + 100)),
        ({"kind": "loss_portfolio_transfer", "premium": 800, "subject": "gross"}, 2 * 1100),
        ({"kind": "loss_portfolio_transfer", "premium": 800, "segments": "* (gross loss)"}, 2000),
        ({"kind": "quota_share", "loss_ratio_cv": 0.1, "segments": "Motor"}, 2 * (800 + 100)),
    ],
)
def test_a_cover_is_on_one_basis_in_the_reporting_currency(terms, mean):
    book = [
        t.assign(currency="EUR") for t in (GROSS, NET, triangle(ultimate=100, component="alae"))
    ]
    done = close(*book, currency=EUROS, covers={"a": {"interest_rate": 0.03, **terms}})
    found = done.tables("risk_transfer")["risk_transfer"]
    assert found["subject_mean"].item() == approx(mean, rel=1e-3)


def test_the_booked_reserve_is_paid_as_its_losses_are():
    done = close(GROSS, CEDED, adjustments=[adjustment(gross=60)], cashflows={"rate": 0.21})
    flows = views(done)["ledger_cashflows"].set_index(["component", "period_end"])
    assert flows.loc["loss", "net"].tolist() == approx([480, 240, 80])
    assert flows.loc["Hail", "gross"].tolist() == approx([30, 20, 10])
    assert flows.loc["loss", "ceded_present_value"].iloc[0] == approx(120 / 1.1)


def test_a_range_stays_above_zero_where_paid_never_falls():
    path = DATA / "volatile_young_years.csv"
    tables = review(path).tables("ranges", "rollups")
    for view in ("ranges", "rollup_ranges"):
        found = rows(tables[view], model="selected")
        assert found["p5"].tolist() == [0, 0]
        assert found["mean"].tolist() == approx(found["selected_unpaid"].tolist())
        assert set(found["distribution"]) == {"johnson_su_floored"}
    found = review(path, {"ranges": {"model": "murphy"}}).tables("ranges")["findings"]
    assert "range_below_zero" in set(found["rule"])


def test_a_range_may_go_below_zero_where_paid_has_fallen(tmp_path):
    text = (DATA / "volatile_young_years.csv").read_text()
    (path := tmp_path / "falls.csv").write_text(text.replace("2017,72,1160", "2017,72,1149"))
    assert (rows(review(path).tables("ranges")["ranges"], model="selected")["p5"] < 0).all()


def test_the_discounted_total_and_the_margins_by_origin_follow_the_ledger():
    """The worked close has two currencies, salvage, and a quota share on some origins."""
    config = (DATA / "close.toml").read_text().replace("from_origin = 2022", "from_origin = 2024")
    done = review(DATA / "close.csv", f"{config}\n[cashflows]\nrate = 0.03", "2024Q4")
    tables = done.tables("rollups", "ledger_cashflows")
    flows = tables["ledger_cashflows"].query("component in ['loss', 'alae', 'salvage']")
    book = rows(tables["discounted_rollup_ranges"], level="book").iloc[0]
    assert [book["mean"], book["selected_present_value"]] == approx(
        [flows["net_present_value"].sum()] * 2
    )
    by_origin = tables["origin_margins"].groupby("segment")["margin"].sum()
    by_segment = rows(tables["margins"], level="book", model="selected").set_index("segment")
    assert by_origin.to_dict() == approx(by_segment["margin"].to_dict())
    assert by_origin["Motor (gross salvage)"] < 0
    assert not tables["ledger_ranges"]["without_range_parts"].str.contains("stop loss").any()
