"""Schedule P and the tables of US GAAP."""

import numpy as np
import pandas as pd
import pytest

from reserving.assumptions import Assumptions
from reserving.data.cells import Source
from tests.helpers import PLAIN, review, rows
from tests.paths import DATA
from tests.reserving.close.books import stop_loss, triangle
from tests.reserving.reports.in_memory import figures_of, written
from tests.reserving.returns.books import at, made, views, warned
from warehouse.staging.ingest import ingest

LONG = range(2012, 2025)
SURPLUS = {"2022-12-31": 1000, "2023-12-31": 2000, "2024-12-31": 4000}


def booked(name, year, amount):
    return {"reserving_class": name, "valuation_date": f"{year}-12-31", "net_unpaid": amount}


@pytest.fixture(scope="module")
def three_years():
    """Thirteen years of 1,000. The tail rises from 1 to 1.01 and then to 1.03."""
    motor = triangle(years=LONG, premium=1250.0)
    data = motor, triangle(ultimate=100.0, years=LONG, component="alae"), triangle("Home")
    sections = {"ulae": {"ratio": 0.1}, "schedule_p": {"surplus": SURPLUS}}
    done = [None]
    for year, tail in ((2022, 1.0), (2023, 1.01), (2024, 1.03)):
        own = {"segments": {"Motor": {"tail": {"paid": tail}}}, **sections}
        done.append(made(*data, as_of=f"{year}Q4", prior=done[-1], **own))
    return done[1:]


def test_the_prior_row_and_the_development(three_years):
    tables = views(three_years[-1])
    parts = rows(tables["schedule_p"], line="Motor")
    prior = parts[parts["accident_year"].isna()]
    # 2012 to 2014 had 110 and 330 left to pay at the end of 2015.
    assert prior["paid"].tolist() == pytest.approx([0, 330] + [440] * 8)
    assert prior["incurred"].tolist()[-3:] == pytest.approx([440, 440 + 33, 440 + 99])
    latest = at(parts, "2024-12-31")
    assert latest["one_year"].tolist() == pytest.approx([66] + [22] * 9 + [np.nan], nan_ok=True)
    assert latest["bulk"][[2015, 2023, 2024]].tolist() == pytest.approx([33, 143, 363])
    (total,) = rows(tables["schedule_p_totals"], line="Motor").itertuples()
    assert (total.one_year, total.two_year) == pytest.approx((12 * 22, 11 * 33))
    assert total.unpaid == pytest.approx(1100 + 13 * 33)


def test_the_iris_ratios(three_years):
    ratios = views(three_years[-1])["iris_ratios"].set_index("ratio")
    # In 2022, Home's three years had yet to show their last payment of 100.
    assert ratios["value"][[11, 12]].tolist() == pytest.approx([264 / 2000, (363 + 300) / 1000])
    assert ratios["is_unusual"][[11, 12]].tolist() == [False, True]
    assert "earned_premium" in ratios["reason"][13]

    done, premium = None, {"2022Q4": 1000, "2023Q4": 1250}
    for year, reserve in ((2022, 1000), (2023, 1100), (2024, 1300)):
        done = made(
            triangle(years=LONG, premium=2000.0),
            as_of=f"{year}Q4",
            prior=done,
            booked=[booked("Motor", year, reserve)],
            schedule_p={"surplus": SURPLUS, "earned_premium": premium},
        )
    # Of the margin of 300, 40% is on earlier years and 10% on those before them.
    developed = (1100 + 120 - 100) / 1250, (1000 + 30) / 1000
    deficiency = 2000 * sum(developed) / 2 - 1300
    assert views(done)["iris_ratios"]["value"][2] == pytest.approx(deficiency / 4000)


def test_our_reader_reads_the_sheet_back_to_the_same_cells(three_years, tmp_path):
    page, workbook = written(figures_of(*three_years[1:]), tmp_path)
    assert "Net liability in the return" in page.read_text(encoding="utf-8")
    assert_reads_back(workbook, views(three_years[-1])["schedule_p"])


