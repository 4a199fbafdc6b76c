import csv
import io
import re

import pandas as pd
import pytest

from reserving.core.errors import DataRefused
from tests.paths import DATA
from tests.reserving.readers.support import figures, read, segments

STATEMENT = (DATA / "schedule_p_2007.csv").read_text()
PARTS = [part.strip() + "\n" for part in STATEMENT.strip().split("\n\n")]


@pytest.fixture(scope="module")
def twin():
    return figures(read(DATA / "schedule_p_2007_long.csv"))


def rows(text):
    return list(csv.reader(io.StringIO(text)))


def as_numbers(row):
    return [int(cell.replace(",", "")) if re.fullmatch(r"[\d,]+", cell) else cell for cell in row]


def with_column_numbers(part):
    numbers = "," + ",".join(map(str, range(1, 13)))
    return re.sub(r"(?m)^(Years in Which Losses)", numbers + r"\n\1", part)


FULL_PART_1 = "\n".join(
    [
        PARTS[0].splitlines()[0],
        "Years in Which,Premiums Earned,,,Loss Payments,",
        ",1,2,3,4,5",
        ",Direct and Assumed,Ceded,Net (Cols. 1 - 2),Direct and Assumed,Ceded",
        *(f"{line},77,88" for line in PARTS[0].splitlines()[3:]),
        ",Total Losses Incurred,,,Percentage (Incurred/Premiums Earned)",
        ",Direct and Assumed,Ceded,Net",
        "2. 1998,5,2,3",
    ]
)


@pytest.mark.parametrize(
    "files",
    [
        STATEMENT,
        re.sub(r"(?m)^(\d+\. \w+),", r"\1 .......,", STATEMENT.lower()),
        re.sub(r"(?m)^(\d+\.) |^(?=Years|,)", lambda found: f"{found[1] or ''},", STATEMENT),
        "\n".join([FULL_PART_1, *map(with_column_numbers, PARTS[1:])]),
        {"p.xlsx": {f"Part {n}D": [*map(as_numbers, rows(p)[1:])] for n, p in enumerate(PARTS, 1)}},
        {f"{n}.csv": part for n, part in enumerate(PARTS)},
        STATEMENT + "\n" + PARTS[2].replace("PART 3D", "PART 5D"),
    ],
    ids=["stacked", "leaders", "numbers apart", "in full", "sheets", "files", "part 5"],
)
def test_a_statement_gives_the_triangles_of_its_long_twin(files, twin):
    pd.testing.assert_frame_equal(figures(read(files)), twin)


def test_the_prior_row_is_kept_apart_at_each_date():
    for as_of, carried, paid in (("2007Q4", 8640, 7919), ("2005Q4", 8720, 7776)):
        prior = read(STATEMENT, as_of=as_of).tables["prior_rows"].iloc[0]
        assert prior[["segment", "carried", "carried_reserve"]].tolist() == [
            "all",
            carried,
            carried - paid,
        ]


def test_part_2_without_part_4_is_not_reported_losses(twin):
    for text in ("\n".join(PARTS[:3]), "\n".join(p.split("\n", 1)[1] for p in PARTS[1:3])):
        cells = figures(read(text))
        assert cells["reported"].isna().all()
        assert cells["carried"].equals(twin["carried"])


def test_several_lines_are_segments_and_the_summary_is_not(twin):
    line = "D - WORKERS' COMPENSATION"
    others = [
        "H - SECTION 1 - OTHER LIABILITY - OCCURRENCE",
        "H - SECTION 2 - OTHER LIABILITY - CLAIMS-MADE",
        " - SUMMARY",
    ]
    result = read("\n".join([STATEMENT, *(STATEMENT.replace(line, other) for other in others)]))
    assert segments(result) == [others[0][4:], others[1][4:], "WORKERS' COMPENSATION"]
    assert result.value.cells["reported"].sum() == 3 * twin["reported"].sum()
    assert len(result.tables["prior_rows"]) == 3


def test_sheets_name_the_lines_where_titles_do_not():
    untitled = re.sub(r"(PART \d)D.*", r"\1", STATEMENT)
    by_line = {line: rows(untitled) for line in ("Auto", "Home")}
    by_part = {f"{line} Part {n}": rows(PARTS[n - 1])[1:] for line in by_line for n in (2, 3)}
    for book in (by_line, by_part):
        assert segments(read({"p.xlsx": book})) == ["Auto", "Home"]


def test_a_mistyped_year_is_refused():
    with pytest.raises(DataRefused, match=r"row 22: '3\. 199' in Part 2"):
        read(STATEMENT.replace('3. 1999,XXX,"55', '3. 199,XXX,"55'))
