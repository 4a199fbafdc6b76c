import tomllib

import pandas as pd
import pytest

from expectations.inputs import check_inputs
from expectations.outputs import check_outputs
from reserving.assumptions import Assumptions
from reserving.core.errors import DataRefused, UsageError
from reserving.steps.review import Review
from tests.helpers import review, rows
from tests.reserving.movement.books import CHAIN_LADDER, by_driver, simulated, ties
from tests.reserving.readers.support import read

CARS, VANS = simulated("Cars", 1), simulated("Vans", 2, "2020-01", speed=35)
HOME = simulated("Home", 3, speed=8)
AMOUNTS = ["paid", "reported", "premium"]
MERGE = '[mapping]\nCars = "Motor"\nVans = "Motor"\n'
SPLIT = '[mapping]\nMotor = { into = ["Cars", "Vans"], key = "premium" }\n'


def added(name, *classes):
    cells = pd.concat(classes).groupby(["origin", "valuation_date"], as_index=False)
    return cells[AMOUNTS].sum().assign(segment=name)[list(classes[0])]


MOTOR = added("Motor", CARS, VANS)


def last_year(*classes):
    return pd.concat(classes).query("valuation_date <= '2023-12-31'")


def this_year(*classes):
    return pd.concat(classes).query("valuation_date == '2024-12-31'")


def reviewed(files, config="", prior=None):
    texts = {name: frame.to_csv(index=False) for name, frame in files.items()}
    staged = read(texts, config)
    assert "critical" not in set(staged.tables["findings"]["severity"])
    return Review(staged.value, Assumptions.parse(config), prior=prior and prior.as_prior())


def complaints(done, prior=None):
    stored = prior and prior.tables("triangles")["triangles"]
    found = check_inputs(done["cells"], done.assumptions, stored)
    return found[found["severity"] != "info"]


def table(done, name):
    return done.tables("triangles", "selection", "movement", "emergence")[name]


def test_a_rename_changes_nothing_but_the_name():
    config = "[segments.Cars.tail]\npaid = 1.07\n"
    config += "[segments.Cars.selection.origins.2019]\nultimate = 9000\n"
    prior = review(last_year(CARS, HOME), config)
    plain = review(pd.concat([CARS, HOME]), config, prior=prior)
    files = {
        "old.csv": last_year(CARS, HOME),
        "new.csv": this_year(CARS.assign(segment="Auto"), HOME),
    }
    renamed = reviewed(files, config + '[mapping]\nCars = "Auto"', prior)
    for name in ("reserves", "movements", "roll_forward", "emergence_ranges"):
        expected = table(plain, name).replace("Cars", "Auto")
        pd.testing.assert_frame_equal(table(renamed, name), expected, check_dtype=False)
    assert complaints(renamed, prior).empty
    assert set(renamed["prior"].history["segment"]) == {"Auto", "Home"}
    causes = renamed.tables("movement_causes")["movement_causes"]
    assert "judgement" not in set(causes["cause"])


@pytest.mark.parametrize(
    "files",
    [
        {"new.csv": pd.concat([MOTOR, HOME])},
        {"old.csv": last_year(CARS, VANS, HOME), "new.csv": pd.concat([MOTOR, HOME])},
        {"old.csv": last_year(CARS, VANS, HOME), "new.csv": this_year(MOTOR, HOME)},
        {"cars.csv": CARS, "vans.csv": VANS, "home.csv": HOME},
        {"parts.csv": pd.concat([CARS, VANS, HOME]), "whole.csv": MOTOR},
    ],
    ids=["new file", "old file too", "new diagonal", "old names", "both names"],
)
def test_a_merge_counts_once_and_its_movement_carries_on(files):
    prior = review(last_year(CARS, VANS, HOME))
    done = reviewed(files, MERGE, prior)
    expected = table(review(pd.concat([MOTOR, HOME])), "reserves")
    pd.testing.assert_frame_equal(table(done, "reserves"), expected, check_dtype=False)
    ties(prior, done)
    moved = table(done, "movements").query("amount != 0")
    assert set(rows(moved, driver="new_origin")["origin"].dt.year) == {2024}
    assert not {"dropped_origin", "restatement"} & set(moved["driver"])
    paid = this_year(MOTOR)["paid"].sum() - rows(MOTOR, valuation_date="2023-12-31")["paid"].sum()
    assert rows(table(done, "roll_forward"), segment="Motor")[
        "paid_in_period"
    ].sum() == pytest.approx(paid)
    assert complaints(done, prior).empty


