"""McClenahan's method: payments to date, grossed up by his fitted payment model."""

from __future__ import annotations

import numpy as np

from reserving.core.arrays import divide
from reserving.data.triangles import Triangles
from reserving.development.payment_model import PaymentModel, fit_payments
from reserving.methods.method import Inputs, Projection
from reserving.valuation.formulas import Formula
from reserving.valuation.pattern import Pattern

_YOUNG = 0.1
"""An origin's own payments count in full once the model has this share of it paid."""
_NEARNESS = 0.5
"""The weight of an origin a year away, in the level that a young origin leans on."""


def payment_formulas(
    triangles: Triangles, model: PaymentModel, like: Pattern
) -> tuple[Formula, Formula]:
    """Each origin's own payments, grossed up by the model's pattern.

    An origin that is barely out of the delay has too little to gross up. It leans on the level of
    the origins near it, carried to its own date at the model's rate of growth.
    """
    grid, latest = triangles.grid, triangles.latest
    pattern, paid = model.pattern(like, grid), latest.loss["paid"]
    volume = model.growth ** (grid.origins - grid.origins[-1]) * ~(latest.exposure <= 0)
    used_up = volume * pattern.at(latest.age["paid"])
    known = np.isfinite(paid) & (used_up > 0)
    nearness = _NEARNESS ** (np.abs(grid.origins[:, None] - grid.origins) / 12)
    losses, used_up = (
        np.einsum("ij,sj->si", nearness, np.where(known, v, 0)) for v in (paid, used_up)
    )
    level = volume * divide(losses, used_up)
    own = np.minimum(pattern.developed / _YOUNG, 1.0)
    return (
        Formula("paid", "chain_ladder", pattern, share=own),
        Formula("paid", "bf", pattern, level, "unit", fitted=True, share=1 - own),
    )


def mcclenahan(inputs: Inputs) -> Projection:
    model = fit_payments(inputs.triangles, inputs.settings.mcclenahan)
    formulas = payment_formulas(inputs.triangles, model, inputs.development["paid"].pattern)
    return Projection(formulas, "payments that die away with age")
