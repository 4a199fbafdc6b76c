from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

from reserving.ranges.distributions import LogT
from reserving.ranges.portfolio import Portfolio
from reserving.steps.review import Review
from tests.helpers import PLAIN, as_prior, classic, long_table, review, rows
from tests.paths import DATA
from tests.reserving.ranges.books import as_table, gamma_squares, one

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


def test_carried_ultimates_raise_one_warning_unless_they_were_asked_for():
    def warnings(ranges):
        data = pd.concat([PAPER.assign(segment="a"), PAPER.assign(segment="b")])
        found = review(data, f"{PLAIN}[ranges]\n{ranges}").tables("ranges")["findings"]
        return rows(found, rule="hindsight_on_booked", severity="warning")["message"].tolist()

    (message,) = warnings("")
    assert "2 segments" in message and "margins" in message
    assert (
        warnings('hindsight_source = "carried"') == warnings('hindsight_source = "selected"') == []
    )


def test_selected_means_replace_the_past_ones():
    """The paper's first two means are 0.0396 and 0.0262, and year 12 has them both ahead."""
    result = review(PAPER, f"{PLAIN}[ranges]\nhindsight_means = {{ 1 = 0.01, 2 = 0, 11 = 0.1 }}")
    tables = result.tables("ranges")
    newest = rows(tables["origin_ranges"], model="hindsight", horizon="ultimate").iloc[-1]
    drift = 0.06359 - 0.0396 - 0.0262 + 0.01
    assert np.log(newest["p50"] / 172_224) == pytest.approx(drift, abs=1e-4)
    first = tables["ultimate_revisions"].iloc[0]
    assert [first["mean"], first["selected_mean"]] == pytest.approx([0.0396, 0.01], abs=1e-4)
    assert (
        ".11 has no effect" in rows(tables["findings"], rule="assumption_unused")["message"].item()
    )


def test_one_segments_selected_means_reach_the_total():
    data = pd.concat([PAPER.assign(segment="a"), PAPER.assign(segment="b")])
    result = review(data, f"{PLAIN}[segments.a.ranges]\nhindsight_means = {{ 1 = 0.3 }}")
    lines = [one(result, "hindsight", segment=name).mean for name in "ab"]
    book = one(result, "hindsight", table="rollup_ranges", step="rollups", level="book")
    assert lines[0] > 1.04 * lines[1]
    assert book.mean == pytest.approx(sum(lines), rel=1e-3)


def test_the_margin_puts_every_accident_year_at_one_percentile():
    """With nothing paid, the selected ultimates are set to the paper's latest ones."""
    latest = PAPER.sort_values("age_months").groupby("origin")["carried"].last()
    config = {
        "selection": {"origins": {str(year): {"ultimate": u} for year, u in latest.items()}},
        "ranges": {"model": "hindsight"},
        "rollups": {"margin_percentile": 0.95},
    }
    tables = review(PAPER, config).tables("rollups")
    found = tables["origin_margins"]
    total = OPEN * (np.exp(0.01927 + 1.644854 * np.sqrt(0.01123)) - 1)
    assert found["margin"].sum() == pytest.approx(total, rel=5e-4)
    # Table 6 has the mean and deviation of the log revisions of years 10 to 12.
    logs = np.log1p(found["margin"].to_numpy() / latest.to_numpy())[-3:]
    levels = ndtr((logs - [-0.002222, 0.024019, 0.063590]) / [0.040233, 0.113210, 0.460129])
    assert levels == pytest.approx(found["common_percentile"][-3:], abs=1e-4)


def test_quarterly_revisions_are_the_papers_arithmetic_on_quarters():
    quarters = PAPER.assign(
        origin=[str(pd.Period("2001Q1") + n) for n in PAPER["origin"] - 2001],
        age_months=PAPER["age_months"] // 4,
    )
    result = review(quarters, f"{PLAIN}[ranges]\nhindsight_months = 3")
    found = one(result, "hindsight")
    assert [found.mean - CLOSED, found.std_error] == pytest.approx([779_978, 82_892], rel=1e-4)
    revisions = result.tables("ranges")["ultimate_revisions"]
    assert revisions["development_year"].tolist() == [1, 1, 1, 1, 2, 2, 2, 2, 3]
    book = one(result, "hindsight", table="rollup_ranges", step="rollups", level="book")
    assert book.std_error == pytest.approx(found.std_error)


def test_quarterly_revisions_of_stored_valuations_leave_out_the_earning_of_a_year():
    """Each accident year's estimate for the whole year rises by 1% a quarter."""
    data = as_table(gamma_squares(1, 5, 20), step=3, months_short=6)
    config = f"{PLAIN}[ranges]\nhindsight_months = 3"
    today, earlier = review(data, config), review(data, config, "2005Q1").as_prior()
    now = today.tables("selection")["reserves"]
    whole = now["ultimate"] / now["earned_share"]
    history = pd.concat(
        now[["segment", "origin"]].assign(
            valuation_date=(pd.Period("2005Q2") - ago).end_time.normalize(),
            ultimate=whole / 1.01**ago * np.minimum((np.arange(54, 0, -12) - 3 * ago) / 12, 1),
        )
        for ago in range(1, 10)
    ).query("ultimate > 0")
    result = Review(today["cells"], today.assumptions, prior=replace(earlier, history=history))
    revisions = result.tables("ranges")["ultimate_revisions"]
    assert revisions["development_period"].tolist() == list(range(1, 18))
    assert revisions["mean"].to_numpy() == pytest.approx(np.log(1.01))
