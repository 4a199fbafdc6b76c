import numpy as np
import pandas as pd
import pytest

from reserving.development.peers import Calendar, PeerFactors, pool_factors
from tests.helpers import long_table, rows
from tests.reserving.development.books import PAID, book, factors, peers, review, ultimates

OWN = book("own", noise=0.8)


def weights(result, segment="own", measure="paid"):
    table = result.tables("development")["credibility"]
    return rows(table, segment=segment, measure=measure)


def rules(result, *steps):
    return set(result.tables(*steps).get("findings", {"rule": []})["rule"])


def test_a_lone_triangle_by_hand():
    result = review(long_table(paid=[[100, 150, 165], [100, 130, 169], [100, 200], [100]]))
    first, second = 480 / 300, 334 / 280
    misses = (10 + 30 + 40) * 1.5**0.5 + 2 * abs(165 - 150 * second) * 2**0.5
    noise = misses / (480 + 334)
    count = 280**2 / (150**2 + 130**2)
    z = [3 / (3 + 8 * noise), count / (count + 8 * 2 * noise)]
    expected = [z[0] * first + (1 - z[0]) * 1.5, z[1] * second + (1 - z[1]) * 1.2]
    assert factors(result, "all")[:2] == pytest.approx(expected)
    assert "no_peers" in rules(result, "development")


def test_the_view_adds_up_to_the_selected_factor():
    result = review(pd.concat([OWN, peers(5)]))
    shown = weights(result)
    parts = ("own", "pool", "typical")
    blended = sum(shown[f"{part}_weight"] * shown[f"{part}_factor"] for part in parts)
    assert blended.to_numpy() == pytest.approx(factors(result, "own")[:-1])
    assert shown["pool_weight"].min() > 0.02
    assert set(shown["peers"]) == {5} and set(shown["pool"]) == {"motor"}


