"""The chain ladder."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reserving.core.arrays import product_onward, sum_onward
from reserving.methods.ladder_errors import prediction_errors
from reserving.methods.method import Inputs, Projection
from reserving.valuation.formulas import Formula
from reserving.valuation.pattern import shares_from_factors


def chain_ladder(measure: str, inputs: Inputs) -> Projection:
    development = inputs.development[measure]
    formula = Formula(measure, "chain_ladder", development.pattern)
    links = development.links
    if links.has_intercept.any():
        slopes = shares_from_factors(links.factor, development.tail.factor)
        to_last_age = product_onward(np.pad(links.factor, ((0, 0), (0, 1)), constant_values=1))
        added = np.where(links.has_intercept, links.intercept * to_last_age[:, 1:], 0.0)
        formula = replace(
            formula,
            pattern=inputs.own_pattern(measure, slopes),
            intercept=np.pad(sum_onward(added), ((0, 0), (0, 1))),
        )
    murphy = inputs.settings.development.errors == "murphy"
    errors = prediction_errors(inputs.triangles, measure, development, murphy)
    needs = f"link ratios from {measure} losses above zero"
    return Projection((formula,), needs, None if development.supplied else errors)
