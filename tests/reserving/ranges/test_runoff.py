import numpy as np
import pandas as pd
import pytest

from reserving.close.risk.reserve_risk import ReserveRisk
from reserving.ranges.groups import Groups
from tests.helpers import PLAIN, classic, long_table, review, rows
from tests.reserving.ranges.books import as_table, gamma_squares, one

GENINS = [1_778_968, 1_177_727, 885_178, 607_736, 428_681, 267_503, 128_557, 96_764, 49_055]
"""England, Verrall and Wuthrich (2019)."""
TAIL = PLAIN.replace('"none"', '"constant"\npaid = 1.05\nstd_error = 0.02')


def runoff(result):
    return result.tables("ranges")["runoff_risk"]


def test_the_published_errors_by_year():
    found = runoff(review(classic("genins"), PLAIN))
    assert found["year"].tolist() == list(range(1, 10))
    assert found["std_error"].tolist() == pytest.approx(GENINS, abs=1)
    assert found["remaining_std_error"][0] == pytest.approx(2_447_095, abs=1)


def at_half_year(keep_quarters):
    data = as_table(gamma_squares(1, 8, 32), step=3, months_short=6)
    valued = data["origin"].str[:4].astype(int) * 12 + data["age_months"]
    return data[keep_quarters | (data["age_months"] % 12 == 0) | (valued == valued.max())]


@pytest.mark.parametrize(
    ("data", "config"),
    [
        (classic("genins"), TAIL),
        (classic("raa"), "[development]\nperiods = 3"),
        (at_half_year(keep_quarters=True), TAIL),
        (at_half_year(keep_quarters=False), TAIL),
    ],
)
def test_the_first_year_is_merz_wuthrichs_and_the_squares_add_to_macks(data, config):
    result = review(data, config)
    errors = runoff(result)["std_error"].to_numpy()
    assert errors[0] == pytest.approx(one(result, "merz_wuthrich", "one_year").std_error)
    assert np.hypot.reduce(errors) == pytest.approx(one(result, "mack").std_error)
    assert (errors > 0).all()


def test_the_tail_runs_off_after_the_triangle_at_its_own_rate():
    result = review(classic("genins"), TAIL)
    variances = runoff(result)["std_error"].to_numpy()[9:-1] ** 2
    assert len(variances) > 2
    assert variances[1:] / variances[:-1] == pytest.approx(result["tail"][0]["paid"].tail.decay[0])


def test_intercepts_have_a_run_off_though_no_one_year_range():
    result = review(classic("raa"), PLAIN.replace('"volume"', '"linear"'))
    assert np.isnan(one(result, "merz_wuthrich", "one_year").std_error)
    errors = runoff(result)["std_error"]
    assert len(errors) == 9
    assert np.hypot.reduce(errors) == pytest.approx(one(result, "mack").std_error)


def test_a_segment_has_rows_only_if_it_has_a_mack_range():
    exact = long_table(paid=[[10, 30, 33], [20, 60], [30]]).assign(segment="exact")
    young = long_table(2002, paid=[[5, 8], [4]]).assign(segment="young")
    found = runoff(review(pd.concat([exact, young]), PLAIN))
    assert found[["segment", "year"]].to_numpy().tolist() == [["exact", 1]]
    assert found["std_error"].item() == pytest.approx(0, abs=1e-9)


def test_classes_combine_by_their_correlations_and_are_discounted():
    data = pd.concat(
        classic("genins").assign(segment=name, line=line, paid=lambda d, k=k: k * d["paid"])
        for name, line, k in (("a", "motor", 1), ("b", "motor", 2), ("c", "home", 3))
    )
    result = review(data, f'{PLAIN}[ranges]\nmodel = "mack"')
    ledger = result["ledger"]
    steps = (result[name] for name in ("triangles", "selection", "ranges"))
    risk = ReserveRisk(ledger, *steps, result.assumptions.shared)
    groups = Groups.by(ledger.table.assign(book="all")[["book", "reserving_class"]])

    found = risk.runoff("net", groups)
    together = np.sqrt(1 + 4 + 9 + 2 * (0.5 * 2 + 0.25 * 3 + 0.25 * 6))
    assert found.std_errors == pytest.approx(np.outer([together, 1, 2, 3], GENINS), rel=1e-4)
    assert found.unpaid == pytest.approx(18_680_856 * np.array([6, 1, 2, 3]))
    assert np.isnan(risk.runoff("gross", groups).unpaid).all()

    values, discounts = (
        0.9 * ledger.table["net_unpaid"].to_numpy(),
        np.full(len(ledger.sources), 0.9),
    )
    present = risk.discounted("net", groups, values, discounts)
    mack = rows(result.tables("ranges")["ranges"], model="mack")
    assert present.mean == pytest.approx(0.9 * found.unpaid)
    assert present.above_mean(0.75)[1:] == pytest.approx(0.9 * (mack["p75"] - mack["mean"]))
    assert present.confidence(present.above_mean(0.75)) == pytest.approx(0.75, abs=0.001)
