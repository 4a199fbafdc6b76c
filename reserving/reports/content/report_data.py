"""What a pack is written from."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Protocol

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from reserving.assumptions import Assumptions
from reserving.assumptions.sections.running.report import ReportSettings


def among(names: pd.Series, chosen: Iterable[str]) -> pd.Series:
    """`names.isin(chosen)`, which pandas is slow at when many are chosen."""
    wanted = pa.array(list(chosen), pa.large_string())
    found = pc.is_in(pa.array(names, pa.large_string()), wanted)
    return pd.Series(found.to_numpy(zero_copy_only=False), names.index)


class Reader(Protocol):
    def __call__(self, view: str, run_id: str, segments: Sequence[str] | None) -> pd.DataFrame:
        """A run's rows of a view: all, or those of some segments and of no segment."""


@dataclass(frozen=True)
class ReportData:
    """One published version, whole or for the `chosen` segments.

    `run` is its row of the runs view. `earlier` has the rows of the valuations that it was
    measured from, the latest first. Views are read when they are wanted, so that a large book's
    detail is never all in memory. `assumptions_of` gives a run's assumptions, which know what
    blocks apply to a renamed class. Without it, blocks are matched by name alone.
    """

    run: Mapping[str, Any]
    earlier: Sequence[Mapping[str, Any]]
    reader: Reader
    chosen: Sequence[str] | None = None
    assumptions_of: Callable[[str], Assumptions | None] = lambda run_id: None
    _whole: dict[str, pd.DataFrame] = field(default_factory=dict, init=False, repr=False)

    @property
    def valuation_date(self) -> date:
        return self.run["valuation_date"]

    @property
    def prior_date(self) -> date | None:
        return self.earlier[0]["valuation_date"] if self.earlier else None

    def view(self, name: str, segments: Sequence[str] | None = None) -> pd.DataFrame:
        """A view's rows: by default those of all the report's segments, which are kept."""
        if segments is not None and len(segments) != len(self.view("segments")):
            return self.reader(name, self.run["run_id"], segments)
        if name not in self._whole:
            self._whole[name] = self.reader(name, self.run["run_id"], self.chosen)
        return self._whole[name].copy(deep=False)

    def prior_view(self, name: str, segments: Sequence[str] | None = None) -> pd.DataFrame:
        """The prior valuation's rows of a view. There are none at a first valuation."""
        if not self.earlier:
            return (self._whole[name] if name in self._whole else self.view(name, [])).iloc[:0]
        chosen = self.chosen if segments is None else segments
        return self.reader(name, self.earlier[0]["run_id"], chosen)

    def settings(self) -> ReportSettings:
        values = self.view("assumptions").set_index("key")["value"]
        keys = {name: f"report.{name}" for name in ReportSettings.model_fields}
        return ReportSettings(**{name: values[key] for name, key in keys.items() if key in values})
