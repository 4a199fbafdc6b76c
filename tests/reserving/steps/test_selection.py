import numpy as np
import pandas as pd
import pytest
from scipy import stats

from reserving.ranges.models.selected import JohnsonSU
from tests.helpers import long_table, rows
from tests.paths import CLRD
from tests.reserving.development.books import book, cas_table, factors, peers, review, ultimates

OWN = book("own")


def selected_weights(result):
    table = rows(result.tables("selection")["selections"], segment="own")
    return table.groupby("method")["weight"].mean().to_dict()


def selected_range(result, horizon="ultimate"):
    table = result.tables("ranges")["ranges"]
    return rows(table, segment="own", model="selected", horizon=horizon).iloc[0]


@pytest.mark.parametrize(
    ("missing", "expected"),
    [
        ([], {"paid_local_cape_cod": 0.35, "reported_local_cape_cod": 0.65}),
        (["premium"], {"paid_chain_ladder": 0.35, "reported_chain_ladder": 0.65}),
        (["reported"], {"paid_local_cape_cod": 1}),
        (["paid", "premium"], {"reported_chain_ladder": 1}),
    ],
)
def test_the_weights_are_explicit_whatever_the_data_lacks(missing, expected):
    result = review(OWN.drop(columns=missing))
    assert selected_weights(result) == pytest.approx(expected)
    spread = selected_range(result)
    assert spread["p5"] < spread["selected_unpaid"] < spread["p95"]


def test_local_cape_cod_is_glucks_with_a_decay():
    estimates = review(OWN, "[expected]\ndecay = 0.8").tables("projections")["estimates"]
    local, gluck = (rows(estimates, method=m) for m in ("paid_local_cape_cod", "paid_cape_cod"))
    assert local["ultimate"].to_numpy() == pytest.approx(gluck["ultimate"])


def test_the_carried_figure_is_not_used():
    plain, booked = review(OWN), review(OWN.assign(carried=9999.0))
    assert ultimates(booked, "own").tolist() == ultimates(plain, "own").tolist()
    assert selected_range(booked)["p95"] == selected_range(plain)["p95"]


def test_the_paid_tail_pays_the_last_case_reserves():
    paid = [[50, 70, 80, 80][: 4 - i] for i in range(4)]
    reported = [[90, 100, 100, 100][: 4 - i] for i in range(4)]
    data = long_table(premium=150, paid=paid, reported=reported)
    assert factors(review(data), "all")[-1] == pytest.approx(1.25)
    assert ultimates(review(data), "all") == pytest.approx([100] * 4)
    assert ultimates(review(data, "[tail]\nreported = 1.1"), "all") == pytest.approx([110] * 4)


def test_falling_losses_come_off_the_losses_that_are_there():
    data = long_table(premium=[100, 100, 9000], reported=[[80, 40, 40], [80, 40], [10]])
    assert ultimates(review(data), "all") == pytest.approx([40, 40, 5])


def test_movement_is_exact():
    data = pd.concat([OWN, peers(3)])
    prior = review(data, as_of="2005Q4")
    current = review(data, prior=prior)
    moved = rows(current.tables("movement")["movements"], segment="own")
    change = ultimates(current, "own").sum() - ultimates(prior, "own").sum()
    assert moved["amount"].sum() == pytest.approx(change)
    assert set(rows(moved, driver="residual")["amount"]) == {0}
    assert set(rows(moved, driver="method")["amount"]) == {0}


@pytest.mark.parametrize(("config", "most"), [("", 3), ("[pool]\nborrow = false", 12)])
def test_the_default_is_sane_on_every_cas_segment(config, most):
    reserves = review(cas_table(CLRD), config).tables("selection")["reserves"]
    assert reserves["segment"].nunique() == 779 and np.isfinite(reserves["ultimate"]).all()
    assert (reserves["ultimate"] >= reserves["paid"].clip(upper=0) - 1e-6).all()
    assert (reserves["unpaid"] >= -0.25 * reserves["paid"].abs() - 5).all()
    totals = reserves.groupby("segment")[["ultimate", "paid", "reported", "carried"]].sum()
    booked = totals[["paid", "reported", "carried"]].max(axis=1).clip(lower=0)
    assert (totals["ultimate"] <= most * (booked + 20)).all()
    assert totals["ultimate"].sum() == pytest.approx(totals["carried"].sum(), rel=0.05)


def test_the_range_has_the_moments_that_it_states():
    spread = JohnsonSU(np.array([100.0]), np.array([30.0]), np.array([0.4]))
    shape = stats.johnsonsu(-0.4 / 0.66, 1 / 0.66)
    levels = np.array([0.05, 0.5, 0.995])
    expected = 100 + 30 * (shape.ppf(levels) - shape.mean()) / shape.std()
    assert spread.quantile(levels)[0] == pytest.approx(expected)
    assert spread.cdf(expected[2:]) == pytest.approx(0.995)


@pytest.mark.parametrize(
    "config",
    [
        "[selection]\nweights = { paid_bf = 1 }\n[expected]\nloss_ratio = 3.0",
        "[selection.origins.2006]\nultimate = 5000",
    ],
)
def test_the_range_follows_a_stated_selection_and_widens_with_its_distance(config):
    default, result = selected_range(review(OWN)), review(OWN, config)
    stated, one_year = selected_range(result), selected_range(result, "one_year")
    unpaid = result.tables("selection")["reserves"]["unpaid"].sum()
    assert stated["mean"] == pytest.approx(unpaid) == one_year["mean"]
    assert stated["p5"] < one_year["p5"] < unpaid < one_year["p95"] < stated["p95"]
    assert stated["std_error"] / unpaid > default["std_error"] / default["mean"]


def test_the_range_is_the_same_in_dollars_and_thousands():
    small, large = (selected_range(review(book("own", scale=scale))) for scale in (1, 1000))
    assert large["p99_5"] == pytest.approx(1000 * small["p99_5"], rel=1e-9)
