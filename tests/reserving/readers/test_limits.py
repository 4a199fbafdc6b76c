import io

import pytest
import xlsxwriter

from reserving.core.errors import DataRefused
from reserving.readers.base import limits
from tests.paths import DATA
from tests.reserving.readers.support import SMALL, read

MONTHLY = "origin,age_months,paid\n2020-01,1,5\n2020-01,2,6\n2020-02,1,5\n"
TWIN = (DATA / "schedule_p_2007_long.csv").read_text()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SMALL + "20003,12,5\n", "row 8"),
        (SMALL + "2003,120000,5\n", "row 8.*1,800"),
        (MONTHLY + "1920-02,1,5\n", "row 5.*origins is past the limit of 720.*mistyped"),
        (TWIN.replace("2007,2007-12-31", "2007,2070-12-31"), "row 56.*long after"),
    ],
)
def test_a_mistyped_year_is_refused_before_any_grid_is_made(text, message):
    with pytest.raises(DataRefused, match=message):
        read(text)


def test_one_far_off_cell_does_not_load_a_vast_sheet():
    saved = io.BytesIO()
    with xlsxwriter.Workbook(saved) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "origin")
        sheet.write("Z1000000", 1)
    with pytest.raises(DataRefused, match="reaches cell Z1000000"):
        read({"a.xlsx": saved.getvalue()})


@pytest.mark.parametrize(
    ("limit", "content", "what"),
    [
        ("FILE_BYTES", SMALL, "bytes"),
        ("ROWS", SMALL, "rows"),
        ("GRID_CELLS", SMALL, "triangle cells"),
        ("UNPACKED_WORKBOOK_BYTES", {"Sheet": [["origin"]]}, "bytes unpacked"),
        ("SEGMENTS", "segment,origin,age,paid\na,2001,12,1\nb,2001,12,1\n", "segments"),
    ],
)
def test_each_limit_is_enforced(monkeypatch, limit, content, what):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(DataRefused, match=f"{what} is past the limit of 1\\."):
        read({"data": content})
