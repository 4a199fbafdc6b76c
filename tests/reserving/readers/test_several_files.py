from datetime import date

import pytest

from reserving.assumptions import Assumptions
from reserving.core.errors import DataNotReady, DataRefused
from reserving.data.cells import Source
from tests.reserving.readers.support import SMALL, SMALL_PAID, notes, read, triangle
from warehouse.staging.ingest import all_cells

HEADER = "origin,valuation_date,paid\n"
DIAGONAL = (
    HEADER + "2001,2004-12-31,1700\n2002,2004-12-31,1800\n2003,2004-12-31,1900\n2004,2004-12-31,9\n"
)
RESTATED = SMALL.replace("1100", "1111") + "2001,48,1700\n2002,36,1800\n2003,24,1900\n2004,12,9\n"


def test_a_new_diagonal_extends_the_history():
    result = read({"history.csv": SMALL, "new.csv": DIAGONAL})
    assert result.value.valuation_date == date(2004, 12, 31)
    assert triangle(result)["2002-01"] == {12: 1100, 24: 1700, 36: 1800}


@pytest.mark.parametrize(("as_of", "paid"), [("2004Q4", 1111), ("2003Q4", 1100), ("2002Q4", 1100)])
def test_the_newest_file_not_later_than_the_date_wins_else_the_earliest(as_of, paid):
    result = read({"z.csv": SMALL, "a.csv": RESTATED}, as_of=as_of)
    assert triangle(result)["2002-01"][12] == paid
    assert ("overlaps" in result.value.extras) == (paid == 1111)


def test_neither_a_later_file_nor_a_new_name_changes_a_past_valuation():
    later = read({"renamed.csv": SMALL, "b.csv": RESTATED}, as_of="2003Q4")
    assert later.fingerprint == read(SMALL).fingerprint


def test_incremental_diagonals_add_to_the_history_and_quiet_origins_carry_on():
    files = {
        "history.csv": SMALL,
        "2004.csv": "origin,valuation,incremental paid\n2003,2004,50\n2004,2004,9\n",
        "2005.csv": "origin,valuation,incremental paid\n2001,2005,1\n2005,2005,8\n",
    }
    result = read(files)
    assert triangle(result)["2001-01"] == {12: 1000, 24: 1500, 36: 1650, 48: 1650, 60: 1651}
    assert triangle(result)["2003-01"] == {12: 1200, 24: 1250, 36: 1250}
    assert "incremental_gaps" not in result.value.extras


def test_increments_in_separate_diagonals_are_not_taken_for_cumulative():
    diagonals = {2001: [100], 2002: [50, 110], 2003: [10, 60, 120]}
    files = {
        f"{year}.csv": HEADER + "".join(f"{2001 + n},{year},{x}\n" for n, x in enumerate(amounts))
        for year, amounts in diagonals.items()
    }
    with pytest.raises(DataRefused, match="cumulative = false"):
        read(files)


def test_an_origin_rolls_off_a_newer_history_but_not_off_a_diagonal():
    def without_2001(text):
        return "".join(line for line in text.splitlines(True) if not line.startswith("2001"))

    rolled = read({"a.csv": SMALL, "b.csv": without_2001(RESTATED)})
    assert "2001-01" not in triangle(rolled)
    assert "2001-01-01" in notes(rolled, "origin_dropped")
    stale = read({"a.csv": SMALL, "b.csv": without_2001(DIAGONAL)})
    assert triangle(stale)["2001-01"] == SMALL_PAID["2001-01"]


@pytest.mark.parametrize("as_of", ["2004Q4", "2003Q2", "1999Q4"])
def test_a_date_with_no_data_is_not_ready(as_of):
    with pytest.raises(DataNotReady, match="nothing valued at"):
        read(SMALL, as_of=as_of)


def test_files_take_their_segment_from_the_settings_or_are_ignored():
    config = (
        '[data.files]\n"auto*".segment = "Auto"\n"home*".segment = "Home"\n"*.txt".ignore = true'
    )
    result = read({"auto.csv": SMALL, "home.csv": SMALL, "readme.txt": "Hello"}, config)
    assert triangle(result, segment="Auto") == triangle(result, segment="Home") == SMALL_PAID


def test_a_backtest_sees_every_cell_but_no_conflict(tmp_path):
    sources = [Source(name, tmp_path / name) for name in ("a.csv", "b.csv")]
    sources[0].path.write_text(SMALL)
    sources[1].path.write_text(DIAGONAL)
    assert len(all_cells(sources, Assumptions())) == 10
    sources[1].path.write_text(SMALL.replace("1100", "1111"))
    with pytest.raises(DataRefused, match=r"b\.csv, row 5.*a\.csv, row 5"):
        all_cells(sources, Assumptions())


@pytest.mark.parametrize(
    ("name", "warned"),
    [("home_incurred.csv", True), ("AutoIncurred2003.csv", False), ("incurred.csv", False)],
)
def test_files_named_for_different_books_are_not_combined_silently(name, warned):
    result = read({"auto_paid.csv": SMALL, name: SMALL.replace("paid", "incurred")})
    assert ("same segment" in notes(result, "files_combined")) == warned


def test_a_segments_name_stays_as_typed():
    name = "Lot \N{NUMERO SIGN}2 m\N{SUPERSCRIPT TWO} \N{TRADE MARK SIGN}"
    result = read(f"segment,origin,age_months,paid\n{name},2001,\uff11\uff12,5\n")
    assert triangle(result, segment=name) == {"2001-01": {12: 5}}
