"""Returns between year-ends, and that they reconcile whatever the close holds."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from expectations.returns import largest_gaps
from reserving.studies.simulated_books import Line, simulate
from tests.helpers import rows
from tests.reserving.close.books import quota_share, stop_loss, triangle
from tests.reserving.reports.in_memory import figures_of, written
from tests.reserving.returns.books import at, made, movement, views, warned
from tests.reserving.returns.test_statutory import assert_reads_back

QUARTERS = ("2023Q4", "2024Q1", "2024Q2", "2024Q3")


def simulated(name, origin_months=12, step=3, seed=0, size=1000.0, **labels):
    line = Line(name, size, 0.6, 5, 12, 5)
    return simulate([line], 2020, 60, origin_months, step, seed).assign(**labels)


@pytest.fixture(scope="module")
def quarters():
    data = simulated("Motor"), simulated("Home", origin_months=3, seed=1)
    done = [None]
    for n, quarter in enumerate(QUARTERS):
        done.append(made(*data, as_of=quarter, prior=done[-1], cashflows={"rate": 0.03 + n / 100}))
    return done[1:]


def test_each_quarter_opens_where_the_last_closed_and_pays_what_the_ledger_paid(quarters):
    for before, after in pairwise(quarters):
        then, now = views(before), views(after)
        moved = movement(now, "liability")
        assert moved["opening"] == pytest.approx(then["ifrs17"]["liability"].sum())
        paid = now["ledger"]["net_paid"].sum() - then["ledger"]["net_paid"].sum()
        assert moved["paid"] == pytest.approx(-paid)
        assert moved["curve_change"] < 0 < moved["unwinding"]


def test_a_quarters_unwinding_and_best_estimate_follow_from_the_cash_flows(quarters):
    flows = quarters[1].tables("cashflows")["cashflows"]
    ends = flows["period_end"].dt
    months = (12 * (ends.year - 2024) + ends.month - 3 - 1.5).to_numpy()
    opening = (flows["amount"] / 1.04 ** (months / 12)).sum()
    assert views(quarters[1])["solvency_ii"]["best_estimate"].sum() == pytest.approx(opening)
    unwound = (flows["amount"] / 1.04 ** (np.maximum(months - 3, 0) / 12)).sum()
    assert movement(views(quarters[2]))["unwinding"] == pytest.approx(unwound - opening)


def test_development_at_a_third_quarter_is_since_the_year_end(quarters):
    tables = views(quarters[-1])
    old, new = (done["ledger"].table for done in (quarters[0], quarters[-1]))
    change = new.loc[new["origin"] < "2024", "net_ultimate"].sum() - old["net_ultimate"].sum()
    assert tables["schedule_p_totals"]["one_year"].sum() == pytest.approx(change)
    assert tables["schedule_p"]["year_end"].dt.month.unique().tolist() == [12, 9]
    assert tables["iris_ratios"]["reason"].unique().tolist() == ["The ratios are for a year-end."]
    assert rows(tables["us_gaap_payout"], line="Home")["accident_years"].tolist() == [4, 3, 2, 1, 0]
    home = simulated("Home", origin_months=3, seed=1)
    paid = home[(home["origin"].dt.year == 2021) & (home["valuation_date"] == "2022-12-31")]["paid"]
    assert at(tables["us_gaap"], "2022-12-31", line="Home")["paid"][2021] == pytest.approx(
        paid.sum()
    )


def test_a_mid_year_sheet_reads_back_too(quarters, tmp_path):
    _, workbook = written(figures_of(quarters[2]), tmp_path)
    assert_reads_back(workbook, views(quarters[2])["schedule_p"])


def test_financial_years_follow_the_origins():
    data = triangle()
    data["origin"] = data["origin"].astype(str) + "-07-01"
    data["valuation_date"] = [f"{int(day[:4]) + 1}-06-30" for day in data["valuation_date"]]
    tables = views(made(data, prior=made(data, as_of="2024Q2")))
    assert at(tables["us_gaap"], "2024-06-30")["incurred"].to_dict() == pytest.approx(
        dict.fromkeys(range(2020, 2024), 1000)
    )
    assert movement(tables)["incurred_claims"] == pytest.approx(1000)
    assert "schedule_p_fiscal_years" in warned(tables)


def test_ultimates_of_a_whole_year_are_not_incurred_claims():
    done = made(simulated("Motor"), as_of="2024Q2", quarter_end={"ultimate": "full_period"})
    assert "returns_not_incurred" in warned(views(done))


@pytest.mark.parametrize("seed", range(4))
def test_the_reconciliations_add_up_exactly_in_any_close(seed):
    rng = np.random.default_rng(seed)
    grain = {"origin_months": int(rng.choice([3, 12])), "seed": seed}
    data = [
        simulated("A", **grain, currency="EUR", reinsurance="gross", component="loss"),
        simulated("A", **grain, size=90.0, currency="EUR", reinsurance="gross", component="alae"),
        simulated("B", seed=seed, currency="USD", reinsurance="gross", component="loss"),
        simulated("B", seed=seed, size=700.0, currency="USD", reinsurance="net", component="loss"),
        simulated("C", seed=seed, currency="GBP", component="loss"),
    ]
    done = None
    for quarter in ("2023Q4", *sorted(rng.choice([*QUARTERS[1:], "2024Q4"], 2, replace=False))):
        day = str(pd.Period(quarter).end_time.date())
        rates = {name: rng.uniform(0.8, 1.4) for name in ("EUR", "GBP")}
        curves = {
            n: {"1y": rng.uniform(-0.01, 0.05), "5y": rng.uniform(0, 0.06)} for n in (*rates, "USD")
        }
        added = {"name": "Late", "reserving_class": "B", "origin": int(rng.integers(2005, 2024))}
        optional = {
            "ulae": {"ratio": rng.uniform(0, 0.1)},
            "treaties": [
                quota_share(rng.uniform(0.1, 0.5), reserving_class="A"),
                stop_loss(reserving_class="A", attachment=rng.uniform(500, 4000)),
            ],
            "adjustments": [
                added | {"valuation_date": day, "gross": rng.normal(0, 500), "ceded": 10}
            ],
            "booked": [{"reserving_class": "*", "valuation_date": day, "net_unpaid": 25_000}],
            "ifrs17": {"cost_of_capital": 0.05},
            "tail": {"paid": rng.uniform(1, 1.1)},
        }
        before = done
        done = made(
            *data[: rng.integers(4, 6)],
            as_of=quarter,
            prior=before,
            currency={"reporting": "USD", "rates": {day: rates}},
            cashflows={"curves": {day: curves}},
            solvency_ii={"segments": {"A": 1, "*": 5}},
            **{name: section for name, section in optional.items() if rng.random() < 0.6},
        )
        tables = views(done)
        assert tables["solvency_ii"]["technical_provision"].notna().all()
        if before:
            moved = movement(tables, "liability")
            assert moved["opening"] == pytest.approx(views(before)["ifrs17"]["liability"].sum())
            closing = moved.pop("closing")
            assert sum(moved.values()) == pytest.approx(closing, rel=1e-12)
            assert closing == pytest.approx(tables["ifrs17"]["liability"].sum(), rel=1e-12)


@pytest.mark.parametrize(
    ("view", "column"),
    [
        ("solvency_ii", "best_estimate"),
        ("solvency_ii_triangles", "net_best_estimate"),
        ("ifrs17", "undiscounted"),
        ("ifrs17_movements", "liability"),
        ("ifrs17_development", "net_unpaid"),
        ("schedule_p", "incurred"),
        ("us_gaap", "paid"),
    ],
)
def test_the_output_check_notices_a_wrong_figure(quarters, view, column):
    tables = quarters[1].tables("ledger", "returns")
    tables[view] = tables[view].assign(**{column: tables[view][column] + 0.01})
    assert largest_gaps(tables)["gap"].max() > 1e-9
