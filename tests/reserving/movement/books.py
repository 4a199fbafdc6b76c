"""Small simulated books whose history is known, for tests across two valuations."""

import numpy as np
import pandas as pd
import pytest

from reserving.steps.review import Review
from reserving.valuation.prior import CARRIED_FORWARD, Prior
from tests.helpers import review

CHAIN_LADDER = """
[development]
credibility = false
[tail]
method = "none"
[selection]
weights = { paid_chain_ladder = 1 }
"""


def simulated(name, seed, first="2018-01", last="2024-12", origin_months=12, step=12, speed=20):
    """A cumulative long table with noisy payments, and premium earned to date."""
    random, rows = np.random.default_rng(seed), []
    months = pd.period_range(first, last, freq="M")
    for start in range(0, len(months), origin_months):
        premium, ages = random.uniform(900, 1100) * origin_months, np.arange(1, 241)
        earned = np.minimum(ages / origin_months, 1)
        amounts = {}
        for measure, mean in (("paid", speed), ("reported", speed / 3)):
            shares = np.diff(earned * (1 - np.exp(-ages / mean)), prepend=0)
            amounts[measure] = np.cumsum(0.7 * premium * shares * random.uniform(0.7, 1.3, 240))
        amounts["reported"] = np.maximum(amounts["reported"], amounts["paid"])
        for age in range(1, len(months) - start + 1):
            month = months[start + age - 1]
            if month.month % step == 0:
                rows.append(
                    {
                        "segment": name,
                        "origin": str(months[start] if origin_months < 12 else months[start].year),
                        "valuation_date": month.end_time.date().isoformat(),
                        "paid": amounts["paid"][age - 1],
                        "reported": amounts["reported"][age - 1],
                        "premium": premium * earned[age - 1],
                    }
                )
    return pd.DataFrame(rows)


def quick_review(data, config="", as_of=None, prior=None):
    """A review without its slow methods or ranges, after a prior one that has none either."""
    done = review(data, config, as_of)
    if prior is not None:
        stored = prior.tables("triangles", "ledger")
        prior = Prior(
            prior["cells"].valuation_date,
            prior["selection"],
            {name: stored[name] for name in CARRIED_FORWARD if name in stored},
            assumptions=prior.assumptions.document,
        )
    return Review(done["cells"], done.assumptions, prior=prior).selection_only()


def by_driver(done):
    return done.tables("movement")["movements"].groupby("driver")["amount"].sum()


def ties(before, after):
    """The drivers add to the change in ultimate, and each driver's causes add to it."""
    old, new = (done.tables("selection")["reserves"]["ultimate"].sum() for done in (before, after))
    drivers, causes = by_driver(after), after.tables("movement_causes")["movement_causes"]
    assert drivers.sum() == pytest.approx(new - old, abs=1e-6)
    assert drivers.get("residual", 0) == 0
    summed = causes.groupby("driver")["amount"].sum().reindex(drivers.index, fill_value=0)
    assert summed.to_numpy() == pytest.approx(drivers.to_numpy(), abs=1e-6)
