import numpy as np
import pytest

from tests.helpers import PLAIN, classic, review, rows
from tests.reserving.ranges.books import as_table, cumulative, one


def test_the_papers_table():
    result = review(classic("mw2008"), PLAIN)
    assert one(result, "merz_wuthrich", "one_year").std_error == pytest.approx(81_080, abs=1)
    found = rows(result.tables("ranges")["origin_ranges"], model="merz_wuthrich")["std_error"]
    printed = [0, 567, 1_488, 3_923, 9_723, 28_443, 20_954, 28_119, 53_320]
    assert found.tolist() == pytest.approx(printed, abs=1.5)


def reserve_again(triangle, factors, links_a_year, periods, power, draws=40_000):
    """Draw the factors, then a year's cells; then run the chain ladder on the longer triangle."""
    rng, cells = np.random.default_rng(0), np.repeat(triangle[..., None], draws, axis=2)
    last = np.isfinite(triangle).sum(axis=1) - 1
    for j, link in enumerate(factors[:-1].itertuples()):
        true = rng.normal(link.factor, link.std_error, draws)
        for i in np.flatnonzero((last <= j) & (j < last + links_a_year)):
            spread = np.sqrt(link.residual_variance * cells[i, j] ** power)
            cells[i, j + 1] = rng.normal(true * cells[i, j], spread)
    for j in range(triangle.shape[1] - 1):
        seen = last + links_a_year > j
        used = np.flatnonzero(seen)[-periods:]
        x, y = cells[used, j], cells[used, j + 1]
        factor = (x ** (1 - power) * y).sum(axis=0) / (x ** (2 - power)).sum(axis=0)
        cells[~seen, j + 1] = cells[~seen, j] * factor
    return cells[:, -1]


def quarterly():
    rng = np.random.default_rng(2)
    growth = 1 + 0.6 ** np.arange(12) * rng.uniform(0.7, 1.3, (1, 14, 12))
    return as_table(1000 * growth.cumprod(axis=2), origin_months=3, step=3)


@pytest.mark.parametrize(
    ("data", "links_a_year", "periods", "average", "power"),
    [
        (classic("genins"), 1, 99, "volume", 1),
        (classic("genins"), 1, 3, "volume", 1),
        (classic("genins"), 1, 99, "simple", 2),
        (classic("genins"), 1, 99, "least_squares", 0),
        (quarterly(), 4, 99, "volume", 1),
    ],
)
def test_against_reserving_again(data, links_a_year, periods, average, power):
    result = review(data, PLAIN.replace('"volume"', f'"{average}"\nperiods = {periods}'))
    factors = rows(result.tables("tail")["factors"], measure="paid")
    ultimates = reserve_again(cumulative(result), factors, links_a_year, periods, power)
    # A window that drops old ratios shifts the level in a way known today, which is not risk.
    today = result["selection"][0].ultimate[0]
    ultimates *= (today / ultimates.mean(axis=1))[:, None]
    total = one(result, "merz_wuthrich", "one_year").std_error
    assert total == pytest.approx(ultimates.sum(axis=0).std(), rel=0.015)
    by_origin = rows(result.tables("ranges")["origin_ranges"], model="merz_wuthrich")["std_error"]
    assert by_origin.tolist() == pytest.approx(ultimates.std(axis=1), rel=0.02, abs=1e-4)


def test_a_tail_adds_less_to_one_year_than_to_the_ultimate():
    config = PLAIN.replace('"none"', '"constant"\npaid = 1.05\nstd_error = 0.02')
    result = review(classic("mw2008"), config)
    year, whole = one(result, "merz_wuthrich", "one_year").std_error, one(result, "mack").std_error
    assert 0 < year**2 - 81_081**2 < whole**2 - 108_401**2