def assert_reads_back(workbook, parts):
    settings = Assumptions({"data": {"sheets": ["Schedule P"]}})
    read = ingest([Source(workbook.name, workbook)], None, settings).value
    cells = read.cells.assign(year=read.cells["origin"].dt.year)
    cells = cells.sort_values(["segment", "year", "valuation_date"])
    own = parts.dropna(subset="accident_year").sort_values(["line", "accident_year", "year_end"])
    keys = cells[["segment", "year", "valuation_date"]].to_numpy().tolist()
    assert keys == own[["line", "accident_year", "year_end"]].to_numpy().tolist()
    expected = own[["incurred", "paid"]].assign(reported=own["incurred"] - own["bulk"])
    np.testing.assert_allclose(cells[["carried", "paid", "reported"]], expected, atol=1e-6)
    prior = parts[parts["accident_year"].isna() & (parts["year_end"] == parts["year_end"].max())]
    found = read.extras["prior_rows"].sort_values("segment")[["carried", "paid"]]
    np.testing.assert_allclose(found, prior[["incurred", "paid"]], atol=1e-6)


def test_a_statement_that_is_read_gives_its_own_history_back():
    tables = views(review(DATA / "schedule_p_2007.csv", PLAIN + '[returns]\nmake = "schedule_p"'))
    year = rows(tables["schedule_p"], accident_year=2005)
    assert year["incurred"].tolist()[:2] == [82_597, 81_809]
    assert year["source"].tolist() == ["carried in the data"] * 2 + ["ledger"]
    assert rows(tables["schedule_p"], accident_year=1998)["paid"].tolist()[:2] == [13_909, 28_172]
    assert "prior_row_not_booked" in warned(tables)


def test_earlier_payments_are_net_of_what_a_stop_loss_had_recovered_by_then():
    tables = views(made(triangle(), treaties=[stop_loss(attachment=800, limit=150)]))
    paid = rows(tables["schedule_p"], accident_year=2020)["paid"]
    assert paid.tolist() == pytest.approx([400, 700, 800, 850, 850])


def test_history_is_restated_at_todays_exchange_rate():
    rates = {"2023Q4": {"EUR": 1.0}, "2024Q4": {"EUR": 1.5}}
    terms = {"currency": {"reporting": "USD", "rates": rates}}
    before = made(triangle(currency="EUR"), as_of="2023Q4", **terms)
    tables = views(made(triangle(currency="EUR"), prior=before, **terms))
    assert at(tables["us_gaap"], "2023-12-31")["incurred"].tolist() == pytest.approx([1500] * 4)
    assert tables["schedule_p_totals"]["one_year"].item() == pytest.approx(0, abs=1e-9)


def test_us_gaap_counts_payout_and_reconciliation():
    day = "2024-12-31"
    old = {"name": "Asbestos", "reserving_class": "Motor", "origin": 1990, "valuation_date": day}
    tables = views(
        made(
            triangle(years=LONG, reported_count=40.0),
            triangle("Motor", "net", 800.0, LONG, reported_count=40.0),
            triangle(ultimate=100.0, years=LONG, component="salvage", reported=None),
            triangle("Vans", reported_count=5.0),
            returns={"make": ["us_gaap"], "lines": {"*": "Auto"}},
            adjustments=[old | {"gross": 70, "ceded": 20}],
            ulae={"ratio": 0.1},
        )
    )
    latest = at(tables["us_gaap"], day)
    assert latest["claim_count"].tolist() == [40] * 5 + [45] * 5
    assert latest["ibnr"][2024] == pytest.approx(0.3 * 1800 - 60)
    assert tables["us_gaap_payout"]["payout"].tolist() == pytest.approx(
        [0.4, 0.3, 0.2, 0.1] + [0] * 6
    )
    (row,) = tables["us_gaap_reconciliation"].itertuples()
    assert (row.line, row.earlier_years, row.net_liability) == ("Auto", 50, pytest.approx(1750))
    assert (row.ulae, row.reinsurance_recoverable) == pytest.approx((147, 220))
    assert row.gross_liability == pytest.approx(1900 + 70 + 147)


def test_a_class_with_no_paid_losses_is_unknown_and_spoils_no_other():
    data = pd.concat([triangle("A"), triangle("B", paid=np.nan)])
    weights = {"B": {"selection": {"weights": {"reported_chain_ladder": 1}}}}
    before = made(data, as_of="2023Q4", segments=weights)
    tables = views(made(data, prior=before, segments=weights, solvency_ii={"capital": 100}))
    for name, column in (("solvency_ii", "technical_provision"), ("ifrs17", "liability")):
        known = tables[name].set_index("reserving_class")[column].notna()
        assert known.to_dict() == {"A": True, "B": False}
    assert at(tables["us_gaap"], "2023-12-31", line="B")["incurred"][2023] == pytest.approx(1000)
