"""Telling cumulative amounts from incremental ones, where nothing says which they are."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
import pandas as pd

from reserving.core.errors import DataRefused
from reserving.readers.base.context import PRIOR
from reserving.readers.base.limits import JUMP

_FALL = 0.95
"""An amount below this share of the one before it has fallen."""
_CUMULATIVE_FALLS = 0.3
_CUMULATIVE_KEPT = 0.75


def confirm_cumulative(rows: pd.DataFrame, measures: Collection[str], place: str) -> bool:
    """Whether amounts that were taken as cumulative look so.

    Cumulative losses seldom fall, and end near their peak. Amounts that fail both tests are
    refused, and those that fail one give False. Paid losses decide where there are any, since
    reported losses may rightly fall.
    """
    deciding = [name for name in ("paid", "reported", "incurred", "carried") if name in measures]
    measure = next((name for name in deciding if (rows[name] > 0).any()), None)
    if measure is None:
        return True
    segment = pd.factorize(rows["segment"])[0]
    origin, valuation, amount = (rows[name].to_numpy() for name in ("origin", "valuation", measure))
    order = np.lexsort((valuation, origin, segment))
    order = order[~np.isnan(amount[order]) & (origin[order] != PRIOR)]
    follows = (np.diff(segment[order]) == 0) & (np.diff(origin[order]) == 0)
    amount = amount[order]
    links = follows & (np.diff(valuation[order]) > 0) & (amount[:-1] > 0)
    fallen = links & (amount[1:] < _FALL * amount[:-1])
    # A last diagonal in other units is no sign of increments, and has a check of its own.
    latest = links & (valuation[order][1:] == valuation[order].max())
    shrunk = (amount[1:] > 0) & (amount[1:] < amount[:-1] / JUMP)
    falls = int(fallen.sum())
    if falls < 2 or (latest.sum() > 2 and np.array_equal(fallen, latest) and shrunk[latest].all()):
        return True
    starts, ends = (
        np.flatnonzero(np.append(True, ~follows)),
        np.flatnonzero(np.append(~follows, True)),
    )
    peak, last = np.maximum.reduceat(amount, starts), amount[ends]
    often = falls >= _CUMULATIVE_FALLS * links.sum()
    far = last[ends > starts].clip(0).sum() < _CUMULATIVE_KEPT * peak[ends > starts].clip(0).sum()
    if often and far:
        raise DataRefused(
            f"{place}: {measure} falls in {falls:,} of {links.sum():,} steps, so the amounts look "
            "incremental. Under [data], set cumulative = false if they are, or true if not."
        )
    return not (often or far)
