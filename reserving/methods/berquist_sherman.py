"""The chain ladder on history restated to today's claims practice.

Berquist and Sherman (1977), "Loss Reserve Adequacy Testing". Paid losses are restated to the
latest rate of closing claims, and reported losses to the latest average case reserve. The newest
cell at each age is the standard, so it stays as it is.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reserving.core.arrays import Bools, Floats, divide, finite, sum_where
from reserving.core.findings import combine
from reserving.data.measures import COUNTS
from reserving.data.triangles import Triangles
from reserving.development.link_ratios import newest_ratios
from reserving.methods.frequency_severity import developed_shares
from reserving.methods.method import Inputs, Projection
from reserving.valuation.formulas import Formula


def berquist_sherman(measure: str, inputs: Inputs) -> Projection | None:
    triangles, found = inputs.triangles, []
    applies = triangles.has("reported_count") & triangles.has("closed_count")
    if measure == "reported":
        applies = applies | triangles.has("open_count")
    applies &= triangles.has("paid") & triangles.has(measure)
    if not applies.any():
        return None
    triangles = _without_false_zeros(triangles)
    inputs = replace(inputs, triangles=triangles)
    if measure == "paid":
        restated = _at_latest_closing_rate(inputs)
    else:
        given = inputs.section(lambda s: s.berquist_sherman).array(lambda s: s.severity_trend)
        trend = finite(given, _paid_severity_trend(triangles))
        restated = _at_latest_case_level(triangles, trend)
        derived = applies & np.isfinite(trend) & np.isnan(given)
        messages = [
            f"Past case reserves are restated at {rate:.1%} a year, the trend in paid losses per "
            "closed claim. Set berquist_sherman.severity_trend to use your own."
            for rate in trend[derived]
        ]
        found.append(triangles.flag(derived, "severity_trend_derived", "info", messages))
    lost = np.isfinite(triangles.amounts[measure]) & np.isnan(restated) & applies[:, None, None]
    text = f"Some {measure} losses of {{}} lack the counts to restate them by, and are left out."
    found.append(triangles.flag_origins(np.asarray(lost.any(axis=2)), "not_restated", "info", text))
    tail = inputs.development[measure].pattern.tail[:, None]
    developed = developed_shares(restated, measure, inputs) / tail
    pattern = inputs.own_pattern(measure, np.where(applies[:, None], developed, np.nan))
    needs = "link ratios from restated losses above zero"
    if not triangles.has("closed_count")[applies].all():
        needs += ", and closed counts or berquist_sherman.severity_trend"
    return Projection(
        (Formula(measure, "chain_ladder", pattern),),
        needs,
        tables={"findings": combine(found)},
        applies=applies,
    )


def _without_false_zeros(triangles: Triangles) -> Triangles:
    """The triangles with no counts in the cells that have losses but no reported claim."""
    amounts = triangles.amounts
    false = (amounts["reported_count"] == 0) & (np.fmax(amounts["paid"], amounts["reported"]) > 0)
    counts = {name: np.where(false, np.nan, amounts[name]) for name in COUNTS}
    return replace(triangles, amounts={**amounts, **counts})


def _newest(values: Floats, known: Bools) -> Floats:
    """The value of the newest origin known at each age, (segment, 1, age)."""
    return np.where(known.any(axis=1), sum_where(values, newest_ratios(known, 1)), np.nan)[:, None]


def _at_latest_closing_rate(inputs: Inputs) -> Floats:
    """Paid losses at the restated closed count, exponential between the origin's own cells."""
    triangles = inputs.triangles
    paid, closed = triangles.amounts["paid"], triangles.amounts["closed_count"]
    reported = triangles.amounts["reported_count"]
    grossed_up = reported / developed_shares(reported, "paid", inputs)[:, None]
    claims = _newest(grossed_up.swapaxes(1, 2), np.isfinite(grossed_up).swapaxes(1, 2))
    claims = claims.swapaxes(1, 2)
    known = np.isfinite(paid + closed) & (claims > 0)
    target = claims * _newest(closed / claims, known)

    # Known cells first, in order of age, so that neighbours bracket each target.
    order = np.argsort(~known, axis=2, kind="stable")
    x, y = (np.take_along_axis(np.where(known, v, np.nan), order, axis=2) for v in (closed, paid))
    below = sum((x[..., age, None] < target).astype(int) for age in range(x.shape[2]))
    upper = np.minimum(np.maximum(below, 1), known.sum(axis=2, keepdims=True) - 1)
    (x0, x1), (y0, y1) = (
        [np.take_along_axis(v, np.maximum(at, 0), axis=2) for at in (upper - 1, upper)]
        for v in (x, y)
    )
    along = divide(target - x0, x1 - x0)
    curve = np.where((y0 > 0) & (y1 > 0), y0 * (y1 / y0) ** along, y0 + along * (y1 - y0))
    same = np.isclose(target, closed, rtol=1e-9, atol=0) | (x1 == x0)
    return np.where(known, np.where(same, paid, finite(curve)), np.nan)


def _at_latest_case_level(triangles: Triangles, trend: Floats) -> Floats:
    """Paid losses, plus open claims at the newest average case reserve taken back by the trend."""
    amounts, grid = triangles.amounts, triangles.grid
    open_ = finite(amounts["reported_count"] - amounts["closed_count"], amounts["open_count"])
    years = (grid.origins - grid.first_origin) / 12
    level = ((1 + trend[:, None]) ** years)[..., None]
    average = divide(amounts["reported"] - amounts["paid"], open_) / level
    standard = _newest(average, np.isfinite(average) & (open_ > 0))
    restated = amounts["paid"] + open_ * standard * level
    return np.where(open_ <= 0, amounts["reported"], restated)


def _paid_severity_trend(triangles: Triangles) -> Floats:
    """The yearly change in paid losses per closed claim between origins of the same age."""
    paid, closed = triangles.amounts["paid"], triangles.amounts["closed_count"]
    change = np.diff(np.log(np.where((paid > 0) & (closed > 0), paid / closed, np.nan)), axis=1)
    weights, known = np.minimum(closed[:, 1:], closed[:, :-1]), np.isfinite(change)
    mean = divide(sum_where(weights * change, known, (1, 2)), sum_where(weights, known, (1, 2)))
    return np.expm1(mean * 12 / triangles.grid.origin_months)
