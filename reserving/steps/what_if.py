"""The effect of other assumptions on a published valuation."""

from __future__ import annotations

import tomllib
from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import Any

import pandas as pd

from reserving.assumptions.layers import merge
from reserving.assumptions.section import suggestion
from reserving.core.errors import UsageError
from reserving.steps.explain.movement import compare
from reserving.steps.graph import leading_to
from reserving.steps.review import Review
from reserving.valuation.selection import Selection

_SUGGESTED_FROM = 20


def impact(
    published: Sequence[Selection], trial: Review, segments: Sequence[str]
) -> dict[str, pd.DataFrame]:
    """The tables of `movement.compare` for these segments, and the trial's findings."""
    chosen = set(segments)
    narrow = trial.narrowed(chosen)
    tables = compare(published, narrow["selection"], trial["triangles"].cell, trial.assumptions)
    tables = {name: frame[frame["segment"].isin(chosen)] for name, frame in tables.items()}
    findings = narrow.tables(*leading_to("selection", "stated_values")).get("findings")
    if findings is not None:
        tables["findings"] = findings[findings["segment"].isin(chosen) | findings["segment"].isna()]
    return tables


def choose_segments(names: Sequence[str], patterns: Sequence[str]) -> list[str]:
    """The segments that are named or that match a pattern; all, if none is given."""
    chosen: set[str] = set()
    for pattern in patterns or ["*"]:
        found = [pattern] if pattern in names else [n for n in names if fnmatchcase(n, pattern)]
        if not found:
            hint = f"Segments are named like {names[0]}."
            if len(names) <= _SUGGESTED_FROM:
                hint = suggestion(pattern, names)
            raise UsageError(f"No segment matches {pattern!r}. {hint}")
        chosen.update(found)
    return sorted(chosen)


def parse_changes(changes: Sequence[str]) -> dict[str, Any]:
    """Assumptions from lines such as `tail.paid=1.05`. A bare word is taken as text."""
    document: dict[str, Any] = {}
    for change in changes:
        key, _, value = change.partition("=")
        for attempt in (change, f"{key}='{value.strip()}'"):
            try:
                parsed = tomllib.loads(attempt)
            except tomllib.TOMLDecodeError:
                continue
            if parsed and value:
                document = merge(document, parsed)
                break
        else:
            raise UsageError(f"Cannot read --set {change!r}. Write it like tail.paid=1.05.")
    return document
