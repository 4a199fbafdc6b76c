"""`[inflation]`: the past index and future rate of the inflation-adjusted chain ladder."""

from __future__ import annotations

from typing import Annotated

from pydantic import AfterValidator, Field

from reserving.assumptions.section import Day, Positive, Section
from reserving.assumptions.sections.selecting.expected import Trend

_LARGEST_STEP = 20


def _an_index(index: dict[str, float]) -> dict[str, float]:
    values = list(index.values())
    if max(values) < 0.5 or max(values) > _LARGEST_STEP ** (len(values) - 1) * min(values):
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
