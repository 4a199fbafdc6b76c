"""Judgement from one valuation to the next: dates, stale overrides, dropped values and tails."""

import json
import tomllib
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from reserving.assumptions import Assumptions
from reserving.assumptions.layers import merge
from reserving.assumptions.listing import listing
from reserving.core.errors import UsageError
from reserving.steps.review import Review
from tests.helpers import as_prior, long_table, review, rows
from tests.reserving.close.books import close, quota_share, triangle

SHARES = np.array([0.4, 0.7, 0.9, 0.96, 0.99])
BOOK = long_table(
    2020,
    premium=2000,
    paid=[1000 * SHARES[: 5 - i] for i in range(5)],
    reported=[1000 * SHARES[: 5 - i] + 10 for i in range(5)],
)
LADDER = "development.credibility = false\nselection.weights = { paid_chain_ladder = 1 }\n"
NO_TAIL = 'tail.method = "none"\n'


def quarterly():
    """Years that earn 1,000 of premium a quarter. Half of it is paid at once, and no more."""
    ages = [(year, age) for year in (2022, 2023, 2024) for age in range(3, 12 * (2025 - year), 3)]
    frame = pd.DataFrame(ages, columns=["origin", "age_months"])
    premium = 1000 * frame["age_months"].clip(upper=12) / 3
    return frame.assign(premium=premium, paid=premium / 2, reported=premium * 0.6)


def found(done, rule):
    table = done.tables("carried_judgement").get("findings")
    return [] if table is None else list(rows(table, rule=rule).itertuples())


def two(before, after, data=BOOK, dates=("2023", "2024")):
    return review(data, after, dates[1], prior=review(data, before, dates[0]))


def ultimates(done):
    return done.tables("selection")["reserves"]["ultimate"].to_numpy()


@pytest.mark.parametrize(
    ("dates", "holds"),
    [
        ("valid_at = 2023-12-31", [True, False]),
        ('valid_at = "2024Q4"', [False, True]),
        ("valid_until = 2024-12-30", [True, False]),
        ("valid_from = 2024", [False, True]),
        ("valid_from = 2023-12-15\nvalid_until = 2024", [True, True]),
    ],
)
def test_judgement_holds_only_at_its_dates(dates, holds):
    config = f"{LADDER}[selection.origins.2022]\nultimate = 1234\n{dates}"
    config = config.replace("selection.weights", "[selection]\nweights")
    assert [1234 in ultimates(review(BOOK, config, day)) for day in ("2023", None)] == holds


DATED = """
[tail]
paid = 1.01
[[development.exclude]]
origin = 2020
valid_until = 2023
[[dated]]
valid_from = 2024-01-01
valid_until = "2025Q2"
reason = "A court ruling"
tail.paid = 1.04
"""


def test_dated_blocks_give_one_key_several_values_even_after_storage():
    stored = json.loads(json.dumps(tomllib.loads(DATED), default=str))
    for whole in (Assumptions.parse(DATED), Assumptions(stored)):
        views = [whole.at(date(year, 12, 31)) for year in (2023, 2024, 2025)]
        assert [view.shared.tail.paid for view in views] == [1.01, 1.04, 1.01]
        assert [len(view.shared.development.exclude) for view in views] == [1, 0, 0]
        assert len({view.only("tail").fingerprint() for view in views}) == 2
        row = rows(listing(views[1]), key="tail.paid").iloc[0]
        assert (row["value"], row["reason"]) == ("1.04", "A court ruling")
        assert (row["valid_from"], row["valid_until"]) == (
            pd.Timestamp("2024-01-31"),
            pd.Timestamp("2025-06-30"),
        )
    other = Assumptions.parse(DATED.replace("1.04", "1.05"))
    assert other.fingerprint() != Assumptions.parse(DATED).fingerprint()


