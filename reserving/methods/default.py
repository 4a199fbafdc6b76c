"""The selection when the assumptions give none, and the order of fallback.

docs/default.md says how the weights and the decay were chosen, and how well they did.
"""

from __future__ import annotations

import numpy as np

from reserving.methods.expected_loss import cape_cod_ratio
from reserving.methods.method import Inputs, Projection
from reserving.terms import Term

DEFAULT_WEIGHTS = {"paid_local_cape_cod": 0.35, "reported_local_cape_cod": 0.65}
WITHOUT_EXPOSURE = {"paid_chain_ladder": 0.35, "reported_chain_ladder": 0.65}
"""The default for an origin with no premium or exposure."""

FALLBACKS = (
    "reported_chain_ladder",
    "paid_chain_ladder",
    "reported_cape_cod",
    "paid_cape_cod",
    "reported_to_date",
    "paid_to_date",
    "reported_expected_loss",
    "paid_expected_loss",
)
"""For an origin where no weighted method has an answer, the first of these that does."""

_DECAY = 0.8


def local_cape_cod(measure: str, inputs: Inputs) -> Projection:
    """Gluck's (1997) Cape Cod, in which each origin's loss ratio leans on its neighbours.

    At ages from which losses are expected to fall it is the chain ladder: what comes off is a
    share of the losses that are there, and not of those that premium would suggest.
    """
    triangles, pattern = inputs.triangles, inputs.development[measure].pattern
    ratio = cape_cod_ratio(measure, inputs, "exposure", inputs.settings.expected.trend, _DECAY)
    # Before the first payment, paid losses say nothing of claims that are known to be there.
    claims = np.nansum(triangles.position.loss["reported"], axis=1, keepdims=True) > 0
    ratio = np.where((ratio <= 0) & claims, np.nan, ratio)
    falling = (pattern.developed > 1 + 1e-12) * 1.0
    terms = (
        Term(measure, "bf", pattern, ratio, "exposure", fitted=True, share=1 - falling),
        Term(measure, "chain_ladder", pattern, share=falling),
    )
    return Projection(
        terms, "a development pattern, some losses, and premium or exposure above zero"
    )
