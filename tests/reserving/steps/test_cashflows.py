import numpy as np
import pytest

from tests.helpers import PLAIN, long_table, review, rows
from tests.paths import DATA

CONFIG = {
    "development": {"pattern": {"paid": {12: 0.4, 24: 0.7, 36: 0.9, 48: 1.0}}},
    "selection": {"weights": {"paid_chain_ladder": 1}},
}
PAYMENTS, YEARS = np.array([300, 200, 100]), np.array([0.5, 1.5, 2.5])


def flows(**settings):
    tables = review(long_table(paid=[[400]]), CONFIG | {"cashflows": settings}).tables("cashflows")
    return tables["cashflows"], tables["cashflow_totals"].iloc[0]


def test_payments_follow_the_pattern_and_are_discounted_from_mid_period():
    found, total = flows(rate=0.05, inflation_stress=0.02)
    values = PAYMENTS / 1.05**YEARS
    assert found["period_end"].astype(str).tolist() == ["2002-12-31", "2003-12-31", "2004-12-31"]
    assert found["amount"].tolist() == pytest.approx(PAYMENTS)
    assert found["present_value"].tolist() == pytest.approx(values)
    assert total["duration_years"] == pytest.approx(values @ YEARS / values.sum())
    assert total["stressed_unpaid"] == pytest.approx(PAYMENTS @ 1.02**YEARS)
    assert total["stressed_present_value"] == pytest.approx(values @ 1.02**YEARS)


def test_a_yield_curve_is_interpolated_and_level_beyond_its_ends():
    found, _ = flows(curve={12: 0.02, 24: 0.04})
    rates = np.array([1.02, 1.03, 1.04])
    assert found["present_value"].tolist() == pytest.approx(PAYMENTS / rates**YEARS)


def test_quarterly_payments_add_to_the_yearly_ones():
    found, _ = flows(period_months=3)
    by_year = found.groupby(found["period_end"].dt.year)["amount"].sum()
    assert by_year.tolist() == pytest.approx(PAYMENTS)
    assert (found["amount"] == found["present_value"]).all()


def test_a_reserve_on_a_fully_paid_pattern_still_runs_off():
    data = long_table(paid=[[50, 40, 80], [60, 45], [70]])
    done = review(data, PLAIN + "[selection.origins.2001]\nultimate = 100")
    tables = done.tables("selection", "cashflows")
    paid_out = tables["cashflows"].groupby("origin")["amount"]
    assert paid_out.sum().tolist() == pytest.approx(
        tables["reserves"]["unpaid"].tolist(), rel=1e-14
    )
    assert paid_out.min().min() > 0


def test_without_paid_losses_there_are_no_cash_flows_and_a_finding_says_why():
    tables = review(DATA / "staudt_2014.csv", DATA / "staudt_2014.toml").tables("cashflows")
    assert "cashflows" not in tables
    assert len(rows(tables["findings"], rule="no_paid_losses")) == 1


def test_a_large_tail_follows_on_from_the_last_year_of_payments():
    config = PLAIN.replace('"none"', '"constant"\npaid = 1.2')
    found = review(long_table(paid=[[50, 95, 100]]), config).tables("cashflows")["cashflows"]
    # 5 was paid last year and 20 is left: 5 * (0.8 + 0.8 ** 2 + ...) = 20.
    assert found["amount"][:3].tolist() == pytest.approx([4, 3.2, 2.56])
