"""Premium restated to one loss ratio, as in Halliwell (2009), Section 5 and Exhibit 5."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reserving.arrays import Floats, divide, finite, sum_where
from reserving.assumptions.section import MEASURES
from reserving.methods.additive import additive_term, fit_additive
from reserving.methods.method import Inputs
from reserving.terms import Term


def on_level_exposure(inputs: Inputs) -> Floats:
    """Total premium, shared among origins in proportion to their ultimates.

    Each ultimate is the mean of the carried figure and of the chain ladder and the additive method
    on paid and reported, as far as these exist.
    """
    position = inputs.triangles.position
    whole = replace(position, earned=np.ones_like(position.earned))
    views = [position.loss["carried"] / position.earned]
    for measure in MEASURES:
        model = fit_additive(measure, inputs, position.premium)
        term = replace(additive_term(measure, inputs, model.beta, model.tail), base="premium")
        views.append(term.ultimate(whole))
        views.append(
            Term(measure, "chain_ladder", inputs.development[measure].pattern).ultimate(whole)
        )
    known = np.isfinite(views)
    ultimate = divide(sum_where(views, known, axis=0), known.sum(axis=0))
    both = (ultimate > 0) & (position.premium > 0)
    loss_ratio = divide(sum_where(ultimate, both), sum_where(position.premium, both))
    return np.where(ultimate >= 0, ultimate / finite(loss_ratio, 1.0)[:, None], np.nan)
