"""The chain ladder."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reserving.core.arrays import product_onward, sum_onward, with_last
from reserving.data.triangles import Grid
from reserving.development.selected import Development
from reserving.methods.ladder_errors import prediction_errors
from reserving.methods.method import Inputs, Projection
from reserving.valuation.formulas import Formula
from reserving.valuation.pattern import shares_from_factors


def chain_ladder(measure: str, inputs: Inputs) -> Projection:
    triangles, development = inputs.triangles, inputs.development[measure]
    formula = Formula(measure, "chain_ladder", development.pattern)
    if development.links.has_intercept.any():
        formula = _with_intercepts(formula, development, triangles.grid)
    errors = prediction_errors(triangles, measure, development, development.murphy_errors)
    # Nothing in the data says how far a supplied pattern may be wrong.
    for variances in vars(errors).values() if development.is_supplied.any() else ():
        variances[development.is_supplied] = np.nan
    return Projection((formula,), f"link ratios from {measure} losses above zero", errors)


def _with_intercepts(formula: Formula, development: Development, grid: Grid) -> Formula:
    """The formula on the links' slopes alone, with what their intercepts add by the last age."""
    links, pattern = development.links, development.pattern
    slopes = shares_from_factors(links.factor, development.tail.factor)
    to_last_age = product_onward(with_last(links.factor, 1.0))
    added = np.where(links.has_intercept, links.intercept * to_last_age[:, 1:], 0.0)
    intercept = with_last(sum_onward(added), 0.0)
    if pattern.ages != grid.age_list:
        # A tail is stated from an age between the grid's, or beyond them.
        on_grid, ages = replace(pattern, ages=grid.age_list), np.array(pattern.ages)
        slopes = pattern.developed * on_grid.along(slopes / pattern.at(grid.ages), ages)
        intercept = on_grid.along(intercept, ages)
    developed = np.where(links.has_intercept.any(axis=1, keepdims=True), slopes, pattern.developed)
    return replace(formula, pattern=replace(pattern, developed=developed), intercept=intercept)
