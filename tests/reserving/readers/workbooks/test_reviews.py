"""Workbooks laid out as reserve reviews are: notes, exhibits, results and a second view."""

import pytest

from reserving.core.errors import DataRefused
from tests.reserving.readers.support import notes, read, segments
from tests.reserving.readers.workbooks.book import (
    AGES,
    PAID,
    PREMIUM,
    REPORTED,
    YEARS,
    block,
    cells,
    found,
    increments,
    premiums,
    warnings,
)

HOME_PAID = [[200, 310, 335, 340], [230, 330, 370], [190, 305], [260]]
HOME_REPORTED = [[320, 345, 342, 341], [350, 372, 380], [300, 330], [410]]
CASE = [[490, 345, 200, 100], [525, 340, 180], [470, 310], [580]]
COUNTS = [[40, 48, 50, 50], [44, 51, 52], [38, 45], [49]]
BOTH = {"Paid": block(), "Incurred": block(REPORTED)}


def results(amounts=PAID, premium=PREMIUM):
    rows = zip(YEARS, premium, amounts, strict=True)
    return [
        ["Accident year", "Earned premium", "Paid loss", "LDF", "Ultimate"],
        *([year, earned, row[-1], 1.5, 1.5 * row[-1]] for year, earned, row in rows),
    ]


def titled(paid, reported):
    return {"Paid": [*paid, *block()], "Incurred": [*reported, *block(REPORTED)]}


def at_side(label, amounts):
    return [[label if at == 1 else "", *row] for at, row in enumerate(block(amounts))]


BY_DATE = [["Accident year", *YEARS], *([y, *[""] * n, *PAID[n]] for n, y in enumerate(YEARS))]
ONE_BOOK = {
    "notes": titled(
        [["Paid losses"], ["Excludes outstanding reserves"]],
        [["Incurred losses"], ["Note: includes payments, and excludes salvage"]],
    ),
    "the study's name": titled([["IBNR reserve study"]], [["Estimation of ultimate losses"]]),
    "parts and a prior selection": {
        **BOTH,
        "Paid": [["Part 1 - Data"], *block(), [], ["Part 2"], ["Prior selected", 2.2, 1.3, 1.1]],
    },
    "measures at the side": {
        "Sheet1": [*at_side("Paid", PAID), [], *at_side("Incurred", REPORTED)]
    },
    "measures in turn": {
        "Sheet1": [
            ["Accident year", "", *AGES],
            *(
                row
                for n, year in enumerate(YEARS)
                for row in ([year, "Paid", *PAID[n]], ["", "Incurred", *REPORTED[n]])
            ),
        ]
    },
    "labelled ratios between the rows": {
        **BOTH,
        "Paid": [*block()[:3], ["ATA", 2.11, 1.344], *block()[3:]],
    },
    "footnotes": {**BOTH, "Paid": block(side=[2020, "2021 (a)", 2022, "2023 (1)"])},
    "the same by calendar year": {**BOTH, "Paid by calendar year": BY_DATE},
    "a method's copy": {**BOTH, "Paid LDM": [["Acme Mutual"], ["Paid losses"], *block()]},
    "a share of the ultimate": {
        **BOTH,
        "Sheet3": [["Paid as a proportion of ultimate"], *block([[0.3, 0.7, 0.9, 1.0], [0.31]])],
    },
}


@pytest.mark.parametrize("name", ONE_BOOK)
def test_one_book_is_read_without_a_warning(name):
    result = read({"book.xlsx": ONE_BOOK[name]})
    assert segments(result) == ["all"]
    assert (found(result), found(result, "reported")) == (cells(), cells(REPORTED))
    assert not warnings(result)


def test_an_unknown_triangle_under_the_data_is_not_a_second_class():
    rows = [["Acme Mutual"], ["Paid losses"], *block(), [], ["In 2023 money"], *block(REPORTED)]
    result = read({"book.xlsx": {"Paid": rows}})
    assert (segments(result), found(result)) == (["all"], cells())
    assert "'In 2023 money', and follows B4:E7" in notes(result, "table_skipped")


def test_a_second_class_need_not_repeat_the_measure():
    rows = [["Alpha"], ["Paid losses"], *block(), [], ["Beta"], *block(HOME_PAID)]
    assert found(read({"book.xlsx": {"Paid": rows}}), segment="Beta") == cells(HOME_PAID)


def test_an_undated_list_of_large_losses_is_left_out_with_a_warning():
    large = [["Claim no", "Date of loss", "Paid", "Incurred"], ["C1", "2021-03-14", 500, 600]]
    result = read({"book.xlsx": {**BOTH, "Large": large}})
    assert found(result) == cells()
    assert "it lists losses, with no ages or dates" in warnings(result)[0]


