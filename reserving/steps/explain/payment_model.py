"""What McClenahan does with his model: discounting, inflation and a test of adequacy."""

from __future__ import annotations

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.by_segment import BySegment
from reserving.assumptions.sections.close.cashflows import CashflowSettings
from reserving.assumptions.sections.methods.mcclenahan import Calibration
from reserving.core.arrays import Floats, Names, alike, divide, finite, increments, sum_where
from reserving.core.periods import month_start, parse_period
from reserving.core.results import Result, Tables
from reserving.data.book import Book
from reserving.data.triangles import Triangles
from reserving.development.payment_calibration import calibration_ultimate, of_origin
from reserving.development.payment_model import PaymentModel, fit_payments, geometric_sum
from reserving.methods.mcclenahan import payment_formulas
from reserving.steps.step import batch_settings, each_batch, segment_settings, step
from reserving.valuation.formulas import ultimate
from reserving.valuation.payments import batch_currencies
from reserving.valuation.selection import Selection
from reserving.valuation.yield_curves import DISCOUNT_SECTIONS, yield_curve

_MONTHS = np.arange(1.0, 601)
_MATURE = 0.9
"""The test needs a line whose first origin is substantially settled: this share, or more."""


@step("mcclenahan", *DISCOUNT_SECTIONS, views=("payment_models", "payment_calibrations"))
def payment_model(
    assumptions: Assumptions, triangles: Book, selection: tuple[Selection, ...]
) -> Result[tuple[None, ...]]:
    year_ago = [
        triangles.cell("paid", b.segments, b.grid.origins, b.grid.valuation_ages - 12)
        for b in triangles.batches
    ]
    return each_batch(
        _analyse, triangles, assumptions, selection, year_ago, batch_currencies(triangles)
    )


def _analyse(
    triangles: Triangles,
    assumptions: Assumptions,
    selection: Selection,
    year_ago: Floats,
    currencies: Names,
) -> Result[None]:
    settings, grid = batch_settings(triangles, assumptions), triangles.grid
    latest, present = triangles.latest, triangles.present
    model = fit_payments(triangles, settings.mcclenahan)
    formulas = payment_formulas(triangles, model, selection.patterns["paid"])
    paid, age = latest.loss["paid"], latest.age["paid"]
    reserves = np.where(present, ultimate(formulas, latest) - paid, 0.0)
    whole = ultimate(formulas, replace(latest, earned=np.ones_like(latest.earned)))

    severity = settings.mcclenahan.monthly_severity
    decay, growth, delay = model.decay[:, 0], model.growth[:, 0], model.delay[:, 0]
    tables, calibration = Tables(), settings.mcclenahan.calibration
    if calibration:
        # Appendix 3.4: the level of losses is that of the calibration's own ultimate.
        own = grid.origins == parse_period(calibration.origin).start
        whole = np.where(own, calibration_ultimate(triangles, calibration)[:, None], np.nan)
        tables.extend(_calibrated(triangles, model, calibration))
    rate, known = 1 - decay / severity, np.isfinite(whole)
    volumes = model.growth ** (grid.origins - grid.first_origin)
    volume = sum_where(volumes, known) * geometric_sum(growth, grid.origin_months)
    first_payment = divide(sum_where(whole, known), volume) * (1 - decay)

    cashflows = segment_settings(triangles, assumptions).section(lambda s: s.cashflows)
    discount = _discount_factors(cashflows, currencies, grid.valuation_date, assumptions)
    discounted = model.worth(reserves, age, latest.earned, discount)
    stress = (1 + alike(cashflows.array(lambda s: [s.inflation_stress]))) ** (_MONTHS / 12)
    inflated = model.worth(reserves, age, latest.earned, stress)
    monthly = _monthly_payments(triangles, model, year_ago)
    oldest = np.where(present, age, 0).max(axis=1, keepdims=True)
    testable = (1 - model.unpaid(oldest)[:, 0] >= _MATURE) & (monthly > 0)
    ratio = model.reserve_to_monthly_payments()
    required = np.where(testable, ratio * monthly, np.nan)
    selected, carried = (
        triangles.total(selection.unpaid),
        triangles.total(latest.loss["carried"] - paid),
    )
    rows = triangles.rows(
        np.isfinite(decay) & triangles.has("paid"),
        delay_months=finite(delay, 0).astype(np.int64),
        monthly_decay=decay,
        monthly_payment_rate=np.where(rate > 0, rate, np.nan),
        monthly_severity_trend=severity - 1,
        monthly_volume_trend=growth / severity - 1,
        base_month_losses=np.where(rate > 0, first_payment / (rate * severity**delay), np.nan),
        reserve=reserves.sum(axis=1),
        discounted_reserve=discounted,
        inflation_effect=inflated - reserves.sum(axis=1),
        reserve_to_monthly_payments=ratio,
        monthly_payments=monthly,
        required_reserve=required,
        selected_adequacy=selected / required,
        carried_adequacy=carried / required,
    )
    held = finite(carried, selected)
    short = held < (1 - settings.mcclenahan.adequacy_tolerance) * required
    messages = [
        f"The {'carried' if np.isfinite(carried[row]) else 'selected'} reserve is "
        f"{held[row] / monthly[row]:.1f} months of current payments, where McClenahan's model "
        f"calls for {ratio[row]:.1f}."
        for row in np.flatnonzero(short)
    ]
    tables.add("payment_models", rows)
    tables.add("findings", triangles.flag(short, "reserve_below_payments", "warning", messages))
    return Result(None, tables.collect())


