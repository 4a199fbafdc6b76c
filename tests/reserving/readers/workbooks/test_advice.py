"""Whatever a message or `validate` suggests gives the right cells."""

import re
import tempfile
from pathlib import Path

import pytest

from reserveflow.console.blocks import show_blocks
from reserving.assumptions import Assumptions
from reserving.core.errors import DataRefused, UsageError
from reserving.data.cells import Source
from reserving.readers.layouts.shapes import read_source
from reserving.readers.layouts.suggested_ranges import suggested_toml
from tests.reserving.readers import support
from tests.reserving.readers.support import notes, read, segments, triangle
from tests.reserving.readers.workbooks.book import (
    AGES,
    PAID,
    PREMIUM,
    REPORTED,
    YEARS,
    as_csv,
    beside,
    block,
    cells,
    completed,
    found,
    increments,
    link_ratios,
    loss_ratios,
    premiums,
    turned,
    warnings,
)

LAGS = [1, 2, 3, 4]
BY_YEAR = [[""] * n + row for n, row in enumerate(PAID)]
WITH_PREMIUM = ["Premium", *AGES]


def examined(name, content, config, then):
    """Call `then` with a file's source, its blocks and the settings, whether or not it is read."""
    settings, blocks = Assumptions.parse(config).shared.data, []
    with tempfile.TemporaryDirectory() as folder:
        source = Source(name, support._save(content, Path(folder) / "file"))
        try:
            read_source(source, settings, None, blocks=blocks)
        except DataRefused:
            return then(source, blocks, settings)
        return then(source, blocks, settings)


def suggestion(name, content, config=""):
    return examined(name, content, config, lambda *seen: suggested_toml(*seen, None))


def filled_in(toml, *measures):
    """A suggestion as a user who knows the book would complete it."""
    for measure in measures:
        toml = toml.replace('measure = "?"', f'measure = "{measure}"', 1)
    return toml.replace('first_origin = "?"', 'first_origin = "2020"')


@pytest.mark.parametrize(
    ("rows", "key", "value"),
    [
        (block(), "measure", '"paid"'),
        ([["Paid"], *block(increments())], "cumulative", "false"),
        (
            [["Paid"], *block(increments(), top=["0-12", "12-24", "24-36", "36-48"])],
            "cumulative",
            "false",
        ),
        ([["Paid"], *block(side=LAGS)], "valuation_date", "2023-12-31"),
        ([["Paid"], *PAID], "first_origin", '"2020"'),
        ([["Paid as at 30 June 2023"], *block()], "valuation_date", "2023-12-31"),
        ([["Paid"], *block(top=[0, 12, 24, 36])], "first_lag", "0"),
        ([["Paid"], *block(side=[f"FY{year}" for year in YEARS])], "year_end_month", "12"),
        ([["Paid"], *block(side=[f"01/01/{y}" for y in YEARS[:3]] + ["2023-01-01"])], "", ""),
    ],
)
def test_a_suggested_setting(rows, key, value):
    if key:
        with pytest.raises(DataRefused, match=key):
            read(as_csv(rows))
    assert found(read(as_csv(rows), key and f"data.{key} = {value}")) == cells()


def test_the_suggested_date_of_a_square_counts_a_nil_newest_year():
    text = as_csv(block([*completed()[:3], [0, 0, 0, 0]], top=LAGS))
    date = re.search(r"--as-of (\S+)\.", notes(read({"paid.csv": text}), "square_triangle"))[1]
    assert found(read({"paid.csv": text}, as_of=date)) == cells([*PAID[:3], [0]])


@pytest.mark.parametrize(
    "rows",
    [
        block(top=["early", "middle", "late", "last"]),
        block(top=[12, "2x4", 36, 48]),
        block(top=[12, 42, 36, 48]),
        block(side=["oldest", "old", "young", "youngest"]),
        block(side=[2020, "2O21", 2022, 2023]),
        block(PAID[::-1], side=list("dcba"), top=list("wxyz")),
        turned(PAID),
        turned(block(top=list("wxyz"))),
        turned(block(side=LAGS, top=LAGS, corner="")),
        [[], ["", "Notes"], *(["", "", *row] for row in PAID)],
    ],
)
def test_a_refused_sheet_has_a_range_that_reads_it(rows):
    book = {"Data": rows}
    with pytest.raises(DataRefused):
        read({"a.xlsx": book})
    toml = suggestion("a.xlsx", book)
    with pytest.raises(UsageError, match=r"'\?'"):
        Assumptions.parse(toml)
    assert found(read({"a.xlsx": book}, filled_in(toml, "paid"))) == cells()


