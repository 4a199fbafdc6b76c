import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

from reserving.ranges.distributions import LogT
from reserving.ranges.portfolio import Portfolio
from tests.helpers import PLAIN, as_prior, classic, long_table, review, rows
from tests.paths import DATA
from tests.reserving.ranges.books import one

TABLE = pd.read_csv(DATA / "rehman_klugman_ultimates.csv")
PAPER = pd.DataFrame(
    {
        "origin": 2000 + TABLE["origin_index"],
        "age_months": 12 * (TABLE["valuation_index"] - TABLE["origin_index"] + 1),
        "carried": TABLE["ultimate"],
        "paid": 0,
    }
)
OPEN, CLOSED = 760_808, 95_113 + 107_860 + 85_650


def test_the_papers_line():
    result = review(PAPER, PLAIN)
    found, tables = one(result, "hindsight"), result.tables("ranges")
    assert [found.mean - CLOSED, found.std_error] == pytest.approx([779_978, 82_892], rel=1e-4)
    newest = rows(tables["origin_ranges"], model="hindsight", horizon="ultimate").iloc[-1]
    assert np.log(newest["p50"] / 172_224) == pytest.approx(0.06359, abs=1e-5)
    assert np.log(newest["p95"] / newest["p50"]) / 1.644854 == pytest.approx(0.46013, abs=1e-5)
    first = tables["ultimate_revisions"].iloc[0]
    assert [first["mean"], first["std_deviation"]] == pytest.approx([0.0396, 0.3502], abs=1e-4)

    mu, sigma = 0.01927, np.sqrt(0.01123)
    assert found.carried_percentile == pytest.approx(ndtr(-mu / sigma), abs=1e-4)
    excess = OPEN * (np.exp(mu + sigma**2 / 2) * ndtr(mu / sigma + sigma) - ndtr(mu / sigma))
    assert found.commutation_price - OPEN - CLOSED == pytest.approx(excess, rel=5e-4)


def test_bias_can_be_left_out():
    found = one(review(PAPER, f"{PLAIN}[ranges]\nhindsight_bias = false"), "hindsight")
    assert found.mean == pytest.approx(OPEN + CLOSED)


def test_lines_are_combined_by_adding_their_histories():
    other = PAPER.assign(carried=np.random.default_rng(0).uniform(5e4, 6e4, len(PAPER)))
    book = review(pd.concat([PAPER.assign(segment="a"), other.assign(segment="b")]), PLAIN)
    added = review(PAPER.assign(carried=PAPER["carried"] + other["carried"]), PLAIN)
    for horizon in ("ultimate", "one_year"):
        found = one(book, "hindsight", horizon, "rollup_ranges", "rollups", level="book")
        expected = one(added, "hindsight", horizon)
        assert [found.mean, found.p95] == pytest.approx([expected.mean, expected.p95])


def test_the_papers_allocation():
    medians = np.array([760_808, 244_537]) * np.exp([0.01927, -0.30759])
    lines = LogT(medians, np.sqrt([0.01123, 0.008933]), np.full(2, np.inf))
    portfolio = Portfolio(pd.DataFrame({"selected": medians}), [(np.arange(2), lines)])
    levels, amounts = portfolio.common_percentile(np.zeros(2, int), np.array([1_149_833.0]))
    assert levels == pytest.approx(0.9628, abs=1e-4)
    assert amounts == pytest.approx([937_025, 212_808], rel=1e-4)


def test_stored_valuations_serve_as_a_carried_column_would():
    data, result = classic("genins"), None
    for year in range(2007, 2011):
        result = review(data, PLAIN, as_of=f"{year}Q4", prior=result)
    history = as_prior(result).history
    stored = pd.DataFrame(
        {
            "origin": history["origin"].dt.year,
            "age_months": 12 * (history["valuation_date"].dt.year - history["origin"].dt.year + 1),
            "carried": history["ultimate"],
        }
    )
    expected, found = (
        one(review(data.merge(stored, how="left"), PLAIN), "hindsight"),
        one(result, "hindsight"),
    )
    assert [found.mean, found.std_error] == pytest.approx([expected.mean, expected.std_error])
    assert set(result.tables("ranges")["ultimate_revisions"]["source"]) == {"selected"}


def test_a_negative_variance_is_replaced_and_reported():
    revisions = [[0.1, -0.1, 0], [-0.1, 0.1, 0], [0, None, None], [0, None, None], [0, None, None]]
    carried = [
        100 * np.exp(np.cumsum([0, *(r for r in row if r is not None)])) for row in revisions
    ]
    data = long_table(carried=[*carried[:4], [100, 100], [100]]).assign(paid=0)
    data = data[data["origin"] * 12 + data["age_months"] <= 2007 * 12]
    tables = review(data, PLAIN).tables("ranges")
    newest = rows(tables["origin_ranges"], model="hindsight", horizon="ultimate").iloc[-1]
    variance = 0.02 / 4 + 0.02  # The covariance, -0.02, would take away 0.04.
    assert np.log(newest["p95"] / newest["p50"]) / 1.644854 == pytest.approx(np.sqrt(variance))
    assert "hindsight_covariance" in set(tables["findings"]["rule"])
