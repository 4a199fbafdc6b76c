"""A study's input: one small table in any format that the readers open, found by its headings."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from reserving.assumptions.sections.inputs.data import DataSettings
from reserving.core.arrays import Bools, Floats, Ints
from reserving.core.errors import DataRefused, UsageError
from reserving.readers.base.context import Context, listing, quote
from reserving.readers.base.sheets import Column, Row, Sheet
from reserving.readers.formats.files import open_sheets
from reserving.readers.values.dates import Calendar, Period
from reserving.readers.values.numbers import read_amounts
from reserving.readers.values.vocabulary import is_total, words

PER_CENT, BASIS_POINT = 0.01, 0.0001
Roles = Mapping[str, Sequence[str]]
"""For each thing that a column may hold, patterns for its heading, with the best first."""

_UNITS = {
    PER_CENT: r"%|\b(pct|per ?cent(age)?)\b",
    BASIS_POINT: r"(?<![a-z])(bps?|basis points?)\b",
}
_UNIT_WORDS = r"\b(in|pct|per ?cent(age)?|bps?|basis points?|usd|eur|gbp|m|mn|millions?|000s?)\b"
_NOTHING = r"(?i)[-\u2013\u2014]+|n/?a|n\.a\.|nan|null|none|\.+"
_TITLE_ROWS = 50
_PLAINLY = "Write numbers like 1234.5 and dates like 2007-12-31, in UTF-8."


@dataclass(frozen=True)
class UserTable:
    """The `headings` and `cells` of the columns that were recognised, by role.

    `rows` numbers the rows as the user sees them. `notes` say what was inferred or left out.
    """

    context: Context
    rows: Ints
    headings: dict[str, str]
    cells: dict[str, list[str]]
    notes: list[str] = field(default_factory=list)

    def __contains__(self, role: str) -> bool:
        return role in self.cells

    def texts(self, role: str) -> list[str]:
        """A column's cells, which are all blank if the table lacks it."""
        return self.cells.get(role, [""] * len(self.rows))

    def numbers(self, *roles: str) -> dict[str, Floats]:
        """The numbers as they are written, without any unit, in those columns that there are."""
        units = "(?i)" + "|".join(_UNITS.values())
        columns = {
            role: self._column(role, [re.sub(units, "", t).strip() or t for t in self.cells[role]])
            for role in roles
            if role in self
        }
        with _without_settings():
            return read_amounts(columns, self.rows, self.context)

    def heading_unit(self, role: str) -> float | None:
        """What 1 stands for, if the heading says: 0.01 under `spread_pct`."""
        return _unit_in(self.headings[role].replace("_", " "))

    def cell_units(self, role: str) -> Floats:
        """What 1 stands for in each cell that says, as `5.25%` does. NaN in the others."""
        return np.array([_unit_in(text) or np.nan for text in self.cells[role]])

    def dates(self, role: str) -> list[Period]:
        """Each row's date or period."""
        labels = self._column(role, self.cells[role]).labels()
        with _without_settings():
            periods = Calendar([labels], self.rows, self.context).periods(labels, self.rows)
        return [periods[code] for code in labels.codes]

    def refuse(self, where: Bools, role: str, problem: str) -> None:
        """Refuse the table at the first marked cell of a column, if any is marked."""
        if where.any():
            at = int(where.argmax())
            cell = f"{quote(self.cells[role][at])} under {quote(self.headings[role])}"
            raise self.context.refusal(f"{cell} {problem}", self.rows[at])

    def note(self, text: str, where: Bools | None = None) -> None:
        """Tell the user something of the whole table, or of the marked rows if there are any."""
        if where is None:
            self.notes.append(f"{self.context.place}: {text}")
        elif where.any():
            self.notes.append(f"{self.context.place}, {_name_rows(self.rows[where])}: {text}")

    def _column(self, role: str, texts: Sequence[str]) -> Column:
        return Column.of(self.headings[role], texts)


