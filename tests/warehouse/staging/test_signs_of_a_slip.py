"""Lists that are read as they are written, but whose figures or names show a slip."""

import pandas as pd
import pytest

from reserving.core.errors import DataRefused
from tests.reserving.readers.support import read
from tests.warehouse.staging.books import all_findings, cells, csv, latest, payments, warnings

BOOK = cells()
IS_LAST = BOOK["origin"] + BOOK["age_months"] // 12 == 2024
OTHER = BOOK.assign(paid=BOOK["paid"] + BOOK.index, reported=BOOK["reported"] + BOOK.index)
FIVE_YEARS = [(2019 + i, 12 * j) for i in range(5) for j in range(1, 7 - i)]
SLIPS = {
    "reported_too_small": BOOK.assign(reported=BOOK["reported"] // 30),
    "stale_measure": BOOK.assign(reported=BOOK["reported"].mask(IS_LAST)),
    "other_version": pd.concat([BOOK.assign(line="Actual"), OTHER.assign(line="Budget")]),
    "part_of_segment": pd.concat([BOOK.assign(line="Motor ex large"), OTHER.assign(line="Motor")]),
    "segment_repeated": pd.DataFrame(
        [
            (line, 2018 + i, age, 100 * i + age)
            for line, step in (("Annual", 12), ("Quarterly", 3))
            for i in range(6)
            for age in range(step, 73 - 12 * i, step)
        ],
        columns=["line", "origin", "age_months", "paid"],
    ),
    "measures_apart": pd.concat(
        [BOOK.assign(line="A", reported=None), BOOK.assign(line="B", paid=None)]
    ),
    "diagonal_unchanged": pd.DataFrame(
        [(year, age, year + min(age, 12 * (2024 - year))) for year, age in FIVE_YEARS],
        columns=["origin", "age_months", "paid"],
    ),
}


@pytest.mark.parametrize("rule", SLIPS)
def test_each_slip_has_its_finding_and_no_other_of_these(rule):
    assert set(all_findings(read(csv(SLIPS[rule])))["rule"]) & set(SLIPS) == {rule}


def test_payments_in_the_year_are_increments():
    paid = BOOK.groupby("origin")["paid"].diff().fillna(BOOK["paid"])
    result = read(csv(BOOK.drop(columns="paid").assign(**{"Paid in year": paid})))
    assert (latest(result), latest(result, "reported")) == ({"all": 4000}, {"all": 5170})


def test_a_column_of_different_units_is_refused():
    rows = pd.concat(
        [BOOK.assign(line="A", unit="thousands"), OTHER.assign(line="B", unit="units")]
    )
    with pytest.raises(DataRefused, match="Use one unit"):
        read(csv(rows))


@pytest.mark.parametrize(
    "headings",
    [
        ["N° sinistre", "Date de survenance", "Date de règlement", "Montant réglé"],
        ["Schadennummer", "Schadendatum", "Buchungsdatum", "Zahlbetrag"],
        ["Nº siniestro", "Fecha de ocurrencia", "Fecha de pago", "Importe pagado"],
    ],
)
def test_payments_in_other_languages(headings):
    rows = payments().drop(columns="line")
    result = read(csv(rows.set_axis(headings, axis=1)))
    assert latest(result) == {"all": pytest.approx(rows["paid"].sum())}


def test_a_column_of_debits_and_credits_is_warned_of():
    rows = payments()
    marked = rows.assign(**{"Dr/Cr": ["D" if at % 9 else "C" for at in rows.index]})
    assert "signs_unread" in warnings(read(csv(marked)))


def test_only_the_latest_file_can_end_early():
    header = "claim,loss date,payment date,paid\n"
    first = header + "".join(f"A{d},2022-01-05,2022-12-0{d},{d}0\n" for d in range(1, 6))
    second = header + "B,2023-01-05,2023-01-06,7\nC,2023-01-05,2023-12-31,9\n"
    assert "extract_ends_early" in warnings(read(first))
    assert "extract_ends_early" not in warnings(read({"a.csv": first, "b.csv": second}))
