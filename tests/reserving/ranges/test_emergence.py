import numpy as np
import pytest
from scipy import stats

from tests.helpers import PLAIN, classic, long_table, review, rows
from tests.paths import DATA
from tests.reserving.ranges.books import as_table, gamma_squares, one

MACK = f'{PLAIN}[ranges]\nmodel = "mack"'


def year_on(extra=0):
    data = classic("genins")
    data.loc[(data["origin"] == 2009) & (data["age_months"] == 24), "paid"] += extra
    prior = review(data, MACK, as_of="2009Q4")
    return prior, review(data, MACK, prior=prior).tables("emergence", "movement")


def test_the_percentile_is_in_the_priors_range_scaled_to_the_year():
    prior, tables = year_on()
    (found,), stored = tables["emergence_ranges"].itertuples(), one(prior, "mack")
    sums = tables["actual_vs_expected"][["actual", "expected"]].sum()
    assert [found.actual, found.expected] == pytest.approx(sums.tolist())
    scale = np.sqrt(found.expected / stored.mean)
    assert found.std_error == pytest.approx(scale * stored.std_error)
    sigma = np.sqrt(np.log(1 + (stored.std_error / stored.mean) ** 2))
    shape = stats.lognorm(sigma, scale=stored.mean * np.exp(-(sigma**2) / 2))
    place = shape.cdf(stored.mean + (found.actual - found.expected) / scale)
    assert found.percentile == pytest.approx(place, abs=0.005)
    assert not found.is_extreme


def test_the_systemic_error_of_the_selected_range_is_in_proportion_to_the_payments():
    """Exact data leaves the range no other part, so it is 14% of whatever is expected."""
    paid = [[40, 70, 90, 100, 100, 100][: 6 - n] for n in range(6)]
    reported = [[80, 90, 100, 100, 100, 100][: 6 - n] for n in range(6)]
    data, config = long_table(paid=paid, reported=reported, premium=150), "tail.method = 'none'"
    tables = review(data, config, prior=review(data, config, "2005Q4")).tables("emergence")
    found = rows(tables["emergence_ranges"], measure="paid").iloc[0]
    assert [found["expected"], found["std_error"]] == pytest.approx([60, 0.14 * 60])


def test_extreme_emergence_is_flagged():
    tables = year_on(extra=5e6)[1]
    assert tables["emergence_ranges"]["is_extreme"].item()
    assert (
        "Paid losses moved" in rows(tables["findings"], rule="emergence_extreme")["message"].item()
    )


@pytest.mark.parametrize("model", ["selected", "mack"])
def test_staudts_example_has_a_percentile_or_a_reason(model):
    def config(year):
        return f'{(DATA / f"staudt_{year}.toml").read_text()}\n[ranges]\nmodel = "{model}"'

    prior = review(DATA / "staudt_2014.csv", config(2014))
    tables = review(DATA / "staudt_2015.csv", config(2015), prior=prior).tables("emergence")
    found = tables["emergence_ranges"].iloc[0]
    assert found["actual"] == 3019
    if model == "selected":
        assert 0 < found["percentile"] < 0.5
    else:
        assert np.isnan(found["percentile"])
        assert tables["findings"]["rule"].tolist() == ["emergence_not_placed"]


@pytest.mark.parametrize(("months", "later"), [(3, "2007Q1"), (12, "2007Q4")])
def test_the_range_given_ahead_is_the_one_that_the_next_valuation_uses(months, later):
    data = as_table(gamma_squares(1, 8, 32), step=3)
    prior = review(data, PLAIN, "2006Q4")
    tables = prior.tables("ranges", "movement")
    ahead = rows(tables["expected_emergence_ranges"], months=months).iloc[0]
    due = tables["expected_emergence"].query("period_end <= @ahead.period_end")["amount"].sum()
    assert ahead["expected"] == pytest.approx(due)
    assert ahead["p5"] < ahead["expected"] < ahead["p95"]
    after = review(data, PLAIN, later, prior).tables("emergence")["emergence_ranges"].iloc[0]
    figures = ["expected", "std_error", "p5", "p95"]
    assert after[figures].tolist() == pytest.approx(ahead[figures].tolist())


def test_payments_that_never_fell_are_not_expected_to():
    found = review(DATA / "volatile_young_years.csv").tables("ranges")
    assert (found["expected_emergence_ranges"]["p5"] == 0).all()
    assert (rows(found["origin_ranges"], model="selected")["p5"] >= 0).all()
