"""The selection when the assumptions give none, and the order of fallback.

docs/default.md says how the weights and the decay were chosen, and how well they did.
"""

from __future__ import annotations

import numpy as np

from reserving.core.arrays import divide
from reserving.methods.expected_loss import cape_cod_sums
from reserving.methods.method import Inputs, Projection
from reserving.valuation.formulas import Formula

DEFAULT_WEIGHTS = {"paid_local_cape_cod": 0.35, "reported_local_cape_cod": 0.65}
WITHOUT_EXPOSURE = {"paid_chain_ladder": 0.35, "reported_chain_ladder": 0.65}
"""The default for an origin with no premium or exposure."""

FALLBACKS = (
    "reported_chain_ladder",
    "paid_chain_ladder",
    "reported_local_cape_cod",
    "paid_local_cape_cod",
    "reported_to_date",
    "paid_to_date",
    "reported_expected_loss",
    "paid_expected_loss",
)
"""For an origin where no weighted method has an answer, the first of these that does."""

_DECAY = 0.8
_MOST_LEVERAGE = 20
"""A ratio is not applied to more than this many times the exposure that it was seen on."""


def local_cape_cod(measure: str, inputs: Inputs) -> Projection:
    """Gluck's (1997) Cape Cod, in which each origin's loss ratio leans on its neighbours.

    At ages from which losses are expected to fall it is the chain ladder: what comes off is a
    share of the losses that are there, and not of those that premium would suggest.
    """
    latest, pattern = inputs.triangles.latest, inputs.development[measure].pattern
    developed = pattern.at(latest.age[measure])
    losses, used_up = cape_cod_sums(measure, inputs, "exposure", _DECAY, developed > 0)
    stretched = latest.exposure * (1 - developed) > _MOST_LEVERAGE * used_up
    # Before the first payment, paid losses say nothing of claims that are known to be there.
    silent = (losses <= 0) & (np.nansum(latest.loss["reported"], axis=1, keepdims=True) > 0)
    ratio = np.where(stretched | silent, np.nan, divide(losses, used_up))
    falling = (pattern.developed > 1 + 1e-12).astype(float)
    formulas = (
        Formula(measure, "bf", pattern, ratio, "exposure", fitted=True, share=1 - falling),
        Formula(measure, "chain_ladder", pattern, share=falling),
    )
    return Projection(formulas, "a development pattern, and losses on enough premium or exposure")
