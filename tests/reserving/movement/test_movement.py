"""Staudt's decomposition, and its extensions."""

import copy
import tomllib

import numpy as np
import pandas as pd
import pytest

from reserving.methods.registry import method_names
from reserving.valuation import selection_file
from tests.helpers import PLAIN, long_table, review, rows
from tests.paths import DATA, HALLIWELL


def drivers(done):
    movements = done.tables("movement")["movements"]
    table = movements.pivot_table("amount", "origin", "driver", "sum", fill_value=0.0)
    return table.set_axis(table.index.year)


def ultimates(done):
    reserves = done.tables("selection")["reserves"]
    return reserves.set_index(reserves["origin"].dt.year)["ultimate"]


def staudt(before=None, after=None, data=DATA / "staudt_2015.csv"):
    def config(year, changes):
        document = tomllib.loads((DATA / f"staudt_{year}.toml").read_text())
        for section, table in (changes or {}).items():
            document.setdefault(section, {}).update(table)
        return document

    prior = review(DATA / "staudt_2014.csv", config(2014, before))
    return review(data, config(2015, after), prior=prior)


def test_table_c():
    found = drivers(staudt())
    found["pattern"] += found.pop("tail")
    printed = {
        "experience": [-129, 563, -1626],
        "method": [0, 8, 0],
        "premium": [0, 0, -98],
        "pattern": [62, -204, 293],
        "loss_ratio": [0, 0, 90],
    }
    for driver, amounts in printed.items():
        assert found.pop(driver).tolist() == pytest.approx(amounts, abs=1)
    assert (found == 0).all().all()


def test_table_6_takes_the_loss_ratio_first():
    found = drivers(staudt(after={"movement": {"order": "loss_ratio_first"}})).loc[2014]
    assert found["loss_ratio"] == pytest.approx((0.70 - 0.65) * 9000 * (1 - 0.85))
    assert found["pattern"] + found["tail"] == pytest.approx(0.70 * 9000 * (0.85 - 0.80))


def test_table_10_nets_the_reserve_of_reinsurance():
    done = staudt({"selection": {"recovery_rate": 0.2}}, {"selection": {"recovery_rate": 0.3}})
    found = drivers(done).loc[2014]
    assert found["experience"] == pytest.approx(4961 - 3337 - 0.65 * 10000 * 0.5 * 0.8)
    assert found["premium"] == pytest.approx(-1000 * 0.65 * 0.15 * 0.8)
    assert found["pattern"] + found["tail"] == pytest.approx(0.65 * 9000 * 0.05 * 0.8)
    assert found["loss_ratio"] == pytest.approx(0.05 * 9000 * 0.2 * 0.8)
    assert found["recovery_rate"] == pytest.approx(0.7 * 9000 * 0.2 * -0.1)
    reserves = done.tables("selection")["reserves"].iloc[-1]
    assert reserves["ibnr"] == pytest.approx(0.7 * 9000 * 0.2 * 0.7)
    assert reserves["recoveries"] == pytest.approx(0.7 * 9000 * 0.2 * 0.3)


@pytest.mark.parametrize(
    ("method", "expected", "warned"),
    [
        ("paid_bf", {"loss_ratio": 0.7}, False),
        ("paid_bf", {}, True),
        ("paid_chain_ladder", {}, True),
    ],
)
def test_a_recovery_rate_that_may_count_twice_is_a_warning(method, expected, warned):
    net_of_half = long_table(paid=[[175, 350], [175]], premium=1000)
    selection = {"weights": {method: 1}, "recovery_rate": 0.5}
    config = {"tail": {"method": "none"}, "expected": expected, "selection": selection}
    tables = review(net_of_half, config).tables("triangles", "development", "selection")
    assert (tables["reserves"]["ultimate"].iloc[-1] != pytest.approx(350)) == warned
    assert ("recoveries_on_net" in set(tables["findings"]["rule"])) == warned


def test_table_9_actual_against_expected():
    found = staudt().tables("movement")["actual_vs_expected"]
    assert found["actual"].tolist() == [182, 1213, 1624]
    assert found["expected"].tolist() == pytest.approx([5916 / 0.95 * 0.05, 650, 3250])


def test_four_quarters_of_emergence_add_to_the_year():
    prior = review(DATA / "staudt_2014.csv", DATA / "staudt_2014.toml")
    found = prior.tables("movement")["expected_emergence"]
    assert found["period_end"].dt.strftime("%Y-%m-%d").unique().tolist() == [
        "2015-03-31",
        "2015-06-30",
        "2015-09-30",
        "2015-12-31",
    ]
    assert (found["amount"] > 0).all()
    by_origin = found.groupby("origin")["amount"].sum()
    assert by_origin.tolist() == pytest.approx([5916 / 0.95 * 0.05, 650, 3250])


def test_restated_history_is_apart_from_experience():
    data = pd.read_csv(DATA / "staudt_2015.csv")
    data.loc[data["valuation_date"] == "2014-12-31", "reported"] += 95
    found, clean = drivers(staudt(data=data)), drivers(staudt())
    assert found["restatement"].tolist() == pytest.approx([100, 95, 95])
    both = found["restatement"] + found["experience"]
    assert both.tolist() == pytest.approx(clean["experience"].tolist())


def test_new_and_dropped_origins():
    data = pd.read_csv(DATA / "staudt_2015.csv").query("origin > 2012")
    data.loc[99] = [2015, "2015-12-31", 3000, 9000]
    done = staudt(data=data)
    found = drivers(done)
    assert found.loc[2012, "dropped_origin"] == pytest.approx(-5916 / 0.95)
    assert found.loc[2015, "new_origin"] == ultimates(done)[2015]
    assert (found.loc[[2012, 2015]] != 0).sum().sum() == 2


