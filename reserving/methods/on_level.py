"""Premium restated to one loss ratio, as in Halliwell (2009), Section 5 and Exhibit 5."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reserving.assumptions.section import MEASURES
from reserving.core.arrays import Floats, divide, finite, sum_where
from reserving.methods.additive import additive_term, fit_additive
from reserving.methods.method import Inputs
from reserving.valuation.formulas import Formula


def on_level_exposure(inputs: Inputs) -> Floats:
    """Total premium, shared among origins in proportion to their ultimates.

    Each ultimate is the mean of the carried figure and of the chain ladder and the additive method
    on paid and reported, as far as these exist.
    """
    latest = inputs.triangles.latest
    whole = replace(latest, earned=np.ones_like(latest.earned))
    views = [latest.loss["carried"] / latest.earned]
    for measure in MEASURES:
        model = fit_additive(measure, inputs, latest.premium)
        formula = replace(additive_term(measure, inputs, model.beta, model.tail), base="premium")
        views.append(formula.ultimate(whole))
        views.append(
            Formula(measure, "chain_ladder", inputs.development[measure].pattern).ultimate(whole)
        )
    known = np.isfinite(views)
    ultimate = divide(sum_where(views, known, axis=0), known.sum(axis=0))
    both = (ultimate > 0) & (latest.premium > 0)
    loss_ratio = divide(sum_where(ultimate, both), sum_where(latest.premium, both))
    return np.where(ultimate >= 0, ultimate / finite(loss_ratio, 1.0)[:, None], np.nan)
