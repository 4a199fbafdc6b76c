from dataclasses import replace

import pandas as pd
import pytest

from reserving.steps.explain import movement_causes
from reserving.steps.review import Review
from reserving.valuation.prior import EarlierRelease
from tests.helpers import long_table, review, rows
from tests.reserving.movement.books import CHAIN_LADDER, simulated, ties

DATA = long_table(paid=[[100, 150, 150], [100, 170], [100]])
WITH_TAIL = CHAIN_LADDER.replace('method = "none"', "paid = 1.1")


def causes(done):
    found = done.tables("movement_causes")["movement_causes"]
    return found.groupby(["cause", "driver"])["amount"].sum().to_dict()


def test_with_no_change_of_assumptions_nothing_is_fitted_again(monkeypatch):
    monkeypatch.setattr(movement_causes, "select_again", None)
    data = simulated("Motor", 1)
    prior = review(data, as_of="2023")
    done = review(data, '[tail]\nreason = "Reviewed"\n[cashflows]\nrate = 0.03', prior=prior)
    ties(prior, done)
    assert {cause for cause, _ in causes(done)} == {"data", "refit"}


def test_a_new_tail_is_judgement_and_the_rest_is_data():
    prior = review(DATA, CHAIN_LADDER, "2002")
    done = review(DATA, WITH_TAIL, prior=prior)
    ties(prior, done)
    # 2002 was expected to reach 150 and reached 170. With the factor 1.6, 2003 is 160.
    assert causes(done) == pytest.approx(
        {
            ("data", "experience"): 20,
            ("data", "new_origin"): 160,
            ("judgement", "new_origin"): 16,
            ("judgement", "tail"): 32,
        }
    )


def test_a_driver_that_both_refits_and_is_changed_is_shared_between_them():
    data = simulated("Motor", 2)
    changed = CHAIN_LADDER.replace("credibility = false", "credibility = false\nperiods = 2")
    prior, unchanged = review(data, CHAIN_LADDER, "2023"), review(data, CHAIN_LADDER)
    done = review(data, changed, prior=prior)
    ties(prior, done)
    old, new = (r.tables("selection")["reserves"]["ultimate"].sum() for r in (unchanged, done))
    found = causes(done)
    assert sum(v for (cause, _), v in found.items() if cause == "judgement") == pytest.approx(
        new - old
    )
    refit = causes(review(data, CHAIN_LADDER, prior=prior))["refit", "pattern"]
    assert found["refit", "pattern"] == pytest.approx(refit)
    assert abs(found["judgement", "pattern"]) > 1


def test_an_override_that_has_expired_is_judgement():
    config = CHAIN_LADDER + "[selection.origins.2001]\nultimate = 175\nvalid_until = 2002-12-31\n"
    done = review(DATA, config, prior=review(DATA, config, "2002"))
    assert causes(done)["judgement", "override"] == pytest.approx(-25)


def test_removing_an_override_does_not_make_the_data_or_the_refit_judgement():
    data = long_table(paid=[[100, 150, 180], [100, 170], [100]])
    prior = review(data, CHAIN_LADDER + "[selection.origins.2002]\nultimate = 175\n", "2002")
    # Beneath the override 2002 went from 150 to 170, and then by the new link of 1.2 to 204.
    assert causes(review(data, CHAIN_LADDER, prior=prior)) == pytest.approx(
        {
            ("data", "experience"): 30 + 20,
            ("data", "new_origin"): 100 * 1.6 * 1.2,
            ("refit", "pattern"): 204 - 170,
            ("judgement", "override"): 150 - 175,
        }
    )


@pytest.mark.parametrize("later", [20, 70])
def test_under_a_stated_ibnr_only_the_unexpected_losses_are_experience(later):
    data = long_table(reported=[[100, 150, 150], [100, 170], [100]])
    config = CHAIN_LADDER.replace("paid", "reported") + "[selection.origins.2002]\nibnr = "
    done = review(data, f"{config}{later}", prior=review(data, f"{config}70", "2002"))
    # The pattern is complete at 24 months, so all 70 of the IBNR was expected, and 70 came.
    found = causes(done)
    assert found.get(("data", "experience"), 0) == pytest.approx(0)
    assert found["judgement", "override"] == pytest.approx(later)


def test_what_another_release_made_of_the_same_inputs_is_due_to_the_release():
    # A release with another default tail published this, from assumptions that state none.
    published, stated = review(DATA, WITH_TAIL, "2002"), review(DATA, CHAIN_LADDER, "2002")
    document = stated.assumptions.document
    release = EarlierRelease(document, stated["cells"], None, published["selection"])
    prior = replace(published.as_prior(), assumptions=document, earlier_release=release)
    today = review(DATA, CHAIN_LADDER)
    done = Review(today["cells"], today.assumptions, prior=prior)
    ties(published, done)
    assert causes(done)["release", "tail"] == pytest.approx(-30)


def test_assumptions_that_no_longer_run_leave_the_cause_unknown():
    data = simulated("Motor", 2)
    stale = {"selection": {"weights": {"a_method_since_removed": 1}}}
    prior, today = replace(review(data, as_of="2023").as_prior(), assumptions=stale), review(data)
    tables = Review(today["cells"], today.assumptions, prior=prior).tables("movement_causes")
    assert set(tables["movement_causes"]["cause"]) == {"data", "unknown"}
    assert "2023-12-31" in rows(tables["findings"], rule="causes_unknown")["message"].item()
    assert tables["movement_causes"]["prior_valuation_date"].eq(pd.Timestamp("2023-12-31")).all()
