"""Which reserves left the data or joined it, and so were neither paid nor incurred."""

from __future__ import annotations

from datetime import date

import numpy as np
import pandas as pd

from reserving.close.booking.rows import CLASS, group_numbers, origin_months
from reserving.core.arrays import Bools
from reserving.core.periods import month_number
from reserving.data.attributes import LOSS
from reserving.data.claim_parts import is_split_off


def transfers(keys: pd.DataFrame, was: Bools, now: Bools, opened: date | None) -> Bools:
    """The rows that left the data, and those of a triangle that came with a year's history.

    `keys` has the rows of two ledgers, and `was` and `now` mark those of each. `opened` is the
    earlier valuation date, if the two differ. Adjustments, ULAE and margins go only with the whole
    of their class. A class's first large loss or catastrophe is part of losses that it already had.
    """
    is_projected = (keys["kind"] == "projection").to_numpy()
    whole = keys.assign(component=keys["component"].mask(is_split_off(keys["component"]), LOSS))
    classes = group_numbers(keys, CLASS)
    triangles = np.where(is_projected, group_numbers(whole, [*CLASS, "component"]), -1)

    def any_beside(marked: Bools) -> Bools:
        """Whether any row of the same triangle, or else of the same class, is marked."""
        of_class = np.isin(classes, classes[marked])
        return np.where(is_projected, np.isin(triangles, triangles[marked]), of_class)

    left = ~now & (is_projected | ~any_beside(now))
    if opened is None:
        return left
    age = month_number(opened) + 1 - origin_months(keys)
    return left | (~any_beside(was) & any_beside(age >= 12) & (age > 0))
