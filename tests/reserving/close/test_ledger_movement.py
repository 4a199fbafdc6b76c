from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from reserving.movement.drivers import DRIVERS
from reserving.steps.review import Review
from reserving.valuation.prior import Prior
from tests.helpers import review
from tests.paths import HALLIWELL
from tests.reserving.close.books import (
    adjustment,
    booked,
    close,
    quota_share,
    stop_loss,
    triangle,
    views,
    warnings,
)

BASES = ["gross", "ceded", "net"]
GROSS = triangle()
WORSE = {"weights": {"paid_chain_ladder": 1}, "origins": {"2023": {"ultimate": 1200}}}


def drivers(done):
    moved = views(done)["ledger_movements"].groupby("driver")[BASES].sum().round(8)
    return {driver: list(amounts) for driver, *amounts in moved.itertuples()}


def test_an_unchanged_quota_share_takes_its_share_of_each_driver():
    prior = close(GROSS, as_of="2023Q4", treaties=[quota_share()])
    done = close(GROSS, prior=prior, treaties=[quota_share()], selection=WORSE)
    assert drivers(done) == {"new_origin": [1000, 250, 750], "override": [200, 50, 150]}


@pytest.mark.parametrize(
    ("was", "now", "ceded"),
    [
        ([], [quota_share(to_origin=2023)], 1050),
        ([quota_share(to_origin=2023)], [], -1050),
        ([stop_loss(attachment=1100)], [stop_loss(attachment=1100)], 100),
    ],
)
def test_a_change_of_treaty_and_a_stop_loss_response_are_reinsurance(was, now, ceded):
    prior = close(GROSS, as_of="2023Q4", treaties=was)
    done = close(GROSS, prior=prior, treaties=now, selection=WORSE)
    assert drivers(done)["reinsurance"] == [0, ceded, -ceded]


def test_last_years_adjustment_and_margin_are_released():
    held = {"valuation_date": "2023-12-31"}
    stated = {
        "adjustments": [adjustment(origin=2023, gross=80, ceded=20, **held)],
        "booked": [booked(1100, **held)],
    }
    done = close(GROSS, prior=close(GROSS, as_of="2023Q4", **stated), **stated)
    found = drivers(done)
    assert (found["adjustment"], found["margin"]) == ([-80, -20, -60], [-40, 0, -40])
    assert views(done)["ledger_roll_forward"]["net_transferred"].eq(0).all()
    assert {"adjustment_released", "margin_released"} <= set(views(done)["findings"]["rule"])


def test_a_class_and_its_currency_can_leave():
    rates = {"reporting": "USD", "rates": {"2023Q4": {"EUR": 2}}}
    motor, home = triangle(currency="USD"), triangle("Home", currency="EUR")
    done = close(motor, prior=close(motor, home, as_of="2023Q4", currency=rates), currency=rates)
    assert drivers(done)["dropped_origin"] == [-8000, 0, -8000]
    assert views(done)["ledger_roll_forward"]["net_transferred"].sum() == approx(2000)


def rolled(done, name):
    roll = views(done)["ledger_roll_forward"].query(f"reserving_class == '{name}'")
    steps = ("opening", "incurred", "paid", "transferred", "closing")
    return [roll[f"net_{step}"].sum() for step in steps]


def test_a_class_that_joins_or_leaves_is_transferred_with_its_ulae_and_without_its_past():
    """Each holds ULAE of 70. Of Pet's, 45 is on 2024, which is new business."""
    ulae = {"ratio": 0.1}
    prior = close(GROSS, triangle("Home"), as_of="2023Q4", ulae=ulae)
    done = close(GROSS, triangle("Pet"), prior=prior, ulae=ulae)
    assert rolled(done, "Home") == approx([1070, 0, 0, 1070, 0])
    assert rolled(done, "Pet") == approx([0, 1045, 400, -425, 1070])


def test_a_first_large_loss_on_an_old_year_is_incurred():
    large = triangle(component="large", years=[2022])
    done = close(GROSS, large[2:], prior=close(GROSS, as_of="2023Q4"))
    assert rolled(done, "Motor") == approx([1000, 1900, 1900, 0, 1000])


def test_a_new_reporting_currency_is_flagged():
    home, rates = triangle(currency="EUR"), {"reporting": "USD", "rates": {"2024Q4": {"EUR": 2}}}
    done = close(home, prior=close(home, as_of="2023Q4"), currency=rates)
    assert drivers(done)["exchange"] == [4000, 0, 4000]
    assert warnings(done) == {"reporting_currency_changed"}


