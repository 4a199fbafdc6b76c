"""Triangles: a batch of segments on one calendar grid."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache, cached_property
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from reserving.core.arrays import Bools, Floats, Ints, Names, for_each_row, sum_where
from reserving.core.findings import Severity, combine, findings
from reserving.core.frames import frame, is_text, texts
from reserving.core.periods import month_end, month_start, origin_label, parse_period


def earned_share(ages: Any, origin_months: int) -> Floats:
    """How much of an origin period has passed at these ages."""
    return np.minimum(np.asarray(ages) / origin_months, 1.0)


def month_ends(months: Any) -> Any:
    """Month numbers as the dates of their last days."""
    following = (np.asarray(months) + 1).astype("datetime64[M]").astype("datetime64[D]")
    return (following - np.timedelta64(1, "D")).astype("datetime64[s]")


@cache
def _origin_label(month: int, origin_months: int) -> str:
    return origin_label(month_start(month), origin_months)


@dataclass(frozen=True)
class Grid:
    """Origins and ages, evenly spaced. Months are numbered as in `periods.month_number`."""

    valuation: int
    first_origin: int
    origin_months: int
    origin_count: int
    first_age: int
    step: int
    age_count: int

    @property
    def valuation_date(self) -> date:
        return month_end(self.valuation)

    @property
    def origins(self) -> Ints:
        """The first month of each origin."""
        return self.first_origin + self.origin_months * np.arange(self.origin_count)

    @property
    def origin_dates(self) -> Any:
        return self.origins.astype("datetime64[M]").astype("datetime64[s]")

    @property
    def origin_labels(self) -> list[str]:
        return [_origin_label(month, self.origin_months) for month in self.origins.tolist()]

    @property
    def ages(self) -> Ints:
        return np.arange(self.first_age, self.last_age + 1, self.step, dtype=np.int64)

    @cached_property
    def age_list(self) -> tuple[int, ...]:
        """The ages as plain numbers, as patterns hold them."""
        return tuple(self.ages.tolist())

    @property
    def last_age(self) -> int:
        return self.first_age + self.step * (self.age_count - 1)

    @property
    def valuation_ages(self) -> Ints:
        """Each origin's age at the valuation date, which need not be one of `ages`."""
        return self.valuation + 1 - self.origins

    @property
    def diagonals(self) -> Ints:
        """The month in which each (origin, age) cell is valued."""
        return self.origins[:, None] + self.ages - 1

    def origins_in(self, period: str) -> Bools:
        """Which origins begin in a period such as `2012` or `2012Q3`."""
        months, origins = parse_period(period), self.origins
        return (origins >= months.start) & (origins < months.stop)

    def ahead(self, ages: Ints) -> Floats:
        """For origins at these ages, the part of each link still to come; the tail is last.

        It is 1 for a future link, 0 for a past one, and in proportion to time for the link in
        which an age off the grid falls.
        """
        share = np.clip((self.ages + self.step - ages[..., None]) / self.step, 0.0, 1.0)
        share[..., -1] = 1.0
        return share


@dataclass(frozen=True)
class LatestDiagonal:
    """Where each origin stands, shaped (segment, origin).

    `loss` and `age` are by measure: the latest known amount and the age it was known at.
    `premium` and `exposure` are for the whole origin period, and `earned` is the share of that
    period which ultimates cover.
    """

    loss: Mapping[str, Floats]
    age: Mapping[str, Ints]
    premium: Floats
    exposure: Floats
    earned: Floats

    @property
    def paid_to_date(self) -> Floats:
        """What reserves are measured from: paid, or reported where paid is not given."""
        paid = self.loss["paid"]
        return np.where(np.isnan(paid), np.nan_to_num(self.loss["reported"]), paid)