@pytest.mark.parametrize("text", [DATED, "[tail]\npaid = 1.01\nvalid_until = 2020"])
def test_a_change_wins_over_dated_judgement_and_does_not_lapse_with_it(text):
    changed = Assumptions(merge(tomllib.loads(text), {"tail": {"paid": 1.2}}))
    assert changed.at(date(2024, 12, 31)).shared.tail.paid == 1.2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[tail]\nvalid_at = 2024-03-30", "use 2024-03-31"),
        ('[tail]\nvalid_from = "soon"', "tail: valid_from is 'soon'"),
        ("[tail]\nvalid_from = 2025\nvalid_until = 2024", "no valuation date lies between"),
        ("[data]\nvalid_from = 2025", "read before the valuation date is known"),
        ("[tail]\nvalid_until = 1990\npiad = 1.1", "Did you mean 'paid'"),
        ("[tail]\nvalid_untill = 1990", "Did you mean 'valid_until'"),
    ],
)
def test_bad_dates_and_bad_lapsed_values_are_refused(text, message):
    with pytest.raises(UsageError, match=message):
        Assumptions.parse(text)


def test_an_override_set_in_march_is_stale_in_june():
    config = NO_TAIL + "selection.origins.2024.ultimate = 600"
    (stale,) = found(two(config, config, quarterly(), ("2024Q1", "2024Q2")), "override_stale")
    assert "earned premium went from 1,000 to 2,000" in stale.message
    assert stale.amount == pytest.approx(0.35 * 1000 + 0.65 * 1200 - 600)


@pytest.mark.parametrize(
    ("march", "june", "new_exposure", "override"),
    [
        ("ultimate = 600", "ultimate = 1300", 600, 100),
        ("ultimate = 600", "ultimate = 1000", 400, 0),
        ("ultimate = 600", "ultimate = 500", 0, -100),
        ("loss_ratio = 0.7", "loss_ratio = 0.6", 700, -200),
    ],
)
def test_an_override_that_rises_with_the_exposure_is_not_development(
    march, june, new_exposure, override
):
    key = NO_TAIL + "selection.origins.2024."
    done = two(key + march, key + june, quarterly(), ("2024Q1", "2024Q2"))
    moved = rows(done.tables("movement")["movements"], origin=pd.Timestamp("2024"))
    moved = moved.groupby("driver")["amount"].sum()
    assert [moved.get("new_origin", 0), moved["override"]] == pytest.approx(
        [new_exposure, override]
    )


def test_an_override_is_not_stale_once_revised_or_confirmed_or_where_nothing_moved():
    data, dates, key = quarterly(), ("2024Q1", "2024Q2"), NO_TAIL + "selection.origins."
    for before, after in (
        ("2024.ultimate = 600", "2024.ultimate = 1200"),
        ("2024.ultimate = 600", "2024 = { ultimate = 600, valid_at = 2024-06-30 }"),
        ("2022.ultimate = 2500", "2022.ultimate = 2500"),
    ):
        assert not found(two(key + before, key + after, data, dates), "override_stale")
    same = key + "2024.ibnr = 50"
    assert found(two(same, same, data, dates), "override_stale")


def test_a_dropped_assumption_is_named_with_its_effect():
    (gone,) = found(
        two(LADDER + "tail.paid = 1.05", LADDER + "tail.reported = 1"), "judgement_dropped"
    )
    without = ultimates(review(BOOK, LADDER + "tail.reported = 1")).sum()
    assert (gone.severity, gone.segment) == ("warning", "all")
    assert "tail.paid = 1.05" in gone.message
    assert gone.amount == pytest.approx(5 * 990 * 1.05 - without)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("tail.paid = 1.05", "tail.paid = 1.04"),
        ("tail.paid = 1.05", 'tail.method = "bondy"'),
        ("tail.paid = 1.05", 'segments."a*".tail.paid = 1.05'),
        ("selection.origins.2021.ultimate = 990", "selection.origins.2021.ibnr = 5"),
        ('report.title = "Review"', ""),
        ('tail = { paid = 1.05, reason = "Why" }', "tail.paid = 1.05"),
    ],
)
def test_a_changed_or_moved_assumption_is_not_dropped(before, after):
    assert not found(two(before, after), "judgement_dropped")