def test_a_merged_class_is_expected_to_do_what_its_parts_were():
    prior = review(last_year(CARS, VANS))
    apart, merged = review(pd.concat([CARS, VANS]), prior=prior), review(MOTOR, MERGE, prior=prior)
    one, other = (
        table(done, "actual_vs_expected")
        .groupby(["measure", "origin"])[["actual", "expected"]]
        .sum()
        for done in (apart, merged)
    )
    pd.testing.assert_frame_equal(one, other)
    tables = merged.tables()
    assert check_outputs(tables).empty
    assert tables["emergence_ranges"]["percentile"].notna().all()
    booked = tables["ledger_movements"].groupby("driver")["net"].sum()
    assert booked.to_dict() == pytest.approx(by_driver(merged)[booked.index].to_dict())


def test_a_class_may_take_in_another_and_keep_its_name():
    prior, config = review(last_year(CARS, VANS)), '[mapping]\nVans = "Cars"\n'
    files = {"old.csv": last_year(CARS, VANS), "new.csv": this_year(MOTOR).assign(segment="Cars")}
    for given in (files, {"both.csv": pd.concat([CARS, VANS])}):
        done = reviewed(given, config, prior)
        assert table(done, "triangles")["paid"].to_numpy() == pytest.approx(
            MOTOR["paid"].to_numpy()
        )
        assert by_driver(done)["restatement"] == 0
    config += "[segments.Vans.selection.origins.2021]\nultimate = 9000\n"
    with pytest.raises(UsageError, match="only part of Cars"):
        reviewed(files, config, prior)["movement"]


def test_later_movements_add_to_the_merged_history():
    paid = MOTOR.assign(paid=MOTOR.groupby("origin")["paid"].diff().fillna(MOTOR["paid"]))
    later = this_year(paid).drop(columns=AMOUNTS[1:]).rename(columns={"paid": "incremental paid"})
    files = {"old.csv": last_year(CARS, VANS).drop(columns=AMOUNTS[1:]), "new.csv": later}
    found = table(reviewed(files, MERGE), "triangles")
    assert found["paid"].to_numpy() == pytest.approx(MOTOR["paid"].to_numpy())


def test_assumptions_follow_a_merge_only_if_they_were_stated_for_every_part():
    tails = '[segments."*s".tail]\npaid = 1.2\n[segments.Cars.expected]\ntrend = 0.05\n'
    done = review(MOTOR, MERGE + tails)
    settings = done.assumptions.for_segment("Motor")
    assert (settings.tail.paid, settings.expected.trend) == (
        1.2,
        Assumptions().shared.expected.trend,
    )
    assert "Cars is now part of Motor" in done.tables("triangles")["findings"]["message"].item()


def test_classes_that_end_at_different_dates_are_not_added():
    with pytest.raises(DataRefused, match="'Vans' ends at 2023-12-31"):
        reviewed({"cars.csv": CARS, "vans.csv": last_year(VANS)}, MERGE)


