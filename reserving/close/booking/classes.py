"""Which rows of a ledger a treaty, an adjustment or a booked figure is for."""

from __future__ import annotations

import numpy as np
import pandas as pd

from reserving.assumptions.former_names import FormerNames, Merges
from reserving.core.arrays import Bools, Ints
from reserving.core.errors import UsageError

_LISTED = 10


class Classes:
    """The reserving classes of some rows. `numbers` has each row's position in `names`."""

    def __init__(self, rows: pd.DataFrame, former: FormerNames) -> None:
        self.numbers, names = pd.factorize(rows["reserving_class"])
        self.names: list[str] = names.tolist()
        self.former = former
        self._positions = {name: number for number, name in enumerate(self.names)}

    def stated_as(self, pattern: str, merges: Merges = "whole") -> Ints:
        """For each row, -1 if the pattern is not for its class, or else a number for that class.

        The parts of a class that has been split since share one number.
        """
        found, groups = np.full(len(self.names), -1), dict[str, int]()
        for name, stated in self.former.meant_by(pattern, self._positions, merges).items():
            found[self._positions[name]] = groups.setdefault(stated, len(groups))
        return np.asarray(found[self.numbers])

    def named_by(self, pattern: str, merges: Merges = "whole") -> Bools:
        """Which rows are of a class that has, or once had, this name or matches this pattern."""
        return self.stated_as(pattern, merges) >= 0

    def merged_into(self, pattern: str, merges: Merges = "whole") -> list[str]:
        """The classes that the pattern is not for, though it was for a class merged into them."""
        reached, meant = (
            self.former.meant_by(pattern, self._positions, m) for m in ("part", merges)
        )
        return [name for name in reached if name not in meant]

    def required(self, pattern: str, place: str, merges: Merges = "whole") -> Bools:
        """`named_by` for a stated amount. One with no class would be lost, so it is refused."""
        if merged := self.merged_into(pattern, merges):
            raise UsageError(
                f"{place} is for {pattern!r}, which is now only part of {merged[0]}. State it for "
                f"the whole of {merged[0]}."
            )
        if not (chosen := self.named_by(pattern, merges)).any():
            raise UsageError(
                f"{place} is for {pattern!r}, which matches no reserving class. {self.listed()}"
            )
        return chosen

    def listed(self) -> str:
        """A sentence that names the classes."""
        others = " and others" if len(self.names) > _LISTED else ""
        return f"The classes are {', '.join(sorted(self.names)[:_LISTED])}{others}."
