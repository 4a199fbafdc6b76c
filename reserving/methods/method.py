"""What a projection method is given, and what it returns."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

import pandas as pd

from reserving.assumptions import Settings
from reserving.assumptions.by_segment import BySegment
from reserving.assumptions.resolution import without
from reserving.assumptions.settings import BY_ROW
from reserving.core.arrays import Bools, Floats
from reserving.data.triangles import Triangles
from reserving.development.selected import Development
from reserving.methods.expectations import Expectations
from reserving.valuation.formulas import Formula
from reserving.valuation.pattern import Pattern

T = TypeVar("T")


@dataclass(frozen=True)
class Inputs:
    """A batch, with its selected development by measure and the `settings` that it shares.

    `by_segment` has each segment's own settings. The chain ladder can do without them.
    """

    triangles: Triangles
    development: Mapping[str, Development]
    settings: Settings
    by_segment: BySegment[Settings] | None = None

    @classmethod
    def of(
        cls,
        triangles: Triangles,
        development: Mapping[str, Development],
        settings: BySegment[Settings],
    ) -> Inputs:
        return cls(triangles, development, without(settings[0], BY_ROW), settings)

    def section(self, read: Callable[[Settings], T]) -> BySegment[T]:
        """One of the sections that may differ by segment, such as `lambda s: s.ratio`."""
        assert self.by_segment is not None
        return self.by_segment.section(read)

    @cached_property
    def expected(self) -> Expectations:
        return Expectations(self.triangles, self.section(lambda s: s.expected))

    def own_pattern(self, measure: str, developed: Floats) -> Pattern:
        """A method's own shares at the grid's ages, with the selected tail's run-off."""
        ages = self.triangles.grid.age_list
        return replace(self.development[measure].pattern, ages=ages, developed=developed)


@dataclass(frozen=True)
class PredictionVariances:
    """Variances of prediction: by origin (segment, origin), and of the total (segment,)."""

    process: Floats
    parameter: Floats
    total_process: Floats
    total_parameter: Floats


@dataclass(frozen=True)
class Projection:
    """A method's result. Where its formulas give NaN, `needs` tells the user what it lacked.

    `tables` are further rows for the warehouse, findings included. Only the segments that
    `applies` marks, if it is given, get rows and findings.
    """

    formulas: tuple[Formula, ...]
    needs: str
    errors: PredictionVariances | None = None
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    applies: Bools | None = None


@dataclass(frozen=True)
class Method:
    """A projection method, with the traits that the rest of the review asks about.

    `project` returns None to give no rows at all, as when it needs counts and there are none.
    """

    project: Callable[[Inputs], Projection | None]
    measure: str | None = None
    """The losses that it projects to ultimate, or None where it has no one measure of its own."""
    uses_stated_loss_ratio: bool = False
    """Whether `[expected]` loss ratios move its answer."""
    uses_inflation: bool = False
    """Whether `[inflation]` moves its answer."""
    follows_one_pattern: bool = False
    """Whether the selected pattern of its `measure`, and no other, is what develops its losses."""
    projects: bool = True
    """False for a method that takes the losses as they stand."""
    is_slow: bool = False
    """Whether a review that is only asked for its selection leaves it out unless it has weight."""
    has_payment_pattern: bool = True
    """False where its formula on paid losses is scaled to the reported tail, so times nothing."""
