"""Workbooks as their owners keep them: the data, and the workings around it."""

import pytest

from reserving.core.errors import DataRefused
from tests.reserving.readers.support import notes, read, segments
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

DATA = [["Paid losses"], *block()]
RATIOS = block(link_ratios(), top=AGES[:3])
AVERAGES = [["2 Year", 2.18, 1.32, 1.11], ["3 Year", 2.19, 1.32, 1.11], ["", 2.2, 1.3, 1.1]]
RESULTS = [
    ["Year", "Latest paid", "CDF", "Ultimate", "IBNR"],
    *([year, row[-1], 1.5, 2100, 2100 - row[-1]] for year, row in zip(YEARS, PAID, strict=True)),
]
LINKS = block(link_ratios(), top=["12 to 24", "24 to 36", "36 to 48"])
STACKED_TOP = [["", 12, 24, 36], ["Accident", "to", "to", "to"], ["Year", 24, 36, 48], []]
WORKBOOKS = {
    "averages under titled ratios": {
        "A": [*DATA, [], ["Paid development factors"], *STACKED_TOP, *RATIOS[1:], [], *AVERAGES]
    },
    "untitled ratios": {"Paid": [*block(), [], *RATIOS, *AVERAGES]},
    "ratios with no top row": {"Paid": [*block(), [], *RATIOS[1:]]},
    "ratios under an unknown title": {"Paid": [*block(), ["Wspolczynniki"], *RATIOS]},
    "ratios beside": {"Paid": beside(block(), RATIOS)},
    "ratios beside and lower": {"Paid": beside(block(), [[], ["Factors"], *RATIOS])},
    "links": {"Paid": [*block(), [], *LINKS, *AVERAGES]},
    "averages straight under": {"Paid": [*block(), *AVERAGES, ["", 1775, 2745, 2470, 1310]]},
    "results under": {"Paid": [*block(), [], *RESULTS]},
    "results beside": {"Paid": beside(block(), RESULTS)},
    "results sheet": {"Summary": RESULTS, "Paid": block()},
    "copy": {"Data": DATA, "Chain ladder": [*block(), [], *RATIOS]},
    "titled copy": {"Mack": DATA, "Data": DATA},
    "increments": {"Incremental paid": block(increments()), "Cumulative": block()},
    "untitled increments": {"Paid": [*block(increments()), [], *block()]},
    "square": {"Paid": [*block(completed()), [], *block()]},
    "square on its own sheet": {"Data": DATA, "Step 3": [["Paid"], *block(completed())]},
    "loss ratios": {"Paid": block(), "Paid loss ratios": block(loss_ratios())},
    "one title for both": {"A": [["Paid losses and development factors"], *block(), [], *RATIOS]},
    "untitled shares": {"Paid": [*block(), [], *block(loss_ratios())]},
    "notes": {"Read me": [["Prepared for the year end"]], "Paid": block()},
}


@pytest.mark.parametrize("name", WORKBOOKS)
def test_workings_are_passed_over_without_a_warning(name):
    result = read({"a.xlsx": WORKBOOKS[name]})
    assert (segments(result), found(result), warnings(result)) == (["all"], cells(), [])
    assert result.value.cells[["reported", "carried"]].count().sum() == 0


def test_a_measure_set_for_the_file_does_not_make_data_of_its_ratios():
    book = {"a.xlsx": {"A": [*block(), ["Link ratios"], *RATIOS]}}
    assert found(read(book, 'data.files."a.xlsx".measure = "paid"')) == cells()
    assert found(read(book, 'data.measure = "paid"')) == cells()


def test_an_unexplained_triangle_on_a_working_sheet_is_a_warning():
    result = read({"a.xlsx": {"Paid": block(), "Bootstrap": block(REPORTED)}})
    assert found(result) == cells()
    assert any("'Bootstrap'" in message for message in warnings(result))


def test_a_working_sheet_may_hold_the_only_copy_of_a_measure():
    result = read({"a.xlsx": {"Paid": block(), "Calc": [["Incurred"], *block(REPORTED)]}})
    assert found(result, "reported") == cells(REPORTED)


@pytest.mark.parametrize(
    "book",
    [
        {"Paid": [*block(), [], *(["", *row] for row in REPORTED)]},
        {"Paid": [*block(), ["Large claims", 900, 800, 700]]},
        {"Paid": block(), "Projected incurred": block(completed(REPORTED))},
    ],
)
def test_amounts_that_nothing_explains_are_a_warning(book):
    result = read({"a.xlsx": book})
    assert found(result) == cells()
    assert warnings(result)


def test_premium_under_a_transposed_triangle():
    assert (
        premiums(read({"a.xlsx": {"Paid": [*turned(block()), ["Premium", *PREMIUM]]}})) == PREMIUM
    )


def test_link_ratios_alone_are_not_losses():
    with pytest.raises(DataRefused, match="B2:D4 looks like link ratios"):
        read({"paid.csv": as_csv(RATIOS)})


