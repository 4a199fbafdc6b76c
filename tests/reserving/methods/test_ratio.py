"""Triangles that are projected as a ratio to another, and pools of like triangles."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from reserving.core.errors import UsageError
from tests.helpers import long_table, review, rows

LOSS = [[400, 900, 1200, 1300], [450, 960, 1290], [390, 880], [520]]
SALVAGE = [[20, 72, 120, 143], [27, 96, 142], [16, 66], [26]]
PLAIN = """
data.components = true
development = { credibility = false, average = "simple" }
tail.method = "none"
"""
RATIO = PLAIN + '[segments."* (gross salvage)".ratio]\nto = "loss"\n'


def book(*parts, name="Motor"):
    return pd.concat(
        long_table(2020, paid=paid).assign(segment=name, component=component, reinsurance=side)
        for component, side, paid in parts
    )


BOOK = book(("loss", "gross", LOSS), ("salvage", "gross", SALVAGE))


def ultimates(done, triangle):
    reserves = done.tables("selection")["reserves"]
    return rows(reserves, segment=f"Motor ({triangle})")["ultimate"].to_numpy()


def developed_ratios():
    ratios = [np.divide(a, b) for a, b in zip(SALVAGE, LOSS, strict=True)]
    factors = [np.mean([r[j + 1] / r[j] for r in ratios if len(r) > j + 1]) for j in range(3)]
    return np.array([r[-1] * np.prod(factors[len(r) - 1 :]) for r in ratios])


@pytest.mark.parametrize(("component", "sign"), [("salvage", 1), ("deductibles", -1)])
def test_the_developed_ratio_multiplies_the_bases_selected_ultimate(component, sign):
    amounts = [[sign * amount for amount in row] for row in SALVAGE]
    config = RATIO.replace("salvage", component)
    config += '[segments."Motor (gross loss)".selection.origins.2023]\nultimate = 2000'
    done = review(book(("loss", "gross", LOSS), (component, "gross", amounts)), config)
    losses = ultimates(done, "gross loss")
    assert losses[-1] == 2000
    for whole_or_alone in (done, done.narrowed([f"Motor (gross {component})"])):
        found = ultimates(whole_or_alone, f"gross {component}")
        assert_allclose(found, sign * developed_ratios() * losses)


def test_classes_in_one_batch_each_keep_their_own_ratios():
    parts = ("loss", "gross", LOSS), ("salvage", "gross", SALVAGE)
    config = RATIO + 'origins.2023 = 0.1\n[segments."Fire (gross salvage)".ratio]\nultimate = 0.2'
    done = review(pd.concat([BOOK, book(*parts, name="Fire")]), config)
    losses, reserves = ultimates(done, "gross loss"), done.tables("selection")["reserves"]
    assert_allclose(ultimates(done, "gross salvage") / losses, [*developed_ratios()[:3], 0.1])
    fire = rows(reserves, segment="Fire (gross salvage)")["ultimate"]
    assert_allclose(fire / losses, [0.2, 0.2, 0.2, 0.1])


def test_a_stated_ratio_replaces_the_developed_one():
    done = review(BOOK, RATIO + "origins.2023 = 0.1")
    ratios = ultimates(done, "gross salvage") / ultimates(done, "gross loss")
    assert_allclose(ratios, [*developed_ratios()[:3], 0.1])


def test_ratios_chain_and_one_diagonal_keeps_its_ratio():
    net = book(("salvage", "net", [[0.8 * x for x in row] for row in SALVAGE]))
    net = net[net["origin"] + net["age_months"] // 12 == 2024]
    config = RATIO + '[segments."* (net salvage)".ratio]\nto = "gross"'
    done = review(pd.concat([BOOK, net]), config)
    assert_allclose(ultimates(done, "net salvage"), 0.8 * ultimates(done, "gross salvage"))


def test_a_ratios_movement_adds_up_and_follows_the_base():
    config = RATIO + '[segments."Motor (gross loss)".selection.origins.2022]\nultimate = 2000'
    done = review(BOOK, config, prior=review(BOOK, RATIO, "2022"))
    moved = rows(done.tables("movement")["movements"], segment="Motor (gross salvage)")
    drivers = moved.groupby("driver")["amount"].sum()
    assert drivers["residual"] == 0
    assert drivers["loss_ratio"] > 50


def test_a_missing_base_and_a_circle_are_refused():
    with pytest.raises(UsageError, match="no such triangle"):
        review(BOOK, RATIO.replace('"loss"', '"alae"'))["selection"]
    with pytest.raises(UsageError, match="goes in a circle"):
        review(BOOK, RATIO + '[segments."* (gross loss)".ratio]\nto = "salvage"')["selection"]


def test_a_classs_block_covers_its_triangles_but_cannot_override_them_all():
    done = review(BOOK, PLAIN + "[segments.Motor.tail]\npaid = 1.1")
    assert ultimates(done, "gross salvage")[0] == pytest.approx(143 * 1.1)
    with pytest.raises(UsageError, match="would be given to each of"):
        review(BOOK, PLAIN + "[segments.Motor.selection.origins.2023]\nultimate = 9")["selection"]


def test_pools_hold_only_like_triangles():
    parts = [("loss", "gross", LOSS), ("loss", "ceded", SALVAGE), ("salvage", "gross", SALVAGE)]
    data = pd.concat(book(*parts, name=name) for name in ("Motor", "Vans")).assign(line="auto")
    credibility = review(data, "data.components = true").tables("development")["credibility"]
    assert set(credibility["peers"]) == {1}
