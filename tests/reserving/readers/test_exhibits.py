"""Wide triangles as exhibits and pivot tables lay them out."""

import pytest

from reserving.core.errors import DataRefused
from reserving.readers.values.vocabulary import is_derived, measure_in
from tests.reserving.readers.support import SMALL_PAID, notes, read, segments, triangle

BODY = "2001,1000,1500,1650\n2002,1100,1700,\n2003,1200,,\n"
WIDE = "AY,12,24,36\n" + BODY
SECOND = "2001,5,6,7\n2002,8,9,\n2003,4,,\n"
SECOND_CELLS = {"2001-01": {12: 5, 24: 6, 36: 7}, "2002-01": {12: 8, 24: 9}, "2003-01": {12: 4}}
ROWS = [line.split(",") for line in WIDE.splitlines()]
OTHER = [ROWS[0], *(line.split(",") for line in SECOND.splitlines())]
BESIDE = """Paid,,,,,Reported
AY,12,24,36,,AY,12,24,36
2001,1000,1500,1650,,2001,5,6,7
2002,1100,1700,,,2002,8,9
2003,1200,,,,2003,4
"""


@pytest.mark.parametrize(
    "text",
    [
        BESIDE,
        BESIDE.replace("AY,12", "AY,12.0", 1) + "Total,3300,3200,1650,,,17,15,7\n",
        "Paid,,,,Reported\nAY,12,24,36,AY,12,24,36\n"
        "2001,1000,1500,1650,2003,4\n2002,1100,1700,,2002,8,9\n2003,1200,,,2001,5,6,7\n",
        ",Paid,,,Reported\nAY,12,24,36,12,24,36\n"
        "2001,1000,1500,1650,5,6,7\n2002,1100,1700,,8,9\n2003,1200,,,4\n",
        ",paid,paid,paid,reported,reported,reported\nage,12,24,36,12,24,36\norigin\n"
        "2001,1000,1500,1650,5,6,7\n2002,1100,1700,,8,9\n2003,1200,,,4\n",
        "AY,paid_12,paid_24,paid_36,reported_12,reported_24,reported_36\n"
        "2001,1000,1500,1650,5,6,7\n2002,1100,1700,,8,9\n2003,1200,,,4\n",
        ",Column Labels\n,12,,24,,36,,Total Sum of Paid,Total Sum of Incurred\nRow Labels"
        + ",Sum of Paid,Sum of Incurred" * 3
        + "\n2001,1000,5,1500,6,1650,7,4150,18\n2002,1100,8,1700,9,,,2800,17\n"
        "2003,1200,4,,,,,1200,4\nGrand Total,3300,17,3200,15,1650,7,8150,39\n",
        f"AY,12,24,36\nPaid\n{BODY}Reported\n{SECOND}Link ratios\n2001,1.5,1.1\n",
    ],
)
def test_two_measures_on_a_sheet(text):
    result = read(text)
    assert (triangle(result), triangle(result, "reported")) == (SMALL_PAID, SECOND_CELLS)


def test_a_title_over_two_triangles_names_their_segment():
    result = read(f"Auto\n{BESIDE}\nHome\n{BESIDE.replace('2003,4', '2003,44')}")
    assert triangle(result, "reported", "Auto") == SECOND_CELLS
    assert triangle(result, "reported", "Home")["2003-01"] == {12: 44}
    assert result.value.cells["row"].tolist()[-1] == 13


@pytest.mark.parametrize(
    "text",
    [
        "AY,12,24,36,,AY,12-24,24-36,,Year,Premium\n2001,1000,1500,1650,,2001,1.5,1.1,,2003,30\n"
        "2002,1100,1700,,,2002,1.545,,,2002,20\n2003,1200,,,,,,,,2001,10\n",
        f"{WIDE}\nAY,Earned premium\n2001,10\n2002,20\n2003,30\nTotal,60\n",
    ],
)
def test_premium_beside_or_under_a_triangle_goes_by_its_own_origins(text):
    result = read({"paid.csv": text})
    assert triangle(result) == SMALL_PAID
    assert [ages[12] for ages in triangle(result, "premium").values()] == [10, 20, 30]


def test_a_triangle_beside_another_but_lower_is_read():
    text = (
        "Paid\nAY,12,24,36,,Reported\n2001,1000,1500,1650,,AY,12,24,36\n2002,1100,1700,,,2001,5,6,7"
        "\n2003,1200,,,,2002,8,9\n,,,,,2003,4\n"
    )
    result = read(text)
    assert (triangle(result), triangle(result, "reported")) == (SMALL_PAID, SECOND_CELLS)