def test_two_unknown_titles_have_a_range_each():
    book = {"Dati": [["Pagato"], *block(), ["Costo"], *block(REPORTED)]}
    toml = filled_in(suggestion("a.xlsx", book, 'data.measure = "paid"'), "paid", "reported")
    result = read({"a.xlsx": book}, toml)
    assert (segments(result), found(result)) == (["all"], cells())
    assert found(result, "reported") == cells(REPORTED)


@pytest.mark.parametrize(
    "book",
    [
        {"Paid": block(), "Incurred": turned(block(REPORTED)), "LDFs": block(link_ratios())},
        {"A": beside([["Paid"], *block()], [["Incurred"], *block(REPORTED)])},
        {"Incremental paid": block(increments())},
        {"Paid": block(BY_YEAR, top=YEARS)},
        {"Paid": block(PAID[::-1], side=YEARS[::-1])},
        {"Auto paid": block(), "Home paid": block(REPORTED)},
        {
            "Paid": block(
                [[p, *row] for p, row in zip(PREMIUM, PAID, strict=True)], top=WITH_PREMIUM
            )
        },
        {"Paid": block(), "Premium": [["AY", "Premium"], *zip(YEARS, PREMIUM, strict=True)]},
        {
            "Paid loss ratio": block(
                [[p, *row] for p, row in zip(PREMIUM, loss_ratios(), strict=True)], top=WITH_PREMIUM
            )
        },
    ],
)
def test_the_ranges_of_a_file_that_is_read_give_the_same_cells(book):
    name = 'Q4 [final] "v2".xlsx'
    named = read({name: book}, suggestion(name, book))
    assert support.figures(named).equals(support.figures(read({name: book})))
    assert not warnings(named)


def ranges(*tables):
    return "".join(f'[[data.files."data.csv".ranges]]\n{table}\n' for table in tables)


@pytest.mark.parametrize("place", ["B3:E6", "A2:E6", "A3:E6", "B2:E6", "b3:z6", "$B$3:$E$6"])
def test_a_range_with_or_without_its_labels(place):
    text = as_csv([["Anything"], *block(), [], ["Total", 1775]])
    assert found(read(text, ranges(f'cells = "{place}"\nmeasure = "paid"'))) == cells()


def test_the_settings_of_a_range():
    text = as_csv(beside(turned(increments()), [[p] for p in PREMIUM]))
    config = ranges(
        'cells = "A1:D4"\nmeasure = "paid"\nfirst_origin = 2020\norientation = "origins_across"\n'
        "cumulative = false",
        'cells = "F1:F4"\nmeasure = "premium"\nfirst_origin = 2020',
    )
    result = read(text, config)
    assert (found(result), premiums(result)) == (cells(), PREMIUM)
    relabelled = ranges('cells = "B2:E5"\nmeasure = "paid"\nfirst_origin = "2023Q1"')
    quarters = triangle(read(as_csv(block(top=LAGS)), relabelled))
    assert quarters["2023-07"] == {3: 390, 6: 880}


def test_a_triangle_that_outgrows_its_range_is_a_warning():
    config = ranges('cells = "B2:D4"\nmeasure = "paid"')
    assert "at B5" in notes(read(as_csv(block()), config), "range_outgrown")


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (['cells = "B20:E30"'], "nothing in B20:E30"),
        (['cells = "B2:E5"', 'cells = "E5:F6"'], "overlap"),
        (['cells = "B2:E5"\nmeasure = "paid"\nratios_to = "A2:A3"'], "one premium for each"),
    ],
)
def test_a_wrong_range(tables, message):
    with pytest.raises(DataRefused, match=message):
        read(as_csv(block()), ranges(*tables))


def test_validate_shows_each_block_with_a_preview(capsys):
    book = {"Paid": [*block(), [], *block(link_ratios(), top=AGES[:3])]}
    examined("a.xlsx", book, "", lambda s, blocks, data: show_blocks(blocks, [s], data, None))
    shown = capsys.readouterr().out
    assert "sheet Paid, B2:E5: paid, because it is called 'Paid'." in shown
    assert "sheet Paid, B8:D10: left out as link ratios" in shown
    assert re.search(r"2020 +410 +905 +1,180 +1,310\n", shown)
    assert '[[data.files."a.xlsx".ranges]]\nsheet = "Paid"\ncells = "B2:E5"' in shown
