"""Development patterns: the share of ultimate developed, at any age in months."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from reserving.core.arrays import (
    Bools,
    Floats,
    Ints,
    alike,
    divide,
    finite,
    ignore_float_warnings,
    product_onward,
    with_last,
)
from reserving.data.triangles import Grid, earned_share
from reserving.valuation.interpolation import interpolate

DEFAULT_DECAY = 0.6
DECAY_LIMITS = (0.3, 0.9)


@dataclass(frozen=True)
class Pattern:
    """Shares of the whole origin period's ultimate at `ages`, shaped (segment, age).

    Between ages the share is interpolated. Beyond the last, what is still to develop shrinks by
    the ratio `tail_decay` each year. `tail_age` is where the triangle ends and the tail begins,
    and `tail_stated` marks, for all segments or for each, a tail that is the actuary's own figure
    for "whatever lies beyond the triangle" and not an estimate for a particular age.
    """

    ages: tuple[int, ...]
    developed: Floats
    tail_decay: Floats
    tail_age: int
    tail_stated: Bools | bool
    origin_months: int
    interpolation: str
    run_off: Floats | None = None
    """The share of the tail still to come at each month from the last age, (segment, month). It
    replaces `tail_decay` as far as it goes, for the segments that have one. Others have NaN."""

    def at(self, ages: Any) -> Floats:
        """The share developed at ages shaped (n,) or (segment, n); the result is (segment, n)."""
        wanted = _shared(np.asarray(ages))
        key = (wanted.dtype.str, wanted.shape, wanted.tobytes())
        if key not in self._tables:
            distinct, where = np.unique(wanted, return_inverse=True)
            with ignore_float_warnings():
                self._tables[key] = self._table(distinct), where.reshape(wanted.shape)
        return _gather(*self._tables[key])

    def along(self, values: Floats, ages: Ints) -> Floats:
        """Any other quantity known at this pattern's ages, on a straight line between them."""
        place = np.interp(_shared(ages), self.ages, np.arange(len(self.ages)))
        low, high = (_gather(values, edge(place).astype(int)) for edge in (np.floor, np.ceil))
        return np.add(low, place % 1 * (high - low), order="C")

    @property
    def tail(self) -> Floats:
        return divide(1.0, self.at([self.tail_age])[:, 0])

    def tail_left(self, months: Ints) -> Floats:
        """The share of the tail still to come so many months past the last age, (segment, n)."""
        decay = self.tail_decay[:, None]
        left = decay ** (months / 12)
        if self.run_off is None:
            return left
        known = np.minimum(months, self.run_off.shape[1] - 1).astype(int)
        return finite(self.run_off[:, known] * decay ** ((months - known) / 12), left)

    def __getstate__(self) -> dict[str, object]:
        """Saved steps and Dask's messages go without the tables, which can be large."""
        return {name: value for name, value in vars(self).items() if name != "_tables"}

    @cached_property
    def _tables(self) -> dict[Hashable, tuple[Floats, Ints]]:
        """Interpolating is slow, and every method and driver asks for the same ages."""
        return {}

    def _table(self, ages: Ints) -> Floats:
        knots = np.array(self.ages)
        upper = np.minimum(np.searchsorted(knots, ages), len(knots) - 1)
        table = self.developed[:, upper]
        if (beyond := ages > knots[-1]).any():
            table[:, beyond] = 1 - (1 - table[:, beyond]) * self.tail_left(ages[beyond] - knots[-1])
        between = ages < knots[upper]
        if between.any():
            months, wanted = self.origin_months, ages[between]
            earned = np.pad(self.developed / earned_share(knots, months), ((0, 0), (1, 0)))
            found = interpolate(self.interpolation, np.pad(knots, (1, 0)), earned, wanted, months)
            table[:, between] = found * earned_share(wanted, months)
        return table


def _shared(ages: Ints) -> Ints:
    """Ages shaped (segment, n) as one row if all segments have the same, as they usually do."""
    return ages[0] if ages.ndim == 2 and len(alike(ages)) == 1 else ages


def _gather(table: Floats, columns: Ints) -> Floats:
    return table[:, columns] if columns.ndim == 1 else np.take_along_axis(table, columns, axis=1)


def shares_from_factors(factors: Floats, tail: Floats) -> Floats:
    """Shares developed at each age, from the links between ages and the tail."""
    with ignore_float_warnings():
        return divide(1.0, product_onward(with_last(factors, tail)))


def supplied_pattern(
    shares: Sequence[Mapping[int, float]], grid: Grid, interpolation: str
) -> Pattern:
    """The patterns written in the assumptions, one for each segment. They include the tail.

    All are stated at the same ages, but for any that is empty, which gives a row of NaN.
    """
    ages = tuple(sorted({age for own in shares for age in own}))
    developed = np.array([[own.get(age, np.nan) for age in ages] for own in shares], dtype=float)
    decay = np.full(len(shares), DEFAULT_DECAY)
    if len(ages) > 1:
        before, last = developed[:, -2], developed[:, -1]
        with ignore_float_warnings():
            ratio = ((1 - last) / (1 - before)) ** (12 / (ages[-1] - ages[-2]))
        decay = np.where((before < last) & (last < 1), np.clip(ratio, *DECAY_LIMITS), decay)
    return Pattern(
        ages=ages,
        developed=developed,
        tail_decay=decay,
        tail_age=grid.last_age,
        tail_stated=False,
        origin_months=grid.origin_months,
        interpolation=interpolation,
    )
