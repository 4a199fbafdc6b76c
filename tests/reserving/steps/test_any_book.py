"""Seeded books of every grain, with holes, zeros and negatives, through every step."""

import numpy as np
import pandas as pd
import pytest

from expectations.outputs import check_outputs
from reserving.studies.simulated_books import DEMO_LINES, simulate
from tests.helpers import long_table, review, rows
from warehouse.schema.tables import result_tables, to_arrow

GRAINS = [(12, 12), (12, 3), (6, 6), (3, 3), (3, 1), (1, 1)]


def ugly_book(random):
    origin_months, step = GRAINS[random.integers(len(GRAINS))]
    months = step * int(random.integers(2, 12))
    data = simulate(DEMO_LINES, 2010, months, origin_months, step, seed=int(random.integers(999)))
    for column in ("paid", "reported", "premium"):
        for value in (np.nan, 0.0, -1000.0):
            if random.random() < 0.25:
                data.loc[random.random(len(data)) < random.choice([0.05, 0.5]), column] = value
    if random.random() < 0.4:
        data = data.drop(columns=random.choice(["paid", "reported", "premium"]))
    dates = sorted(data["valuation_date"].unique())
    if random.random() < 0.3:
        data = data[data["valuation_date"] >= dates[-random.integers(2, len(dates) + 1)]]
    if random.random() < 0.3:
        data = data[(data["segment"] != "simulated auto") | (data["valuation_date"] < dates[-1])]
    config = {
        "data": {"cumulative": True, "origin_months": origin_months},
        "development": {
            "average": str(random.choice(["volume", "simple", "geometric", "linear"])),
            "credibility": bool(random.integers(2)),
        },
        "tail": {"method": str(random.choice(["guarded", "none", "inverse_power", "bondy"]))},
        "simulation": {"draws": 20},
    }
    if random.random() < 0.5:
        own = {"development": {"periods": 2}, "tail": {"paid": 1.2}, "cashflows": {"rate": 0.05}}
        config["origins"] = {str(random.choice(["2010", "2010-01", "2011"])): own}
    return data, config, f"{pd.Timestamp(dates[-2]):%Y-%m-%d}"


@pytest.mark.parametrize("seed", [*range(5), 88, 95, 107])
def test_any_book_gives_results_that_pass_their_checks(seed):
    data, config, earlier = ugly_book(np.random.default_rng(seed))
    tables = review(data, config, prior=review(data, config, earlier)).tables()
    assert check_outputs(tables).to_dict("records") == []
    for name, frame in tables.items():
        assert to_arrow(result_tables()[name], frame).num_rows == len(frame)
        assert not np.isinf(frame.select_dtypes("float")).any().any(), name


def test_one_cell_with_no_pattern_has_no_range_and_says_so():
    tables = review(long_table(paid=[[100]])).tables()
    assert rows(tables["ranges"], model="selected")["p95"].isna().all()
    assert "No range from selected. That needs a development pattern." in set(
        tables["findings"]["message"]
    )
