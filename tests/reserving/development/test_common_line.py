"""Murphy's common-parameter linear model as an average, against numpy's own straight line."""

import numpy as np
import pytest

from tests.helpers import long_table, review
from tests.reserving.methods.support import estimates, plain

COUNTS = [[11, 24, 33, 36, 38], [9, 26, 31, 35], [14, 25, 32], [8, 22], [12]]
COMMON = {"average": "common_linear"}


def test_every_link_is_on_one_line():
    x, y = np.concatenate([[row[:-1], row[1:]] for row in COUNTS], axis=1)
    slope, intercept = np.polyfit(x, y, 1)
    expected = [float(row[-1]) for row in COUNTS]
    for age in range(1, 5):
        expected[age:] = [intercept + slope * amount for amount in expected[age:]]
    result = plain(long_table(paid=COUNTS), development=COMMON)
    assert estimates(result, "paid_chain_ladder") == pytest.approx(expected)
    assert np.isnan(estimates(result, "paid_chain_ladder", "std_error")[1:]).all()


def test_a_negative_intercept_gives_a_line_through_zero():
    result = plain(long_table(paid=[[10, 11, 15], [20, 40], [5]]), development=COMMON)
    slope = (10 * 11 + 11 * 15 + 20 * 40) / (10**2 + 11**2 + 20**2)
    assert estimates(result, "paid_chain_ladder") == pytest.approx([15, 40 * slope, 5 * slope**2])


def test_the_default_selection_still_has_a_range():
    result = review(long_table(paid=COUNTS), {"development": COMMON})
    ranges = result.tables("ranges")["ranges"].query("horizon == 'ultimate'").set_index("model")
    assert ranges.loc["selected", "std_error"] > 0
    assert np.isnan(ranges.loc["mack", "std_error"])
