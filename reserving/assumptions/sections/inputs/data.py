"""`[data]`: how to read the input files."""

from __future__ import annotations

import codecs
from datetime import date
from fnmatch import fnmatchcase
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, create_model

from reserving.assumptions.section import Age, Count, Period, Positive, Section, suggestion
from reserving.core.addresses import Rectangle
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


def _cells(text: str) -> str:
    return str(Rectangle.parse(text))


Cells = Annotated[str, AfterValidator(_cells)]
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
    """The column, or list of columns, whose values name each row's segment."""
    origin: str | None = None
    """The column of accident, policy or report periods."""
    valuation_date: str | None = None
    """The column of dates at which the amounts were valued."""
    age_months: str | None = None
    """The column of ages, in months from the start of the origin."""
    lag: str | None = None
    """The column that counts development periods from 0 or from 1."""
    transaction_date: str | None = None
    """The column of payment or booking dates. Naming it makes the rows transactions."""
    claim: str | None = None
    """The column of claim numbers."""
    event: str | None = None
    """The column with each claim's event or catastrophe code: see `claims.events`."""
    close_date: str | None = None
    """The column of dates on which claims were closed."""
    measure: str | None = None
    """The column that says which measure each row holds, such as paid or reported."""
    value: str | None = None
    """The column of amounts, where its heading names no measure."""


_HEADED: dict[str, Any] = dict.fromkeys(
    (*ATTRIBUTES, *(measure.name for measure in ALL_MEASURES)), (str | None, None)
)


class Columns(create_model("Headed", __base__=_KeyColumns, **_HEADED)):  # type: ignore[misc]
    """The file's heading for each thing that it holds. An empty name turns a column off."""


class TableSettings(Section):
    """What can be said of one table, whether it is a whole file or a range of cells."""

    decimal: Literal[".", ","] | None = None
    """The decimal mark, where amounts such as 1.234 could be read in two ways."""
    date_order: Literal["day_first", "month_first"] | None = None
    """Whether 01/04/2020 is in April (`day_first`) or in January (`month_first`)."""
    date_system: Literal[1900, 1904] | None = None
    """The year from which a spreadsheet's serial dates count. A workbook says so itself."""
    measure: Amount | None = None
    """The measure of amounts that the file does not name. Set for a file or a range, it also
    overrules the titles."""
    segment: Annotated[str, Field(min_length=1)] | None = None
    """The name of the segment, or a prefix to the names if the data has several."""
    cumulative: bool | None = None
    """Whether amounts are to date (`true`) or each period's own (`false`), where the headings
    do not say."""
    scale: Annotated[Positive, Field(ge=1e-9, le=1e9)] | None = None
    """A number that multiplies losses and premium, such as 1000 for a table in thousands."""
    basis: Literal["accident", "policy", "report"] | None = None
    """The kind of origin period. Among several date columns, it also picks the origin."""
    origin_months: Grain | None = None
    """The length of an origin period in months."""
    development_months: Grain | None = None
    """The length of a lag or development period in months. Data that is valued more often is
    rolled up to it."""
    first_lag: Literal[0, 1] | None = None
    """The number of the first development period."""
    first_origin: Period | None = None
    """The oldest origin, such as `2015` or `2015Q1`, where origins are numbered or have no
    labels. In a range it also overrules the labels."""
    first_age_months: Age | None = None
    """The age of the first development period, where periods are numbered or have no labels:
    18, say, for a first report at 18 months. By default it is the length of one period."""
    year_end_month: Annotated[Count, Field(le=12)] | None = None
    """The last month of a fiscal year, such as 6 for June."""
    year_named_by: Literal["start", "end"] | None = None
    """Whether a fiscal year is named by the calendar year in which it starts or ends."""
    valuation_date: ValuationDate | None = None
    """The date of a table that gives none, of a last diagonal that covers part of a period, or
    of a transaction extract. Numbered and relative origins are counted back from it."""
    valuation_labels: Literal["month", "period_start", "next_day"] | None = None
    """What a valuation labelled 2007-10-01 means: 31 October (`month`), the end of the period
    that starts then (`period_start`) or 30 September (`next_day`)."""
    component: Annotated[str, Field(min_length=1)] | None = None
    """The component that a file holds where it does not say, such as `alae` or `salvage`.
    It needs `components = true`."""
    reinsurance: Literal["gross", "ceded", "net"] | None = None
    """Whether a file is gross, ceded or net where it does not say. It needs `components = true`."""
    currency: Annotated[str, Field(pattern=r"^[A-Z]{3}$")] | None = None
    """The currency of a file that has no column for it, as a code such as `EUR`."""


class CellRange(TableSettings):
    """`[[data.files."name".ranges]]`: a triangle, or a list of premium, at a stated place."""

    sheet: str | None = None
    """The sheet's name. It may be left out if the file has only one."""
    cells: Cells
    """The rectangle of amounts, such as `B3:K12`. In a CSV file, column A is the first value of
    each line. Origins and ages are taken from the labels beside it, where there are any."""
    orientation: Literal["origins_down", "origins_across"] = "origins_down"
    """Whether each origin is a row (`origins_down`) or a column (`origins_across`)."""
    ratios_to: Cells | None = None
    """The cells of each origin's premium, if the amounts are loss ratios to be multiplied by it."""


class FileSettings(TableSettings):
    """What a file does not say for itself."""

    ignore: bool = False
    """Skip the file."""
    sheets: Names | None = None
    """Read only these sheets of a workbook, even if they are hidden."""
    ranges: tuple[CellRange, ...] | None = None
    """Read these ranges of cells, and do not look for tables. Other sheets are read only if
    `sheets` names them."""
    encoding: Annotated[str, AfterValidator(_encoding)] | None = None
    """The encoding of text that is not UTF-8, UTF-16 or Windows-1252, such as `cp932`."""
    separator: Annotated[str, Field(pattern=r"^[\t !#-~]$")] | None = None
    """The character between values, if it is not a comma, semicolon, tab or bar."""
    columns: Columns = Field(default_factory=Columns)
    """The file's heading for each thing that it holds. An empty name turns a column off."""
    overlap: Literal["add", "replace"] | None = None
    """What a file of transactions does to the months that another file also has: `add` to them,
    because it holds other claims, or `replace` them. By default the claim numbers decide."""
    repeated_rows: Literal["keep", "drop"] | None = None
    """What to do with movements that repeat an earlier row in every column. By default a few are
    kept with a warning, and a long run of them is refused."""


class DataSettings(FileSettings):
    """Settings for every file, then `[data.files."pattern"]` in order."""

    files: dict[str, FileSettings] = Field(default_factory=dict)
    """Settings for the files whose names match each pattern. Later patterns win."""
    components: bool | None = None
    """Read ALAE, salvage and other components, and gross, ceded and net amounts, as separate
    triangles of one reserving class."""
    component_names: dict[str, Names] | None = None
    """Your own components and codes: each component with the words that stand for it in the
    data, such as `{ medical = ["Med"], alae = ["EXP"] }`."""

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

    def for_range(self, cells: CellRange) -> DataSettings:
        """A file's settings, overruled by those of one of its ranges."""
        stated = cells.model_fields_set & set(TableSettings.model_fields)
        own = {key: getattr(cells, key) for key in stated}
        files = {**self.files, cells.cells: FileSettings(measure=cells.measure)}
        return self.model_copy(update={**own, "files": files})

    @property
    def measure_is_by_name(self) -> bool:
        """Whether the measure was set for this file in particular, and so overrules it."""
        return any(block.measure for block in self.files.values())