def same_date(before, after):
    return drivers(review(HALLIWELL, after, prior=review(HALLIWELL, before)))


BASE = {
    "development": {"credibility": False},
    "tail": {"method": "constant", "paid": 1.15, "reported": 1.05},
    "expected": {"loss_ratio": 0.7},
    "selection": {"weights": {"paid_chain_ladder": 1, "reported_bf": 1}},
}
CHANGES = {
    "pattern": ("development", "periods", 3),
    "tail": ("tail", "paid", 1.2),
    "loss_ratio": ("expected", "loss_ratio", 0.8),
    "method": ("selection", "weights", {"reported_chain_ladder": 2, "paid_bf": 1}),
    "recovery_rate": ("selection", "recovery_rate", 0.1),
    "override": ("selection", "origins", {"2006": {"ultimate": 2.5e7}}),
}


def changed(names):
    config = copy.deepcopy(BASE)
    for name in names:
        section, key, value = CHANGES[name]
        config[section][key] = value
    return config


@pytest.mark.parametrize("driver", CHANGES)
def test_one_change_moves_its_own_driver_and_no_other(driver):
    found = same_date(BASE, changed([driver]))
    assert found.columns[(found != 0).any()].tolist() == [driver]


@pytest.mark.parametrize("method", ["paid_cape_cod", "reported_additive"])
def test_a_new_tail_is_all_tail_even_where_the_loss_ratio_is_fitted(method):
    before = BASE | {"selection": {"weights": {method: 1}}}
    found = same_date(
        before, before | {"tail": {"method": "constant", "paid": 1.3, "reported": 1.1}}
    )
    assert found.columns[(found != 0).any()].tolist() == ["tail"]


def test_a_new_tail_is_all_tail_where_only_some_loss_ratios_are_stated():
    partly = {"expected": {"origins": {"2007": {"loss_ratio": 0.7}}}}
    found = same_date(BASE | partly, BASE | partly | {"tail": {"paid": 1.15, "reported": 1.1}})
    assert found.columns[(found != 0).any()].tolist() == ["tail"]


def test_an_override_that_stands_moves_nothing():
    config = changed(["override"])
    done = review(HALLIWELL, config, prior=review(HALLIWELL, config, "2006"))
    assert (drivers(done).loc[2006] == 0).all()


def random_assumptions(random):
    methods = random.choice(method_names(), 3, replace=False)
    return {
        "development": {
            "average": str(random.choice(["volume", "simple", "geometric", "linear"])),
            "periods": int(random.integers(2, 9)),
            "credibility": bool(random.integers(2)),
        },
        "tail": {"method": str(random.choice(["none", "guarded", "carried", "weibull"]))},
        "expected": {"loss_ratio": random.uniform(0.5, 0.9)} if random.integers(2) else {},
        "movement": {"order": str(random.choice(["pattern_first", "loss_ratio_first"]))},
        "selection": {
            "weights": {str(method): random.uniform(0.1, 1) for method in methods},
            "recovery_rate": float(random.choice([0, 0.25])),
            "origins": {str(random.integers(2003, 2006)): {"ultimate": 2e7}},
        },
    }


@pytest.mark.parametrize("seed", range(10))
def test_any_two_sets_of_assumptions_leave_no_residual(seed):
    random = np.random.default_rng(seed)
    before, after = random_assumptions(random), random_assumptions(random)
    prior = review(HALLIWELL, before, "2006")
    done = review(HALLIWELL, after, prior=prior)
    found = drivers(done)
    change = ultimates(done).sub(ultimates(prior), fill_value=0)
    assert found.sum(axis=1).tolist() == pytest.approx(change.tolist(), abs=1e-4)
    assert (found[["residual", "restatement", "premium"]] == 0).all().all()
    same_rate = before["selection"]["recovery_rate"] == after["selection"]["recovery_rate"]
    assert (found["recovery_rate"] == 0).all() == same_rate


def test_unchanged_assumptions_move_nothing_over_a_year():
    shares = {12 * (n + 1): 0.3 + 0.06 * n for n in range(11)}
    config = changed([]) | {"development": {"pattern": {"paid": shares, "reported": shares}}}
    found = drivers(review(HALLIWELL, config, prior=review(HALLIWELL, config, "2006")))
    assert found.columns[(found != 0).any()].tolist() == ["experience", "new_origin"]


def test_the_roll_forward_ties():
    done = review(HALLIWELL, PLAIN, prior=review(HALLIWELL, PLAIN, "2006"))
    roll = done.tables("movement")["roll_forward"]
    closing = roll.eval("prior_unpaid + incurred_in_period - paid_in_period - dropped_unpaid")
    assert closing.tolist() == pytest.approx(
        done.tables("selection")["reserves"]["unpaid"].tolist()
    )


def test_schedule_p_one_and_two_year_development():
    triangle = [[100, 110, 107], [200, 190], [300]]
    found = review(long_table(paid=triangle, carried=triangle), PLAIN).tables("movement")
    found = found["carried_development"].fillna(-999)
    assert found["one_year"].tolist() == [-3, -10, -999]
    assert found["two_year"].tolist() == [7, -999, -999]


def test_a_stored_basis_gives_the_same_answers():
    done = review(HALLIWELL, changed(CHANGES))
    (stored,) = selection_file.decode(selection_file.encode(done["selection"]))
    assert stored.ultimate[0].tolist() == ultimates(done).tolist()
    paid_in_a_year = stored.emergence("paid", stored.grid.valuation_ages + 12)
    expected = rows(done.tables("movement")["expected_emergence"], measure="paid")
    assert paid_in_a_year.sum() == pytest.approx(expected["amount"].sum())
