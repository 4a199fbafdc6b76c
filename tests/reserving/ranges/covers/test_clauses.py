"""Each clause of a cover on a few outcomes, against cash flows that are worked out here."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from reserving.assumptions.sections.risk.cover_terms import Severity
from reserving.assumptions.sections.risk.covers import Cover
from reserving.ranges.covers.cash_flows import net_duration, present_values
from reserving.ranges.covers.occurrences import layer_losses
from reserving.ranges.covers.outcomes import Subject

HALVES = (np.array([12.0, 36.0]), np.array([0.5, 0.5]))


def values(outcomes, rate=0.0, **terms):
    cover = Cover(**{"kind": "quota_share", "premium": 100, "interest_rate": rate, **terms})
    return present_values(cover, Subject(np.array(outcomes, dtype=float), *HALVES), rate)


def test_commuting_at_the_covers_own_rate_changes_nothing():
    worth = values([200], 0.1, commutation={"months": 24})
    assert worth.losses == approx(100 / 1.1 + 100 / 1.1**3)


def test_a_commutations_own_rules_set_its_price():
    worth = values([200], 0.1, commutation={"months": 24, "discount_rate": 0.25, "share": 0.9})
    assert worth.losses == approx(100 / 1.1 + 0.9 * 100 / 1.25 / 1.1**2)


@pytest.mark.parametrize(
    ("terms", "losses", "premium"),
    [
        ({}, [20 + 50, 100 + 50], [100, 100]),
        ({"fee": 5}, [40, 200], [105, 105]),
        ({"fee": 5, "decided_by": "cedant"}, [20 + 50, 200], [100, 105]),
        ({"fee": 60, "decided_by": "cedant"}, [20 + 50, 100 + 50], [100, 100]),
        ({"decided_by": "reinsurer"}, [40, 100 + 50], [100, 100]),
    ],
)
def test_who_commutes_at_a_fixed_price(terms, losses, premium):
    worth = values([40, 200], commutation={"months": 24, "price": 50, **terms})
    assert list(worth.losses) == approx(losses)
    assert list(worth.premium) == approx(premium)


def test_a_deficit_brought_forward_lowers_commission_and_raises_a_swing():
    slide = {"sliding_commission": [[0.6, 0.3], [0.8, 0.1]]}
    assert values([65], **slide).commission == approx(25)
    assert values([65], **slide, carry_forward={"opening": 10}).commission == approx(15)
    swing = {"swing": {"loss_ratio": 0.75, "minimum": 60, "maximum": 150}}
    assert values([65], **swing, carry_forward={"opening": 10}).premium == approx(100)


@pytest.mark.parametrize(("credits", "third"), [(False, 20), (True, 30)])
def test_losses_beyond_the_scale_are_carried_between_years(credits, third):
    """90 carries 10, so that 35 counts as 45. That is 15 below the scale, against the next 70."""
    terms = {"sliding_commission": [[0.6, 0.3], [0.8, 0.1]], "carry_forward": {"credits": credits}}
    worth = values([[90], [35], [70]], years=3, **terms)
    assert worth.commission == approx(10 + 30 + third)
    assert values([[90], [55]], years=2, **terms).commission == approx(10 + 25)


def test_each_year_of_a_cover_is_a_year_later():
    worth = values([[200], [100]], 0.1, years=2)
    assert worth.premium == approx(100 + 100 / 1.1)
    assert worth.losses == approx(100 / 1.1 + 100 / 1.1**3 + 50 / 1.1**2 + 50 / 1.1**4)


def test_reinstatements_limit_the_losses_and_are_paid_for():
    layer = {"attachment": 10, "limit": 200, "severity": {"mean": 5, "cv": 1}}
    worth = values([50, 300, 900], kind="excess_of_loss", reinstatements=[1.0, 0.5], **layer)
    assert list(worth.losses) == approx([50, 300, 600])
    assert list(worth.premium) == approx([125, 225, 250])


def test_the_duration_is_that_of_losses_less_that_of_premium():
    terms = {"interest_rate": 0, "premium": 1, "premium_months": [4, 7, 10, 13]}
    subject = Subject(np.array([200.0]), *HALVES)
    assert net_duration(Cover(kind="quota_share", **terms), subject) == approx(24 - 8.5)
    layer = Cover(kind="aggregate", attachment=100, **terms)
    assert net_duration(layer, subject) == approx(36 - 8.5)


@pytest.mark.parametrize("expected", [30, 30_000])
@pytest.mark.parametrize(
    ("severity", "peer"),
    [
        ({"mean": 20, "cv": 2}, stats.lognorm(np.log(5) ** 0.5, scale=20 / 5**0.5)),
        ({"mean": 15, "pareto_shape": 3, "threshold": 10}, stats.pareto(3, scale=10)),
    ],
)
def test_a_layers_losses_have_the_moments_of_a_compound_poisson(severity, peer, expected):
    draws, level = 20_000, 1.25
    rng, ones = np.random.default_rng(0), np.ones(draws)
    found = layer_losses(rng, Severity(**severity), expected * ones, level * ones, 25, 50)
    mean, variance = (
        expected * peer.expect(lambda x, n=n: (level * x - 25) ** n, lb=20, ub=60)
        + expected * 50**n * peer.sf(60)
        for n in (1, 2)
    )
    assert found.mean() == approx(mean, abs=4 * np.sqrt(variance / draws))
    assert found.var() == approx(variance, rel=0.05)
