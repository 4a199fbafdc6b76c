"""However one book is laid out on its sheets, it gives the same triangles or is refused."""

import itertools
import random

from reserving.core.errors import DataRefused
from tests.reserving.readers.support import read, segments
from tests.reserving.readers.workbooks.book import beside, found, increments, link_ratios, turned

TITLES = {
    "paid": ["Paid losses", "Règlements", "Zahlungen", "Siniestros pagados"],
    "reported": ["Case incurred", "Charge dossier", "Schadenaufwand", "Siniestros incurridos"],
}


def a_book(draw):
    size = draw.randint(4, 8)
    scale = draw.choice([300, 5_000, 2_000_000])
    book = {"paid": [], "reported": []}
    for origin in range(size):
        ultimate = scale * draw.uniform(0.9, 1.4)
        shares = [1 - 0.7 * 0.55**age * draw.uniform(0.9, 1.1) for age in range(size - origin)]
        book["paid"].append([round(ultimate * share) for share in shares])
        book["reported"].append([round(ultimate * (0.55 + share / 2)) for share in shares])
    return book


def laid_out(book, draw):
    """The book's sheets, with its labels, orientation, padding and workings chosen at random."""
    size = len(book["paid"])
    years = list(range(2024 - size, 2024))
    side = draw.choice(
        [
            years,
            [f"AY {year}" for year in years],
            list(range(1, size + 1)),
            [f"N-{2023 - year}".removesuffix("-0") for year in years],
        ]
    )
    top = draw.choice(
        [
            [12 * (n + 1) for n in range(size)],
            list(range(size)),
            [f"Dev {n + 1}" for n in range(size)],
            [f"{12 * n}-{12 * n + 12}" for n in range(size)],
        ]
    )
    corner = draw.choice(["", "Accident year", "Anfalljahr"])
    order, padding = draw.choice([1, 1, -1]), draw.choice(["", "", 0, "n/a"])
    is_turned, is_incremental = draw.random() < 0.25, draw.random() < 0.25
    language = draw.randrange(4)

    def table(title, amounts, width=size):
        rows = [
            [label, *[*row, *[padding] * size][:width]]
            for label, row in zip(side, amounts, strict=False)
        ]
        rows = [["" if is_turned else corner, *top[:width]], *rows[::order]]
        return [[title], *(turned(rows) if is_turned else rows)]

    tables = []
    for measure, amounts in book.items():
        title = TITLES[measure][language] + " (incremental)" * is_incremental
        own = [table(title, increments(amounts) if is_incremental else amounts)]
        if draw.random() < 0.4:
            own.append(table(draw.choice(["", "Link ratios"]), link_ratios(amounts), size - 1))
        tables.append(own)
    draw.shuffle(tables)
    arrangement = draw.choice(["sheets", "stacked", "beside"])
    if arrangement == "beside":
        sheets = [beside(*itertools.chain(*tables))]
    else:
        groups = tables if arrangement == "sheets" else [itertools.chain(*tables)]
        sheets = [[row for own in group for row in (*own, [])] for group in groups]
    down, along = draw.randrange(3), draw.randrange(3)
    return {
        f"Sheet{n}": [*[[]] * down, *([*[""] * along, *row] for row in rows)]
        for n, rows in enumerate(sheets, 1)
    }


def outcome(seed):
    """Whether a seed's layout was read. If it was, its cells have been checked."""
    draw = random.Random(seed)
    book = a_book(draw)
    try:
        result = read({"a.xlsx": laid_out(book, draw)}, "data.valuation_date = 2023-12-31")
    except DataRefused:
        return False
    assert segments(result) == ["all"], seed
    for measure, amounts in book.items():
        assert found(result, measure) == {
            f"{2024 - len(amounts) + n}-01": {12 * (age + 1): x for age, x in enumerate(row)}
            for n, row in enumerate(amounts)
        }, seed
    return True


def test_one_book_in_any_layout():
    assert sum(map(outcome, range(25))) >= 22