@pytest.mark.parametrize(
    ("before", "after", "named"),
    [
        ("tail.paid = 1.01\nsegments.all.tail.paid = 1.2", "tail.paid = 1.01", "tail.paid = 1.2"),
        (
            "development.exclude = [{ origin = 2020, age = 12 }, { origin = 2021 }]",
            "development.exclude = [{ origin = 2021 }]",
            "exclude { age = 12, origin = 2020 }",
        ),
        ("cashflows.rate = 0.04", "", "the discounted reserve would be"),
        ("ulae.ratio = 0.05", "", "the net reserve before any margin would be"),
        ('ranges.model = "mack"', "", "does not change the reserve"),
    ],
)
def test_every_kind_of_assumption_can_be_dropped(before, after, named):
    (gone,) = found(two(before, after), "judgement_dropped")
    assert named in gone.message


def test_an_edit_that_falls_back_to_the_files_own_value_is_dropped():
    on_file = LADDER + NO_TAIL + "selection.origins.2022.ibnr = 100"
    edited = merge(tomllib.loads(on_file), {"selection": {"origins": {"2022": {"ultimate": 1500}}}})
    prior = replace(
        as_prior(review(BOOK, edited, "2023")), assumptions_on_file=tomllib.loads(on_file)
    )
    today = Review(review(BOOK)["cells"], Assumptions.parse(on_file), prior=prior)
    (gone,) = found(today, "judgement_dropped")
    assert gone.amount == pytest.approx(1500 - (910 + 100))


def test_judgement_that_lapses_on_its_own_date_is_information():
    config = "tail = { paid = 1.05, valid_until = 2023 }"
    (gone,) = found(two(config, config), "judgement_dropped")
    assert gone.severity == "info"


def test_a_treaty_that_lapses_with_its_recoveries_is_a_warning():
    treaties = [quota_share(valid_until="2023-12-31")]
    before = close(triangle(), as_of="2023Q4", treaties=treaties)
    found = close(triangle(), prior=before, treaties=treaties).tables("carried_judgement")
    (row,) = found["findings"].itertuples()
    assert (row.rule, row.severity, row.amount) == ("judgement_dropped", "warning", -250)
    assert "to_origin" in row.message


def test_a_tail_without_an_age_slides_and_says_so():
    config = LADDER + "tail.paid = 1.05"
    (slid,) = found(two(config, config), "tail_slid")
    assert f"has become {1.05 * 0.99 / 0.96:.5g}" in slid.message
    assert "tail.from_age = 48" in slid.message


def test_a_tail_from_an_age_stays_there():
    config = LADDER + "tail = { paid = 1.05, from_age = 48 }"
    done = two(config, config)
    assert not found(done, "tail_slid")
    assert_allclose(ultimates(done)[1:], 960 * 1.05)
    assert 990 < ultimates(done)[0] < 990 * 1.05
    moved = done.tables("movement")["movements"].query("origin > '2020-06'")
    assert (
        moved.query("driver != 'new_origin'").groupby("origin")["amount"].sum().abs().max() < 1e-9
    )


@pytest.mark.parametrize("age", [30, 36, 60, 66, 120])
def test_a_tail_from_any_age_is_the_factor_from_that_age(age):
    done = review(BOOK, f"tail = {{ paid = 1.08, reported = 1.02, from_age = {age} }}")
    for measure, tail in (("paid", 1.08), ("reported", 1.02)):
        pattern = done["tail"][0][measure].pattern
        assert pattern.at([age]).item() == pytest.approx(1 / tail)
        assert (np.diff(pattern.at(np.arange(12, 200, 3))) >= -1e-12).all()
    assert np.isfinite(done.tables()["reserves"]["ultimate"]).all()


def test_an_override_that_cannot_follow_a_merge_is_dropped():
    apart = pd.concat([BOOK.assign(segment="Cars"), BOOK.assign(segment="Vans")])
    config = "segments.Cars.selection.origins.2022.ultimate = 1500\n"
    prior = review(apart, config, "2023")
    together = BOOK.assign(segment="Motor", paid=2 * BOOK["paid"], reported=2 * BOOK["reported"])
    merged = review(together, config + 'mapping = { Cars = "Motor", Vans = "Motor" }', prior=prior)
    (gone,) = found(merged, "judgement_dropped")
    assert (gone.segment, gone.severity, np.isnan(gone.amount)) == ("Motor", "warning", True)
    renamed = review(apart.replace("Cars", "Autos"), config + 'mapping.Cars = "Autos"', prior=prior)
    assert not found(renamed, "judgement_dropped")
