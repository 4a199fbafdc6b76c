"""Labels that are captioned, transposed, numbered, missing or in another language."""

import pytest

from reserving.core.errors import DataRefused
from reserving.readers.values.dates import date_in, parse_label
from reserving.readers.values.vocabulary import is_derived, measure_in, name_in, role_of
from tests.reserving.readers.support import notes, read, segments, triangle
from tests.reserving.readers.workbooks.book import (
    AGES,
    DATED,
    PAID,
    REPORTED,
    YEARS,
    as_csv,
    beside,
    block,
    cells,
    found,
    increments,
    turned,
)

LAGS = [1, 2, 3, 4]
RELATIVE = ["N-3", "N-2", "N-1", "N"]
BY_YEAR = [[""] * n + row for n, row in enumerate(PAID)]
LONG = [(o, a, PAID[o][a]) for o in range(4) for a in range(4 - o)]


def paid(rows, config=""):
    return read({"paid.csv": as_csv(rows)}, config)


@pytest.mark.parametrize(
    "rows",
    [
        block(top=["0-12", "12-24", "24-36", "36-48"]),
        block(top=["1-12", "13-24", "25-36", "37-48"]),
        block(top=["0-11 months", "12-23 months", "24-35 months", "36-47 months"]),
        block(top=["0-1", "1-2", "2-3", "3-4"]),
        block(top=["1st Report", "2nd Report", "3rd Report", "4th Report"]),
        block(top=["First", "Second", "Third", "Fourth"]),
        block(top=["N", "N+1", "N+2", "N+3"]),
        block(top=["12 mois", "24 mois", "36 mois", "48 mois"], corner="Survenance"),
        block(top=["Año 1", "Año 2", "Año 3", "Año 4"], corner="Año de ocurrencia"),
        block(corner="AY \\ Dev"),
        block(BY_YEAR, corner="Development year", top=YEARS),
        [["", "", "Development year"], ["", *block(corner="", top=LAGS)[0]]]
        + [[c, *row] for c, row in zip(["Accident", "year", "", ""], block()[1:], strict=True)],
        [["", *AGES], ["Accident year"], *block()[1:]],
        turned(block(corner="")),
        turned(block(top=LAGS, corner="Accident year")),
        turned(block(top=["0-12", "12-24", "24-36", "36-48"], corner="Months")),
        [["", "Accident year"], *turned(block(corner="Development", top=[0, 1, 2, 3]))],
        turned(block(BY_YEAR, corner="", top=[f"{year}-12-31" for year in YEARS])),
        [["AY", "Age", "Paid"], *([2020 + o, f"{12 * a}-{12 * a + 12}", x] for o, a, x in LONG)],
    ],
)
def test_axes(rows):
    assert found(paid(rows)) == cells()


@pytest.mark.parametrize(
    "rows",
    [
        block(side=LAGS, top=LAGS, corner="origin"),
        block(side=[0, 1, 2, 3], top=[0, 1, 2, 3], corner=""),
        block(side=["AY1", "AY2", "AY3", "AY4"]),
        block(PAID[::-1], side=LAGS),
        block([[*row, 0, 0, 0][:4] for row in PAID], side=LAGS),
        block(side=RELATIVE, corner="Year"),
        block(side=[-3, -2, -1, 0]),
        block(BY_YEAR, side=RELATIVE, top=RELATIVE, corner="Exercice"),
        turned(block(side=RELATIVE, corner="")),
        turned(block(side=LAGS, corner="")),
        [["", "Accident year"], *turned(block(side=LAGS, top=LAGS, corner=""))],
        PAID,
        PAID[::-1],
        [[*row, "NA", "NA", "NA"][:4] for row in PAID],
        [AGES, *PAID],
        [["V1", "V2", "V3", "V4"], *PAID],
        block(side=LAGS)[1:],
        [["origin", "dev", "value"], *([o + 1, a + 1, x] for o, a, x in LONG)],
        [["origin", "calendar period", "value"], *([o + 1, o + a + 1, x] for o, a, x in LONG)],
    ],
)
def test_counted_and_missing_origins_need_a_date(rows):
    with pytest.raises(DataRefused, match=r"data\.valuation_date.*data\.first_origin"):
        paid(rows)
    assert found(paid(rows, DATED)) == cells()


