"""What every reader is given, and what each hands back."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import Any

import pandas as pd

from reserving.assumptions.sections.inputs.data import DataSettings
from reserving.core.arrays import Ints
from reserving.core.errors import DataRefused
from reserving.core.findings import Severity, findings
from reserving.data.measures import ALL_MEASURES, names_of
from reserving.readers.base.account import Account, Entry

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
    accounts: list[Account] = field(default_factory=list)
    blocks: list[Any] = field(default_factory=list)
    """What `validate` shows of each block of a sheet. These three lists are the whole file's."""
    unit_columns: tuple[str, ...] = ()
    """The headings of `allocation.by`: columns that are finer than a reserving class."""
    rolls_forward: bool = False
    """Whether the review may close after the last losses, so that later premium is of use."""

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

    def open_account(self, row: int | None = None) -> Account:
        """A new account for a table of this sheet that starts at `row`, or for the sheet."""
        self.accounts.append(Account(self.file, self.sheet, row=row))
        return self.accounts[-1]

    def leave_out(
        self,
        reason: str,
        texts: Iterable[str],
        row: int | None = None,
        heading: str = "",
        harmless: bool = False,
    ) -> None:
        """Enter in the file's account some cells that a layout passes over, and why.

        A material amount is warned of, unless it is `harmless`, as workings and totals are.
        """
        if filled := [text for text in texts if text]:
            figures = [amount for text in filled if (amount := rough_amount(text)) is not None]
            total = sum(figures) if figures else None
            entry = Entry(reason, len(filled), total, heading, row=row, harmless=harmless)
            self.open_account().entries.append(entry)


@dataclass(frozen=True)
class Reading:
    """One table of a file, cut at the valuation date.

    `rows` has `segment`, each of `attributes.ATTRIBUTES`, `origin` and `valuation` (months,
    numbered as in `periods.month_number`), `origin_months` (0 where the labels do not say), `row`,
    and a column for each amount given. Transactions may also have `claim`, `closed` (a month) and
    `day`. Until `name_triangles`, `segment` is the reserving class and there may be a `unit`.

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
    includes: frozenset[str] = frozenset()
    """The components that its losses are said to allow for already."""
    account: Account | None = None
    claims: pd.DataFrame | None = None
    """A loss run's rows of single claims, before they were added up to `rows`."""
    is_list: bool = False
    """True for a long table, in which a cell with no movement has no row."""
    rolled_up: bool = False
    """True if shorter origins were added up to those of `data.origin_months`."""
    silence: int = 0
    """The days from the last transaction to the end of its month, if that is unusually long."""


def rough_amount(text: str) -> float | None:
    """The number in a cell that is not being read, for saying how much was left out."""
    bare = re.sub(r"[\s$€£¥₹']", "", text)
    if not re.fullmatch(r"[-+(]?[.,]?\d[\d.,]{0,30}([eE][-+]?\d\d?)?[-)]?", bare):
        return None
    digits = bare.strip("+-()")
    has_decimal_comma = re.search(r",(\d\d?|\d{4,})$|\.\d{3}[.,]|^0,", digits)
    digits = digits.replace(".", "").replace(",", ".") if has_decimal_comma else digits
    try:
        return float(digits.replace(",", "")) * (-1 if bare[0] in "-(" or bare[-1] == "-" else 1)
    except ValueError:
        return None


def quote(text: Any) -> str:
    """A user's text in a message, cut short if it is long."""
    text = str(text)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listing(texts: Any, most: int = 12) -> str:
    texts = list(texts)
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(quote(text) for text in texts[:most]) + more


def has_losses(reading: Reading, where: Any = None) -> bool:
    """Whether a table has columns of losses or, given some of its rows, losses in those."""
    names = [name for name in names_of("loss", ALL_MEASURES) if name in reading.rows]
    if where is None:
        return bool(names)
    return bool(reading.rows.loc[where, names].notna().to_numpy().any())
