"""Revisions of estimated ultimates. Rehman and Klugman (2009), Section 3.

A period is the time between two estimates: `months`, which is a year unless the user says.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from reserving.core.arrays import Bools, Floats, Ints
from reserving.core.periods import month_number
from reserving.data.book import Book, cell_keys
from reserving.data.triangles import Grid, Triangles, earned_share
from reserving.valuation.prior import HISTORY_YEARS, Prior
from reserving.valuation.selection import Selection


@dataclass(frozen=True)
class History:
    """Amounts that add across origins and segments, which is how lines are combined (Section 7).

    `before` and `after` are the ultimate at each end of a development period, or zero where either
    is unknown. `ahead` is today's ultimate times the part of that period still to come, and `soon`
    times the part in the next twelve months. These are shaped (segment, origin, period), and
    `current`, today's ultimate, is (segment, origin, 1).
    """

    before: Floats
    after: Floats
    ahead: Floats
    soon: Floats
    current: Floats

    @property
    def parts(self) -> list[Floats]:
        return [getattr(self, field.name) for field in fields(self)]

    def by_cohort(self, grid: Grid, months: int) -> History:
        """With the origins that are in the same development period as one, the newest first."""
        cohorts = cohort(grid, months)
        members = [cohorts == own for own in range(cohorts.max() + 1)]
        return History(
            *(np.stack([part[:, own].sum(1) for own in members], 1) for part in self.parts)
        )


def cohort(grid: Grid, months: int = 12) -> Ints:
    """Each origin's development period, counted from zero."""
    return np.maximum(grid.valuation_ages - 1, 0) // months


def past_ultimates(book: Book, prior: Prior | None, months: Sequence[int]) -> list[Floats | None]:
    """For each batch, the stored selections of whole periods ago: (segment, origin, period).

    `months` has each batch's length of period.
    """
    if prior is None or prior.history is None:
        return [None] * len(book.batches)
    history = prior.history
    origin, valued = (
        pd.to_datetime(history[name]).to_numpy().astype("datetime64[M]").astype(np.int64)
        for name in ("origin", "valuation_date")
    )
    code = book.segments.index.get_indexer(history["segment"])
    since = month_number(book.valuation_date) - valued
    kept = (code >= 0) & (since % min(months) == 0) & (since > 0) & (since <= 12 * HISTORY_YEARS)
    if not kept.any():
        return [None] * len(book.batches)
    ultimates = pd.Series(history["ultimate"].to_numpy(), cell_keys(code, origin, since))[kept]
    furthest = since[kept].max()

    def stored(batch: Triangles, period: int) -> Floats:
        ago = np.arange(period, furthest + 1, period)
        codes = book.segments.index.get_indexer(batch.segments)[:, None, None]
        keys = cell_keys(codes, batch.grid.origins[:, None], ago)
        return ultimates.reindex(keys.ravel()).to_numpy().reshape(keys.shape)

    return list(map(stored, book.batches, months))


def read_history(
    triangles: Triangles, selection: Selection, past: Floats | None, source: str, months: int
) -> tuple[History, Bools]:
    """The history of selected or carried ultimates, and the segments that use the selected.

    The source "longest" is the one with more revisions. Ultimates of part-earned origins are
    grossed up, so that the earning of the rest is not taken for a revision.
    """
    grid, origins = triangles.grid, np.arange(triangles.grid.origin_count)[:, None]
    stored = np.concatenate(
        [selection.ultimate[..., None], *([] if past is None else [past])], axis=2
    )
    ages = _ages(grid, grid.valuation, months)
    periods_ago = (grid.valuation_ages[:, None] - ages) // months
    at = np.clip(periods_ago, 0, stored.shape[2] - 1)
    ultimates = np.where(at == periods_ago, stored[:, origins, at], np.nan)
    if (triangles.latest.earned < 1).any():
        ultimates = ultimates / earned_share(ages, grid.origin_months)
    elif grid.valuation_ages.min() >= grid.origin_months:
        # No origin has such ages ahead, and nothing says whether those estimates were part-earned.
        ultimates = np.where(ages < grid.origin_months, np.nan, ultimates)
    selected = _history(triangles, ultimates, ages, selection.ultimate)

    ages = _ages(grid, int(grid.diagonals[grid.diagonals <= grid.valuation].max()), months)
    at = np.clip((ages - grid.first_age) // grid.step, 0, grid.age_count - 1)
    ultimates = np.where(
        grid.ages[at] == ages, triangles.amounts["carried"][:, origins, at], np.nan
    )
    ultimates = ultimates / earned_share(ages, grid.origin_months)
    carried = _history(triangles, ultimates, ages, triangles.latest.loss["carried"])

    counts = [(history.before != 0).sum(axis=(1, 2)) for history in (selected, carried)]
    own = (
        counts[0] >= counts[1]
        if source == "longest"
        else np.full(len(counts[0]), source == "selected")
    )
    pairs = zip(selected.parts, carried.parts, strict=True)
    return History(*(np.where(own[:, None, None], *pair) for pair in pairs)), own


def _ages(grid: Grid, month: int, months: int) -> Ints:
    """Each origin's ages at whole periods from this month, shaped (origin, period)."""
    first = (month - grid.origins) % months + 1
    return first[:, None] + months * np.arange(max(int(cohort(grid, months).max()), 1) + 1)


def _history(triangles: Triangles, ultimates: Floats, ages: Ints, current: Floats) -> History:
    known = np.isfinite(ultimates[..., :-1] + ultimates[..., 1:]) & triangles.present[..., None]
    current = np.where(triangles.present, current, 0.0)[..., None]
    months = ages[:, 1:] - triangles.grid.valuation_ages[:, None]
    ahead, later = (np.clip(left / np.diff(ages), 0, 1) for left in (months, months - 12))
    return History(
        before=np.where(known, ultimates[..., :-1], 0.0),
        after=np.where(known, ultimates[..., 1:], 0.0),
        ahead=current * ahead,
        soon=current * (ahead - later),
        current=current,
    )
