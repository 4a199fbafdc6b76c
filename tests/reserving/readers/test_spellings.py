"""The same figures as people save and type them."""

import math

import numpy as np
import pytest

from reserving.assumptions.sections.inputs.data import DataSettings
from reserving.core.errors import DataRefused
from reserving.core.periods import month_start
from reserving.readers.base.context import Context
from reserving.readers.base.sheets import Column
from reserving.readers.values.dates import parse_label
from reserving.readers.values.numbers import read_amounts
from tests.reserving.readers.support import SMALL, SMALL_PAID, notes, read, segments, triangle


def amounts(texts, separator=",", **settings):
    context = Context("a.csv", DataSettings(**settings), separator=separator)
    rows = np.arange(len(texts)) + 2
    return read_amounts({"paid": Column.of("paid", texts)}, rows, context)["paid"].tolist()


@pytest.mark.parametrize(
    ("texts", "separator", "expected"),
    [
        (
            ["1,234.5", "(1,234)", "$ 12", "-$3", "$(4)", "5-", "\u22126"],
            ",",
            [1234.5, -1234, 12, -3, -4, -5, -6],
        ),
        (["1.234,5", "1.234", "12 €", "(0,25)"], ";", [1234.5, 1234, 12, -0.25]),
        (["1\u00a0234,5", "1 000 000"], ";", [1234.5, 1e6]),
        (["1'234.5", "12,34,567", "1.5E+03", " 7 "], ",", [1234.5, 1234567, 1500, 7]),
        (["69,080", "648"], ";", [69080, 648]),
        (["1.234", "5.678"], ",", [1.234, 5.678]),
        (["1,234", "-", "000"], "\t", [1234, 0, 0]),
    ],
)
def test_amounts(texts, separator, expected):
    assert amounts(texts, separator) == expected


def test_blanks_are_not_zeros():
    assert all(map(math.isnan, amounts(["", "XXX", "n/a", "#N/A", "NaN"])))


@pytest.mark.parametrize(
    ("texts", "separator", "message"),
    [
        (["1.234", "5.678"], ";", "row 2.*data.decimal"),
        (["1.234", "5.678"], None, "row 2.*data.decimal"),
        (["69.080", "648"], ",", "row 2.*data.decimal"),
        (["1.5", "2,5"], ";", "row 3.*decimal comma"),
        (["1", "12k"], ",", "row 3: '12k' under 'paid'"),
        (["1", "1,23,4"], ",", "row 3"),
        (["inf"], ",", "row 2: 'inf'"),
        (["5%"], ",", "row 2: '5%'"),
        (["#REF!"], ",", "row 2"),
    ],
)
def test_doubtful_amounts_are_refused(texts, separator, message):
    with pytest.raises(DataRefused, match=message):
        amounts(texts, separator)


def test_the_setting_decides_the_decimal_mark():
    assert amounts(["1.234"], ";", decimal=",") == [1234]
    assert amounts(["1.234"], ";", decimal=".") == [1.234]


@pytest.mark.parametrize(
    ("first", "months", "labels"),
    [
        ("2007-01", 12, ["2007", "2007.0", "AY2007", "AY 2007", "2,007", "Accident Year 2007"]),
        ("2007-10", 3, ["2007Q4", "2007-q4", "Q4 2007", "4Q07", "4Q2007", "Q4-07"]),
        ("2007-07", 6, ["2007H2", "H2 2007", "2H07"]),
        ("2007-12", 0, ["2007-12", "200712", "12/2007", "Dec-07", "December 2007", "2007M12"]),
        ("2007-12", 0, ["2007-12-31T00:00:00Z", "20071231", "12/31/07", "31DEC2007", "39447"]),
        ("2007-12", 0, ["Dec. 31, 2007", "31st December 2007", "31-Dec-07", "2007/12/31 0:00"]),
    ],
)
def test_dates(first, months, labels):
    for label in labels:
        period = parse_label(label)
        assert (f"{month_start(period.month):%Y-%m}", period.months) == (first, months), label


@pytest.mark.parametrize("label", ["2007-02-30", "207", "2007H3", "9998", "Total", "2007.5"])
def test_not_dates(label):
    assert parse_label(label) is None


def test_day_and_month_are_told_apart_by_the_table_or_the_setting():
    text = "origin,valuation_date,paid\n01/04/2020,30/06/2020,5\n01/01/2020,30/06/2020,9\n"
    result = read(text)
    assert triangle(result) == {"2020-01": {6: 9}, "2020-04": {3: 5}}
    assert "day first" in notes(result, "dates_inferred")
    text = "origin,age_months,paid\n01/04/2020,3,5\n01/01/2020,6,9\n"
    with pytest.raises(DataRefused, match=r"row 2.*data\.date_order"):
        read(text)
    assert triangle(read(text, 'data.date_order = "day_first"')) == triangle(result)


@pytest.mark.parametrize(
    "saved",
    [
        SMALL.encode("utf-8-sig"),
        SMALL.replace(",", "\t").encode("utf-16"),
        SMALL.encode("utf-16-be"),
        SMALL.replace("\n", "\r"),
        "sep=;\r\n" + SMALL.replace(",", ";").replace("0\n", "0,00\r\n"),
        SMALL.replace(",", " | ").upper(),
        SMALL.replace("\n", ",\n") + ",,,\n\n",
    ],
)
def test_ways_of_saving(saved):
    assert triangle(read(saved)) == SMALL_PAID


def test_code_pages():
    text = "segment,origin,age,paid\n{},2001,12,5\n"
    result = read(text.format("Bâtiment").encode("cp1252"))
    assert segments(result) == ["Bâtiment"]
    assert "data.encoding" in notes(result, "encoding_inferred")
    assert segments(read(text.format("火災").encode("cp932"), 'data.encoding = "cp932"')) == [
        "火災"
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (SMALL.replace("1700", "1,700"), "row 6: there are more values"),
        (SMALL.replace("1700", '"1700'), "row 6.*stray quote"),
        (SMALL.replace("2002,24", "20O2,24"), "row 6: '20O2'"),
        (SMALL.replace("2002,24", "2002,"), "row 6: 'age_months' is blank"),
        (SMALL.replace("2002,24", "2002,0"), "row 6: '0'"),
        ("origin,valuation_date,paid\n2002,2001-12-31,5\n", "row 2.*before its origin"),
        ("origin,valuation_date,age_months,paid\n2001,2001-12-31,24,5\n", "row 2.*make it 12"),
        ("origin,paid\n2001,5\n", "data.valuation_date"),
        ("origin,age,paid\n", "no rows of data"),
        ("", "empty"),
        (b"PK\x03\x04 cut short", "workbook cannot be opened"),
        (b"PAR1 cut short", "Parquet file cannot be read"),
    ],
)
def test_bad_files_name_the_place(content, message):
    with pytest.raises(DataRefused, match=f"data.csv.*{message}"):
        read(content)


def test_stated_units_are_kept_unless_scaled_and_must_agree():
    thousands = "In thousands\n" + SMALL
    assert triangle(read(thousands)) == SMALL_PAID
    assert "thousands" in notes(read(thousands), "units_stated")
    files = {"a.csv": thousands, "b.csv": "origin,premium ($m)\n2001,2.5\n"}
    with pytest.raises(DataRefused, match="set scale"):
        read(files)
    scaled = read(files, '[data.files."b.csv"]\nscale = 1000')
    assert triangle(scaled, "premium") == {"2001-01": {12: 2500, 24: 2500, 36: 2500}}
