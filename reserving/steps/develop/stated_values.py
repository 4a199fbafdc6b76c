"""Stated values that are unlikely, or that cannot reach the reserve."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from reserving.assumptions import Assumptions, Settings, plausibility
from reserving.assumptions.section import MEASURES
from reserving.core.findings import findings
from reserving.core.results import Result, Tables
from reserving.data.book import Book
from reserving.methods.registry import method_names, traits_of
from reserving.steps.names import weighted_methods
from reserving.steps.step import step

_BY_MEASURE = ("tail", "development.factors", "development.pattern", "development.benchmark")


@step(*plausibility.SECTIONS, "origins")
def stated_values(assumptions: Assumptions, triangles: Book) -> Result[None]:
    tables = Tables()
    for place, doubt in plausibility.doubts(assumptions):
        found = findings("assumption_implausible", "warning", doubt.text, source=place)
        tables.add("findings", found)
    tables.add("findings", *_for_the_other_measure(assumptions, triangles))
    tables.add("findings", *_idle_inflation(assumptions))
    return Result(None, tables.collect())


def _for_the_other_measure(assumptions: Assumptions, book: Book) -> Iterator[pd.DataFrame]:
    """Values for paid or reported losses that their segments lack, or that have no weight."""
    for pattern, table in (
        {None: assumptions.plain} | assumptions.plain.get("segments", {})
    ).items():
        for measure in MEASURES:
            other = MEASURES[measure == "paid"]
            keys = [f"{key}.{measure}" for key in _BY_MEASURE if _states(table, f"{key}.{measure}")]
            # The same key for both measures is a house rule, and not a slip.
            keys = [key for key in keys if not _states(table, key.replace(measure, other))]
            covered = {
                segment: known
                for batch in (book.batches if keys else ())
                for segment, known in zip(batch.segments, batch.has(measure), strict=True)
                if pattern is None or pattern in assumptions.patterns_matching(segment)
            }
            if not covered:
                continue
            if not any(covered.values()):
                why = f"has no effect, as there are no {measure} losses"
            elif all(_weighs_only(assumptions.for_segment(name), other) for name in covered):
                why = f"is stated, but only methods on {other} losses have weight"
            else:
                continue
            place = assumptions.name + (f', [segments."{pattern}"]' if pattern else "")
            texts = [f"{key} {why}. Did you mean {key.replace(measure, other)}?" for key in keys]
            yield findings("assumption_unused", "warning", texts, source=place)


def _weighs_only(settings: Settings, measure: str) -> bool:
    """Whether every origin has stated weights, all on methods that use this measure alone."""
    stated = settings.selection.stated_weights().values()
    methods = (traits_of(name) for weights in stated for name in weights)
    return settings.selection.weights is not None and all(
        method.follows_one_pattern and method.measure == measure for method in methods
    )


def _idle_inflation(assumptions: Assumptions) -> Iterator[pd.DataFrame]:
    """`[inflation]` without a weight on a method that reads it, as a user's own may."""
    places = [place for place, settings in assumptions.scopes() if settings.inflation]
    if places and not any(
        traits_of(name).uses_inflation or name not in method_names()
        for name in weighted_methods(assumptions)
    ):
        text = (
            "[inflation] does not change the reserve. To use it, give paid_inflation_adjusted or "
            "reported_inflation_adjusted a weight under [selection]."
        )
        yield findings("assumption_unused", "warning", text, source=places[0])


def _states(table: Mapping[str, Any], key: str) -> bool:
    first, _, rest = key.partition(".")
    return first in table and (not rest or _states(table[first], rest))
