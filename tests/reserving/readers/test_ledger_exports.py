"""Long tables and transactions as claim systems and ledgers export them."""

import pytest

from reserving.core.errors import DataRefused
from tests.paths import DATA
from tests.reserving.readers.support import figures, notes, read, segments, triangle

PAYMENTS = "claim,loss date,payment date,amount,{}\nA,2020-03-04,2020-06-30,5,{}\n"
PAYMENTS += "A,2020-03-04,2020-12-31,7,{}\n"


@pytest.mark.parametrize(
    ("text", "paid"),
    [
        ("AY,Dev Quarter,paid\n2001,4,1\n2001,8,2\n2002,4,3", {12: 1, 24: 2}),
        ("AY,Dev,paid\n2001,4,1\n2001,8,2\n2002,4,3", {12: 1, 24: 2}),
        ("AY,Calendar Year,Calendar Quarter,paid\n2001,2001,4,1\n2001,2002,1,2", {12: 1, 15: 2}),
        ("AY,Eval Year,Eval Month,paid\n2001,2001,9,1\n2001,2002,9,2", {9: 1, 21: 2}),
        ("Accident Year,Quarter,age,paid\n2001,Q1,3,1\n2001,Q1,6,2\n2001,Q2,3,4", {3: 1, 6: 2}),
        ("Fiscal Year,AY,age,paid\n2001,2001,12,1\n2002,2001,24,2", {12: 1, 24: 2}),
        ("Program Year,age,paid\n1/1/2001-12/31/2001,12,1\n1/1/02 to 12/31/02,12,3", {12: 1}),
    ],
)
def test_periods(text, paid):
    assert triangle(read(text))["2001-01"] == paid


def test_a_numeric_code_may_tell_segments_apart():
    rows = [f"{code},2001,{age},{age}" for code in (10, 20) for age in (12, 24, 36)]
    assert segments(read("\n".join(["Product Code,AY,age,paid", *rows]))) == ["10", "20"]


@pytest.mark.parametrize(
    ("heading", "given", "latest"),
    [
        ("paid,premium", (100, 0, 0), 100),
        ("incremental paid,premium", (60, 40, 0), 100),
        ("paid,incremental premium", (30, 30, 40), 100),
        ("incremental paid,premium", (100, 100, 100), 100),
        ("incremental paid,premium", (60, 90, 100), 100),
    ],
)
def test_premium_may_be_incremental(heading, given, latest):
    rows = [f"2001,{3 * n},{n},{amount}" for n, amount in enumerate(given, 1)]
    cells = read("\n".join([f"AY,age,{heading}", *rows])).value.cells
    assert cells["premium"].dropna().iloc[-1] == latest


def test_incurred_beside_ibnr_may_include_it():
    text = "AY,age,Paid,{},IBNR,Incurred\n2001,12,10,20,40,70\n"
    assert triangle(read(text.format("O/S")), "reported") == {"2001-01": {12: 30}}
    assert "may include 'IBNR'" in notes(read(text.format("Other")), "measure_inferred")


def test_a_statements_dot_leaders():
    text = (DATA / "schedule_p_2007.csv").read_text()
    dotted = text.replace("XXX", "....XXX....").replace(',"', ',".....')
    assert figures(read(dotted)).equals(figures(read(text)))


def test_reserves_and_other_currencies_are_not_added_to_payments():
    text = PAYMENTS.format("Category", "Payment", "Reserve")
    with pytest.raises(DataRefused, match=r"row 3: 'Reserve'.*data\.columns\.measure"):
        read(text)
    assert triangle(read(text, 'data.columns.measure = "Category"')) == {"2020-01": {12: 5}}
    text = PAYMENTS.format("Currency", "USD", "JPY")
    with pytest.raises(DataRefused, match="'USD', 'JPY'"):
        read(text)
    assert triangle(read(text, "data.columns.segment = []")) == {"2020-01": {12: 12}}
    assert notes(read(PAYMENTS.format("Status", "Cleared", "Void")), "void_rows_counted")


def test_a_claims_incurred_total_is_not_added_up_once_a_payment():
    def claims(first, second):
        text = PAYMENTS.replace("amount", "paid").format("incurred", first, second)
        return text + text.split("\n", 1)[1].replace("A", "B")

    with pytest.raises(DataRefused, match=r"row 2: .*each claim's total"):
        read(claims(20, 20))
    assert triangle(read(claims(20, 20), 'data.columns.reported = ""'), "reported") == {}
    assert triangle(read(claims(20, 0)), "reported") == {"2020-01": {12: 40}}


def test_a_total_row_and_an_extract_that_stops_early_in_a_month():
    text = "claim,loss date,payment date,paid\nA,2020-03-04,2020-11-30,5\n"
    result = read(text + "A,2020-03-04,2020-12-03,7\nTotal,,,12\n")
    assert triangle(result) == {"2020-01": {12: 12}}
    assert "28 days before 2020-12-31" in notes(result, "extract_ends_early")
    assert not notes(read(text + "A,2020-03-04,2020-12-29,7\n"), "extract_ends_early")
