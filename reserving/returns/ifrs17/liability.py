"""The liability for incurred claims: the present value of payments, plus a risk adjustment."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd
from scipy.special import ndtri

from reserving.assumptions import Assumptions
from reserving.assumptions.sections.close.returns import Ifrs17Settings
from reserving.close.risk.reserve_risk import ReserveRisk
from reserving.core.arrays import Floats, divide, finite
from reserving.ranges.distributions import Lognormal
from reserving.returns.booked import GROSS_AND_NET, Booked, is_margin, is_ulae, return_curves
from reserving.returns.capital.cost import CapitalCost, share_out, stated_capital
from reserving.returns.reasons import MACK, NO_GROSS, NO_PAID, reasons
from reserving.valuation.yield_curves import Curves

NAME = "ifrs17"
_CAPITAL_LEVEL = 0.995
_NO_RANGE = "There is no risk adjustment, because the class has no range: see findings."
_NO_CAPITAL = f"There is no risk adjustment: the capital needs ifrs17.capital, or {MACK}."
_NOISE = 0.01
"""Gross and net risk adjustments within this share of each other may differ by sampling alone."""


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
    settings = booked.assumptions.shared.ifrs17 or Ifrs17Settings()
    curves = ifrs17_curves(booked.payments.parts, booked.assumptions, booked.day)
    by_row = {basis: booked.present_values(basis, curves) for basis in GROSS_AND_NET}
    gross_value, value = (booked.by_class(by_row[basis]) for basis in GROSS_AND_NET)
    # Stated capital is net. Gross, it is the same share of the present value.
    capital = stated_capital(booked, settings, NAME, value)
    stated = {"gross": capital * divide(gross_value, value, 1.0), "net": capital}
    found = {
        basis: _Measurement(booked, risk, basis, by_row[basis], stated[basis]).liability(curves)
        for basis in GROSS_AND_NET
    }
    gross, net = found["gross"], found["net"]
    estimate, by_capital = ~is_margin(booked.rows), settings.by_cost_of_capital
    lacking = np.isnan(net.risk_adjustment) & np.isfinite(value)
    lacking |= np.isnan(gross.risk_adjustment) & np.isfinite(gross_value)
    why = _NO_CAPITAL if by_capital else _NO_RANGE
    booked.warn("no_risk_adjustment", why, lacking)
    _question(booked, gross.risk_adjustment, net.risk_adjustment, value)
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


def _question(booked: Booked, gross: Floats, net: Floats, value: Floats) -> None:
    """Findings for risk adjustments above the present `value`, or higher net than gross."""
    text = (
        "The risk adjustment is more than the present value. Review the class's range in "
        "discounted_ranges, or its capital in capital_run_off."
    )
    booked.warn("risk_adjustment_large", text, net > np.abs(value), net)
    ceded, company, rule = gross - net, booked.company_of, "negative_ceded_risk_adjustment"
    short = finite(-ceded - _NOISE * gross, 0.0)
    in_total = (np.bincount(company, short) > 0)[company]
    text = (
        "The ceded risk adjustment is negative, for the company too: the net reserve comes out as "
        "more uncertain than the gross. Review the gross and net ranges together."
    )
    booked.warn(rule, text, (short > 0) & in_total, ceded)
    text = (
        "The ceded risk adjustment is negative for this class, though not for its company. Gross "
        "and net are each shared among the classes on their own."
    )
    booked.warn(rule, text, (short > 0) & ~in_total, ceded, "info")


class _Measurement:
    """Measures gross or net, in groups that are the classes and then their companies.

    `values` are the present values of the ledger's rows, and `stated` any capital by class.
    """

    def __init__(
        self, booked: Booked, risk: ReserveRisk, basis: str, values: Floats, stated: Floats
    ) -> None:
        self.booked, self.risk, self.basis = booked, risk, basis
        self.settings = booked.assumptions.shared.ifrs17 or Ifrs17Settings()
        self.values, self.value, self.stated = values, booked.by_class(values), stated
        # A class whose reserve is unknown is no part of its company's range.
        self.company = np.where(np.isnan(self.value), -1, booked.company_of)
        self.groups, places = booked.groups(np.arange(len(self.value)), self.company)
        self.classes, self.companies = places

    def liability(self, curves: Curves) -> Liability:
        value, company = self.value, self.company
        if np.isnan(value).all():
            return Liability(self.values, value, value, value, value)
        discounts = self.booked.source_discounts(curves)
        ranges = self.risk.discounted(self.basis, self.groups, self.values, discounts)
        if self.settings.by_cost_of_capital:
            adjustment = self._cost_of_capital(curves)
        else:
            above = ranges.above_mean(self.settings.confidence_level)
            adjustment = self._diversified(above, ranges.std_error)
        adjustment = np.where(np.isnan(adjustment) & (value == 0), 0.0, adjustment) + 0 * value
        is_known = np.isfinite(adjustment)
        totals = np.bincount(company[is_known], adjustment[is_known], company.max() + 1)
        levels = ranges.confidence(np.concatenate([adjustment, totals]))
        whole = np.append(levels[self.companies], np.nan)[company] + 0 * adjustment
        fixed = ranges.without_range[self.classes] + 0 * value
        return Liability(self.values, adjustment, whole, levels[self.classes], fixed)

    def _diversified(self, amounts: Floats, std_errors: Floats) -> Floats:
        """Each company's amount, shared among its classes by their standard errors. None is below
        zero. Without `diversify`, each class has its own.
        """
        amounts = np.maximum(amounts, 0.0)
        if not self.settings.diversify:
            return amounts[self.classes]
        return share_out(amounts[self.companies], self.company, std_errors[self.classes])

    def _cost_of_capital(self, curves: Curves) -> Floats:
        """By default, the capital covers next year's development result at 99.5%."""
        booked, run_off = self.booked, self.risk.runoff(self.basis, self.groups)
        next_year = Lognormal(run_off.unpaid, run_off.std_errors[:, 0])
        needed = next_year.quantile([_CAPITAL_LEVEL])[:, 0] - next_year.mean
        # With a mean of next to nothing, a lognormal's percentile falls as its error rises.
        needed = np.maximum(needed, ndtri(_CAPITAL_LEVEL) * next_year.std_error)
        capital = finite(self.stated, self._diversified(needed, next_year.std_error))
        drivers = run_off.std_errors[self.classes]
        if self.settings.run_off == "best_estimate":
            drivers = booked.values_left(self.basis, curves)
        today = booked.classes.assign(origin=np.datetime64(booked.day, "s"))
        discount = ifrs17_curves(today, booked.assumptions, booked.day)
        cost = CapitalCost.of(capital, drivers, self.settings, discount)
        if self.basis == "net":
            cost.publish(booked, self.settings, NAME)
        return cost.total
