import numpy as np
import pytest

from tests.helpers import PLAIN, classic, review, rows
from tests.reserving.ranges.books import one

MODEL = f'{PLAIN}[ranges]\nalso = ["blumsohn_laufer"]\n'


def test_the_papers_mixture():
    """30% on the mean and 15% given it put the 95th percentile more than 60% above the mean."""
    found = one(
        review(classic("raa"), f"{MODEL}selection_cv = 0.3\nprocess_cv = 0.15"), "blumsohn_laufer"
    )
    rng, sigmas = np.random.default_rng(0), np.sqrt(np.log1p([0.3**2, 0.15**2]))
    drawn = rng.lognormal(-(sigmas**2) / 2, sigmas, (400_000, 2)).prod(axis=1)
    assert found.mean == pytest.approx(52_135, abs=1)
    assert found.p95 / found.mean == pytest.approx(np.quantile(drawn, 0.95), rel=0.003)
    assert 1.6 < found.p95 / found.mean < 1.65


def test_by_default_it_mixes_the_usual_averages_with_macks_error():
    tables = review(classic("genins"), MODEL).tables("averages", "ranges")
    reserves = tables["average_reserves"].query("average != 'selected'")["reserve"]
    (found,) = tables["selection_errors"].itertuples()
    assert found.selection_error == pytest.approx(reserves.std())
    assert found.process_error == pytest.approx(2_447_095)
    origins = rows(tables["origin_ranges"], model="blumsohn_laufer")
    assert origins["mean"].sum() == pytest.approx(18_680_856)