@pytest.mark.parametrize(("auto", "home"), [("", ""), (",3300,3200,1650", ",17,15,7")])
def test_a_compact_pivot_table_names_its_segments_in_rows(auto, home):
    text = f"Sum of Paid\nRow Labels,12,24,36\nAuto 2{auto}\n{BODY}All other{home}\n{SECOND}"
    result = read(text + "Grand Total,3317,3215,1657\n")
    assert triangle(result, segment="Auto 2") == SMALL_PAID
    assert triangle(result, segment="All other") == SECOND_CELLS


@pytest.mark.parametrize(
    "top",
    [
        "AY,12,24,36+",
        "AY,12,24,>24",
        "AY,12 months,24 months,Ult",
        "AY,0,1,2 & +",
        "AY,V1,V2,V3",
        "AY,At end of accident year,One year later,Two years later",
        "AY,12,24,36\n(1),(2),(3),(4)",
    ],
)
def test_top_rows(top):
    assert triangle(read({"paid.csv": f"{top}\n{BODY}"})) == SMALL_PAID


@pytest.mark.parametrize("heading", ["Ult", "48+"])
@pytest.mark.parametrize("others", ["", "1999"])
def test_a_last_column_beyond_the_diagonal_is_an_estimate(heading, others):
    text = f"AY,12,24,36,{heading}\n2001,1000,1500,1650,1700\n2002,1100,1700,,{others}\n2003,1200\n"
    assert triangle(read({"paid.csv": text})) == SMALL_PAID


def test_a_last_column_of_unknown_date_is_refused():
    with pytest.raises(DataRefused, match=r"row 2: the amounts under '36\+'"):
        read({"paid.csv": "AY,12,24,36+\n2000,900,1400,1600\n" + BODY})
    with pytest.raises(DataRefused, match="row 1: '2003 YTD'"):
        read({"paid.csv": "AY,2001,2002,2003 YTD\n2001,1,2,3\n2002,,4,5\n2003,,,6\n"})


@pytest.mark.parametrize(
    ("name", "title"),
    [("paid_2003Q3.csv", ""), ("a.csv", "Paid at 9/30/03"), ("a.csv", "Paid as of September 2003")],
)
def test_a_name_or_title_gives_away_a_short_last_diagonal(name, title):
    with pytest.raises(DataRefused, match=r"gives 2003-09-30.*data\.valuation_date"):
        read({name: f"{title}\n{WIDE}"})


def test_a_square_is_pointed_out():
    text = "AY,12,24,36\n2001,1,2,3\n2002,1,2,3\n2003,1,2,3\n"
    assert "--as-of 2003-12-31" in notes(read({"paid.csv": text}), "square_triangle")


def test_totals_and_gross_twins_are_not_further_segments():
    for book in (
        {"Auto paid": ROWS, "Home paid": OTHER, "Total paid": OTHER},
        {"Auto gross paid": OTHER, "Auto net paid": ROWS, "Home net paid": OTHER},
    ):
        result = read({"a.xlsx": book})
        assert segments(result) == ["Auto", "Home"]
        assert triangle(result, segment="Auto") == SMALL_PAID


def test_gross_beside_net_is_warned_of():
    assert notes(read({"a.xlsx": {"Gross paid": ROWS, "Net incurred": OTHER}}), "gross_and_net")
    assert not notes(read({"a.xlsx": {"Net paid": ROWS, "Net incurred": OTHER}}), "gross_and_net")


@pytest.mark.parametrize(
    ("title", "measure"),
    [
        ("Incurred losses excluding bulk and IBNR", "incurred"),
        ("Incurred losses including bulk and IBNR", "carried"),
        ("Incurred (paid + case)", "reported"),
        ("Paid losses gross of salvage and subrogation", "paid"),
        ("Paid development to ultimate", "paid"),
        ("Reported but not settled", "case"),
        ("O/S", "case"),
        ("Incurred but not reported", None),
        ("Paid to reported", None),
    ],
)
def test_titles(title, measure):
    assert (None if is_derived(title) else measure_in(title)) == measure


@pytest.mark.parametrize(
    ("title", "names"),
    [
        ("Layer {} paid as at 31 December 2003", ["Layer 1", "Layer 2"]),
        ("Treaty {}\nPaid losses by accident year", ["Treaty 1", "Treaty 2"]),
    ],
)
def test_titles_name_segments_by_what_differs_and_not_by_date(title, names):
    text = f"{title.format(1)}\n{WIDE}\n{title.format(2)}\nAY,12,24,36\n{SECOND}"
    assert segments(read(text)) == names


def test_total_paid_is_no_total_on_a_segments_own_sheet():
    book = {name: [["Total paid"], *ROWS] for name in ("Auto", "Auto BI", "Auto PD")}
    assert segments(read({"a.xlsx": book})) == list(book)
