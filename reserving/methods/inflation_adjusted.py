"""The inflation-adjusted chain ladder.

Each past increment is divided by the index at the middle of its period. The chain ladder runs on
that triangle in constant money, and each projected increment is multiplied by the index at the
middle of its own period, which grows at the future rate once the stated index ends.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from reserving.assumptions.dates import parse_span
from reserving.assumptions.sections.methods.inflation import InflationSettings
from reserving.core.arrays import Floats, Ints, divide, finite, increments
from reserving.core.errors import UsageError
from reserving.core.periods import month_end, month_start
from reserving.data.triangles import Grid, Triangles
from reserving.methods.frequency_severity import developed_shares
from reserving.methods.method import Inputs, Projection
from reserving.valuation.formulas import Formula

_SLACK_MONTHS = 12
"""An index may end this long before the valuation date without a warning, as published ones do."""


@dataclass(frozen=True)
class Index:
    """The logarithm of the index at some times, in months. It is stated up to `end`."""

    times: Floats
    logs: Floats
    future_rate: float
    end: float

    def at(self, times: Floats) -> Floats:
        first_slope = (self.logs[1] - self.logs[0]) / (self.times[1] - self.times[0])
        before = first_slope * np.minimum(times - self.times[0], 0)
        after = np.log1p(self.future_rate) / 12 * np.maximum(times - self.times[-1], 0)
        return np.exp(np.interp(times, self.times, self.logs) + before + after)


def inflation_adjusted(measure: str, inputs: Inputs) -> Projection | None:
    triangles, settings = inputs.triangles, inputs.settings.inflation
    if settings is None or not triangles.has(measure).any():
        return None
    grid, latest = triangles.grid, triangles.latest
    index = _index_known(settings, triangles)
    loss, age = latest.loss[measure], latest.age[measure]
    real, real_to_date = _in_constant_money(triangles, measure, index)
    tail = inputs.development[measure].pattern.tail[:, None]
    pattern = inputs.own_pattern(measure, developed_shares(real, measure, inputs) / tail)

    # What is still to come by each age, first in constant money and then in that of the day.
    ahead = grid.ages > age[..., None]
    reached = pattern.at(np.minimum(age, grid.last_age))[..., None]
    shares = np.where(ahead, pattern.developed[:, None], reached)
    since = np.maximum(np.concatenate([[0], grid.ages[:-1]]), age[..., None])
    future = increments(real_to_date[..., None] * (shares / reached - 1))
    at_ages = loss[..., None] + np.cumsum(future * index.at(_middle(grid, since)), axis=-1)

    # Each origin meets different inflation, so its own shares are tilted from the common ones.
    tilt = finite(divide(at_ages, at_ages[..., -1:]) / (shares * tail[..., None]), 1.0)
    formula = Formula(measure, "chain_ladder", pattern, tilt=_through_latest(tilt, grid, age))
    if (young := age < grid.first_age).any():
        # Before the first age there is no earlier one to interpolate the tilt from.
        miss = latest.earned * at_ages[..., -1] * tail - formula.ultimate(latest)
        formula = replace(formula, held=np.where(young, finite(miss, 0.0), 0.0))
    text = (
        f"inflation.index ends at {month_end(int(np.ceil(index.end)) - 1)}, so future_rate stands "
        "in for the inflation since then. Extend the index."
    )
    short = triangles.has(measure) & (index.end + _SLACK_MONTHS <= grid.valuation + 1)
    short &= (measure == "paid") | ~triangles.has("paid")
    return Projection(
        (formula,),
        f"link ratios from {measure} losses above zero",
        tables={"findings": triangles.flag(short, "inflation_index_short", "warning", text)},
        applies=triangles.has(measure),
    )


def _through_latest(tilt: Floats, grid: Grid, age: Ints) -> Floats:
    """The tilt, moved at past ages so that a line to the next age passes through today's value.

    A formula interpolates between ages. This makes it exact for an origin that lies between two.
    """
    following = np.minimum(np.searchsorted(grid.ages, age, side="right"), grid.age_count - 1)
    ahead = np.take_along_axis(tilt, following[..., None], axis=-1)
    along = np.where(age < grid.last_age, (age - grid.first_age) % grid.step / grid.step, 0.0)
    along = along[..., None]
    return np.where(grid.ages <= age[..., None], (tilt - along * ahead) / (1 - along), tilt)


def _middle(grid: Grid, since: Floats) -> Floats:
    """The time half way from these ages to each of the grid's, (segment, origin, age)."""
    return grid.origins[:, None] + (since + grid.ages) / 2


def _in_constant_money(triangles: Triangles, measure: str, index: Index) -> tuple[Floats, Floats]:
    """The cumulative triangle, and the latest diagonal, with each increment divided by the index.

    An increment runs from the origin's last known cell, so gaps in the triangle do no harm.
    """
    grid, cumulative = triangles.grid, triangles.amounts[measure]
    real = np.full(cumulative.shape, np.nan)
    amount, total, since = np.zeros((3, *cumulative.shape[:2]))
    for column, age in enumerate(grid.ages):
        cell = cumulative[..., column]
        real[..., column] = total + (cell - amount) / index.at(grid.origins + (since + age) / 2)
        amount, total = finite(cell, amount), finite(real[..., column], total)
        since = np.where(np.isfinite(cell), age, since)
    loss, age = triangles.latest.loss[measure], triangles.latest.age[measure]
    return real, total + (loss - amount) / index.at(grid.origins + (since + age) / 2)


def _index_known(settings: InflationSettings, triangles: Triangles) -> Index:
    """The index as far as it could be known at the valuation date."""
    grid = triangles.grid
    spans = sorted((parse_span(day), level) for day, level in settings.index.items())
    spans = [(span, level) for span, level in spans if span[0] < grid.valuation + 1]
    if len(spans) < 2 or spans[0][0][0] >= grid.first_origin + grid.first_age:
        raise UsageError(
            f"inflation.index does not cover the losses of {triangles.segments[0]}. It needs at "
            f"least two entries, from {month_start(grid.first_origin)} to {grid.valuation_date}."
        )
    return Index(
        times=np.array([sum(span) / 2 for span, _ in spans]),
        logs=np.log([level for _, level in spans]),
        future_rate=settings.future_rate,
        end=spans[-1][0][1],
    )
