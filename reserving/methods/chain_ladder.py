"""The chain ladder."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reserving.arrays import Floats, finite, product_onward, sum_onward
from reserving.methods.ladder_errors import prediction_errors
from reserving.methods.link_ratios import Links
from reserving.methods.method import Inputs, Projection
from reserving.pattern import shares_from_factors
from reserving.terms import Term
from reserving.triangles import Triangles


def chain_ladder(measure: str, inputs: Inputs) -> Projection:
    development = inputs.development[measure]
    term = Term(measure, "chain_ladder", development.pattern)
    links = development.links
    if links.has_intercept.any():
        slopes = shares_from_factors(links.factor, development.tail.factor)
        to_last_age = product_onward(np.pad(links.factor, ((0, 0), (0, 1)), constant_values=1))
        added = np.where(links.has_intercept, links.intercept * to_last_age[:, 1:], 0.0)
        term = replace(
            term,
            pattern=inputs.own_pattern(measure, slopes),
            intercept=np.pad(sum_onward(added), ((0, 0), (0, 1))),
        )
    murphy = inputs.settings.development.errors == "murphy"
    errors = prediction_errors(inputs.triangles, measure, development, murphy)
    needs = f"link ratios from {measure} losses above zero"
    return Projection((term,), needs, None if development.supplied else errors)


def at_last_age(triangles: Triangles, measure: str, links: Links) -> Floats:
    """Each origin's losses where the tail begins, seen or projected, (segment, origin).

    They come from its last cell on the grid: between year-ends, the oldest is already in the tail.
    """
    cumulative = triangles.amounts[measure]
    losses = cumulative[..., 0]
    for link in range(triangles.grid.age_count - 1):
        grown = losses * links.factor[:, link, None] + links.intercept[:, link, None]
        losses = finite(cumulative[..., link + 1], grown)
    return losses
