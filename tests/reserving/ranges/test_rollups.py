import numpy as np
import pandas as pd
import pytest

from reserving.assumptions import Assumptions
from reserving.core.errors import UsageError
from reserving.ranges import groups
from tests.helpers import PLAIN, classic, long_table, review, rows
from tests.reserving.ranges.books import one

PLACES = [("x", "motor"), ("x", "home"), ("y", "motor"), ("y", "marine")]
BOOK = pd.concat(
    classic("mw2008").assign(segment=f"{company}/{line}", company=company, line=line)
    for company, line in PLACES
)
MEAN, ERROR = 2_237_826, 108_401


def roll(settings="", data=BOOK, draws=20_000):
    config = (
        f'{PLAIN}[ranges]\nmodel = "mack"\n[simulation]\ndraws = {draws}\n[rollups]\n{settings}'
    )
    return review(data, config)


def total(result, name):
    return one(result, "mack", table="rollup_ranges", step="rollups", name=name)


@pytest.mark.parametrize(
    ("settings", "motor", "x", "y", "others"),
    [
        ("", 0.5, 0.25, 0.25, 0.75),
        ("correlation = 0", 0, 0, 0, 0),
        ("correlation = 0.1\nsame_line = 0.3\nsame_company = 0.6", 0.3, 0.6, 0.6, 0.3),
        ("same_line = 0.9\nbetween_lines.motor.home = -0.4", 0.9, -0.4, 0.25, 0.1),
    ],
)
def test_sums_have_the_stated_correlations(settings, motor, x, y, others):
    """The segments are nearly normal, so variances add by the usual formula."""
    result = roll(settings)
    for name, correlation in (("motor", motor), ("x", x), ("y", y)):
        found = total(result, name)
        assert found.mean == pytest.approx(2 * MEAN)
        assert found.std_error == pytest.approx(ERROR * np.sqrt(2 + 2 * correlation), rel=0.015)
    whole = ERROR * np.sqrt(4 + 2 * (motor + x + y + others))
    assert total(result, "all").std_error == pytest.approx(whole, rel=0.015)


def test_percentiles_add_only_under_full_correlation():
    together, apart = roll("correlation = 1"), roll()
    added = 4 * one(together, "mack", segment="x/home").p95
    assert total(together, "all").p95 == pytest.approx(added, rel=1e-5)
    assert total(apart, "all").p95 < added - ERROR
    assert total(apart, "home").p99_5 == one(apart, "mack", segment="x/home").p99_5


def test_a_group_depends_on_its_own_segments_alone(monkeypatch):
    whole = total(roll(draws=500), "motor")
    assert total(roll(data=rows(BOOK, line="motor"), draws=500), "motor").p95 == whole.p95
    monkeypatch.setattr(groups, "_HELD", 500)
    assert total(roll(draws=500), "motor").p95 == whole.p95


def test_margins_add_to_the_groups_percentile():
    result = roll("margin_percentile = 0.9", draws=1000)
    margins = rows(result.tables("rollups")["margins"], level="book")
    assert margins["unpaid"].sum() == pytest.approx(total(result, "all").p90)
    assert margins["margin"].sum() == pytest.approx(total(result, "all").p90 - 4 * MEAN, abs=2)
    assert margins["common_percentile"].nunique() == 1
    assert 0.5 < margins["common_percentile"].iloc[0] < 0.9


def test_a_segment_without_a_range_keeps_its_reserve_and_is_reported():
    thin = long_table(first_year=2008, paid=[[100, 150], [100]]).assign(segment="thin")
    result = roll(data=pd.concat([classic("mw2008").assign(segment="whole"), thin]), draws=1000)
    found = total(result, "all")
    assert (found.segments_without_range, found.mean) == (1, pytest.approx(MEAN + 50))
    noted = rows(result.tables("rollups")["findings"], rule="rollup_incomplete")
    assert noted["segment"].tolist() == ["thin"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("same_line = 0.1", "cannot be below correlation"),
        ("same_line = 0.9\nsame_company = 0.9", "cannot be above 1"),
        ("between_lines.a.b = 0.9", "Raise same_line"),
        ("between_lines.a.b = 0.1\nbetween_lines.b.a = 0.2", "two values"),
    ],
)
def test_impossible_correlations_are_refused(settings, message):
    with pytest.raises(UsageError, match=message):
        Assumptions.parse(f"[rollups]\n{settings}")


def test_blocks_of_segments_add_to_the_same_totals(monkeypatch):
    def totals():
        found = roll(draws=500).tables("rollups")["rollup_ranges"]
        return found.sort_values(["model", "horizon", "name"])[["mean", "std_error", "p95"]]

    whole = totals()
    monkeypatch.setattr(groups, "_SEGMENTS", 3)
    assert totals().to_numpy() == pytest.approx(whole.to_numpy(), nan_ok=True)
