"""Yield curves by valuation date and currency."""

from datetime import date

import pytest

from reserving.assumptions import Assumptions
from reserving.core.errors import UsageError
from tests.reserving.close.books import close, triangle
from tests.reserving.returns.books import made, value, views

DAY = date(2024, 12, 31)
BOTH = {"EUR": {12: 0.02, 60: 0.025}, "USD": {12: 0.04, 60: 0.045}}
RATES = {"currency": {"reporting": "USD", "rates": {"2024Q4": {"EUR": 1.0}}}}


@pytest.mark.parametrize(
    ("text", "curves"),
    [
        (
            "date,currency,months,rate\n2024-12-31,EUR,12,0.02\n2024-12-31,EUR,60,0.025\n"
            "2024-12-31,usd,12,0.04\n2024-12-31,usd,60,0.045",
            BOTH,
        ),
        ("date,term,EUR,USD\n2024Q4,1y,0.02,0.04\n2024Q4,5y,0.025,0.045", BOTH),
        ("currency,date,1y,5y\nEUR,2024Q4,0.02,0.025\nUSD,2024Q4,0.04,0.045", BOTH),
        ("date;term;rate\n2024-12-31;6m;0,02\n2024-12-31;2y;0,03", {"*": {6: 0.02, 24: 0.03}}),
        ("date,currency,rate\n2024-12-31,EUR,0.02", {"EUR": {12: 0.02}}),
    ],
)
def test_layouts_of_a_csv_file(tmp_path, text, curves):
    (tmp_path / "curves.csv").write_text(text)
    stated = Assumptions.parse('cashflows.curves = "curves.csv"', folder=tmp_path)
    assert stated.shared.cashflows.curves == {DAY: curves}


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("curves.EUR = { 12 = 0.02 }", "is not a valuation date, a currency and a term"),
        ("curves.2024Q4.EUR = { 1y = 0.02, 12 = 0.03 }", "given twice"),
        ("curves.2024Q4.EUR = { 1y = 2.5 }", "less than 1"),
        ("curves.2024Q4.EUR = 0.02\nrate = 0.03", "in place of a rate"),
        ("curves.2024Q4.EUR = { 1 = 0.02, 2 = 0.02, 5 = 0.03, 10 = 0.03 }", "like 10y"),
    ],
)
def test_bad_curves_are_refused(text, problem):
    with pytest.raises(UsageError, match=problem):
        Assumptions.parse(f"[cashflows]\n{text}")


def test_each_segment_is_discounted_on_its_currencys_curve_unless_it_has_its_own_rate():
    book = [triangle(n, currency=c) for n, c in (("A", "EUR"), ("B", "USD"), ("C", "USD"))]
    curves = {"curves": {"2024Q4": {"EUR": 0.02, "USD": 0.05}}}
    own = {"C": {"cashflows": {"rate": 0.1}}}
    tables = close(*book, cashflows=curves, segments=own, **RATES).tables(
        "cashflows", "ledger_cashflows"
    )
    expected = [value((600, 300, 100), rate) for rate in (0.02, 0.05, 0.1)]
    by_segment = tables["cashflow_totals"].sort_values("segment")["present_value"]
    by_class = tables["ledger_cashflows"].groupby("reserving_class")["net_present_value"].sum()
    assert (by_segment.tolist(), by_class.tolist()) == (pytest.approx(expected),) * 2


def test_a_missing_curve_stops_the_run():
    done = close(triangle(currency="EUR"), cashflows={"curves": {"2023Q4": {"EUR": 0.02}}})
    with pytest.raises(UsageError, match="no yield curve for EUR at 2024-12-31"):
        done.tables("cashflows")


def test_a_return_may_have_its_own_curve():
    tables = views(made(triangle(), cashflows={"rate": 0.05}, solvency_ii={"rate": 0.02}))
    found = tables["solvency_ii"]["best_estimate"].item(), tables["ifrs17"]["present_value"].item()
    assert found == pytest.approx([value((600, 300, 100), rate) for rate in (0.02, 0.05)])
