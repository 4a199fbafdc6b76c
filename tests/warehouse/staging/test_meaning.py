"""Amounts that are not what they seem: other measures, ratios, currencies, sides and months."""

import itertools
from datetime import date

import pandas as pd
import pytest

from reserving.core.errors import DataRefused
from reserving.readers.interpretation.components.wording import currency_in
from tests.reserving.readers.support import read, triangle
from tests.reserving.readers.workbooks import book
from tests.warehouse.staging.books import all_findings, cells, csv, latest, payments, warnings

PAID = 'data.measure = "paid"\n'
COMPONENTS = "data.components = true\n"
LOSSES = cells().drop(columns=["reported", "premium"])


def shares(column, **factors):
    """The paid losses times each factor, with its name in a column."""
    scaled = (LOSSES.assign(**{column: n, "paid": LOSSES["paid"] * k}) for n, k in factors.items())
    return pd.concat(scaled)


def beside_premium(figures):
    rows = zip(book.YEARS, book.PREMIUM, figures, strict=True)
    return [["Year", "Earned premium", *book.AGES], *([y, p, *row] for y, p, row in rows)]


@pytest.mark.parametrize("title", ["Incurred", "Triangle des charges", "Aufwandsdreieck"])
def test_a_stated_measure_does_not_overrule_a_title_of_incurred(title):
    sheet = [["Paid"], *book.block(), [], [title], *book.block(book.REPORTED)]
    result = read({"book.xlsx": {"Data": sheet}}, PAID)
    assert (book.found(result), book.found(result, "reported")) == (
        book.cells(),
        book.cells(book.REPORTED),
    )


@pytest.mark.parametrize("is_wide", [False, True])
def test_rows_named_for_unknown_measures_are_refused_and_the_advice_reads_them(is_wide):
    named = cells().rename(columns={"paid": "betaald", "reported": "schadelast"})
    rows = named.drop(columns="premium").melt(["origin", "age_months"], var_name="soort")
    if is_wide:
        rows = rows.pivot(index=["soort", "origin"], columns="age_months", values="value")
        rows = rows.reset_index()
    with pytest.raises(DataRefused, match=r'data\.columns\.measure = "soort"'):
        read(csv(rows), PAID)
    advised = 'data.columns = { measure = "soort", paid = "betaald", reported = "schadelast" }'
    result = read(csv(rows), PAID + advised)
    assert (latest(result), latest(result, "reported")) == ({"all": 4000}, {"all": 5170})
    assert not warnings(result)


def test_case_reserves_under_an_unknown_title_are_not_taken_for_incremental_payments():
    case = [[490, 345, 200, 100], [525, 340, 180], [470, 310], [580]]
    sheet = [["Pagamenti"], *book.block(), [], ["Riserve"], *book.block(case)]
    with pytest.raises(DataRefused, match="different measures of one book"):
        read({"book.xlsx": {"Data": sheet}}, PAID)


@pytest.mark.parametrize(
    ("figures", "warned"),
    [
        (book.loss_ratios(), ["ratios_multiplied"]),
        ([[f"{x}%" for x in row] for row in book.loss_ratios(whole=100)], []),
    ],
)
def test_untitled_loss_ratios_beside_premium(figures, warned):
    result = read({"paid.csv": book.as_csv(beside_premium(figures))})
    assert book.found(result) == book.cells()
    assert list(warnings(result)) == warned


def test_figures_that_could_be_percentages_or_thousands_are_refused():
    rows = beside_premium(book.loss_ratios(whole=100))
    text = book.as_csv([rows[0], *([year, 1000 * p, *rest] for year, p, *rest in rows[1:])])
    with pytest.raises(DataRefused, match="could be loss ratios in percent"):
        read({"paid.csv": text})
    named = 'data.ranges = [{ cells = "C2:F5", measure = "paid", ratios_to = "B2:B5" }]'
    assert latest(read({"paid.csv": text}, named)) == {"all": 4_000_000}


def test_loss_ratios_in_a_long_table():
    given = cells()
    ratios = {f"{name} loss ratio": given[name] / given["premium"] for name in ("paid", "reported")}
    result = read(csv(given.drop(columns=["paid", "reported"]).assign(**ratios)))
    assert (latest(result), latest(result, "reported")) == ({"all": 4000}, {"all": 5170})


def test_ratios_with_their_premium_in_another_file_are_critical():
    premium = cells()[["origin", "premium"]].drop_duplicates()
    files = {"paid.csv": book.as_csv(book.block(book.loss_ratios())), "premium.csv": csv(premium)}
    found = all_findings(read(files))
    assert found["rule"][found["severity"] == "critical"].tolist() == ["ratios_beside_premium"]


@pytest.mark.parametrize(
    "files",
    [
        csv(shares("unit", USD=1, JPY=90).assign(line=["Motor"] * 10 + ["Home"] * 10)),
        csv(shares("segment", **{"Motor USD": 1, "Motor JPY": 90})),
        {
            "book.xlsx": {
                "Motor": [["Paid, in euros"], *book.block()],
                "Home": [["Paid, in yen"], *book.block(book.REPORTED)],
            }
        },
    ],
    ids=["a column of codes", "segments' names", "titles"],
)
def test_currencies_are_found_without_a_heading_for_them(files):
    found = all_findings(read(files))
    assert found["rule"][found["severity"] == "critical"].tolist() == ["mixed_currencies"]


def test_the_french_for_march_is_not_a_currency():
    assert (currency_in("au 31 mars 2023"), currency_in("en kEUR")) == (None, "EUR")