@pytest.mark.parametrize("stored", [("segments", "ledger"), ("segments",)])
def test_a_project_can_take_up_the_whole_close_at_once(stored):
    actual = triangle(currency="EUR")
    actual["paid"] += 70 * actual.eval("origin == 2023 and paid > 500")
    plain = actual.drop(columns=["reinsurance", "component", "currency"])
    prior = close(plain, as_of="2023Q4", data={})
    tables = prior.tables("triangles", "ledger")
    prior = Prior(date(2023, 12, 31), prior["selection"], {name: tables[name] for name in stored})
    rates = {"reporting": "USD", "rates": {"2023Q4": {"EUR": 1.5}, "2024Q4": {"EUR": 2}}}
    now = close(actual, currency=rates, treaties=[quota_share(to_origin=2020)])
    done = Review(now["cells"], now.assumptions, prior=prior)
    net = {driver: amounts[2] for driver, amounts in drivers(done).items()}
    assert [net[d] for d in ("exchange", "experience", "reinsurance")] == approx([2000, 200, -500])
    assert "dropped_origin" not in net
    assert views(done)["ledger_roll_forward"]["net_opening"].sum() == approx(1500)


def test_a_prior_that_stored_no_ledger_gives_the_same_movements():
    done = review(HALLIWELL, prior=review(HALLIWELL, as_of="2006"))
    stored = replace(done["prior"], tables={})
    tables = views(Review(done["cells"], done.assumptions, prior=stored), "movement")
    for name in ("ledger_movements", "ledger_roll_forward"):
        pd.testing.assert_frame_equal(tables[name], views(done)[name])
    expected = (
        tables["movements"].query("amount != 0").groupby(["origin", "driver"])["amount"].sum()
    )
    found = tables["ledger_movements"].groupby(["origin", "driver"])["net"].sum()
    assert found.to_dict() == approx(expected.to_dict())
    assert tables["ledger_movements"]["gross"].isna().all()


def random_valuation(rng, day, prior=None):
    """A valuation whose classes, triangles, origins, signs and assumptions are all drawn afresh."""

    def chance(share):
        return rng.random() < share

    sizes, parts = {"gross": 1.0, "ceded": 0.3, "net": 0.7, None: 1.0}, []
    layouts = [["gross"], ["gross", "net"], ["gross", "ceded"], ["ceded", "net"], [None], [*BASES]]
    classes = {"Motor": "USD"} | {n: c for n, c in (("Home", "EUR"), ("Pet", "GBP")) if chance(0.7)}
    for name, currency in classes.items():
        for component, size in (("loss", 1000), ("alae", 100), ("salvage", rng.choice([50, -50]))):
            years = range(rng.choice([2019, 2020]), 2025)
            for basis in layouts[rng.integers(6)] if component == "loss" or chance(0.5) else ():
                labels = {"component": component, "currency": currency}
                parts.append(triangle(name, basis, size * sizes[basis], years, **labels))
    data = pd.concat(parts)
    data[["paid", "reported"]] *= rng.uniform(0.97, 1.03, (len(data), 2))
    rates = {day: {code: rng.uniform(0.5, 2) for code in ("EUR", "GBP")}}
    terms = {"reserving_class": str(rng.choice(list(classes))), "applies_to": "net"}
    treaties = [quota_share(rng.uniform(0.1, 0.5)), stop_loss(attachment=600, limit=300, **terms)]
    dated = {"reserving_class": terms["reserving_class"], "valuation_date": day}
    optional = {
        "ulae": {"ratio": rng.uniform(0.02, 0.1)},
        "adjustments": [adjustment(origin=2023, gross=rng.uniform(-50, 200), ceded=10, **dated)],
        "booked": [booked(rng.uniform(500, 3000), **dated)],
        "reinsurance": {"derive": str(rng.choice(BASES))},
    }
    return close(
        data,
        as_of=day,
        prior=prior,
        currency={"reporting": "USD", "rates": rates},
        treaties=[treaty for treaty in treaties if chance(0.6)],
        **{name: section for name, section in optional.items() if chance(0.6)},
    )


@pytest.mark.parametrize("seed", range(8))
def test_for_any_two_valuations_the_drivers_add_up_and_gross_less_ceded_is_net(seed):
    rng = np.random.default_rng(seed)
    first = random_valuation(rng, "2023-12-31")
    before, after = views(first), views(random_valuation(rng, "2024-12-31", first))
    moved, keys = after["ledger_movements"], ["reserving_class", "origin", "component"]
    of_the_close = {"exchange", "reinsurance", "adjustment", "ulae", "margin"}
    assert set(moved["driver"]) <= {*DRIVERS, *of_the_close} - {"residual"}
    known = moved.dropna(subset=BASES)
    assert (known["gross"] - known["ceded"]).tolist() == approx(known["net"].tolist(), abs=1e-8)
    for basis in BASES:
        old, new = (t["ledger"].groupby(keys)[f"{basis}_ultimate"].sum() for t in (before, after))
        change = new.sub(old, fill_value=0)
        assert change.sub(moved.groupby(keys)[basis].sum(), fill_value=0).abs().max() < 1e-8
        opening = after["ledger_roll_forward"][f"{basis}_opening"].sum()
        assert opening == approx(before["ledger"][f"{basis}_unpaid"].sum())
