import pytest

from tests.helpers import PLAIN, classic, review, rows


@pytest.mark.parametrize("measure", ["paid", "reported"])
@pytest.mark.parametrize(
    ("name", "reserve", "error"),
    [("raa", 52_135, 26_909), ("genins", 18_680_856, 2_447_095), ("mw2008", 2_237_826, 108_401)],
)
def test_published_errors(name, reserve, error, measure):
    found = rows(review(classic(name, measure), PLAIN).tables("ranges")["ranges"], model="mack")
    assert found[["mean", "std_error"]].to_numpy().tolist() == [
        pytest.approx([reserve, error], abs=1)
    ]
    assert found["measure"].item() == measure
