"""The cost of holding capital while a reserve runs off."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from reserving.assumptions.sections.close.returns import CostOfCapital, MarginSettings
from reserving.close.sums import sum_by
from reserving.core.arrays import Floats, Ints, divide, finite
from reserving.returns.booked import Booked
from reserving.valuation.yield_curves import Curves


def rate_parts(stated: float | CostOfCapital) -> dict[str, float]:
    """The parts that add up to the rate that is charged on capital.

    After Major (2009), investors ask for the market's price of the risk, plus frictions. Tax takes
    part of the capital's income, and the charge that makes that good is taxed too. The capital
    earns the risk-free rate for itself, so that much need not be charged.
    """
    if not isinstance(stated, CostOfCapital):
        return {"stated": stated}
    return {
        "risk_free": stated.risk_free,
        "market_risk": stated.beta * stated.market_premium,
        "tax": stated.risk_free * stated.tax_rate / (1 - stated.tax_rate),
        "other_frictions": stated.other_frictions,
        "earned_on_capital": -stated.risk_free,
    }


def share_out(totals: Floats, groups: Ints, weights: Floats) -> Floats:
    """Each group's total among its members, by their weights. Negative weights count as nil.

    A member of no group, or with an unknown weight, gets NaN.
    """
    sizes = np.maximum(finite(weights, 0.0), 0.0)
    whole = sum_by(groups + 1, sizes, len(totals) + 1)[groups + 1]
    return np.append(totals, np.nan)[groups] * divide(sizes, whole, 0.0) + 0 * weights


def stated_capital(
    booked: Booked, settings: MarginSettings, section: str, values: Floats
) -> Floats:
    """The stated capital, shared among its classes by their present `values`. NaN for others."""
    if not isinstance(settings.capital, dict):
        whole = np.array([settings.capital], dtype=float)
        return share_out(whole, np.zeros(len(values), dtype=np.int64), values)
    entry = booked.entries(settings.capital, f"{section}.capital", "whole")
    return share_out(np.array(list(settings.capital.values()), dtype=float), entry, values)


@dataclass(frozen=True)
class CapitalCost:
    """The `capital` held through each future year, the `taper` on its cost, and the `discount`
    factor of the year's end, when it is charged at `rate`. They broadcast to (class, year).
    """

    capital: Floats
    rate: float
    taper: Floats
    discount: Floats

    @classmethod
    def of(
        cls,
        opening: Floats,
        drivers: Floats,
        settings: MarginSettings,
        curves: Curves,
        taper: float = 1.0,
        floor: float = 0.0,
    ) -> CapitalCost:
        """Opening capital by class, run off in proportion to `drivers` shaped (class, year)."""
        years = np.arange(drivers.shape[1])
        left = np.maximum(divide(drivers, drivers[:, :1], 0.0), 0.0)
        left[:, 0] = 1.0
        return cls(
            np.where(opening[:, None] == 0, 0.0, opening[:, None] * left),
            sum(rate_parts(settings.cost_of_capital).values()),
            np.maximum(taper**years, floor),
            curves.discount(12 * (years + 1)),
        )

    @property
    def present_values(self) -> Floats:
        return self.capital * self.rate * self.taper * self.discount

    @property
    def total(self) -> Floats:
        return np.asarray(self.present_values.sum(axis=1))

    def publish(self, booked: Booked, settings: MarginSettings, name: str) -> None:
        """Add the rows of `cost_of_capital` and `capital_run_off` for the return of this name."""
        parts = rate_parts(settings.cost_of_capital)
        rows = {"return_name": name, "part": list(parts), "rate": list(parts.values())}
        booked.tables.add("cost_of_capital", pd.DataFrame(rows))
        at, year = np.nonzero(finite(self.capital, 0.0))
        rows = booked.classes[["reserving_class", "currency"]].iloc[at]
        booked.tables.add(
            "capital_run_off",
            rows.assign(
                return_name=name,
                year=year + 1,
                capital=self.capital[at, year],
                taper=self.taper[year],
                discount_factor=self.discount[at, year],
                present_value=self.present_values[at, year],
            ),
        )
