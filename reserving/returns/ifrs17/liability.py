"""The liability for incurred claims: the present value of payments, plus a risk adjustment."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.sections.returns import Ifrs17Settings
from reserving.close.reserve_risk import ReserveRisk
from reserving.core.arrays import Floats, divide, finite
from reserving.ranges.distributions import Lognormal
from reserving.returns.booked import GROSS_AND_NET, Booked, is_margin, is_ulae, return_curves
from reserving.returns.capital.cost import CapitalCost, share_out, stated_capital
from reserving.returns.reasons import NO_GROSS, NO_PAID, reasons
from reserving.valuation.yield_curves import Curves

NAME = "ifrs17"
_CAPITAL_LEVEL = 0.995
_NO_RANGE = "There is no risk adjustment, because the class has no range: see findings."
_NO_CAPITAL = "There is no risk adjustment: the capital needs a Mack range, or ifrs17.capital."


@dataclass(frozen=True)
class Liability:
    """Gross or net: `present_values` by row of the ledger, and the rest by class.

    `confidence` is that of the class's company, and `own_confidence` that of the class alone.
    """

    present_values: Floats
    risk_adjustment: Floats
    confidence: Floats
    own_confidence: Floats
    without_range: Floats


def ifrs17_curves(parts: pd.DataFrame, assumptions: Assumptions, day: date) -> Curves:
    """Each part's yield curve, with the illiquidity premium."""
    curves = return_curves(parts, assumptions, day, NAME)
    premium = (assumptions.shared.ifrs17 or Ifrs17Settings()).illiquidity_premium
    return replace(curves, distinct=tuple(curve.plus(premium) for curve in curves.distinct))


def liabilities(booked: Booked, risk: ReserveRisk) -> dict[str, Liability]:
    """The gross and net liabilities. It adds the rows of the `ifrs17` view."""
    measurement = _Measurement(booked, risk)
    found = {basis: measurement.liability(basis) for basis in GROSS_AND_NET}
    gross, net = found["gross"], found["net"]
    gross_value, value = (booked.by_class(own.present_values) for own in (gross, net))
    estimate, by_capital = ~is_margin(booked.rows), measurement.settings.by_cost_of_capital
    lacking = np.isnan(net.risk_adjustment) & np.isfinite(value)
    lacking |= np.isnan(gross.risk_adjustment) & np.isfinite(gross_value)
    why = _NO_CAPITAL if by_capital else _NO_RANGE
    booked.warn("no_risk_adjustment", why, lacking)
    has_no_level = np.isnan(net.own_confidence) & np.isfinite(net.risk_adjustment)
    booked.tables.add(
        NAME,
        booked.classes[["reserving_class", "currency", "company", "line"]].assign(
            booked=booked.reserve,
            margin=booked.unpaid("net", ~estimate),
            undiscounted=booked.unpaid("net", estimate),
            ulae=booked.unpaid("net", is_ulae(booked.rows)),
            discount=booked.unpaid("net", estimate) - value,
            present_value=value,
            risk_adjustment=net.risk_adjustment,
            liability=value + net.risk_adjustment,
            gross_undiscounted=booked.unpaid("gross", estimate),
            gross_present_value=gross_value,
            gross_risk_adjustment=gross.risk_adjustment,
            gross_liability=gross_value + gross.risk_adjustment,
            ceded_present_value=gross_value - value,
            ceded_risk_adjustment=gross.risk_adjustment - net.risk_adjustment,
            ceded_liability=gross_value + gross.risk_adjustment - value - net.risk_adjustment,
            method="cost_of_capital" if by_capital else "confidence_level",
            range_model=booked.assumptions.shared.ranges.model,
            confidence_level=net.confidence,
            gross_confidence_level=gross.confidence,
            class_confidence_level=net.own_confidence,
            without_range=net.without_range,
            reason=reasons(
                (np.isnan(value), NO_PAID),
                (np.isnan(gross_value) & np.isfinite(value), NO_GROSS),
                (lacking, why),
                (has_no_level, "There is no confidence level, because the class has no range."),
            ),
        ),
    )
    return found


class _Measurement:
    """Works out the liability of each class, in groups that are the classes and their companies."""

    def __init__(self, booked: Booked, risk: ReserveRisk) -> None:
        self.booked, self.risk = booked, risk
        self.settings = booked.assumptions.shared.ifrs17 or Ifrs17Settings()
        self.curves = ifrs17_curves(booked.payments.parts, booked.assumptions, booked.day)
        self.values = {basis: booked.present_values(basis, self.curves) for basis in GROSS_AND_NET}
        self.stated = stated_capital(
            booked, self.settings, NAME, booked.by_class(self.values["net"])
        )

    def liability(self, basis: str) -> Liability:
        booked, values = self.booked, self.values[basis]
        value = booked.by_class(values)
        if np.isnan(value).all():
            return Liability(values, value, value, value, value)
        # A class whose reserve is unknown is no part of its company's range.
        company = np.where(np.isnan(value), -1, booked.company_of)
        self.company = company
        self.groups, (self.classes, self.companies) = booked.groups(np.arange(len(value)), company)
        ranges = self.risk.discounted(basis, self.groups, values)
        if self.settings.by_cost_of_capital:
            adjustment = self._cost_of_capital(basis, value)
        else:
            above = ranges.above_mean(self.settings.confidence_level)
            adjustment = self._diversified(above, ranges.std_error)
        adjustment = np.where(np.isnan(adjustment) & (value == 0), 0.0, adjustment) + 0 * value
        is_known = np.isfinite(adjustment)
        totals = np.bincount(company[is_known], adjustment[is_known], company.max() + 1)
        levels = ranges.confidence(np.concatenate([adjustment, totals]))
        whole = np.append(levels[self.companies], np.nan)[company] + 0 * adjustment
        fixed = ranges.without_range[self.classes] + 0 * value
        return Liability(values, adjustment, whole, levels[self.classes], fixed)

    def _diversified(self, amounts: Floats, std_errors: Floats) -> Floats:
        """Each company's amount, shared among its classes by their standard errors. None is below
        zero. Without `diversify`, each class has its own.
        """
        amounts = np.maximum(amounts, 0.0)
        if not self.settings.diversify:
            return amounts[self.classes]
        return share_out(amounts[self.companies], self.company, std_errors[self.classes])

    def _cost_of_capital(self, basis: str, value: Floats) -> Floats:
        """By default, the capital covers next year's development result at 99.5%."""
        booked, run_off = self.booked, self.risk.runoff(basis, self.groups)
        next_year = Lognormal(run_off.unpaid, run_off.std_errors[:, 0])
        needed = next_year.quantile([_CAPITAL_LEVEL])[:, 0] - next_year.mean
        stated = self.stated * divide(value, booked.by_class(self.values["net"]), 1.0)
        capital = finite(stated, self._diversified(needed, next_year.std_error))
        drivers = run_off.std_errors[self.classes]
        if self.settings.run_off == "best_estimate":
            drivers = booked.values_left(basis, self.curves)
        today = booked.classes.assign(origin=np.datetime64(booked.day, "s"))
        curves = ifrs17_curves(today, booked.assumptions, booked.day)
        cost = CapitalCost.of(capital, drivers, self.settings, curves)
        if basis == "net":
            cost.publish(booked, self.settings, NAME)
        return cost.total
