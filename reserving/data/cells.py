"""The one shape that every input is read into."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import pandas as pd

_PLACE = ["source", "file", "row"]


@dataclass(frozen=True)
class Source:
    """An input file: the name that messages call it by, and where its bytes are."""

    name: str
    path: Path


@dataclass(frozen=True)
class Cells:
    """All data known at the valuation date, and nothing later.

    `cells` has a row for each segment, origin and age, sorted by them:

    - `segment` (text), `origin` (the period's first day), `age_months` (from that day),
      `valuation_date` (a month-end);
    - every column of `measures.AMOUNTS`, as float64: cumulative, NaN where not given;
    - `file` (text) and `row` (whole number, as an editor shows it), where it came from.

    `segments` has a row a segment: `segment`, each of `attributes.ATTRIBUTES` (text, or missing),
    `origin_months` (12, 6, 3 or 1) and `basis` (accident, policy or report).

    `extras` holds further data for the checks and the warehouse, such as Prior rows.
    """

    valuation_date: date
    cells: pd.DataFrame
    segments: pd.DataFrame
    extras: Mapping[str, pd.DataFrame] = field(default_factory=dict)

    def content_hash(self) -> str:
        """Identifies the figures, whichever files and rows they came from."""
        digest = hashlib.sha256(self.valuation_date.isoformat().encode())
        frames = {"cells": self.cells, "segments": self.segments, **self.extras}
        for name, frame in sorted(frames.items()):
            values = frame.drop(columns=_PLACE, errors="ignore")
            digest.update(repr((name, list(values.columns))).encode())
            digest.update(pd.util.hash_pandas_object(values, index=False).to_numpy().tobytes())
        return digest.hexdigest()
