"""Settings that differ between the segments of a batch, as arrays with a row for each segment."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from reserving.core.arrays import Bools, Ints

T = TypeVar("T")
U = TypeVar("U")


@dataclass(frozen=True)
class BySegment(Generic[T]):
    """Some settings for each segment of a batch. Those that segments share are read only once.

    `which` gives each segment's position in `distinct`.
    """

    distinct: list[T]
    which: Ints

    @classmethod
    def of(cls, values: Iterable[T]) -> BySegment[T]:
        """From a value for each segment. Segments share one if it is the same object."""
        seen: dict[int, tuple[int, T]] = {}
        which = [seen.setdefault(id(value), (len(seen), value))[0] for value in values]
        return cls([value for _, value in seen.values()], np.array(which, dtype=np.int64))

    @classmethod
    def same(cls, value: T, count: int) -> BySegment[T]:
        """One value for so many segments."""
        return cls([value], np.zeros(count, dtype=np.int64))

    def __getitem__(self, row: int) -> T:
        return self.distinct[int(self.which[row])]

    def section(self, read: Callable[[T], U]) -> BySegment[U]:
        """One part of each segment's settings, such as `lambda s: s.tail`."""
        if len(self.distinct) == 1:
            return BySegment([read(self.distinct[0])], self.which)
        parts = BySegment.of(map(read, self.distinct))
        return BySegment(parts.distinct, parts.which[self.which])

    def array(self, read: Callable[[T], Any], missing: Any = np.nan) -> NDArray[Any]:
        """A value or a row of values for each segment, with `missing` in place of None."""
        values = [missing if value is None else value for value in map(read, self.distinct)]
        return np.array(values).take(self.which, axis=0)

    def groups(self) -> Iterator[tuple[Bools, T]]:
        """Each of the distinct settings, after a mask of the segments that have it."""
        for number, value in enumerate(self.distinct):
            yield self.which == number, value
