"""Long tables whose rows are measures, payments, claims or shorter origins."""

import pandas as pd
import pytest

from reserving.core.errors import DataRefused
from tests.reserving.readers.support import read, triangle
from tests.warehouse.staging.books import cells, csv, latest, payments, warnings

KEYS = ["origin", "age_months"]
TOTALS = {"paid": 4000, "reported": 5170, "premium": 8550}


def totals(result, segment="all"):
    return {name: latest(result, name).get(segment) for name in TOTALS}


def increments(frame):
    moved = frame.groupby("origin")[["paid", "reported"]].diff().fillna(frame)
    return frame.assign(**moved)


@pytest.mark.parametrize("config", ["", 'data.measure = "paid"'])
@pytest.mark.parametrize("heading", ["field", "What"])
def test_a_column_of_measures_is_known_by_its_labels(heading, config):
    named = cells().rename(columns={"paid": "paid_loss", "premium": "Earned Premium"})
    assert totals(read(csv(named.melt(KEYS, var_name=heading)), config)) == TOTALS


def test_labels_may_name_a_segment_as_well_as_a_measure():
    frame = cells()
    both = {f"{s} {m}": k * frame[m] for s, k in (("Motor", 1), ("Home", 2)) for m in TOTALS}
    result = read(csv(frame[KEYS].assign(**both).melt(KEYS, var_name="Name")))
    assert totals(result, "Motor") == TOTALS
    assert latest(result)["Home"] == 8000


def test_unknown_measures_do_not_become_segments_of_paid_losses():
    coded = cells().rename(columns={"paid": "PL", "reported": "RL"}).drop(columns="premium")
    with pytest.raises(DataRefused, match="'PL', 'RL' under 'field' is not a measure"):
        read(csv(coded.melt(KEYS, var_name="field")), 'data.measure = "paid"')


def test_incremental_rows_of_several_measures():
    rows = increments(cells()).melt(KEYS, var_name="measure").sort_values(KEYS)
    result = read(csv(rows), "data.cumulative = false")
    assert totals(result) == TOTALS
    assert "overlaps" not in result.value.extras
    assert not warnings(result)


def test_several_payments_in_one_cell_add_up_and_their_premium_does_not():
    moves = increments(cells())
    split = pd.concat([moves.assign(paid=moves["paid"] - 40), moves.assign(paid=40, reported=None)])
    result = read(csv(split), "data.cumulative = false")
    assert totals(result) == TOTALS
    assert "overlaps" not in result.value.extras


@pytest.mark.parametrize("config", ["", 'data.columns.premium = "premium"'])
def test_an_origins_premium_beside_claim_numbers_is_read_once(config):
    config += "\ndata.cumulative = true"
    assert totals(read(csv(cells(claim_id=range(10))), config)) == TOTALS
    halves = cells().assign(paid=lambda f: f["paid"] / 2, reported=lambda f: f["reported"] / 2)
    two_claims = pd.concat([halves.assign(claim_id=name) for name in "AB"])
    assert totals(read(csv(two_claims), config)) == TOTALS


def test_premium_beside_transactions_is_read_only_if_it_is_the_origins():
    frame = payments()
    by_origin = [100_000 + day.year for day in frame["loss date"]]
    result = read(csv(frame.assign(premium=by_origin)))
    assert latest(result, "premium") == {"Home": 408_086, "Motor": 408_086}
    by_policy = read(csv(frame.assign(premium=500 + frame.index)))
    assert not latest(by_policy, "premium")
    assert "not one amount for each origin" in warnings(by_policy)["amounts_left_out"]


def test_a_line_with_no_payment_yet_in_the_newest_year_keeps_that_year():
    frame = payments()
    year = pd.Series([day.year for day in frame["loss date"]])
    quiet = read(csv(frame[(frame["line"] == "Motor") | (year < 2023)]))
    assert triangle(quiet, segment="Home")["2023-01"] == {12: 0}
    ceased = read(csv(frame[(frame["line"] == "Motor") | (year < 2022)]))
    assert list(triangle(ceased, segment="Home")) == ["2020-01", "2021-01"]


HALVES = """origin,valuation_date,paid,premium
2022H1,2022-06-30,410,1000
2022H1,2022-12-31,905,1000
2022H1,2023-06-30,1180,1000
2022H1,2023-12-31,1310,1000
2022H2,2022-12-31,455,1100
2022H2,2023-06-30,960,1100
2022H2,2023-12-31,1290,1100
2023H1,2023-06-30,390,1200
2023H1,2023-12-31,880,1200
2023H2,2023-12-31,520,1300
"""


def test_half_years_add_up_to_years():
    result = read(HALVES, "data.origin_months = 12")
    assert triangle(result) == {"2022-01": {12: 1360, 24: 2600}, "2023-01": {12: 1400}}
    assert latest(result, "premium") == {"all": 4600}
    assert not warnings(result)
    midyear = read(HALVES, "data.origin_months = 12", as_of="2023H1")
    assert triangle(midyear) == {"2022-01": {6: 410, 18: 2140}, "2023-01": {6: 390}}
    both = read(HALVES, "data.origin_months = 12\ndata.development_months = 6")
    assert triangle(both)["2022-01"] == {6: 410, 12: 1360, 18: 2140, 24: 2600}


def test_a_year_is_not_added_up_from_part_of_its_halves():
    result = read(HALVES.replace("2022H2,2022-12-31,455,1100\n", ""), "data.origin_months = 12")
    assert triangle(result)["2022-01"] == {24: 2600}
    assert "another part of the origin is missing" in warnings(result)["amounts_left_out"]


@pytest.mark.parametrize("layout", ["long", "wide", "incremental"])
@pytest.mark.parametrize(("months", "first_year"), [(3, {3: 6, 6: 15}), (12, {12: 78, 24: 222})])
def test_months_add_up_to_quarters_and_years(layout, months, first_year):
    """Each month pays 1 a month, so n months at ages a, a - 1, ... have paid the sum of those."""
    rows = [
        (f"{2022 + i // 12}-{i % 12 + 1:02}-01", age, age)
        for i in range(24)
        for age in range(1, 25 - i)
    ]
    frame = pd.DataFrame(rows, columns=[*KEYS, "paid"])
    text = {
        "long": csv(frame),
        "wide": "Paid\n"
        + frame.pivot(index="origin", columns="age_months", values="paid").to_csv(),
        "incremental": csv(frame[KEYS].assign(incremental_paid=1)),
    }[layout]
    found = triangle(read(text, f"data.origin_months = {months}"))["2022-01"]
    assert dict(list(found.items())[:2]) == first_year


def test_closed_claims_are_those_reported_less_those_open():
    frame = cells(**{"Reported Claim Counts": 50, "Open Claim Counts": 20})
    assert latest(read(csv(frame)), "closed_count") == {"all": 120}
