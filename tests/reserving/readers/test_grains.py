import pandas as pd
import pytest

from reserving.core.errors import DataRefused
from tests.reserving.readers.support import read, triangle


def grid(origin_months, step, span=24, first="2020-01"):
    """Each cell's origin and valuation month, and its age, which is also its amount."""
    start = pd.Period(first, "M")
    return [
        (start + offset, start + offset + age - 1, age)
        for offset in range(0, span, origin_months)
        for age in range(step, span - offset + 1, step)
    ]


def end(month):
    return month.end_time.date()


def half(month):
    return f"{month.year}H{(month.month + 5) // 6}"


@pytest.mark.parametrize(
    ("origin_months", "step", "heading", "spell"),
    [
        (6, 6, "valuation", lambda o, v, age: (half(o), half(v))),
        (3, 3, "valuation", lambda o, v, age: (o.asfreq("Q"), v.asfreq("Q"))),
        (3, 3, "valuation", lambda o, v, age: (end(o + 2), end(v))),
        (3, 3, "valuation", lambda o, v, age: ((o + 2).strftime("%b-%y"), v.strftime("%b-%y"))),
        (3, 3, "development", lambda o, v, age: (o, v - 2)),
        (3, 3, "lag", lambda o, v, age: (f"{o.year}{o.quarter}", age // 3 - 1)),
        (1, 1, "valuation", lambda o, v, age: (o.strftime("%Y%m"), v.strftime("%Y%m"))),
        (1, 1, "lag", lambda o, v, age: (o, age)),
        (12, 3, "age", lambda o, v, age: (o.year, age)),
        (12, 3, "lag", lambda o, v, age: (o.year, age // 3)),
        (12, 3, "development years", lambda o, v, age: (o.year, age / 12)),
        (12, 12, "valuation", lambda o, v, age: (o.year, (v + 1).start_time.date())),
    ],
)
def test_grains_however_labelled(origin_months, step, heading, spell):
    cells = grid(origin_months, step)
    lines = [",".join(map(str, (*spell(*cell), cell[2]))) for cell in cells]
    data = read("\n".join([f"origin,{heading},paid", *lines])).value
    assert data.segments["origin_months"].tolist() == [origin_months]
    found = data.cells[["origin", "age_months", "paid"]].to_numpy().tolist()
    assert found == [[origin.start_time, age, age] for origin, _, age in cells]


@pytest.mark.parametrize(
    ("labels", "config"),
    [
        (("2019-07-01", "2020-07-01"), ""),
        (("2019/20", "2020/21"), "data.year_end_month = 6"),
        (("FY2020", "FY21"), "data.year_end_month = 6"),
        (("2019", "2020"), 'data = { year_end_month = 6, year_named_by = "start" }'),
    ],
)
def test_fiscal_years(labels, config):
    text = "origin,valuation,paid\n{0},2020-06-30,1\n{0},2021-06-30,2\n{1},2021-06-30,3\n"
    found = triangle(read(text.format(*labels), config))
    assert found == {"2019-07": {12: 1, 24: 2}, "2020-07": {12: 3}}


def test_a_date_is_an_origins_first_day_whatever_its_month():
    text = "origin,age_months,paid\n2019-12-01,12,1\n2019-12-01,24,2\n2020-12-01,12,3\n"
    assert triangle(read(text)) == {"2019-12": {12: 1, 24: 2}, "2020-12": {12: 3}}


@pytest.mark.parametrize(
    ("text", "config", "setting"),
    [
        ("origin,age,paid\nFY2020,12,1", "", "year_end_month"),
        ("origin,age,paid\n2020,12,1", "data.year_end_month = 6", "year_named_by"),
        ("origin,lag,paid\n2020,4,1\n2020,5,2", "", "first_lag"),
        ("origin,valuation,paid\n2020,2020-10,1", "", "valuation_labels"),
        ("origin,age,paid\n2020,12,1\n2021Q1,3,1", "", "origin_months"),
    ],
)
def test_doubtful_periods_name_the_setting(text, config, setting):
    with pytest.raises(DataRefused, match=f"data.{setting}"):
        read(text, config)


@pytest.mark.parametrize(
    ("heading", "basis"),
    [("Policy Year", "policy"), ("Report Year", "report"), ("origin", "accident")],
)
def test_the_basis_comes_from_the_heading(heading, basis):
    assert read(f"{heading},age,paid\n2020,12,1").value.segments["basis"].tolist() == [basis]


def test_segments_of_different_grain_share_a_file():
    lines = [
        f"by{n},{o.start_time.date()},{age},1" for n in (12, 3) for o, _, age in grid(n, n, 36)
    ]
    data = read("\n".join(["segment,origin,age_months,paid", *lines])).value
    assert data.segments["origin_months"].tolist() == [12, 3]