@dataclass(frozen=True)
class Batch:
    """Segments that share a grid. `present` marks the origins that have any data."""

    grid: Grid
    segments: Names
    present: Bools

    def total(self, by_origin: Floats) -> Floats:
        """The sum over origins, NaN if any is."""
        return sum_where(by_origin, self.present)

    def by_segment(self, **columns: Any) -> pd.DataFrame:
        """A row a segment, from scalars and arrays shaped (segment,)."""
        return frame({"segment": texts(self.segments), **columns})

    def by_origin(self, where: Any = True, **columns: Any) -> pd.DataFrame:
        """A row an origin that is present, from arrays shaped (segment, origin)."""
        origin = self.grid.origin_dates
        return self.rows(self.present & where, origin=origin, **columns)

    def rows(self, where: Any, **columns: Any) -> pd.DataFrame:
        """A row wherever a mask shaped (segment, ...) holds, from arrays that broadcast to it.

        A masked array of integers or truth values gives a column with missing values.
        """
        arrays = [c for c in columns.values() if isinstance(c, np.ndarray)]
        shape = np.broadcast_shapes(np.shape(where), *(array.shape for array in arrays))
        chosen = np.broadcast_to(np.asarray(where, dtype=bool), shape)
        at = np.flatnonzero(chosen)

        def picked(column: Any) -> Any:
            if not isinstance(column, np.ndarray):
                return column
            if isinstance(column, np.ma.MaskedArray):
                kind = pd.arrays.BooleanArray if column.dtype == bool else pd.arrays.IntegerArray
                return kind(picked(column.data), picked(np.ma.getmaskarray(column)))
            if column.shape == shape:
                return column.take(at)
            if len(at) and is_text(column):
                positions = np.arange(column.size).reshape(column.shape)
                return texts(column.ravel(), np.broadcast_to(positions, shape)[chosen])
            return np.broadcast_to(column, shape)[chosen]

        segments = texts(self.segments, at // max(math.prod(shape[1:]), 1))
        return frame({"segment": segments, **{n: picked(c) for n, c in columns.items()}})

    def flag(
        self, where: Bools, rule: str, severity: Severity | Names, message: Any, amount: Any = None
    ) -> pd.DataFrame:
        """A finding for each segment where a mask holds. `message` is text, or one a finding.

        `amount` is the amount in question, shaped (segment,) like the mask.
        """
        if not where.any():
            return combine([])
        amounts = None if amount is None else np.broadcast_to(amount, where.shape)[where]
        return findings(rule, severity, message, self.segments[where], amount=amounts)

    def flag_origins(
        self, where: Bools, rule: str, severity: Severity, text: str, amount: Any = None
    ) -> pd.DataFrame:
        """A finding for each segment with a marked origin. `{}` in the text lists them.

        `amount` is shaped (segment, origin), and is added up over the marked origins.
        """
        if not (marked := where & self.present).any():
            return combine([])
        found = self._flag_listing(marked, self.grid.origin_labels, rule, severity, text)
        if amount is not None:
            found["amount"] = np.where(marked, amount, 0.0).sum(axis=1)[marked.any(axis=1)]
        return found

    def flag_ages(self, where: Bools, rule: str, severity: Severity, text: str) -> pd.DataFrame:
        """A finding for each segment with a marked age. `{}` in the text lists them."""
        if not where.any():
            return combine([])
        return self._flag_listing(where, [str(a) for a in self.grid.ages], rule, severity, text)

    def flag_each(
        self, found: Iterable[tuple[Bools, str]], rule: str, severity: Severity
    ) -> pd.DataFrame:
        """Findings under one rule, from texts that each follow a mask of their segments."""
        marked = [(name, text) for where, text in found for name in self.segments[where]]
        return findings(rule, severity, [text for _, text in marked], [name for name, _ in marked])

    def flag_unmatched(
        self, table: str, periods: Iterable[tuple[Bools | bool, Iterable[str]]]
    ) -> pd.DataFrame:
        """A warning for each period of `table` in which a segment has no origin.

        `periods` has masks of segments, each with the periods that are stated for them.
        """
        has_origin = cache(lambda p: self.present[:, self.grid.origins_in(p)].any(axis=1))
        missed = (
            (np.asarray(among & ~has_origin(period)), f"{table}.{period} matches no origin.")
            for among, stated in periods
            for period in stated
        )
        return self.flag_each(missed, "assumption_unused", "warning")

    def _flag_listing(
        self, where: Bools, labels: Sequence[str], rule: str, severity: Severity, text: str
    ) -> pd.DataFrame:
        marked = np.asarray(where.any(axis=1))
        messages = for_each_row(where[marked], lambda row: text.replace("{}", spans(row, labels)))
        return self.flag(marked, rule, severity, messages)


@dataclass(frozen=True)
class Triangles(Batch):
    """Cumulative amounts shaped (segment, origin, age), by measure, and the latest diagonal.

    `amounts` has every measure of losses and of claim counts. It holds the cells on
    the grid only: a valuation between two ages shows in `latest` alone.
    """

    amounts: Mapping[str, Floats]
    latest: LatestDiagonal
    exposure_is_premium: Bools
    """The segments whose `latest.exposure` is premium, for want of any other measure."""
    by_policy_period: Bools
    """The segments whose origins are periods in which policies were written."""

    @cached_property
    def fits(self) -> dict[tuple[object, ...], Any]:
        """Slow fits to these triangles that several steps need, by all that they depend on."""
        return {}

    def has(self, measure: str) -> Bools:
        """Which segments have the measure at all."""
        return self._has[measure].copy()

    @cached_property
    def _has(self) -> dict[str, Bools]:
        losses = self.latest.loss
        return {name: np.asarray(np.isfinite(losses[name]).any(axis=1)) for name in losses}


def spans(marked: Bools, labels: Sequence[str]) -> str:
    """The marked labels, with each unbroken run as its ends: "1990 to 1993, 1996"."""
    runs, place = [], 0
    for is_marked, run in groupby(marked.tolist()):
        first, place = place, place + len(list(run))
        if is_marked:
            last = f" to {labels[place - 1]}" * (place - 1 > first)
            runs.append(labels[first] + last)
    return ", ".join(runs)