@pytest.mark.parametrize("rows", [PAID, block(PAID[::-1], side=LAGS), block(side=RELATIVE)])
def test_the_first_origin_dates_them_too(rows):
    assert found(paid(rows, "data.first_origin = 2020")) == cells()


def test_a_title_gives_the_date_and_years_need_no_ages():
    assert found(paid([["Paid as at 31 December 2023"], *block(side=RELATIVE)])) == cells()
    assert found(paid(block()[1:])) == cells()


def test_numbered_and_unlabelled_triangles_of_two_measures():
    numbered = [
        [[title], *block(own, side=LAGS)] for title, own in (("Paid", PAID), ("Incurred", REPORTED))
    ]
    bare = [["Paid"], *PAID, [], ["Incurred"], *REPORTED]
    for rows in (beside(*numbered), [*numbered[0], *numbered[1]], bare):
        result = read(as_csv(rows), DATED)
        assert (found(result), found(result, "reported")) == (cells(), cells(REPORTED))


def test_counted_origins_follow_the_grain_the_year_end_and_a_short_diagonal():
    quarters = paid(block(side=LAGS, top=[3, 6, 9, 12], corner="origin"), DATED)
    assert triangle(quarters)["2023-04"] == {3: 455, 6: 960, 9: 1290}
    captioned = [["", "Development quarter"], *block(side=LAGS, top=LAGS, corner="")]
    assert triangle(paid(captioned, DATED)) == triangle(quarters)
    june = "data.valuation_date = 2024-06-30\n"
    assert triangle(paid(PAID, june))["2023-01"] == {12: 390, 18: 880}
    assert triangle(paid(PAID, june + "data.year_end_month = 6"))["2023-07"] == {12: 520}
    halves = paid([[51, 62, 73, 84, 95, 96], [57, 68, 79, 90, 0, 0], [61, 72, 0, 0, 0, 0]], DATED)
    assert triangle(halves)["2023-01"] == {6: 61, 12: 72}


def test_a_numbered_square_has_no_latest_diagonal():
    with pytest.raises(DataRefused, match=r"same age.*first_origin"):
        paid(block([[5, 7, 9]] * 3, side=LAGS, top=AGES[:3]), DATED)


@pytest.mark.parametrize("rows", [turned(PAID), turned(block(side=LAGS, top=LAGS, corner=""))])
def test_an_unlabelled_triangle_that_develops_downwards_is_not_guessed_at(rows):
    with pytest.raises(DataRefused, match="range"):
        paid(rows, DATED)


def test_a_first_report_may_be_at_18_months():
    result = paid(block(top=["1st", "2nd", "3rd", "4th"]), "data.first_age_months = 18")
    assert triangle(result)["2022-01"] == {18: 390, 30: 880}


def test_a_solvency_return():
    codes = ["R0220", "R0230", "R0240", "R0250"]
    rows = zip(RELATIVE, codes, increments(), PAID, strict=True)
    sheet = [
        ["Gross Claims Paid (non-cumulative)"],
        ["Year", "", 0, 1, 2, 3, "4 & +", "", "In Current year", "Sum of years (cumulative)"],
        ["", "", "C0010", "C0020", "C0030", "C0040", "C0050", "", "C0170", "C0180"],
        ["Prior", "R0100", "", "", "", "", 25, "", 25, 25],
        *([n, code, *[*own, *[""] * 5][:6], own[-1], row[-1]] for n, code, own, row in rows),
    ]
    assert found(read({"a.xlsx": {"S.19.01": sheet}}, DATED)) == cells()


