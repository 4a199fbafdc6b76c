"""Seeded: any input gives sound cells or a clear error, and spelling never changes the figures."""

import csv
import io
import random

import numpy as np
import pytest

from reserving.core.errors import DataRefused
from tests.paths import DATA
from tests.reserving.readers.support import SMALL, read, triangle

SAMPLES = [
    SMALL,
    "Paid\nline,origin,premium,2001,2002\na,2001,9,1,2\na,2002,9,,3\nb,Prior,,4,5\nb,2002,9,,3\n",
    "segment,origin,lag,incremental paid,case\na,2020Q1,0,5,1\na,2020Q1,1,2,1\nb,2020Q2,0,4,1\n",
    "claim,loss date,payment date,close date,paid\n1,2020-01-15,2020-03-02,,5\n"
    "2,2021-02-20,2021-05-30,2021-06-01,7\n1,2020-01-15,2021-12-01,,1\n",
    (DATA / "schedule_p_2007.csv").read_text(),
]
JUNK = [
    *[
        "",
        " ",
        "0",
        "-1",
        "12",
        "1e400",
        "1.5",
        "1,5",
        "nan",
        "XXX",
        "-",
        "(",
        "{x}",
        "'",
        "²",
        "\x00",
    ],
    *["Total", "Prior", "origin", "paid", "premium", "value", "measure", "claim", "PART 2"],
    *["1900", "2199", "2001", "2001Q3", "FY02", "2001-02", "2001-02-28", "1/2/2003", "40000"],
]


def damaged(text, rng):
    rows = list(csv.reader(io.StringIO(text)))
    for _ in range(rng.randint(1, 2)):
        row, at = rng.choice(rows), rng.randrange(max(1, *map(len, rows)))
        change = rng.randrange(8)
        if change == 0:
            rows = rows[: rng.randint(1, len(rows))]
        elif change == 1:
            rows.insert(rng.randrange(len(rows)), list(row))
        elif change == 2:
            rows = [other[:at] + other[at + 1 :] for other in rows]
        elif change == 3:
            junk = rng.choice(JUNK)
            rows[1:] = [[*other[:at], junk, *other[at + 1 :]] for other in rows[1:]]
        else:
            row[at : at + 1] = [rng.choice(JUNK)]
    saved = io.StringIO()
    csv.writer(saved, delimiter=rng.choice(",,;\t")).writerows(rows)
    return saved.getvalue()


def assert_sound_or_refused(files, as_of=None):
    try:
        data = read(files, as_of=as_of).value
    except DataRefused as error:
        assert ".csv" in str(error) or str(error).startswith(("The data", "The files"))
        return None
    cells = data.cells
    assert not cells.duplicated(["segment", "origin", "age_months"]).any()
    assert cells["valuation_date"].max().date() == data.valuation_date
    assert cells["age_months"].between(1, 1800).all()
    assert not np.isinf(cells.select_dtypes("float").to_numpy()).any()
    assert set(cells["segment"]) == set(data.segments["segment"])
    return data


@pytest.mark.parametrize("seed", range(30))
def test_damaged_files_give_cells_or_a_clear_error(seed):
    assert_sound_or_refused(damaged(SAMPLES[seed % len(SAMPLES)], random.Random(seed)))


@pytest.mark.parametrize("start", [b"", b"\xff\xfe", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1"])
def test_random_bytes_are_refused(start):
    rng = random.Random(0)
    for _ in range(10):
        with pytest.raises(DataRefused, match=r"data\.csv"):
            read(start + rng.randbytes(rng.randrange(1, 2000)))


@pytest.mark.parametrize("seed", range(8))
def test_layout_and_spelling_do_not_change_the_figures(seed):
    rng = random.Random(seed)
    size = rng.randint(2, 6)
    amounts = [[rng.randrange(-(10**5), 10**9) / 100 for _ in range(size - i)] for i in range(size)]
    marks = str.maketrans(",.", rng.choice([",.", ".,", " ,", "'."]))
    style = rng.choice(["{}", "${}", "{} €"])

    def spell(x):
        text = style.format(f"{abs(x):,.2f}".translate(marks))
        return f"({text})" if x < 0 else text

    if rng.random() < 0.5:
        rows = [["AY", *range(12, 12 * size + 1, 12)]]
        rows += [[2001 + i, *map(spell, row)] for i, row in enumerate(amounts)]
    else:
        day = rng.choice(["{}-12-31", "31.12.{}", "12/31/{}", "Dec {}", "{}Q4"])
        rows = [
            [2001 + i, day.format(2001 + i + j), spell(x)]
            for i, row in enumerate(amounts)
            for j, x in enumerate(row)
        ]
        rows = [["Accident Year", "As of", "Amount"], *rng.sample(rows, len(rows))]
    saved = io.StringIO()
    csv.writer(saved, delimiter=rng.choice(",;\t")).writerows([["Cumulative paid"], [], *rows])
    found = triangle(read(saved.getvalue().encode(rng.choice(["utf-8", "utf-16", "cp1252"]))))
    assert [list(row.values()) for row in found.values()] == amounts
