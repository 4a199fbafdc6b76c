"""The chain ladder as the range models of a single triangle see it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reserving.core.arrays import Floats
from reserving.data.triangles import Triangles
from reserving.development.link_ratios import pairs
from reserving.development.selected import Development
from reserving.methods.chain_ladder import chain_ladder
from reserving.methods.method import Inputs
from reserving.ranges.model import RangeInputs, until
from reserving.valuation.formulas import ultimate
from reserving.valuation.pattern import shares_from_factors

NEEDS = "enough link ratios from losses above zero to estimate each factor and its variance"


@dataclass(frozen=True)
class Ladder:
    """`unpaid` is shaped (segment, origin). It is NaN under a supplied pattern, as nothing in
    the data says how far that may be wrong.
    """

    triangles: Triangles
    measure: str
    development: Development
    unpaid: Floats

    def weights_a_year_on(self) -> tuple[Floats, Floats]:
        """The weights that next year's averages will give to today's link ratios, and to those
        that the year completes. Both are shaped (segment, origin, link).
        """
        triangles, ages = self.triangles, self.triangles.grid.ages
        age = triangles.latest.age[self.measure][..., None]
        cumulative = triangles.amounts[self.measure]
        known_start = np.isfinite(cumulative[..., :-1]) | (ages[:-1] > age)
        new = (ages[1:] > age) & (ages[1:] <= age + 12) & known_start & triangles.present[..., None]
        averaging = self.development.averaging
        kept = averaging.window(pairs(cumulative) | new)
        years_ago = (age + 12 - ages[1:]) / 12
        old = self.development.links.weights * kept * averaging.decay
        return old, np.where(new & kept, averaging.decay**years_ago, 0.0)


def ladder(inputs: RangeInputs) -> Ladder:
    triangles, measure = inputs.triangles, inputs.measure
    development = inputs.developments[measure]
    projection = inputs.projections[f"{measure}_chain_ladder"]
    if inputs.to_age is not None:
        triangles = until(triangles, inputs.to_age)
        development = _without_tail(development, triangles)
        projection = chain_ladder(
            measure, Inputs(triangles, {measure: development}, inputs.settings)
        )
    unpaid = ultimate(projection.formulas, triangles.latest) - triangles.latest.paid_to_date
    unpaid[development.is_supplied] = np.nan
    return Ladder(triangles, measure, development, unpaid)


def _without_tail(development: Development, triangles: Triangles) -> Development:
    grid, zeros = triangles.grid, np.zeros(len(triangles.segments))

    def cut(by_link: Any) -> Any:
        return replace(
            by_link, **{n: v[..., : grid.age_count - 1] for n, v in vars(by_link).items()}
        )

    links, averaging = cut(development.links), cut(development.averaging)
    tail = replace(
        development.tail,
        factor=zeros + 1,
        variance=zeros,
        factor_variance=zeros,
        degrees_of_freedom=zeros,
    )
    pattern = replace(
        development.pattern,
        ages=tuple(grid.ages.tolist()),
        developed=shares_from_factors(links.age_to_age, tail.factor),
        tail_age=grid.last_age,
    )
    return replace(development, links=links, tail=tail, pattern=pattern, averaging=averaging)
