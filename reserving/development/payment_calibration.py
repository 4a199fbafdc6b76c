"""McClenahan's own calibration of his payment model, on one origin: his Technical Appendix 3.

Section 3.1 takes the growth of losses from that of premium. Its frequency trend goes into the pure
premium and comes out again, so only the severity trend is needed to split x from y.

Section 3.3 chooses the payment rate at which the model has paid the same share of the ultimate by
24 months as the origin had. That is what its words say, and what gives its 0.0498. Its formula
shows the second year's payments alone, which would give another rate.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from reserving.assumptions.sections.methods.mcclenahan import Calibration
from reserving.core.arrays import Floats, divide, finite
from reserving.core.periods import parse_period
from reserving.data.triangles import Triangles

_HALVINGS = 50
_SLOWEST, _FASTEST = 1 - 1e-6, 1e-6


def of_origin(triangles: Triangles, values: Floats, origin: str, months_before: int = 0) -> Floats:
    """One origin's values from an array shaped (segment, origin, ...). NaN if there is none."""
    found = np.flatnonzero(triangles.grid.origins == parse_period(origin).start - months_before)
    return values[:, found[0]] if len(found) else np.full_like(values[:, 0], np.nan)


def calibration_ultimate(triangles: Triangles, calibration: Calibration) -> Floats:
    """The stated ultimate, or else the origin's carried one, or else its reported losses."""
    if calibration.ultimate is not None:
        return np.full(len(triangles.segments), calibration.ultimate)
    losses = triangles.latest.loss
    return of_origin(triangles, finite(losses["carried"], losses["reported"]), calibration.origin)


def premium_growth(triangles: Triangles, calibration: Calibration) -> Floats:
    """The origin's premium over that of a year before. NaN unless both are above zero."""
    premium = np.where(triangles.latest.premium > 0, triangles.latest.premium, np.nan)
    own, before = (of_origin(triangles, premium, calibration.origin, back) for back in (0, 12))
    return divide(own, before)


def calibrated_decay(
    triangles: Triangles, calibration: Calibration, unpaid: Callable[[Floats], Floats]
) -> Floats:
    """The monthly decay, (segment, 1), at which the model leaves the origin's own share unpaid.

    `unpaid` gives the model's share at the calibration's age for a decay. It is NaN where the
    origin lacks that age, or where no decay gives its share.
    """
    paid = of_origin(triangles, triangles.amounts["paid"], calibration.origin)
    at_age = paid[:, triangles.grid.ages == calibration.age_months].sum(axis=1)
    target = 1 - divide(at_age, calibration_ultimate(triangles, calibration))[:, None]
    low, high = np.full(target.shape, _FASTEST), np.full(target.shape, _SLOWEST)
    reachable = (unpaid(low) < target) & (target < unpaid(high))
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        too_slow = unpaid(middle) > target
        low, high = np.where(too_slow, low, middle), np.where(too_slow, middle, high)
    return np.where(reachable, (low + high) / 2, np.nan)
