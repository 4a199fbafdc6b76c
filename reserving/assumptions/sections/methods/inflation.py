"""`[inflation]`: the past index and future rate of the inflation-adjusted chain ladder."""

from __future__ import annotations

from itertools import pairwise
from typing import Annotated

from pydantic import AfterValidator, Field

from reserving.assumptions.dates import parse_span
from reserving.assumptions.section import Day, Positive, Section
from reserving.assumptions.sections.selecting.expected import Trend

_SMALLEST_STEP, _LARGEST_STEP = 0.7, 20
"""An entry outside these multiples of the one before is a rate, or is on another base."""


def _an_index(index: dict[str, float]) -> dict[str, float]:
    levels = [index[day] for day in sorted(index, key=parse_span)]
    steps = [later / earlier for earlier, later in pairwise(levels)]
    if max(levels) < 0.5 or max(steps) > _LARGEST_STEP or min(steps) < _SMALLEST_STEP:
        raise ValueError(
            "give levels on one base, such as 100, 104, 109.2, and not rates of inflation"
        )
    return index


class InflationSettings(Section):
    index: Annotated[dict[Day, Positive], Field(min_length=2), AfterValidator(_an_index)]
    """The level of claims costs: its average over each calendar period, or its value on each day.
    Entries that start after the valuation date are not used."""
    future_rate: Trend
    """The yearly rate at which claims costs grow after the index ends."""
