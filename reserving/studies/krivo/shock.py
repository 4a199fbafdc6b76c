"""What it does to the margin and the reserve if inflation rises by some points and stays there."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from reserving.studies.krivo.regressions import Fit

COLUMNS = [
    "effect_on",
    "basis",
    "period",
    "horizon",
    "shock",
    "before",
    "after",
    "change",
    "unit",
    "lower_95",
    "upper_95",
]
BOOKED = "booked reserve"
_ILLUSTRATED_YEARS = (1, 3, 5)


def shock_rows(
    fits: Sequence[Fit], payments: pd.DataFrame, points: float, premium: float = np.nan
) -> pd.DataFrame:
    """The change in the margin by each regression, and in each reserve.

    `payments` has the `reserve` that each `amount` belongs to, and the `years` until it is paid.
    With a year's `premium`, the change in the `BOOKED` reserve is also given as points of margin.
    """
    margins = [row for fit in fits if fit.response == "margin" for row in _margin(fit, points)]
    rows = pd.DataFrame([*margins, *_reserves(payments, points, premium)], columns=COLUMNS)
    return rows.assign(shock=points)


def single_payment(amount: float, years: float) -> pd.DataFrame:
    """A reserve that is all paid at one time, as in the paper's example on personal auto."""
    name = f"paid after {years:g} year{'' if years == 1 else 's'}"
    return pd.DataFrame({"reserve": [name], "years": years, "amount": amount})


def illustrative_payments() -> pd.DataFrame:
    """Reserves of 100 that are paid at several times, for a user who gives no reserve."""
    return pd.concat(single_payment(100.0, years) for years in _ILLUSTRATED_YEARS)


def _margin(fit: Fit, points: float) -> Iterator[dict[str, Any]]:
    """With the prior year, an effect of b grows to b(1 + a) in the second year and b / (1 - a) in
    the long run. Those intervals are by the delta method, from each effect's gradient."""
    regression = fit.regression
    name = "change_in_inflation" if fit.model == "change_in_inflation" else "inflation"
    b = regression.estimate(name)
    effects = {"every year" if fit.model == "inflation" else "year 1": (b, {name: 1.0})}
    if fit.model == "prior_year":
        a = regression.estimate("prior_margin")
        effects["year 2"] = (b * (1 + a), {name: 1 + a, "prior_margin": b})
        if abs(a) < 1:
            gradient = {name: 1 / (1 - a), "prior_margin": b / (1 - a) ** 2}
            effects["long run"] = (b / (1 - a), gradient)
    for horizon, (effect, gradient) in effects.items():
        change, half = points * effect, abs(points) * regression.half_width(gradient)
        yield {
            "effect_on": "margin",
            "basis": fit.model,
            "period": fit.period,
            "horizon": horizon,
            "change": change,
            "unit": "points",
            "lower_95": change - half,
            "upper_95": change + half,
        }


def _reserves(payments: pd.DataFrame, points: float, premium: float) -> Iterator[dict[str, Any]]:
    """Each payment grows by the extra inflation until it is made, as in `cashflow_totals`."""
    grown = payments["amount"] * (1 + points / 100) ** payments["years"]
    sums = payments.assign(grown=grown).groupby("reserve", sort=False)[["amount", "grown"]].sum()
    for name, before, after in sums.itertuples():
        amounts = {"before": before, "after": after, "change": after - before, "unit": "amount"}
        yield {"effect_on": "reserve", "basis": name, "horizon": "at once", **amounts}
        if name == BOOKED and premium > 0:
            yield {
                "effect_on": "margin",
                "basis": "that change over a year's premium",
                "horizon": "at once",
                "change": -100 * (after - before) / premium,
                "unit": "points",
            }
