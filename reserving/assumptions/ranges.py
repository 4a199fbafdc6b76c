"""`[ranges]`: the range models."""

from __future__ import annotations

from typing import Annotated

from pydantic import AfterValidator

from reserving.assumptions.section import Measure, Section, suggestion


def _known_model(name: str) -> str:
    from reserving.ranges.registry import RANGE_MODELS

    if name not in RANGE_MODELS:
        raise ValueError(f"unknown range model {name!r}. {suggestion(name, RANGE_MODELS)}")
    return name


class RangeSettings(Section):
    model: Annotated[str, AfterValidator(_known_model)] | None = None
    measure: Measure | None = None