def read_table(
    path: Path, roles: Roles, suffices: Callable[[Collection[str]], bool], example: str
) -> UserTable:
    """The one table in a file whose headings give roles that `suffices` accepts.

    `example` says which headings would do, for the refusal of a file that has none.
    """
    if not path.is_file():
        problem = "is a folder" if path.is_dir() else "does not exist"
        raise UsageError(f"{path} {problem}. Give a CSV file, a workbook or a Parquet file.")
    context, tables, likeliest = Context(str(path), DataSettings()), [], [""]
    with _without_settings():
        for sheet in open_sheets(path, context):
            rows = list(sheet.rows())
            for number, row in enumerate(rows[:_TITLE_ROWS], 1):
                if suffices(places := _places(row, roles)):
                    tables.append(_below(sheet, rows, number, places))
                    break
                likeliest = max(likeliest, row, key=len)
    if not tables:
        found = listing(filter(None, likeliest)) or "nothing"
        raise context.refusal(f"no row has the headings needed. It has {found}. Give {example}.")
    if len(tables) > 1:
        sheets = listing(table.context.sheet for table in tables)
        raise context.refusal(f"the sheets {sheets} each hold a table. Put all the rows on one.")
    return tables[0]


def _places(header: Row, roles: Roles) -> dict[str, list[int]]:
    """For each role, the columns whose headings fit it best."""
    names = [" ".join(re.sub(_UNIT_WORDS, " ", words(heading)).split()) for heading in header]
    places = {}
    for role, patterns in roles.items():
        fitting = ([at for at, name in enumerate(names) if re.fullmatch(p, name)] for p in patterns)
        if best := next(filter(None, fitting), None):
            places[role] = best
    return places


def _below(sheet: Sheet, rows: list[Row], start: int, places: dict[str, list[int]]) -> UserTable:
    """The table under a header, without blank rows, repeated headers, totals and footnotes."""
    header, context = rows[start - 1], sheet.context
    for twins in (found for found in places.values() if len(found) > 1):
        names = listing(header[at] for at in twins)
        raise context.refusal(f"{names} would be read as the same thing. Remove one.", start)
    body, passed_over = {}, []
    for number, row in enumerate(rows[start:], start + 1):
        filled = [text for text in row if text]
        if not filled or row == header:
            continue
        if is_total(filled[0]) or (len(filled) == 1 and re.search(r"[^\W\d]{3}", filled[0])):
            passed_over.append(number)
        else:
            sheet.check_width(row, len(header), number)
            body[number] = row + [""] * len(header)
    if not body:
        raise context.refusal("there are no rows under the headings. Export the file again.", start)
    cells = {
        role: ["" if re.fullmatch(_NOTHING, row[at]) else row[at] for row in body.values()]
        for role, (at,) in places.items()
    }
    headings = {role: header[at] for role, (at,) in places.items()}
    table = UserTable(context, np.array(list(body)), headings, cells)
    if passed_over:
        table.notes.append(
            f"{context.place}, {_name_rows(passed_over)}: left out, as a total or a remark."
        )
    if unread := [heading for heading in header if heading and heading not in headings.values()]:
        table.note(f"the study does not use {listing(unread)}.")
    return table


def _unit_in(text: str) -> float | None:
    return next((unit for unit, sign in _UNITS.items() if re.search(sign, text, re.I)), None)


def _name_rows(numbers: Collection[int], most: int = 8) -> str:
    more = f" and {len(numbers) - most:,} more" if len(numbers) > most else ""
    listed = ", ".join(str(number) for number in list(numbers)[:most])
    return f"row{'s' if len(numbers) > 1 else ''} {listed}{more}"


@contextlib.contextmanager
def _without_settings() -> Iterator[None]:
    """Reword a reader's advice to set a key of `[data]`, which a study does not read."""
    try:
        yield
    except DataRefused as refusal:
        text = re.sub(r"Set data\.\w+ .*|Give [^.]* data\.\w+.*", _PLAINLY, str(refusal))
        raise DataRefused(re.sub(r" \(see data\.\w+\)|, or [^.]* data\.\w+", "", text)) from None
