"""The booked reserve in the terminal, the page and the workbook, and totals that must not be."""

import re
from functools import partial

import numpy as np
import openpyxl
import pandas as pd
import pytest

from reserveflow.console.summary import show_figures
from reserving.reports.content.story import causes
from reserving.reports.content.story.notes import notes
from tests.helpers import PLAIN, long_table, review
from tests.paths import DATA
from tests.reserving.close import books
from tests.reserving.reports.in_memory import figures_of, written
from tests.reserving.reports.support import settle, sheet_rows, visit

pytestmark = pytest.mark.xdist_group("reports")
COMPONENTS = f"data.components = true\n{PLAIN}"


@pytest.fixture(scope="module")
def reviews():
    first = review(DATA / "close.csv", DATA / "close.toml", "2023Q4")
    return first, review(DATA / "close.csv", DATA / "close.toml", "2024Q4", first)


@pytest.fixture(scope="module")
def close(reviews):
    return figures_of(*reviews)


@pytest.fixture(scope="module")
def pack(close, tmp_path_factory):
    return written(close, tmp_path_factory.mktemp("close"))


def table(lines):
    return pd.DataFrame({line.name: line.amounts for line in lines}).T


def triangle(scale, **labels):
    """Unpaid losses are 100 times the scale, by the chain ladder."""
    return long_table(paid=[[100 * scale, 200 * scale], [100 * scale]]).assign(**labels)


def test_the_bridge_is_the_worked_example(close):
    expected = {
        "Projected losses": [1350 + 842.4, 270 + 210.6, 1080 + 631.8],
        "Allocated expenses (ALAE)": [201, 0, 201],
        "Salvage and subrogation": [-88, 0, -88],
        "Adjustment: Hail": [416, 104, 312],
        "Unallocated expenses (ULAE)": [47.5 + 50.44, 0, 47.5 + 50.44],
        "Actuarial estimate": [2819.34, 584.6, 2234.74],
        "Management's margin": [259.5, 0, 259.5],
        "Booked reserve": [3078.84, 584.6, 2494.24],
    }
    found = table(close.booked.bridge)
    assert found.index.tolist() == list(expected)
    assert found.to_numpy().ravel() == pytest.approx(np.ravel(list(expected.values())))
    by_class = close.booked.subtotals("class")["net"].to_dict()
    assert by_class == pytest.approx({"Motor": 1500, "Home": 312 + 631.8 + 50.44})


def test_the_roll_forward_ties_on_each_basis_with_exchange_on_the_reserve(close):
    rolled = table(close.booked.roll_forward)
    assert rolled["net"].iloc[[0, -1]].tolist() == pytest.approx([1814.44, 2494.24])
    assert rolled.iloc[:-1].sum().tolist() == pytest.approx(rolled.iloc[-1].tolist())
    assert (rolled["gross"] - rolled["ceded"]).tolist() == pytest.approx(rolled["net"].tolist())
    assert rolled.loc["Exchange rates", "net"] == pytest.approx((636.9 + 29.04) * (1.04 / 1.1 - 1))
    assert "Other changes in ultimate" not in rolled.index
    assert causes.by_cause(close).to_numpy().sum() == pytest.approx(close.book_change, abs=0.5)


def test_a_class_that_joins_with_its_history_is_a_transfer_and_not_new_business():
    """Pet comes with 1,000 unpaid. Its 2024 is new: 600 of 1,000 is unpaid, and ULAE is 45."""
    motor, close = books.triangle(), partial(books.close, ranges=True, ulae={"ratio": 0.1})
    prior = close(motor, as_of="2023Q4")
    alone, joined = (
        table(figures_of(prior, close(*data, prior=prior)).booked.roll_forward)
        for data in ([motor], [motor, books.triangle("Pet")])
    )
    more = joined["net"].sub(alone["net"], fill_value=0).round(6)
    assert more[more != 0].to_dict() == {
        "New accident years and exposure": 1000,
        "Unallocated expenses (ULAE)": 45,
        "Paid in the period": -400,
        "Reserves that left or joined the data": 425,
        "Booked at 31 December 2024": 1070,
    }