def test_small_amounts_in_millions_are_not_link_ratios():
    millions = [[x / 1000 for x in row] for row in PAID]
    result = read({"a.xlsx": {"Motor paid": block(), "Marine paid": block(millions)}})
    assert found(result, segment="Marine") == cells(millions)


def test_reported_losses_near_one_million_are_not_link_ratios():
    flat = [[1.2, 1.15, 1.1, 1.1], [1.3, 1.2, 1.2], [1.1, 1.05], [1.25]]
    book = {"Paid": block(loss_ratios()), "Incurred": block(flat)}
    assert found(read({"a.xlsx": book}), "reported") == cells(flat)


def with_premium(amounts, title):
    rows = zip(YEARS, PREMIUM, amounts, strict=True)
    return [
        ["Written premium", "Treaty year", "", "Earned premium", "", title],
        [],
        ["", "", "", "", "", *AGES],
        *([premium + 10, year, "", premium, "", *row] for year, premium, row in rows),
        [],
    ]


@pytest.mark.parametrize(
    "ratios",
    [
        loss_ratios,
        lambda amounts: loss_ratios(amounts, 100),
        lambda amounts: [[f"{x}%" for x in row] for row in loss_ratios(amounts, 100)],
    ],
)
def test_loss_ratios_are_multiplied_by_earned_premium(ratios):
    sheet = [
        *with_premium(ratios(REPORTED), "Reported loss ratio by month of development"),
        *with_premium(ratios(PAID), "Paid loss ratio by month of development"),
    ]
    result = read({"a.xlsx": {"Marine": sheet}})
    assert (found(result), found(result, "reported")) == (cells(), cells(REPORTED))
    assert (premiums(result), warnings(result)) == (PREMIUM, [])
    two = read({"a.xlsx": {"Marine": sheet, "Motor": sheet}})
    assert found(two, segment="Marine") == found(two, segment="Motor") == cells()


@pytest.mark.parametrize("apart", [False, True])
def test_loss_ratios_take_premium_from_a_list(apart):
    premium = [["Year", "Earned premium"], *zip(YEARS[::-1], PREMIUM[::-1], strict=True)]
    ratios = [["Paid as % of premium"], *block(loss_ratios())]
    book = {"Data": ratios, "Premium": premium} if apart else {"Data": [*ratios, [], *premium]}
    assert found(read({"a.xlsx": book})) == cells()


def test_loss_ratios_without_premium_are_refused():
    with pytest.raises(DataRefused, match="no earned premium"):
        read(as_csv([["Paid loss ratio"], *block(loss_ratios())]))


@pytest.mark.parametrize("second", [REPORTED, [[3, 4, 4, 4], [2, 3, 4], [1, 3], [2]]])
def test_two_measures_are_not_made_two_segments_by_one_setting(second):
    big = [[x * 100 for x in row] for row in PAID] if second[0][0] == 3 else PAID
    book = {"a.xlsx": {"Dati": [["Pagato"], *block(big), ["Costo"], *block(second)]}}
    for config in ("", 'data.measure = "paid"', 'data.files."a.xlsx".measure = "paid"'):
        with pytest.raises(DataRefused, match=r"'Pagato', 'Costo'.*as a range") as refusal:
            read(book, config)
        assert "--measure" not in str(refusal.value)


def test_a_files_measure_does_not_merge_paid_with_incurred():
    book = {"a.xlsx": {"Auto paid": block(), "Home incurred": block(REPORTED)}}
    with pytest.raises(DataRefused, match="would all be read as paid"):
        read(book, 'data.files."a.xlsx".measure = "paid"')


def test_different_books_may_share_one_measure():
    doubled = block([[2 * x for x in row] for row in PAID])
    config = 'data.measure = "paid"'
    assert not warnings(read({"a.xlsx": {"Motor": block(), "Property": doubled}}, config))
    result = read({"a.xlsx": {"Alpha": block(), "Beta": doubled}}, config)
    assert segments(result) == ["Alpha", "Beta"]
    assert "'Alpha', 'Beta' were all read as paid" in notes(result, "measure_inferred")


def test_sheet_names_give_the_component_and_the_reinsurance():
    alae = [[x / 10 for x in row] for row in PAID]
    book = {
        "Gross Paid Loss": block(),
        "Net Paid Loss": block(),
        "Gross Paid ALAE": block(alae),
        "Gross salvage paid": block([[x / 20 for x in row] for row in PAID]),
    }
    result = read({"a.xlsx": book}, "data.components = true")
    parts = result.value.segments[["component", "reinsurance"]].to_numpy().tolist()
    assert sorted(parts) == [
        ["alae", "gross"],
        ["loss", "gross"],
        ["loss", "net"],
        ["salvage", "gross"],
    ]
    assert found(result, segment="all (gross alae)") == cells(alae)
    without = read({"a.xlsx": book})
    assert found(without) == cells()
    assert sum("components = true" in message for message in warnings(without)) >= 3
