"""Stated values that are unlikely, or that no segment has the data to use."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from reserving.assumptions import Assumptions, plausibility
from reserving.assumptions.section import MEASURES
from reserving.core.findings import findings
from reserving.core.results import Result, Tables
from reserving.data.book import Book
from reserving.steps.step import step

_BY_MEASURE = ("tail", "development.factors", "development.pattern", "development.benchmark")


@step(*plausibility.SECTIONS, "origins")
def stated_values(assumptions: Assumptions, triangles: Book) -> Result[None]:
    tables = Tables()
    for place, doubt in plausibility.doubts(assumptions):
        found = findings("assumption_implausible", "warning", doubt.text, source=place)
        tables.add("findings", found)
    tables.add("findings", *_without_their_measure(assumptions, triangles))
    return Result(None, tables.collect())


def _without_their_measure(assumptions: Assumptions, book: Book) -> Iterator[pd.DataFrame]:
    """Values for paid or reported losses that none of the segments they cover has."""
    for pattern, table in (
        {None: assumptions.plain} | assumptions.plain.get("segments", {})
    ).items():
        for measure in MEASURES:
            keys = [f"{key}.{measure}" for key in _BY_MEASURE if _states(table, f"{key}.{measure}")]
            has = [
                known
                for batch in (book.batches if keys else ())
                for segment, known in zip(batch.segments, batch.has(measure), strict=True)
                if pattern is None or pattern in assumptions.patterns_matching(segment)
            ]
            other = MEASURES[measure == "paid"]
            # The same key for both measures is a house rule, and not a slip.
            keys = [key for key in keys if not _states(table, key.replace(measure, other))]
            if has and not any(has):
                place = assumptions.name + (f', [segments."{pattern}"]' if pattern else "")
                texts = [
                    f"{key} has no effect, as there are no {measure} losses. Did you mean "
                    f"{key.replace(measure, other)}?"
                    for key in keys
                ]
                yield findings("assumption_unused", "warning", texts, source=place)


def _states(table: Mapping[str, Any], key: str) -> bool:
    first, _, rest = key.partition(".")
    return first in table and (not rest or _states(table[first], rest))