def test_the_sum_of_unlike_segments_is_nowhere(close, pack, capsys):
    show_figures(close)
    sheets = openpyxl.load_workbook(pack[1], data_only=True)
    cells = [
        v for sheet in sheets for row in sheet.values for v in row if isinstance(v, int | float)
    ]
    texts = capsys.readouterr().out + re.sub(r"(?s)<script.*", "", pack[0].read_text())
    for column in ("unpaid", "ultimate", "paid"):
        wrong = close.origins[column].sum()
        assert f"{wrong:,.0f}" not in texts
        assert pytest.approx(wrong) not in cells
    assert texts.count("2,494") > 4
    for name in ("Segments", "Reserves", "Movement", "By method", "Cash flows"):
        assert set(sheet_rows(pack[1], name)[1].values()) == {None}
    for name, heading in (
        ("Booked", "Net"),
        ("Ledger", "Net unpaid"),
        ("Roll-forward", "Net closing"),
    ):
        assert sheet_rows(pack[1], name)[1][heading] == pytest.approx(2494.24)


def test_the_first_screen_has_the_booked_reserve_and_recoveries_rise_in_green(browser, pack):
    page = visit(browser, pack[0])
    assert page.inner_text("#reserve") == "2,494"
    assert page.inner_text("#margin") in ("+259", "+260")
    for exhibit in ("#bridge", "#subtotals"):
        box = page.locator(exhibit).bounding_box()
        assert box["y"] + box["height"] < 800
    page.click("#open-all")
    page.wait_for_selector("article")
    settle(page)
    assert (
        "In EUR" in page.locator("article", has_text="Home (gross loss)").locator("h2").inner_text()
    )
    senses = page.evaluate("Object.fromEntries(book.segments.map((s) => [s.name, s.sense]))")
    assert (senses["Motor (gross salvage)"], senses["Motor (gross loss)"]) == (-1, 1)
    assert not re.search(r"\b(NaN|nan|undefined|null|origins?)\b", page.inner_text("main"))
    assert page.troubles == []


def test_an_extract_has_a_booked_reserve_only_for_whole_classes(reviews):
    home = figures_of(*reviews, chosen=["Home (gross loss)"])
    assert home.booked.total["net"] == pytest.approx(312 + 631.8 + 50.44)
    part = figures_of(*reviews, chosen=["Motor (gross loss)", "Motor (gross salvage)"])
    assert (part.booked, part.has_total, part.range) == (None, False, None)


def test_a_partial_gross_is_not_shown_as_the_gross():
    data = pd.concat(
        [triangle(1, segment="a", reinsurance="gross"), triangle(3, segment="b", reinsurance="net")]
    )
    figures = figures_of(review(data, COMPONENTS))
    assert figures.booked.total.isna().tolist() == [True, True, False]
    assert figures.booked.total["net"] == pytest.approx(400)
    assert "300 in b is known only net. The rest is 100 gross" in " ".join(notes(figures))


def test_two_currencies_without_rates_have_no_total(tmp_path, capsys):
    data = pd.concat(
        [triangle(7, segment="a", currency="USD"), triangle(1000, segment="b", currency="JPY")]
    )
    figures = figures_of(review(data, f'checks.severity.mixed_currencies = "warning"\n{PLAIN}'))
    page, workbook = written(figures, tmp_path)
    show_figures(figures)
    assert figures.like_totals["reserve"].to_dict() == pytest.approx({"JPY": 100_000, "USD": 700})
    for text in (capsys.readouterr().out, page.read_text()):
        assert "are in different currencies, so they are not added" in text
        assert "100,700" not in text
    cells = [
        v for s in openpyxl.load_workbook(workbook, data_only=True) for r in s.values for v in r
    ]
    assert 700 in cells
    assert 100_700 not in cells


def test_a_plain_review_has_none_of_it(bare):
    assert "Ledger" not in openpyxl.load_workbook(bare[1].workbook).sheetnames
    assert "Booked" not in re.sub(r"(?s)<script.*", "", bare[1].page.read_text())
