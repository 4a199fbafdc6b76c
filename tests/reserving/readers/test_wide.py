import io
from datetime import date

import pandas as pd
import pytest

from reserving.core.errors import DataRefused
from tests.helpers import review
from tests.paths import DATA
from tests.reserving.readers.support import SMALL, SMALL_PAID, notes, read, segments, triangle

BODY = "2001,1000,1500,1650\n2002,1100,1700,\n2003,1200,,\n"
WIDE = "origin,12,24,36\n" + BODY
ROWS = [["Accident year", 12, 24, 36], [2001, 1000, 1500, 1650], [2002, 1100, 1700], [2003, 1200]]
DOUBLED = [ROWS[0], *([row[0], *(2 * x for x in row[1:])] for row in ROWS[1:])]


def test_the_umbrella_triangle_gives_the_papers_reserve():
    path = DATA / "umbrella_2002_wide.csv"
    with pytest.raises(DataRefused, match="--measure"):
        read(path)
    plain = (DATA / "plain.toml").read_text().replace("paid_", "reported_")
    reserves = review(path, plain + '[data]\nmeasure = "reported"').tables("selection")["reserves"]
    assert reserves["ibnr"].sum() == pytest.approx(24_706, abs=1)


@pytest.mark.parametrize(
    "text",
    [
        ",1,2,3\n" + BODY,
        "AY,0,1,2\n" + BODY,
        "Year,12 months,24 months,36 months\n" + BODY,
        "origin,Dev 1,Dev 2,Dev 3\n" + BODY,
        "origin,2001,2002,2003\n2001,1000,1500,1650\n2002,,1100,1700\n2003,0,0,1200\n",
        "origin,31/12/2003,31/12/2002,31/12/2001\n2003,1200\n2002,1700,1100\n2001,1650,1500,1000",
        "origin,12,24,36\n2001,1000,1500,1650\n2002,1100,1700,0\n2003,1200,-,-\n",
        "age,2001,2002,2003\n12,1000,1100,1200\n24,1500,1700\n36,1650\n",
        f"Acme\n,Months\n{WIDE}\nTotal,3300,3200,1650\nAverage,1100,1600,1650\nSource: ledger",
        f"{WIDE}\norigin,12-24,24-36\n2001,1.5,1.1\n2002,1.545\n",
        f"{WIDE}\nAge-to-age factors\norigin,12,24\n2001,1.5,1.1\n2002,1.545\n",
        "Incremental paid\norigin,12,24,36\n2001,1000,500,150\n2002,1100,600,0\n2003,1200,0,0\n",
    ],
)
def test_layouts(text):
    assert triangle(read({"paid.csv": text})) == SMALL_PAID


def test_a_dataframe_with_origins_as_its_index():
    frame = pd.read_csv(io.StringIO(WIDE), index_col=0).rename_axis(None).rename(columns=int)
    assert triangle(read(frame, 'data.measure = "paid"')) == SMALL_PAID
    pivoted = pd.read_csv(io.StringIO(SMALL)).pivot(index="origin", columns="age_months")
    assert triangle(read(pivoted)) == SMALL_PAID


def test_a_sheet_a_measure_with_premium_and_workings():
    book = {
        "Paid": ROWS,
        "Incurred": DOUBLED,
        "Paid LDFs": [ROWS[0], [2001, 1.5, 1.1]],
        "Premium": [["Accident year", "Earned premium"], [2001, 5], [2002, 6], [2003, 7]],
    }
    result = read({"book.xlsx": book})
    cell = result.value.cells.iloc[-1]
    assert triangle(result) == SMALL_PAID
    assert cell[["reported", "premium", "file", "row"]].tolist() == [
        2400,
        7,
        "book.xlsx, sheet Paid",
        4,
    ]


def test_sheets_or_titles_name_segments_where_a_measure_repeats():
    by_sheet = read({"a.xlsx": {"Auto paid": ROWS, "Home paid": DOUBLED}})
    by_title = read({"a.xlsx": {"Sheet1": [["Auto: paid"], *ROWS, [], ["Home: paid"], *DOUBLED]}})
    for result in (by_sheet, by_title):
        assert segments(result) == ["Auto", "Home"]
        assert triangle(result, segment="Auto") == SMALL_PAID


def test_columns_beside_the_triangle():
    text = (
        "line,origin,premium,12,24,Ultimate\nAuto,2001,50,1,2,9\n,2002,60,3,,9\nHome,2002,70,4,,9\n"
    )
    result = read({"paid.csv": text})
    assert triangle(result, "premium", "Auto") == {"2001-01": {12: 50, 24: 50}, "2002-01": {12: 60}}
    assert triangle(result, segment="Home") == {"2002-01": {12: 4}}
    assert "'Ultimate'" in notes(result, "columns_ignored")


def test_a_column_may_name_the_measure_and_premium_may_run_ahead():
    files = {
        "a.csv": "measure,origin,12,24\nPaid,2001,1,2\nPaid,2002,3\nReported,2001,5,6\n",
        "b.csv": "origin,premium\n2001,10\n2002,20\n2003,30\n",
    }
    result = read(files)
    assert triangle(result, "reported") == {"2001-01": {12: 5, 24: 6}}
    assert triangle(result, "premium") == {"2001-01": {12: 10, 24: 10}, "2002-01": {12: 20}}


def test_the_option_names_the_measure_only_where_the_file_does_not():
    files = {"paid.csv": WIDE, "other.csv": WIDE.replace("1200", "1999")}
    result = read(files, 'data.measure = "reported"')
    assert (triangle(result), triangle(result, "reported")["2003-01"]) == (SMALL_PAID, {12: 1999})
    forced = read({"paid.csv": WIDE}, '[data.files."paid.csv"]\nmeasure = "reported"')
    assert triangle(forced, "reported") == SMALL_PAID


def test_a_short_last_diagonal_is_dated_by_the_setting_and_never_missed():
    text = "Paid losses as of 30 September 2003\n" + WIDE
    with pytest.raises(DataRefused, match=r"data\.valuation_date"):
        read(text)
    result = read(text, "data.valuation_date = 2003-09-30")
    assert result.value.valuation_date == date(2003, 9, 30)
    assert triangle(result)["2002-01"] == {12: 1100, 21: 1700}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("origin,12,2x4,36\n" + BODY, "row 2: '1500' has no age"),
        ("origin,l2,24,36\n" + BODY, "row 2: '1000' has no age"),
        ("Paid\nAY,early,middle,late\n" + BODY, "row 2: .*'early'.* not ages"),
        ("origin,12,42,36\n" + BODY, "row 1: .*not in order: '36' follows '42'"),
        (WIDE.replace("1650", "1,650"), "row 2: '650' has no age"),
        (WIDE.replace("2002", "202"), "row 3: '202' is not an origin"),
        (WIDE.replace("2003", "2OO3"), "row 4: '2OO3' is not an origin"),
    ],
)
def test_no_column_or_row_is_lost_to_a_slip(text, message):
    with pytest.raises(DataRefused, match=message):
        read({"paid.csv": text})
