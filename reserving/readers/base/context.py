"""What every reader is given, and what each hands back."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import Any

import pandas as pd

from reserving.assumptions.sections.data import DataSettings
from reserving.core.arrays import Ints
from reserving.core.errors import DataRefused
from reserving.core.findings import Severity, findings

PRIOR = -1_000_000
"""The origin of a Prior row."""
UNDATED = -1_000_000
"""The valuation of a premium or exposure that is given by origin alone."""
NO_SEGMENT = "all"


@dataclass(frozen=True)
class Context:
    """The file or sheet being read. `as_of` is the last month whose amounts may be looked at."""

    file: str
    settings: DataSettings
    as_of: int | None = None
    sheet: str | None = None
    separator: str | None = None
    notes: list[pd.DataFrame] = field(default_factory=list)

    @property
    def place(self) -> str:
        return self.file if self.sheet is None else f"{self.file}, sheet {self.sheet}"

    @property
    def stem(self) -> str:
        return PurePosixPath(self.file).stem

    def within(self, sheet: str | None, separator: str | None) -> Context:
        return replace(self, sheet=sheet, separator=separator)

    def at(self, row: Any = None) -> str:
        return self.place if row is None else f"{self.place}, row {row}"

    def refusal(self, message: str, row: Any = None) -> DataRefused:
        return DataRefused(f"{self.at(row)}: {message}")

    def note(self, rule: str, message: str, row: Any = None, severity: Severity = "info") -> None:
        """Record something that was inferred or left out."""
        self.notes.append(findings(rule, severity, message, source=self.at(row)))


@dataclass(frozen=True)
class Reading:
    """One table of a file, cut at the valuation date.

    `rows` has `segment`, `company`, `line`, `origin` and `valuation` (months, numbered as in
    `periods.month_number`), `origin_months` (0 where the labels do not say), `row`, and a column
    for each amount given. Transactions may also have `claim` and `closed` (a month).

    `dated` is the table's own latest month, which may be after the valuation date. `incremental`
    names the amounts that are movements, and `assumed` those taken as cumulative without being
    told. `name` is a Schedule P line, which names the segment if there are several.
    """

    context: Context
    rows: pd.DataFrame
    dated: int
    basis: str | None = None
    incremental: frozenset[str] = frozenset()
    assumed: frozenset[str] = frozenset()
    units: frozenset[float] = frozenset()
    transactions: bool = False
    name: str | None = None
    valuations: Ints | None = None
    began: int | None = None
    """Of transactions once added up: the ends of their periods, and the first one's month."""
    reinsurance: Mapping[str, str] = field(default_factory=dict)
    """`gross` or `net`, for the amounts that are said to be."""


def quote(text: Any) -> str:
    """A user's text in a message, cut short if it is long."""
    text = str(text)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listing(texts: Any, most: int = 12) -> str:
    texts = list(texts)
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(quote(text) for text in texts[:most]) + more
