"""Solvency II: the best estimate of the claims provision, its risk margin, and S.19.01."""

from __future__ import annotations

import numpy as np

from reserving.assumptions.sections.close.returns import SolvencySettings
from reserving.close.booking.rows import origin_months
from reserving.close.risk.reserve_risk import ReserveRisk
from reserving.core.arrays import Floats, Ints, finite, increments
from reserving.returns.booked import GROSS_AND_NET, Booked, is_margin, is_ulae, return_curves
from reserving.returns.capital.cost import CapitalCost, stated_capital
from reserving.returns.capital.standard_formula import Segments, own_deviation
from reserving.returns.development.history import LEDGER, NO_CELL, NOT_STORED, History
from reserving.returns.reasons import MACK, NO_DEVIATION, NO_GROSS, NO_PAID, NO_REPORTED, reasons

NAME = "solvency_ii"
_NO_CAPITAL = (
    "There is no capital, and so no risk margin. Give the class a segment in "
    "[solvency_ii.segments], or state solvency_ii.capital."
)
_NO_VOLUME = "There is no risk margin: another class of its segment has an unknown reserve."
_NO_RUN_OFF = f'There is no risk margin: solvency_ii.run_off = "runoff_risk" needs {MACK}.'
_LARGE = "The risk margin is more than the best estimate. Review its capital, in capital_run_off."


def solvency_ii(booked: Booked, history: History, risk: ReserveRisk) -> None:
    """Add the rows of the Solvency II views."""
    settings = booked.assumptions.shared.solvency_ii or SolvencySettings()
    curves = return_curves(booked.payments.parts, booked.assumptions, booked.day, NAME)
    left, gross_left = (booked.values_left(basis, curves) for basis in ("net", "gross"))
    best, gross = left[:, 0], gross_left[:, 0]

    # 1. The opening capital: as stated, or else by the standard formula.
    segments = Segments(booked, settings)
    groups, (classes, of_segments) = booked.groups(np.arange(len(best)), segments.of_class)
    run_off = risk.runoff("net", groups)
    deviations = own_deviation(run_off)
    by_formula = segments.capital(best, deviations[of_segments], _years_of_data(booked, history))
    capital = finite(stated_capital(booked, settings, NAME, best), by_formula)
    capital = np.where(np.isnan(capital) & (best == 0), 0.0, capital)

    # 2. Its cost until the reserve has run off, discounted in the reporting currency (Article 37).
    drivers = run_off.std_errors[classes] if settings.run_off == "runoff_risk" else left
    reporting = booked.classes.assign(currency=None, origin=np.datetime64(booked.day, "s"))
    discount = return_curves(reporting, booked.assumptions, booked.day, NAME)
    cost = CapitalCost.of(
        capital, drivers, settings, discount, settings.taper, settings.taper_floor
    )
    cost.publish(booked, settings, NAME)

    no_capital = np.isnan(capital) & np.isfinite(best)
    no_margin = (
        (no_capital & (segments.number == 0), _NO_CAPITAL),
        (no_capital & (segments.number > 0), _NO_VOLUME),
        (np.isnan(cost.total) & np.isfinite(capital), _NO_RUN_OFF),
    )
    for where, why in no_margin:
        booked.warn("no_risk_margin", why, where)
    booked.warn("risk_margin_large", _LARGE, cost.total > np.abs(best), cost.total)
    estimate = ~is_margin(booked.rows)
    booked.tables.add(
        "solvency_ii",
        booked.classes[["reserving_class", "currency", "company"]].assign(
            segment_name=segments.names,
            booked=booked.reserve,
            margin=booked.unpaid("net", ~estimate),
            undiscounted=booked.unpaid("net", estimate),
            ulae=booked.unpaid("net", is_ulae(booked.rows)),
            discount=booked.unpaid("net", estimate) - best,
            best_estimate=best,
            risk_margin=cost.total,
            technical_provision=best + cost.total,
            gross_undiscounted=booked.unpaid("gross", estimate),
            gross_best_estimate=gross,
            ceded_best_estimate=gross - best,
            capital=capital,
            own_deviation=deviations[classes],
            reason=reasons(
                (np.isnan(best), NO_PAID),
                (np.isnan(gross) & np.isfinite(best), NO_GROSS),
                *no_margin,
                (np.isnan(deviations[classes]), NO_DEVIATION),
            ),
        ),
    )
    _triangles(booked, history.by_line(segments.names.fillna(booked.classes["line"])))


def _years_of_data(booked: Booked, history: History) -> Ints:
    """How many accident years each class has a projection for."""
    years = history.calendar.year_of(origin_months(booked.rows))
    pairs = np.column_stack([booked.class_of, years])[booked.rows["kind"] == "projection"]
    return np.bincount(np.unique(pairs, axis=0)[:, 0])


def _triangles(booked: Booked, history: History) -> None:
    """S.19.01: payments in each year, and case reserves and the best estimate at its end."""
    columns: dict[str, Floats] = {}
    for basis in GROSS_AND_NET:
        own = history.amounts[basis]
        estimate = np.where(history.is_carried, np.nan, own.unpaid + own.ulae)
        columns |= {
            f"{basis}_paid": increments(own.paid),
            f"{basis}_outstanding": own.case,
            f"{basis}_best_estimate": estimate,
            f"{basis}_ulae": own.ulae + 0 * estimate,
        }
    rows = history.rows(**columns)
    has_paid, has_case = rows["net_paid"].notna(), rows["net_outstanding"].notna()
    has_estimate, is_latest = rows["net_best_estimate"].notna(), rows["source"] == LEDGER
    is_net = (rows["gross_paid"].isna() & has_paid) | (rows["gross_ulae"].isna() & has_estimate)
    booked.tables.add(
        "solvency_ii_triangles",
        rows.drop(columns="source").assign(
            reason=reasons(
                (~has_paid, NO_CELL),
                (has_paid & ~has_case, NO_REPORTED),
                (~has_estimate & ~is_latest, NOT_STORED),
                (~has_estimate & is_latest, NO_PAID),
                (is_net, NO_GROSS),
            )
        ),
    )
