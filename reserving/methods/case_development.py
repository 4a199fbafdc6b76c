"""Case-reserve development.

Friedland (2010), "Estimating Unpaid Claims Using Basic Techniques", Chapter 12: at each link a
case reserve gives rise to payments and to a remaining case reserve, each in proportion to it.
"""

from __future__ import annotations

import numpy as np

from reserving.assumptions.section import MEASURES
from reserving.core.arrays import divide, finite, sum_where
from reserving.development.link_ratios import pairs
from reserving.methods.method import Inputs, Projection
from reserving.methods.paired import paired_terms


def case_development(inputs: Inputs) -> Projection:
    triangles = inputs.triangles
    paid, reported = (triangles.amounts[measure] for measure in MEASURES)
    links = [inputs.development[measure].links for measure in MEASURES]
    weights = np.minimum(links[0].weights, links[1].weights)
    case = reported - paid
    used = pairs(case) & (weights > 0)
    opening = sum_where(weights * case[..., :-1], used)
    reserved = opening > 1e-9 * sum_where(weights * np.abs(reported[..., :-1]), used)
    pays, grows = (divide(sum_where(weights * np.diff(v), used), opening) for v in (paid, reported))

    from_case = np.array([[1 - pays, pays], [-grows, 1 + grows]])
    zero = np.zeros_like(opening)
    by_factors = np.array(
        [[finite(links[0].age_to_age), zero], [zero, finite(links[1].age_to_age)]]
    )
    steps = np.where(reserved, from_case, by_factors)
    some = reserved.sum(axis=1) > 0
    text = "No case reserves to develop from age {}: case_development uses the link factors there."
    moves = ~reserved & some[:, None] & (links[1].age_to_age != 1)
    return Projection(
        paired_terms("reported", inputs, steps, applies=some),
        "case reserves above zero",
        tables={"findings": triangles.flag_ages(moves, "no_case_reserves", "info", text)},
    )
