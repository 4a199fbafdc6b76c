import numpy as np
import pytest

from reserving.studies.murphy import murphy_study
from tests.helpers import PLAIN, long_table, review, rows
from tests.paths import DATA
from tests.reserving.ranges.books import one, run_model

FACTORS = [1.8, 1.3, 1.1, 1.05]
POWERS = {"least_squares": 0, "linear": 0, "volume": 1, "simple": 2, "geometric": 2}
SEGMENTS, ORIGINS = 2000, 10


def test_industry_workers_compensation():
    found = one(review(DATA / "murphy_wc_1991.csv", DATA / "murphy.toml"), "murphy")
    reported = 162_267
    assert found.mean + reported == pytest.approx(191_509, abs=2)
    assert found.std_error == pytest.approx(1_840, rel=0.005)
    assert found.carried_unpaid + reported == 188_251
    assert round(found.carried_percentile, 2) == 0.04
    assert (found.p95 - found.mean) / found.std_error == pytest.approx(1.697, abs=5e-4)  # t(30)


def simulate(average, rng):
    squares = [rng.uniform(600, 1400, (SEGMENTS, ORIGINS))]
    for factor in FACTORS:
        x, noise = squares[-1], 0.08 * rng.standard_normal((SEGMENTS, ORIGINS))
        if average == "geometric":
            squares.append(factor * x * np.exp(3 * noise))
        else:
            intercept = 900 * (average == "linear")
            squares.append(
                intercept + factor * x + 1000 * (x / 1000) ** (POWERS[average] / 2) * noise
            )
    return np.stack(squares, axis=-1)


@pytest.mark.parametrize("average", POWERS)
def test_errors_and_intervals_hold_when_the_model_is_true(average):
    squares = simulate(average, np.random.default_rng(1))
    config = PLAIN.replace('"volume"', f'"{average}"\npooled_variance_from = 12')
    forecast = run_model("murphy", squares, config)
    latest = squares[:, np.arange(ORIGINS), np.minimum(np.arange(ORIGINS)[::-1], len(FACTORS))]
    unpaid = squares[..., -1] - latest
    for actual, predicted in ((unpaid.sum(axis=1), forecast.total), (unpaid, forecast.by_origin)):
        inside = (np.abs(predicted.cdf(actual) - 0.5) < 0.45).reshape(SEGMENTS, -1)
        squared, variance = (
            (values**2).reshape(SEGMENTS, -1).mean(axis=0)
            for values in (actual - predicted.mean, predicted.std_error)
        )
        # Three sampling errors: 0.02 for the coverage, 5% for the standard error.
        assert inside[:, -4:].mean(axis=0) == pytest.approx(0.9, abs=0.02)
        if average != "geometric":
            assert np.sqrt(squared[-4:] / variance[-4:]) == pytest.approx(1, abs=0.05)


def test_a_level_line_keeps_its_intercept():
    data = long_table(paid=[[10, 20], [14, 20], [12, 20], [5]])
    assert one(review(data, PLAIN.replace("volume", "linear")), "murphy").mean == pytest.approx(15)


def test_exhibit_b1():
    printed = {
        "linear": (0.451, 8.251),
        "additive": (0.277, 8.407),
        "cape_cod": (0.571, 9.564),
        "bf": (0.851, 10.626),
        "least_squares": (-0.485, 14.009),
        "volume": (1.488, 14.520),
        "geometric": (2.647, 14.943),
        "simple": (3.910, 15.530),
    }
    found = rows(murphy_study(20_000, seed=0), claims_a_year="fixed").set_index("estimator")
    # The first two are closer than the paper's 5,000 draws could tell apart.
    assert set(found.index[:2]) == {"linear", "additive"}
    assert list(found.index[2:]) == list(printed)[2:]
    for name, (bias, deviation) in printed.items():
        assert found.loc[name, "std_deviation"] == pytest.approx(deviation, rel=0.05)
        assert found.loc[name, "bias"] == pytest.approx(bias, abs=3 * deviation / np.sqrt(4000))