@pytest.mark.parametrize(
    ("headings", "labels", "starts"),
    [
        ("Accident Half-Year,Calendar Half-Year", "2022-01 2022-02 2023-01 2023-02", (1, 7)),
        ("origin,valuation", "2022.1 2022.2 2023.1 2023.2", (1, 7)),
        ("Semestre de survenance,Semestre comptable", "2022S1 2022S2 2023S1 2023S2", (1, 7)),
        ("Accident Quarter,Calendar Quarter", "2023-01 2023-02 2023-03 2023-04", (1, 4)),
        ("origin,valuation", "2023T1 2023T2 2023T3 2023T4", (1, 4)),
        ("Accident Month,Calendar Month", "2023-01 2023-02 2023-03 2023-04", (1, 2)),
    ],
)
def test_numbered_parts_of_a_year(headings, labels, starts):
    labels = labels.split()
    rows = [[headings, "paid"], *([labels[o], labels[o + a], x] for o, a, x in LONG)]
    got, months = triangle(paid(rows)), starts[1] - starts[0]
    assert [int(origin[-2:]) for origin in got][:2] == list(starts)
    assert list(got.values())[1] == {months: 455, 2 * months: 960, 3 * months: 1290}


@pytest.mark.parametrize(
    ("corner", "first", "second", "working"),
    [
        ("Exercice", "Règlements cumulés", "Charge dossier cumulée", "Facteurs de développement"),
        ("Anfalljahr", "Kumulierte Schadenzahlungen", "Schadenaufwand", "Abwicklungsfaktoren"),
        ("Año", "Triángulo de pagos acumulados", "Siniestros incurridos", "Factores de desarrollo"),
    ],
)
def test_titles_in_other_languages(corner, first, second, working):
    rows = [[first], *block(PAID, corner, LAGS), ["Total", 1775], [second]]
    rows += [*block(REPORTED, corner, LAGS), [working], *block([[2.2, 1.3]], corner, LAGS)]
    result = read({"a.xlsx": {"Tabelle1": rows}})
    assert (segments(result), found(result)) == (["all"], cells())
    assert found(result, "reported") == cells(REPORTED)
    assert not notes(result, "segments_inferred")


@pytest.mark.parametrize(
    ("header", "day"),
    [
        ("Année de survenance;Date d'inventaire;Paiements cumulés", "31 déc. {}"),
        ("Schadenjahr;Stichtag;Zahlungen", "31. Dezember {}"),
        ("Año de ocurrencia;Fecha de valoración;Importe pagado", "31 de diciembre de {}"),
        ("Exercice;Année de développement;Règlements", "{}"),
    ],
)
def test_long_tables_in_other_languages(header, day):
    rows = [[header], *([2020 + o, day.format(2020 + o + a), x] for o, a, x in LONG)]
    assert found(read(as_csv(rows, ";"))) == cells()


def test_foreign_words():
    roles = {
        "Primes acquises": "premium",
        "Verdiente Prämie": "premium",
        "Prima devengada": "premium",
        "Primes émises": None,
        "Nombre de sinistres": "reported_count",
        "Schadenrückstellung": "case",
        "Abwicklungsjahr": "development",
        "Zeichnungsjahr": "policy",
        "Fecha de pago": "transaction_date",
    }
    assert {heading: role_of(heading) for heading in roles} == roles
    months = ["févr. 2023", "März 2023", "ago-23", "2. Quartal 2023", "1er trimestre 2023"]
    assert [parse_label(text).month % 12 + 1 for text in months] == [2, 3, 8, 4, 1]
    assert date_in("Situation au 30 juin 2023").month % 12 == 5


def test_english_names_are_not_taken_for_foreign_words():
    for name in ("Prime Auto", "Auto DE", "LA County", "Products Completed Operations"):
        assert (name_in(f"{name} paid"), measure_in(f"{name} paid")) == (name, "paid")
        assert not is_derived(name)
