"""Hindsight for groups of segments. Rehman and Klugman, Section 7.

The segments' histories are added, and the sum is analysed as one line.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from reserving.assumptions.sections.risk.ranges import RangeSettings
from reserving.core.arrays import Floats, Ints, divide, finite
from reserving.core.results import Result
from reserving.data.triangles import Triangles
from reserving.ranges.groups import Groups, Total
from reserving.ranges.history import History, read_history
from reserving.ranges.model import HORIZONS, Chosen, Horizon
from reserving.ranges.models.hindsight import fit_revisions, total_ultimates
from reserving.ranges.portfolio import Portfolio
from reserving.valuation.selection import Selection


@dataclass(frozen=True)
class BatchHistory:
    """A batch's own hindsight ranges, and what they rest on.

    `means` are the mean revisions in use, shaped (segment, period), and `is_stated` is 1 where
    they are the user's own.
    """

    ranges: Chosen
    history: History
    paid_to_date: Floats
    means: Floats
    is_stated: Floats


def batch_history(
    triangles: Triangles,
    selection: Selection,
    past: Floats | None,
    settings: RangeSettings,
    months: int,
) -> Result[BatchHistory]:
    """A batch's history over periods of so many months, which all of a group must share."""
    history = read_history(triangles, selection, past, settings.hindsight_source, months)[0]
    history = history.by_cohort(selection.grid, months)
    stated = settings.hindsight_means if settings.hindsight_months == months else {}
    revisions = fit_revisions(history, settings.hindsight_bias).selecting(stated)
    paid = selection.total(selection.latest.paid_to_date)
    totals = {h: total.moved(-paid) for h, total in total_ultimates(history, revisions).items()}
    means = np.where(revisions.open, finite(revisions.mean, 0.0), 0.0)
    is_stated = np.where(revisions.open, np.isin(1 + np.arange(means.shape[1]), list(stated)), 0.0)
    ranges = Chosen("hindsight", selection.segments, totals)
    return Result(BatchHistory(ranges, history, paid, means, is_stated))


def combine(
    batches: Sequence[BatchHistory], segments: pd.DataFrame, groups: Groups, biased: bool
) -> tuple[dict[Horizon, Portfolio], list[Total]]:
    """The segments' own ranges, and the groups' totals."""
    portfolios = {h: Portfolio.of(segments, [b.ranges for b in batches], h) for h in HORIZONS}
    portfolio = portfolios["ultimate"]
    answered, scale = portfolio.answered, portfolio.scale
    places = [segments.index.get_indexer(pd.Index(batch.ranges.segments)) for batch in batches]

    def by_segment(parts: Sequence[Floats]) -> Floats:
        return _stacked(parts, places, len(segments))

    def add(values: Floats) -> Floats:
        return groups.add(np.where(answered, scale * values.T, 0.0).T)

    histories = [by_segment(own) for own in zip(*(b.history.parts for b in batches), strict=True)]
    combined = History(*map(add, histories))
    revisions = fit_revisions(combined, biased)

    # Where any segment has a mean of the user's own, the group's is the average of its segments'.
    if (is_stated := by_segment([batch.is_stated for batch in batches])).any():
        ahead = History(*histories).ahead.sum(axis=1)
        means = divide(add(ahead * by_segment([batch.means for batch in batches])), add(ahead))
        means = np.where(groups.add(is_stated * answered[:, None]) > 0, means, np.nan)
        revisions = replace(revisions, mean=finite(means, revisions.mean))

    paid = by_segment([batch.paid_to_date for batch in batches])
    shift = groups.add(np.where(answered, portfolio.shift - scale * paid, segments["selected"]))
    return portfolios, [
        (horizon, np.arange(len(shift)), total.moved(shift))
        for horizon, total in total_ultimates(combined, revisions).items()
    ]


def _stacked(parts: Sequence[Floats], places: Sequence[Ints], count: int) -> Floats:
    """The batches' arrays as one, padded with zeros. A segment whose place is -1 is left out."""
    whole = np.zeros((count, *map(max, zip(*(part.shape[1:] for part in parts), strict=True))))
    for part, rows in zip(parts, places, strict=True):
        corner = whole[(slice(None), *map(slice, part.shape[1:]))]
        corner[rows[rows >= 0]] = part[rows >= 0]
    return whole
