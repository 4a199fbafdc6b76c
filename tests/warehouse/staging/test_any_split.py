"""Seeded: however one book is split, ordered or laid out, the triangles are the same or refused."""

import random
from datetime import date, timedelta

import pandas as pd
import pytest

from reserving.core.errors import DataRefused
from tests.reserving.readers.support import read
from tests.warehouse.staging.books import (
    csv,
    expected_cells,
    latest,
    paid_cells,
    payments,
    to_date,
    warnings,
)


def by(frame, key):
    return [part for _, part in frame.groupby(list(key))]


def a_day(rng):
    return date(2021, 1, 1) + timedelta(rng.randrange(900))


def overlapping_periods(frame, rng):
    day = a_day(rng)
    return [frame[frame["payment date"] <= day + timedelta(99)], frame[frame["payment date"] > day]]


CLEAR = {
    "line": lambda f, rng: by(f, f["line"] == "Home"),
    "origin": lambda f, rng: by(f, f["loss date"] < date(rng.randint(2021, 2023), 1, 1)),
    "alternate origins": lambda f, rng: by(f, [day.year % 2 for day in f["loss date"]]),
    "payment day": lambda f, rng: by(f, f["payment date"] < a_day(rng)),
    "payment year": lambda f, rng: by(f, [day.year for day in f["payment date"]]),
    "newer extract": lambda f, rng: [f[f["payment date"] < a_day(rng)], f],
    "overlapping periods": overlapping_periods,
    "copy": lambda f, rng: [f, f],
}
UNCLEAR = {
    "claim": lambda f, rng: by(f, f["claim"].map({c: rng.randrange(3) for c in f["claim"]})),
    "row": lambda f, rng: by(f, [rng.randrange(2) for _ in f.index]),
}


def as_files(parts, rng):
    """Each part with its rows and columns in any order, under any name, as CSV or Parquet."""
    files = {}
    for name, part in zip(rng.sample("abcdefgh", len(parts)), parts, strict=True):
        mixed = part.sample(frac=1, random_state=rng.randrange(99)).reset_index(drop=True)
        mixed = mixed[rng.sample(list(part), len(part.columns))]
        files[f"{name}.csv"] = mixed if rng.random() < 0.3 else csv(mixed)
    return files


def cells_or_none(files, config=""):
    try:
        result = read(files, config)
    except DataRefused:
        return None
    assert "unexplained_difference" not in warnings(result)
    overlaps = result.value.extras.get("overlaps", pd.DataFrame({"kind": []}))
    return None if (overlaps["kind"] == "conflict").any() else paid_cells(result)


@pytest.mark.parametrize("numbered", [True, False])
@pytest.mark.parametrize("split", [*CLEAR, *UNCLEAR])
def test_transactions_split_across_files(split, numbered):
    rng = random.Random(f"{split} {numbered}")
    book = payments(rng.randrange(1000))
    parts = (CLEAR | UNCLEAR)[split](book, rng)
    files = as_files([p if numbered else p.drop(columns="claim") for p in parts], rng)
    found = cells_or_none(files)
    if split in CLEAR or (split == "claim" and numbered):
        assert found == expected_cells(book)
    else:
        assert found is None
        assert cells_or_none(files, 'data.overlap = "add"') == expected_cells(book)


def wide(part):
    table = part.pivot(index=["line", "origin"], columns="valuation_date", values="paid")
    return "Cumulative paid\n" + table.to_csv()