def _discount_factors(
    cashflows: BySegment[CashflowSettings], currencies: Names, day: date, assumptions: Assumptions
) -> Floats:
    """Each segment's factor for each of `_MONTHS`."""
    factors, (codes, named) = np.empty((len(currencies), len(_MONTHS))), pd.factorize(currencies)
    for rows, settings in cashflows.groups():
        for code in np.unique(codes[rows]):
            curve = yield_curve(settings, day, None if code < 0 else named[code], assumptions)
            factors[rows & (codes == code)] = curve.discount(_MONTHS)
    return factors


def _calibrated(
    triangles: Triangles, model: PaymentModel, calibration: Calibration
) -> dict[str, pd.DataFrame]:
    """The calibration's origin beside the model, and a finding where it could not be used."""
    grid, found = triangles.grid, np.isfinite(model.decay)
    whole = calibration_ultimate(triangles, calibration)[:, None]
    paid = of_origin(triangles, triangles.amounts["paid"], calibration.origin)
    modelled = whole * (1 - model.unpaid(grid.ages))
    rows = triangles.rows(
        found & np.isfinite(paid),
        origin=pd.Timestamp(month_start(parse_period(calibration.origin).start)),
        age_months=grid.ages,
        ultimate=whole,
        paid=paid,
        model_paid=modelled,
        paid_in_period=increments(paid),
        model_paid_in_period=increments(modelled),
        reserve=whole - paid,
        model_reserve=whole - modelled,
    )
    message = (
        f"McClenahan's model cannot be calibrated, so it gives no estimate. {calibration.origin} "
        f"needs payments at {calibration.age_months} months, after the delay and below its "
        "ultimate. That is mcclenahan.calibration.ultimate, or else its carried or reported losses."
    )
    failed = triangles.flag(~found[:, 0], "calibration_failed", "warning", message)
    return {"payment_calibrations": rows, "findings": failed}


def _monthly_payments(triangles: Triangles, model: PaymentModel, year_ago: Floats) -> Floats:
    """The last twelve months' payments, as the amount in the latest month at the model's growth."""
    latest, ages = triangles.latest, triangles.grid.valuation_ages
    current = triangles.present & (latest.age["paid"] == ages)
    year = sum_where(latest.loss["paid"] - np.where(ages > 12, year_ago, 0.0), current)
    return year / geometric_sum(1 / model.growth[:, 0], 12)
