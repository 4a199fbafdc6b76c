"""Telling cumulative amounts from incremental ones, where nothing says which they are."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
import pandas as pd

from reserving.core.arrays import Bools, Floats, Ints
from reserving.core.errors import DataRefused
from reserving.readers.base.context import PRIOR
from reserving.readers.base.limits import JUMP
from reserving.readers.interpretation.table import Table
from reserving.readers.values.vocabulary import measure_in, stated_cumulative

BALANCES = frozenset({"case", "bulk", "open_count"})
_FALL = 0.95
"""An amount below this share of the one before it has fallen."""
_CUMULATIVE_FALLS = 0.3
_CUMULATIVE_KEPT = 0.75
_LEVEL = 1.05
_FEWEST_LINKS = 6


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
    amount, valuation, follows = _in_order(rows, measure)
    links = follows & (np.diff(valuation) > 0) & (amount[:-1] > 0)
    fallen = links & (amount[1:] < _FALL * amount[:-1])
    # A last diagonal in other units is no sign of increments, and has a check of its own.
    latest = links & (valuation[1:] == valuation.max())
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
            "incremental. Under [data], or [data.files] for this file alone, set "
            "cumulative = false if they are, or true if not."
        )
    return not (often or far)


def without_balances(
    rows: pd.DataFrame, table: Table, incremental: frozenset[str]
) -> frozenset[str]:
    """The incremental amounts, less those that are plainly to date, as incurred often is.

    One setting or sheet may cover both kinds. A measure's own heading or title is not overruled,
    and nor is a range or a file that could have had a setting of its own.
    """
    context, balances = table.context, set()
    title = next((text for text in table.captions if measure_in(text)), "")
    said = title if table.unread is None else ""
    doubted = [
        name
        for name in sorted(incremental)
        if False not in map(stated_cumulative, (table.amounts[name].heading, said))
        and _cannot_be_increments(rows, name)
    ]
    is_whole_file = context.sheet is None and len(incremental) == 1
    for name in doubted:
        looks = f"The {name} amounts look like amounts to date, and not like movements"
        if "paid" in doubted or is_whole_file or context.settings.ranges:
            outcome = (
                "but were added up. If that is wrong, set cumulative = true for its file or range."
            )
        else:
            balances.add(name)
            outcome = (
                'so they were not added up. If that is wrong, put "incremental" in their heading, '
                "or name them as a range."
            )
        context.note("cumulative_inferred", f"{looks}, {outcome}", severity="warning")
    return incremental - balances


def _cannot_be_increments(rows: pd.DataFrame, measure: str) -> bool:
    """Whether amounts rise, hardly ever fall and then level off, as only cumulative ones do.

    Reserves are balances if they are never negative, as their changes would be.
    """
    amount, valuation, follows = _in_order(rows, measure)
    links = follows & (np.diff(valuation) > 0) & (amount[:-1] > 0)
    if links.sum() < _FEWEST_LINKS or (follows & (np.diff(valuation) == 0)).any():
        return False
    if measure in BALANCES:
        return bool((amount >= 0).all())
    ratios = amount[1:][links] / amount[:-1][links]
    starts = np.flatnonzero(np.append(True, ~follows))
    steps = np.arange(len(follows)) - starts[np.cumsum(np.append(0, ~follows))[:-1]]
    steps = steps[links]
    first, last = (np.median(ratios[steps == step]) for step in (steps.min(), steps.max()))
    return bool((ratios < _FALL).mean() <= 0.1 and first > _LEVEL > last and steps.max() > 1)


def _in_order(rows: pd.DataFrame, measure: str) -> tuple[Floats, Ints, Bools]:
    """Each origin's amounts and their dates in turn, and which are followed by the same origin."""
    segment = pd.factorize(rows["segment"])[0]
    origin, valuation, amount = (rows[name].to_numpy() for name in ("origin", "valuation", measure))
    order = np.lexsort((valuation, origin, segment))
    order = order[~np.isnan(amount[order]) & (origin[order] != PRIOR)]
    follows = (np.diff(segment[order]) == 0) & (np.diff(origin[order]) == 0)
    return amount[order], valuation[order], follows