@pytest.mark.parametrize("ceded", ["Ceded", "RI", "Reinsurance"])
@pytest.mark.parametrize("name", ["", "Motor "])
@pytest.mark.parametrize("in_one_file", [True, False])
def test_gross_and_ceded_as_segments(ceded, name, in_one_file):
    rows = shares("segment", **{f"{name}Gross": 1, name + ceded: 0.25})
    files = csv(rows) if in_one_file else {"a.csv": csv(rows[:10]), "b.csv": csv(rows[10:])}
    assert "count some losses twice" in warnings(read(files))["components_unread"]
    whole = name.strip() or "all"
    assert latest(read(files, COMPONENTS)) == {
        f"{whole} (gross loss)": 4000,
        f"{whole} (ceded loss)": 1000,
    }


@pytest.mark.parametrize(("losses", "whole"), [("Loss", "all"), ("Motor", "Motor")])
def test_a_negative_segment_of_salvage_is_a_recovery_of_the_class_beside_it(losses, whole):
    result = read(csv(shares("segment", **{losses: 1, "Salvage": -0.1})), COMPONENTS)
    assert latest(result) == {whole: 4000, f"{whole} (salvage)": 400}


def test_one_book_by_accident_year_and_by_underwriting_year_is_refused():
    sheets = {
        "Paid by accident year": book.block(),
        "Paid by underwriting year": book.block(book.REPORTED, "Underwriting year"),
    }
    with pytest.raises(DataRefused, match="counted twice"):
        read({"book.xlsx": sheets})
    assert latest(read({"book.xlsx": sheets}, 'data.sheets = "Paid by accident year"')) == {
        "all": 4000
    }


def test_a_missing_file_of_transactions_is_refused():
    paid, day = payments(), payments()["payment date"]
    parts = {"a.csv": paid[day < date(2021, 7, 1)], "b.csv": paid[day >= date(2022, 7, 1)]}
    files = {name: csv(rows) for name, rows in parts.items()}
    with pytest.raises(DataRefused, match="valuation_date = 2022-06-30"):
        read(files)
    result = read(files, '[data.files."a.csv"]\nvaluation_date = 2022-06-30')
    total = sum(rows["paid"].sum() for rows in parts.values())
    assert sum(latest(result).values()) == pytest.approx(total)


def test_an_unknown_column_of_large_figures_is_a_warning():
    result = read(csv(cells().rename(columns={"reported": "Schadelast"})))
    assert "'Schadelast', of 11,850.00" in warnings(result)["amounts_left_out"]


def test_a_last_row_that_adds_up_the_rest_is_a_total():
    result = read(csv(LOSSES) + ",,8300\n")
    assert latest(result) == {"all": 4000}
    with pytest.raises(DataRefused, match="row 12"):
        read(csv(LOSSES) + ",,830\n")


@pytest.mark.parametrize("top", [range(6, 37, 6), range(1, 7)])
def test_development_is_rolled_up_to_the_stated_period(top):
    halves = [[9, 28, 40, 47, 51, 52], [10, 30, 45, 50], [12, 33]]
    text = book.as_csv(book.block(halves, top=top, side=[2021, 2022, 2023]))
    found = triangle(read({"paid.csv": text}, "data.development_months = 12"))
    assert (found["2022-01"], found["2023-01"]) == ({12: 30, 24: 50}, {12: 33})


def test_a_valuation_date_that_the_data_does_not_reach_is_a_warning():
    result = read(csv(LOSSES), "data.valuation_date = 2024-12-31")
    assert "ends at 2023-12-31" in warnings(result)["assumption_unused"]


def test_a_rare_blank_among_payments_is_a_warning():
    rows = payments().assign(**{"reserve change": 5.0})
    rows.loc[3, "paid"] = None
    assert "1 row has a blank under 'paid'" in warnings(read(csv(rows)))["amount_missing"]


def test_an_adjusted_version_of_a_triangle_is_not_added_to_it():
    sheets = {"Motor paid": book.block(), "Motor paid capped": book.block(book.REPORTED)}
    result = read({"book.xlsx": sheets})
    assert latest(result) == {"all": 4000}
    assert "another version" in warnings(result)["table_skipped"]


@pytest.mark.parametrize("between", ["rows", "columns"])
def test_link_ratios_between_the_amounts_are_passed_over(between):
    paid = [[1000, 1957, 2300, 2400], [1100, 2150, 2500], [1000, 1957], [1200]]
    ratios = [[b / a for a, b in itertools.pairwise(row)] for row in paid]
    rows = (
        [["AY", *book.AGES]] if between == "rows" else [["AY", 12, "LDF", 24, "LDF", 36, "LDF", 48]]
    )
    for year, amounts, links in zip(book.YEARS, paid, ratios, strict=True):
        if between == "rows":
            rows += [[year, *amounts], ["", "", *links]]
        else:
            pairs = itertools.zip_longest(amounts, links, fillvalue="")
            rows.append([year, *itertools.chain(*pairs)])
    assert book.found(read({"book.xlsx": {"Paid": rows}})) == book.cells(paid)


def test_losses_beside_their_alae_are_refused_with_the_key_that_reads_both():
    rows = LOSSES.assign(Class="Home", Line="Homeowners", **{"Gross Paid ALAE": 10})
    text = csv(rows.rename(columns={"paid": "Gross Paid Loss"}))
    with pytest.raises(DataRefused, match="set components = true"):
        read(text)
    result = read(text, COMPONENTS)
    assert latest(result) == {"Home (gross loss)": 4000, "Home (gross alae)": 40}
    assert set(result.value.segments["line"]) == {"Homeowners"}
