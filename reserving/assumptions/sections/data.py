"""`[data]`: how to read the input files."""

from __future__ import annotations

import codecs
from datetime import date
from fnmatch import fnmatchcase
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, create_model

from reserving.assumptions.section import Count, Positive, Section, suggestion
from reserving.core.errors import UsageError
from reserving.core.periods import parse_valuation_date
from reserving.data.attributes import ATTRIBUTES
from reserving.data.measures import ALL_MEASURES


def _month_end(value: Any) -> date:
    try:
        return parse_valuation_date(value if isinstance(value, date) else str(value))
    except UsageError as error:
        raise ValueError(str(error)) from None


def _encoding(name: str) -> str:
    try:
        "".encode(name)
        return codecs.lookup(name).name
    except LookupError:
        raise ValueError(f"{name!r} is not an encoding: try utf-8, utf-16 or cp1252") from None


ValuationDate = Annotated[date, BeforeValidator(_month_end)]
Names = Annotated[tuple[str, ...], BeforeValidator(lambda v: [v] if isinstance(v, str) else v)]
Grain = Literal[12, 6, 3, 1]


def _measure(name: str) -> str:
    known = [measure.name for measure in ALL_MEASURES]
    if name not in known:
        raise ValueError(f"unknown measure {name!r}. {suggestion(name, known)}")
    return name


Amount = Annotated[str, AfterValidator(_measure)]


class _KeyColumns(Section):
    """The headings of the columns that say which cell a row is."""

    segment: Names | None = None
    origin: str | None = None
    valuation_date: str | None = None
    age_months: str | None = None
    lag: str | None = None
    transaction_date: str | None = None
    claim: str | None = None
    close_date: str | None = None
    measure: str | None = None
    value: str | None = None


_HEADED: dict[str, Any] = dict.fromkeys(
    (*ATTRIBUTES, *(measure.name for measure in ALL_MEASURES)), (str | None, None)
)


class Columns(create_model("Headed", __base__=_KeyColumns, **_HEADED)):  # type: ignore[misc]
    """The file's heading for each thing that it holds. An empty name turns a column off."""


class FileSettings(Section):
    """Only what a file does not say for itself."""

    ignore: bool = False
    sheets: Names | None = None
    encoding: Annotated[str, AfterValidator(_encoding)] | None = None
    separator: Annotated[str, Field(pattern=r"^[\t !#-~]$")] | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["day_first", "month_first"] | None = None
    columns: Columns = Field(default_factory=Columns)
    measure: Amount | None = None
    segment: Annotated[str, Field(min_length=1)] | None = None
    cumulative: bool | None = None
    scale: Annotated[Positive, Field(ge=1e-9, le=1e9)] | None = None
    basis: Literal["accident", "policy", "report"] | None = None
    origin_months: Grain | None = None
    development_months: Grain | None = None
    first_lag: Literal[0, 1] | None = None
    year_end_month: Annotated[Count, Field(le=12)] | None = None
    year_named_by: Literal["start", "end"] | None = None
    valuation_date: ValuationDate | None = None
    valuation_labels: Literal["month", "period_start", "next_day"] | None = None


class DataSettings(FileSettings):
    """Settings for every file, then `[data.files."pattern"]` in order."""

    files: dict[str, FileSettings] = Field(default_factory=dict)

    def for_file(self, name: str) -> DataSettings:
        """The settings of one file. Its `files` keeps the patterns that matched."""
        names = (name.lower(), name.lower().replace("\\", "/").rpartition("/")[2])
        matched = {
            pattern: block
            for pattern, block in self.files.items()
            if any(n == pattern.lower() or fnmatchcase(n, pattern.lower()) for n in names)
        }
        changes: dict[str, Any] = {}
        columns = self.columns
        for block in matched.values():
            changes |= {key: getattr(block, key) for key in block.model_fields_set}
            columns = columns.model_copy(update=block.columns.model_dump(exclude_unset=True))
        return self.model_copy(update={**changes, "columns": columns, "files": matched})

    @property
    def measure_is_by_name(self) -> bool:
        """Whether the measure was set for this file in particular, and so overrules it."""
        return any(block.measure for block in self.files.values())