def test_numbered_exhibits_are_paired_by_their_titles_with_the_premium_in_their_results():
    def exhibit(line, measure, amounts, premium):
        return [[line], [measure], *block(amounts), [], *results(amounts, premium)]

    home = [500, 520, 510, 600]
    book = {
        "Exh 1": exhibit("Motor", "Paid losses", PAID, PREMIUM),
        "Exh 2": exhibit("Motor", "Incurred losses", REPORTED, PREMIUM),
        "Exh 3": exhibit("Home", "Paid losses", HOME_PAID, home),
        "Exh 4": exhibit("Home", "Incurred losses", HOME_REPORTED, home),
    }
    result = read({"book.xlsx": book})
    assert segments(result) == ["Home", "Motor"]
    assert found(result, "paid", "Home") == cells(HOME_PAID)
    assert found(result, "reported", "Motor") == cells(REPORTED)
    assert [row[12] for row in found(result, "premium", "Home").values()] == home
    assert not warnings(result)


@pytest.mark.parametrize("rows", [results(), [["Year", *YEARS], ["Earned premium", *PREMIUM]]])
def test_premium_on_a_sheet_of_results_or_in_a_row(rows):
    result = read({"book.xlsx": {**BOTH, "BF": rows}})
    assert (premiums(result), found(result), warnings(result)) == (PREMIUM, cells(), [])


def test_a_sheet_of_totals_takes_its_premium_with_it():
    def sheet(amounts, premium):
        listed = [["Year", "Earned premium"], *zip(YEARS, premium, strict=True)]
        return [["Paid"], *block(amounts), [], *listed]

    book = {"Motor": sheet(PAID, PREMIUM), "Home": sheet(HOME_PAID, [500] * 4)}
    result = read({"book.xlsx": book | {"Total": sheet(REPORTED, [2500, 2600, 2550, 2900])}})
    assert segments(result) == ["Home", "Motor"]
    assert [row[12] for row in found(result, "premium", "Motor").values()] == PREMIUM


def test_reported_claims_far_below_paid_losses_are_counts():
    result = read({"book.xlsx": {"Paid losses": block(), "Reported claims": block(COUNTS)}})
    assert (found(result, "reported_count"), found(result, "reported")) == (cells(COUNTS), {})


def test_amounts_that_include_ibnr_are_not_reported_losses():
    top = [*AGES, "Total of IBNR plus expected development on reported claims"]
    for title, rows in (("Incurred claims", block(REPORTED, top=top)), ("Incurred + IBNR", None)):
        result = read({"book.xlsx": {"Paid": block(), title: rows or block(REPORTED)}})
        assert (found(result, "carried"), found(result, "reported")) == (cells(REPORTED), {})
    result = read({"book.xlsx": {"Paid": block(), "Outstanding incl IBNR": block(CASE)}})
    assert not found(result, "reported") and notes(result, "table_skipped")


def test_a_lower_half_filled_in_by_the_chain_ladder_is_left_out():
    paid, factors = [[100 * x for x in row] for row in PAID], [2.19, 1.32, 1310 / 1180]
    square = [list(row) for row in paid]
    for row in square:
        while len(row) < 4:
            row.append(round(row[-1] * factors[len(row) - 1]))
    result = read({"book.xlsx": {"Paid": block(square)}})
    assert (found(result), warnings(result)) == (cells(paid), [])
    square[2][3] += 5_000
    assert notes(read({"book.xlsx": {"Paid": block(square)}}), "square_triangle")


def test_a_next_diagonal_that_is_ready_with_zeros_is_blank():
    rows = block([[*row, 0] for row in [*PAID, []]], top=[*AGES, 60], side=[*YEARS, 2024])
    assert found(read({"book.xlsx": {"Paid": rows}})) == cells()


@pytest.mark.parametrize(("name", "amounts"), [("Incurred", REPORTED), ("Outstanding", CASE)])
def test_the_setting_for_incremental_payments_does_not_add_up_balances(name, amounts):
    book = {"book.xlsx": {"Paid": block(increments(HOME_PAID)), name: block(amounts)}}
    with pytest.raises(DataRefused, match="cumulative = false"):
        read(book)
    result = read(book, "data.cumulative = false")
    assert found(result) == cells(HOME_PAID)
    latest = 1410 if name == "Incurred" else 340 + 100
    assert found(result, "reported")["2020-01"][48] == latest
    assert "were not added up" in notes(result, "cumulative_inferred")


def test_a_sheet_of_ri_beside_gross_and_net_is_ceded():
    sides = {"Gross": REPORTED, "RI": HOME_PAID, "Net": PAID}
    book = {"book.xlsx": {name: [["Paid"], *block(amounts)] for name, amounts in sides.items()}}
    assert found(read(book, "data.components = true"), segment="all (ceded loss)") == cells(
        HOME_PAID
    )
    result = read(book)
    assert (segments(result), found(result)) == (["all"], cells())


@pytest.mark.parametrize(
    ("losses", "part"),
    [("Paid loss & ALAE", "Paid ALAE"), ("Paid losses net of salvage", "Salvage received")],
)
def test_a_component_that_the_losses_allow_for_already_is_refused(losses, part):
    book = {"book.xlsx": {losses: block(), part: block(HOME_PAID)}}
    with pytest.raises(DataRefused, match=r"counted twice\. Leave this out, with data\.sheets"):
        read(book, "data.components = true")
    assert found(read(book, f'data.components = true\ndata.sheets = ["{losses}"]')) == cells()
