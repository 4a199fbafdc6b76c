"""What a projection method is given, and what it returns."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import pandas as pd

from reserving.arrays import Bools, Floats
from reserving.assumptions import Settings
from reserving.methods.link_ratios import Links
from reserving.pattern import Pattern
from reserving.terms import Term
from reserving.triangles import Triangles

if TYPE_CHECKING:
    from reserving.methods.tails.choice import Tail


@dataclass(frozen=True)
class Development:
    """One measure's selected links and tail, and the pattern that they make.

    Where the pattern is `supplied` by the assumptions, the links and tail follow from it.
    """

    links: Links
    tail: Tail
    pattern: Pattern
    supplied: bool


@dataclass(frozen=True)
class Inputs:
    triangles: Triangles
    development: Mapping[str, Development]
    settings: Settings

    def own_pattern(self, measure: str, developed: Floats) -> Pattern:
        """A method's own shares at the grid's ages, with the selected tail's run-off."""
        ages = tuple(self.triangles.grid.ages.tolist())
        return replace(self.development[measure].pattern, ages=ages, developed=developed)


@dataclass(frozen=True)
class Errors:
    """Variances of prediction: by origin (segment, origin), and of the total (segment,)."""

    process: Floats
    parameter: Floats
    total_process: Floats
    total_parameter: Floats


@dataclass(frozen=True)
class Projection:
    """A method's result. Where its terms give NaN, `needs` tells the user what it lacked.

    `tables` are further rows for the warehouse, findings included. Only the segments that
    `applies` marks, if it is given, get rows and findings.
    """

    terms: tuple[Term, ...]
    needs: str
    errors: Errors | None = None
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    applies: Bools | None = None


Method = Callable[[Inputs], Projection | None]
"""A method returns None to give no rows at all, as when it needs counts and there are none."""