@pytest.mark.parametrize("seed", range(16))
def test_cells_split_across_files_and_layouts(seed):
    rng = random.Random(seed)
    book = payments(seed)
    cells = to_date(book)
    moves = cells["paid"] - cells.groupby(["line", "origin"])["paid"].shift(fill_value=0)
    is_incremental = seed % 2
    if is_incremental:
        cells = cells.drop(columns="paid").assign(incremental_paid=moves.round(2))
    key = ["line", "origin", "valuation_date", None][seed // 2 % 4]
    side = cells[key] if key else cells.index.to_series()
    parts = by(cells, side.map({value: rng.randrange(2) for value in side}))
    files = as_files(parts, rng)
    if not is_incremental and key != "valuation_date" and seed > 8:
        files = {f"{n}.csv": wide(part) for n, part in enumerate(parts)}
    assert cells_or_none(files) in (
        [expected_cells(book)] + [None] * (key is None or is_incremental)
    )


def test_a_newer_extract_may_correct_the_older_but_not_lose_its_claims():
    book = payments()
    old = book[book["payment date"] < date(2023, 1, 1)]
    corrected = book.assign(paid=book["paid"].mask(book.index == 5, 90_000.0))
    result = read({"old.csv": csv(old), "new.csv": csv(corrected)})
    assert paid_cells(result) == expected_cells(corrected)
    assert f"by {90_000 - book['paid'][5]:,.2f}" in warnings(result)["amounts_left_out"]
    fewer = book[~book["claim"].str.fullmatch(r"C\d*[037]")]
    files = {"old.csv": csv(old), "new.csv": csv(fewer)}
    with pytest.raises(DataRefused, match='overlap = "replace"'):
        read(files)
    replaced = read(files, 'data.files."new.csv".overlap = "replace"')
    assert paid_cells(replaced) == expected_cells(fewer)


def test_claims_that_were_renumbered_are_not_added_to_themselves():
    book = payments()
    old = book[book["payment date"] < date(2023, 1, 1)].assign(claim=lambda f: "X" + f["claim"])
    assert paid_cells(read({"old.csv": csv(old), "new.csv": csv(book)})) == expected_cells(book)


def test_split_files_give_the_same_earlier_valuation():
    book = payments()
    parts = by(book, book["loss date"] < date(2021, 1, 1))
    early = parts[1][parts[1]["payment date"] < date(2021, 7, 1)]
    whole = pd.concat([parts[0], early])
    found = read({"a.csv": csv(parts[0]), "b.csv": csv(early)}, as_of="2022Q4")
    assert paid_cells(found) == {k: v for k, v in expected_cells(whole).items() if k[2] < 2023}


def test_payments_and_reserve_changes_may_come_in_separate_files():
    book = payments()
    reserves = book.rename(columns={"paid": "reserve change"})[::2]
    last = read({"a.csv": csv(book), "b.csv": csv(reserves)}).value.cells.query(
        "valuation_date.dt.year == 2023"
    )
    total = book["paid"].sum() + reserves["reserve change"].sum()
    assert last["reported"].sum() == pytest.approx(total)


def test_incurred_in_one_file_continues_reported_in_another():
    book = payments()
    early, late = by(book, book["payment date"] > date(2022, 6, 30))
    files = {
        "a.csv": csv(early.rename(columns={"paid": "incurred change"})),
        "b.csv": csv(late.rename(columns={"paid": "reported change"})),
    }
    assert sum(latest(read(files), "reported").values()) == pytest.approx(book["paid"].sum())


def test_loss_runs_of_different_claims_add_up_if_they_have_the_same_dates():
    book, config = payments(), "data.cumulative = true"
    runs = pd.concat(
        book[book["payment date"] <= date(year, 12, 31)]
        .groupby(["claim", "line", "loss date"], as_index=False)["paid"]
        .sum()
        .assign(as_of=f"{year}-12-31")
        for year in range(2020, 2024)
    )
    first, second = by(runs, runs["claim"].str[-1] < "5")
    assert cells_or_none({"a.csv": csv(first), "b.csv": csv(second)}, config) == expected_cells(
        book
    )
    yearly = by(runs, runs["as_of"] + (runs["claim"].str[-1] < "5").astype(str))
    files = {f"{n}.csv": csv(run) for n, run in enumerate(yearly)}
    assert cells_or_none(files, config) == expected_cells(book)
    with pytest.raises(DataRefused, match="cannot be added up"):
        read({"a.csv": csv(first), "b.csv": csv(second[second["as_of"] < "2023"])}, config)