@pytest.mark.parametrize(
    ("before", "files", "entries"),
    [
        ([CARS, HOME], [[CARS.assign(segment="Auto"), HOME]], {"Cars": "Auto"}),
        ([CARS, VANS, HOME], [[MOTOR, HOME]], tomllib.loads(MERGE)["mapping"]),
        (None, [[last_year(CARS, VANS)], [MOTOR]], tomllib.loads(MERGE)["mapping"]),
        ([CARS, VANS], [[MOTOR.assign(segment="Cars")]], {"Vans": "Cars"}),
        ([MOTOR, HOME], [[CARS, VANS, HOME]], tomllib.loads(SPLIT)["mapping"]),
        (
            [CARS, VANS, HOME],
            [[last_year(CARS, VANS, HOME)], [this_year(MOTOR, HOME)]],
            tomllib.loads(MERGE)["mapping"],
        ),
    ],
    ids=["rename", "merge", "old file", "taken in", "split", "one diagonal"],
)
def test_an_unmapped_regrouping_stops_the_run_and_prints_its_mapping(before, files, entries):
    prior = before and review(last_year(*before))
    files = {f"{at}.csv": pd.concat(classes).round(1) for at, classes in enumerate(files)}
    found = complaints(reviewed(files), prior)
    message = rows(found, rule="class_unmapped", severity="critical")["message"].item()
    printed = message[message.index("[mapping]") : message.index("If it is other")]
    assert tomllib.loads(printed) == {"mapping": entries}
    assert rows(complaints(reviewed(files, printed), prior), severity="critical").empty


def test_a_new_class_beside_one_that_has_gone_is_only_warned_of():
    found = complaints(review(pd.concat([VANS, HOME])), review(last_year(CARS, HOME)))
    assert found["rule"].tolist() == ["segment_vanished"]


@pytest.mark.parametrize("config", ["", CHAIN_LADDER])
def test_a_split_shares_the_prior_ultimate_by_its_key(config):
    prior = review(last_year(MOTOR), config)
    files = {"old.csv": last_year(MOTOR), "new.csv": pd.concat([CARS, VANS])}
    done = reviewed(files, config + SPLIT, prior)
    ties(prior, done)
    assert by_driver(done)["restatement"] == pytest.approx(0, abs=1e-6)
    vans = rows(table(done, "roll_forward"), segment="Vans").set_index("origin")
    then, whole = (rows(own, valuation_date="2023-12-31").tail(4) for own in (VANS, MOTOR))
    shares = then["premium"].to_numpy() / whole["premium"].to_numpy()
    ultimates = table(prior, "reserves")["ultimate"].tail(4).to_numpy()
    assert vans.loc["2020":"2023", "prior_ultimate"].to_numpy() == pytest.approx(shares * ultimates)
    assert vans["paid_in_period"].sum() == pytest.approx(
        this_year(VANS)["paid"].sum() - then["paid"].sum()
    )
    assert vans.index.year.min() == 2020
    assert complaints(done, prior).empty
    assert check_outputs(done.tables()).empty


def test_a_split_may_state_its_shares_and_keep_the_old_name():
    prior = review(last_year(added("Cars", CARS, HOME)))
    config = "[mapping]\nCars.shares = { Cars = 0.7, Home = 0.3 }"
    done = review(pd.concat([CARS, HOME]), config, prior=prior)
    shared = table(done, "roll_forward").groupby("segment")["prior_ultimate"].sum()
    assert (shared / table(prior, "reserves")["ultimate"].sum()).tolist() == pytest.approx(
        [0.7, 0.3]
    )
    after = review(pd.concat([CARS, HOME]), config, prior=review(last_year(CARS, HOME), config))
    assert after["prior"].successors is None


@pytest.mark.parametrize(
    ("entry", "advice"),
    [
        ('A = "B"\nB = "A"', "circle"),
        ('A = ["B", "C"]', "say how to share"),
        ("A.shares = { B = 60, C = 40 }", "add to 100"),
    ],
)
def test_a_mapping_that_cannot_be_followed_is_refused(entry, advice):
    with pytest.raises(UsageError, match=advice):
        Assumptions.parse(f"[mapping]\n{entry}")
