"""The development that is selected for a measure, which the methods project with."""

from __future__ import annotations

from dataclasses import dataclass

from reserving.core.arrays import Bools
from reserving.development.averaging import Averaging
from reserving.development.benchmarks.benchmark import Benchmark
from reserving.development.link_ratios import Links
from reserving.development.tails.choice import Tail
from reserving.valuation.pattern import Pattern


@dataclass(frozen=True)
class Development:
    """One measure's selected links and tail, and the pattern that they make.

    Where the pattern `is_supplied` by the assumptions, the links and tail follow from it.
    `averaging` is how link ratios were averaged, and `murphy_errors` marks the segments whose
    standard errors are Murphy's and not Mack's.
    """

    links: Links
    tail: Tail
    pattern: Pattern
    is_supplied: Bools
    averaging: Averaging
    murphy_errors: Bools
    benchmark: Benchmark | None = None
    """The industry's pattern, or None where no segment of the batch has one."""
