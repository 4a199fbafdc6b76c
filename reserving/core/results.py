"""What a step hands on: a value for later steps, and rows for the warehouse."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import pandas as pd

T = TypeVar("T", covariant=True)


@dataclass(frozen=True)
class Result(Generic[T]):
    """`tables` is keyed by warehouse table; findings go in the one named "findings".

    A `fingerprint` identifies the value by content. Later steps are then reused whenever the
    content is the same, however it was arrived at.
    """

    value: T
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    fingerprint: str | None = None


class Tables:
    """Gathers rows from batches or steps into one frame a table."""

    def __init__(self) -> None:
        self._frames: defaultdict[str, list[pd.DataFrame]] = defaultdict(list)

    def add(self, name: str, *frames: pd.DataFrame) -> None:
        self._frames[name].extend(frame for frame in frames if len(frame))

    def extend(self, tables: Mapping[str, pd.DataFrame]) -> None:
        for name, frame in tables.items():
            self.add(name, frame)

    def collect(self) -> dict[str, pd.DataFrame]:
        return {
            name: pd.concat(frames, ignore_index=True)
            for name, frames in self._frames.items()
            if frames
        }