def test_the_pool_is_the_middle_of_the_others():
    random = np.random.default_rng(1)
    logs, counts = random.normal(size=(9, 1)), random.integers(1, 6, 9)
    found = pool_factors(logs, counts[:, None] / 5, np.zeros(9, dtype=int))
    for row in range(9):
        others = np.sort(np.repeat(np.delete(logs, row), 20 * np.delete(counts, row)))
        middle = others[len(others) * 9 // 20 : len(others) * 11 // 20]
        assert np.log(found.factor[row, 0]) == pytest.approx(middle.mean())


def test_no_segment_gains_from_its_size_or_its_units():
    small = review(pd.concat([OWN, peers(3)]))
    mixed = review(pd.concat([book("own", noise=0.8, scale=1000), peers(3, scale=1e6)]))
    assert ultimates(mixed, "own") == pytest.approx(1000 * ultimates(small, "own"), rel=1e-9)


def test_only_the_declared_pool_counts():
    data = pd.concat([OWN, peers(3, line="marine")])
    alone = ultimates(review(OWN), "own")
    assert ultimates(review(data), "own") == pytest.approx(alone, rel=1e-12)
    joined = '[pool]\nname = "book"\n'
    pooled = ultimates(review(pd.concat([OWN, peers(3)])), "own")
    assert ultimates(review(data, joined), "own") == pytest.approx(pooled)
    assert pooled != pytest.approx(alone)
    for apart in ("[segments.own.pool]\nborrow = false", '[segments."peer*".pool]\nlend = false'):
        assert ultimates(review(data, joined + apart), "own") == pytest.approx(alone)


def test_segments_without_a_line_are_not_pooled():
    data = pd.concat([OWN, peers(3)]).drop(columns="line")
    assert set(weights(review(data))["peers"]) == {0}


def test_ugly_segments_do_not_poison_the_pool():
    ugly = [
        book("dead").assign(paid=0.0, reported=0.0),
        book("flat").assign(paid=7.0, reported=7.0),
        book("negative", scale=-1),
        book("wild", factors=(900, 40, 30, 20, 10), noise=2, scale=1e6),
    ]
    clean, dirty = (weights(review(pd.concat([OWN, peers(6), *more]))) for more in ([], ugly))
    assert dirty["pool_factor"].to_numpy() == pytest.approx(clean["pool_factor"], rel=0.02)


def test_a_book_that_is_always_unlike_its_peers_keeps_more_of_its_own_pattern():
    slow = book("own", factors=(5, 3, 2, 1.6, 1.4), noise=0.4)
    first = weights(review(pd.concat([slow, peers(8)]))).iloc[0]
    plain = first["effective_ratios"] / (first["effective_ratios"] + 8 * first["noise"])
    # All 15 ratios are above the complement: a sign test of sqrt(15) deviations.
    assert first["own_weight"] == pytest.approx(plain + (1 - plain) * (1 - 2.5**2 / 15))


def test_credibility_can_be_turned_off_and_judgement_comes_after_it():
    data = pd.concat([OWN, peers(3)])
    cells = OWN.pivot(index="origin", columns="age_months", values="paid")
    textbook = cells[24].sum() / cells[12].iloc[:-1].sum()
    off = review(data, "[development]\ncredibility = false")
    assert factors(off, "own")[0] == pytest.approx(textbook)
    judged = review(data, "[development]\nfloor = 1.1\nfactors.paid = { 12 = 3.0 }")
    assert factors(judged, "own")[[0, 4]] == pytest.approx([3.0, 1.1])


def test_reference_data_lends_like_a_peer_and_is_not_reserved():
    everyone = pd.concat([OWN, peers(4)])
    together = review(everyone)
    # The reference holds the segment itself as well, which must not be its own peer.
    result = review(OWN, reference=together["cells"])
    assert ultimates(result, "own") == pytest.approx(ultimates(together, "own"))
    assert set(result.tables("selection")["reserves"]["segment"]) == {"own"}


def test_a_pool_name_picks_one_line_of_the_reference_data():
    marine = book("boat", line="marine")
    reference = review(pd.concat([peers(4), marine]))["cells"]
    lineless = OWN.drop(columns="line")
    unused = review(lineless, reference=reference).tables("pool")["findings"]
    assert "marine, motor" in rows(unused, rule="reference_unused")["message"].item()
    named = review(lineless, '[pool]\nname = "Motor"', reference=reference)
    assert set(weights(named)["peers"]) == {4}
    assert not rules(named, "pool")


@pytest.mark.parametrize("years", [1, 3])
def test_a_short_triangle_takes_its_tail_from_longer_peers(years):
    own = book("own", years=years, noise=0).drop(columns="reported")
    reference = review(peers(27, noise=0))["cells"]
    tail = factors(review(own, reference=reference), "own")[-1]
    alone = factors(review(own), "own")[-1] if years > 1 else 1.0
    pooled, trust = np.prod(PAID[years - 1 :]) * PAID[-1], 27 / (27 + 3) if years > 1 else 1
    assert tail == pytest.approx(pooled**trust * alone ** (1 - trust))


def test_quarterly_valuations_leave_the_yearly_factors_as_they_were():
    data = pd.concat([OWN, peers(3)])
    before = data.groupby(["segment", "origin"])[["paid", "reported"]].shift(fill_value=0.0)
    quarters = [
        data.assign(
            age_months=data["age_months"] - 12 + 3 * n,
            **{m: before[m] + (data[m] - before[m]) * n / 4 for m in before},
        )
        for n in (1, 2, 3, 4)
    ]
    quarterly = factors(review(pd.concat(quarters)), "own")[3:-1]
    assert quarterly.reshape(-1, 4).prod(axis=1) == pytest.approx(factors(review(data), "own")[:-1])


def test_accident_years_are_restated_for_accident_quarters():
    """Losses that grow as a power of the claims' average age are the same on any calendar."""
    years, quarters = Calendar(12, (12, 24, 36, 48)), Calendar(3, (3, 12, 24, 36, 48))
    logs = 0.4 * np.diff(np.log([[6, 18, 30, 42]]))
    restated = PeerFactors(years, logs, np.ones((1, 3))).on(quarters)
    assert restated.weight.tolist() == [[0, 1, 1, 0]]
    assert restated.logs[0, 1:3] == pytest.approx(0.4 * np.diff(np.log([10.5, 22.5, 34.5])))
