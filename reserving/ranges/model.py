"""What a range model is given, and what it returns."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd

from reserving.assumptions import Settings
from reserving.core.arrays import Bools, Floats, Names, divide, finite
from reserving.data.triangles import Triangles
from reserving.development.selected import Development
from reserving.methods.method import Projection
from reserving.ranges.discounting import Discounts
from reserving.ranges.distributions import Distribution
from reserving.valuation.selection import Selection

Horizon = Literal["ultimate", "one_year", "discounted"]
"""`discounted` is the ultimate horizon at present value. It has views of its own."""
HORIZONS: tuple[Horizon, ...] = ("ultimate", "one_year")


@dataclass(frozen=True)
class RangeInputs:
    """Segments of one batch. Every array, at any depth, has the segment as its first axis.

    `measure` is the one that models of a single triangle work on. `to_age` is set by a backtest:
    "unpaid" then means what will be paid until each origin is that many months old, and only the
    `ultimate` horizon's total is read. `past_ultimates` are the selected ones of one, two and more
    periods ago, shaped (segment, origin, period), if any are stored. `discounts` is None unless
    the assumptions discount.
    """

    triangles: Triangles
    developments: Mapping[str, Development]
    projections: Mapping[str, Projection]
    selection: Selection
    settings: Settings
    measure: str = "paid"
    to_age: int | None = None
    past_ultimates: Floats | None = None
    discounts: Discounts | None = None

    @property
    def horizons(self) -> tuple[Horizon, ...]:
        """Those that a model gives if it can give them all."""
        return HORIZONS if self.discounts is None else (*HORIZONS, "discounted")

    @property
    def selected_unpaid(self) -> Floats:
        """The selected reserve by origin, up to any `to_age`. It is zero where there is no data."""
        selection = self.selection
        if self.to_age is None:
            return np.where(selection.present, selection.unpaid, 0.0)
        ages = np.maximum(selection.latest.age["paid"], self.to_age)
        return np.where(selection.present, selection.emergence("paid", ages), 0.0)

    def share_in_scope(self, unpaid: Floats) -> Floats:
        """For a model of ultimates alone: the share of a segment's unpaid, given by origin, that
        the selected paid pattern pays by `to_age`. It is 1 outside a backtest.
        """
        if self.to_age is None:
            return np.ones(len(unpaid))
        age = self.triangles.latest.age["paid"]
        now, then = (
            self.selection.developed("paid", a) for a in (age, np.maximum(age, self.to_age))
        )
        share = np.clip(finite(divide(then - now, 1 - now), age < self.to_age), 0.0, 1.0)
        size, total = np.abs(unpaid), self.triangles.total
        return divide(total(share * size), total(size), 1.0)


@dataclass(frozen=True)
class Forecast:
    """Unpaid losses: the total, shaped (segment,), and if the model can, (segment, origin).

    Over one year, the amount is the year's payments plus the reserve set at its end.
    """

    total: Distribution
    by_origin: Distribution | None = None

    def only(self, answered: Bools) -> Forecast:
        """The forecast with no answer for the other segments."""
        known = np.where(answered, 0.0, np.nan)
        by_origin = self.by_origin and self.by_origin.moved(known[:, None], 1 + known[:, None])
        return Forecast(self.total.moved(known, 1 + known), by_origin)


@dataclass(frozen=True)
class Ranges:
    """A model's result. Where a total is NaN, `needs` tells the user what it lacked.

    `measure` names the data that it rests on, if that is one triangle. `tables` are further rows
    for the warehouse, findings included.
    """

    horizons: Mapping[Horizon, Forecast]
    needs: str
    measure: str | None = None
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)


@dataclass(frozen=True)
class RunOff:
    """The chain ladder's `unpaid` losses, and the `std_errors` of each future year's claims
    development result, shaped (segment, year). Both are NaN where Mack's model has no answer.
    """

    unpaid: Floats
    std_errors: Floats


@dataclass(frozen=True)
class Chosen:
    """Some segments' total unpaid losses, by the model that `ranges.model` names.

    `totals` have no floor, so that they add up around their means. `has_floor` marks the segments
    that cannot go below zero: see `ranges.floor`. `by_origin` is the ultimate horizon's. `runoff`
    is Mack's, whatever the model. `discounts` are shaped (segment, origin), if there are any.
    """

    model: str
    segments: Names
    totals: Mapping[Horizon, Distribution]
    has_floor: Bools | bool = False
    by_origin: Distribution | None = None
    runoff: RunOff | None = None
    discounts: Floats | None = None

    def total(self, horizon: Horizon) -> Distribution | None:
        """Where nothing is discounted, the present value is the ultimate amount."""
        undiscounted = horizon == "discounted" and self.discounts is None
        return self.totals.get("ultimate" if undiscounted else horizon)


RangeModel = Callable[[RangeInputs], Ranges]


def until(triangles: Triangles, age: int) -> Triangles:
    """The triangles without their later ages. Older origins stand where they stood at this one."""
    latest, count = triangles.latest, int((triangles.grid.ages <= age).sum())
    amounts = {measure: cells[..., :count] for measure, cells in triangles.amounts.items()}
    loss = {
        measure: np.where(latest.age[measure] > age, cells[..., -1], latest.loss[measure])
        for measure, cells in amounts.items()
    }
    ages = {measure: np.minimum(own, age) for measure, own in latest.age.items()}
    return replace(
        triangles,
        grid=replace(triangles.grid, age_count=count),
        amounts=amounts,
        latest=replace(latest, loss=loss, age=ages),
    )
