"""The development that is selected for a measure, which the methods project with."""

from __future__ import annotations

from dataclasses import dataclass

from reserving.development.link_ratios import Links
from reserving.development.tails.choice import Tail
from reserving.valuation.pattern import Pattern


@dataclass(frozen=True)
class Development:
    """One measure's selected links and tail, and the pattern that they make.

    Where the pattern is `supplied` by the assumptions, the links and tail follow from it.
    """

    links: Links
    tail: Tail
    pattern: Pattern
    supplied: bool
