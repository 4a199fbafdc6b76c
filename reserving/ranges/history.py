"""Year-to-year revisions of estimated ultimates. Rehman and Klugman (2009), Section 3."""

from __future__ import annotations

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

    `before` and `after` are the ultimate at each end of a development year, or zero where either
    is unknown. `ahead` is today's ultimate times the part of that year still to come, and `soon`
    times the part in the next twelve months. These are shaped (segment, origin, year), and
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

    def by_year(self, grid: Grid) -> History:
        """With every twelve months of origins as one, the newest first."""
        cohorts = cohort(grid)
        years = range(cohorts.max() + 1)
        return History(
            *(np.stack([part[:, cohorts == c].sum(1) for c in years], 1) for part in self.parts)
        )


def cohort(grid: Grid) -> Ints:
    """Each origin's development year, counted from zero."""
    return np.maximum(grid.valuation_ages - 1, 0) // 12


def past_ultimates(book: Book, prior: Prior | None) -> list[Floats | None]:
    """For each batch, the stored selections of whole years ago: (segment, origin, year)."""
    if prior is None or prior.history is None:
        return [None] * len(book.batches)
    history = prior.history
    origin, valued = (
        pd.to_datetime(history[name]).to_numpy().astype("datetime64[M]").astype(np.int64)
        for name in ("origin", "valuation_date")
    )
    code = book.segments.index.get_indexer(history["segment"])
    years, months = np.divmod(month_number(book.valuation_date) - valued, 12)
    kept = (code >= 0) & (months == 0) & (years > 0) & (years <= HISTORY_YEARS)
    if not kept.any():
        return [None] * len(book.batches)
    ultimates = pd.Series(history["ultimate"].to_numpy(), cell_keys(code, origin, years))[kept]
    ago = np.arange(1, years[kept].max() + 1)

    def stored(batch: Triangles) -> Floats:
        codes = book.segments.index.get_indexer(batch.segments)[:, None, None]
        keys = cell_keys(codes, batch.grid.origins[:, None], ago)
        return ultimates.reindex(keys.ravel()).to_numpy().reshape(keys.shape)

    return [stored(batch) for batch in book.batches]


def read_history(
    triangles: Triangles, selection: Selection, past: Floats | None, source: str
) -> tuple[History, Bools]:
    """The history of selected or carried ultimates, and the segments that use the selected.

    The source "longest" is the one with more revisions. Ultimates of part-earned origins are
    grossed up, so that the earning of the rest is not taken for a revision.
    """
    grid, origins = triangles.grid, np.arange(triangles.grid.origin_count)[:, None]
    stored = np.concatenate(
        [selection.ultimate[..., None], *([] if past is None else [past])], axis=2
    )
    ages = _yearly_ages(grid, grid.valuation)
    years_ago = (grid.valuation_ages[:, None] - ages) // 12
    at = np.clip(years_ago, 0, stored.shape[2] - 1)
    ultimates = np.where(at == years_ago, stored[:, origins, at], np.nan)
    if (triangles.latest.earned < 1).any():
        ultimates = ultimates / earned_share(ages, grid.origin_months)
    selected = _history(triangles, ultimates, ages, selection.ultimate)

    ages = _yearly_ages(grid, int(grid.diagonals[grid.diagonals <= grid.valuation].max()))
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


def _yearly_ages(grid: Grid, month: int) -> Ints:
    """Each origin's ages at the anniversaries of this month, shaped (origin, year)."""
    first = (month - grid.origins) % 12 + 1
    return first[:, None] + 12 * np.arange(max(int(cohort(grid).max()), 1) + 1)


def _history(triangles: Triangles, ultimates: Floats, ages: Ints, current: Floats) -> History:
    known = np.isfinite(ultimates[..., :-1] + ultimates[..., 1:]) & triangles.present[..., None]
    current = np.where(triangles.present, current, 0.0)[..., None]
    months = ages[:, 1:] - triangles.grid.valuation_ages[:, None]
    ahead, later = (np.clip(left / 12, 0, 1) for left in (months, months - 12))
    return History(
        before=np.where(known, ultimates[..., :-1], 0.0),
        after=np.where(known, ultimates[..., 1:], 0.0),
        ahead=current * ahead,
        soon=current * (ahead - later),
        current=current,
    )
