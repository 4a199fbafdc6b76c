"""Long tables of assumptions that are kept in CSV files.

Wherever the assumptions expect a table or a list, the name of a CSV file may stand in its place,
as in `rates = "rates.csv"`. The file's contents replace its name before anything else reads the
assumptions. They are therefore stored with the run, listed and compared like any other value.

The first row holds headings. What the other rows mean follows from what the key expects:

- a list of tables, such as `adjustments`: each row is one table, and the headings are its keys;
- tables by name, such as `selection.origins`: the first column is the name, and the other
  headings are keys;
- values by one or more keys, such as `currency.rates`: a column for each key, then the value. The
  last key may instead run across the headings.

A blank cell states nothing. A heading with dots, such as `weights.paid_bf`, is a key inside a key.
"""

from __future__ import annotations

import csv
import io
import re
import types
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import BaseModel

from reserving.assumptions.dates import BLOCKS, DATE_KEYS
from reserving.assumptions.section import suggestion
from reserving.assumptions.settings import Settings
from reserving.core.errors import UsageError

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_LARGEST_FILE = 20_000_000


def names_csv_file(value: Any) -> bool:
    return isinstance(value, str) and value.lower().endswith(".csv")


def with_csv_tables(
    document: Mapping[str, Any], folder: Path, name: str = "assumptions"
) -> tuple[dict[str, Any], list[Path]]:
    """The document with each CSV file's contents in place of its name, and the files read.

    Names are relative to `folder`, and cannot lead out of it. `name` is the document's, for errors.
    """
    files: list[Path] = []

    def expand(value: Any, expected: Any, place: tuple[str, ...]) -> Any:
        if isinstance(value, Mapping):
            return {
                key: expand(item, _expected_at(expected, key), (*place, str(key)))
                for key, item in value.items()
            }
        if place == (BLOCKS,) and isinstance(value, list):
            return [expand(block, Settings, (*place, str(n))) for n, block in enumerate(value, 1)]
        if isinstance(value, str) and value.lower().endswith(".csv") and _is_table(expected):
            files.append(_inside(folder, value, f"{name}: {'.'.join(place)}"))
            return _Sheet.read(files[-1], value).as_value(expected)
        return value

    return expand(document, Settings, ()), list(dict.fromkeys(files))


def _inside(folder: Path, name: str, place: str) -> Path:
    path = (folder / name).resolve()
    if not path.is_relative_to(folder.resolve()):
        raise UsageError(f"{place} names {name}, which is outside {folder}. Copy it in there.")
    if not path.is_file():
        raise UsageError(f"{place} names {name}, but {folder} has no such file. Check its name.")
    if path.stat().st_size > _LARGEST_FILE:
        raise UsageError(f"{place} names {name}, which is too large for a table of assumptions.")
    return path


def _options(expected: Any) -> list[Any]:
    """The plain types that an annotation allows, without None."""
    if get_origin(expected) is Annotated:
        return _options(get_args(expected)[0])
    if get_origin(expected) in (Union, types.UnionType):
        return [option for part in get_args(expected) for option in _options(part)]
    return [] if expected in (None, type(None)) else [expected]


def _section(expected: Any) -> type[BaseModel] | None:
    plain = (o for o in _options(expected) if get_origin(o) is None and isinstance(o, type))
    return next((option for option in plain if issubclass(option, BaseModel)), None)


def _values_of(expected: Any) -> Any:
    """What a table by key holds, or None if `expected` is not one."""
    return next((get_args(o)[1] for o in _options(expected) if get_origin(o) is dict), None)


def _items_of(expected: Any) -> Any:
    """What a list holds, or None if `expected` is not one."""
    lists = (o for o in _options(expected) if get_origin(o) in (tuple, list))
    return next((get_args(option)[0] for option in lists), None)


def _expected_at(expected: Any, key: str) -> Any:
    """What is expected under one key of a table, or None where the schema does not say."""
    if expected is Settings and key in ("segments", "origins"):
        return dict[str, Settings]
    if (section := _section(expected)) and key in section.model_fields:
        return section.model_fields[key].annotation
    return _values_of(expected)


def _is_table(expected: Any) -> bool:
    items = _items_of(expected)
    return _values_of(expected) is not None or (items is not None and str not in _options(items))


@dataclass(frozen=True)
class _Sheet:
    """A CSV file's headings, and its rows by line number."""

    name: str
    headings: list[str]
    rows: dict[int, list[str]]
    decimal_comma: bool

    @classmethod
    def read(cls, path: Path, name: str) -> _Sheet:
        raw = path.read_bytes()
        try:
            text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        except UnicodeDecodeError:
            raise UsageError(f"{name} is not UTF-8. Save it as CSV UTF-8.") from None
        separator = max(",;\t", key=text.lstrip().partition("\n")[0].count)
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, strict=True)
        try:
            lines = [(reader.line_num, row) for row in reader]
        except csv.Error as error:
            raise UsageError(f"{name}, line {reader.line_num}: {error}. Mend its quotes.") from None
        rows = {line: [cell.strip() for cell in row] for line, row in lines if "".join(row).strip()}
        if not rows:
            raise UsageError(f"{name} is empty. Give it a row of headings.")
        headings = rows.pop(min(rows))
        while not headings[-1]:
            headings.pop()
        if _NUMBER.fullmatch(headings[-1]) and headings[0][:1].isdigit():
            raise UsageError(f"{name} begins with figures. Put a row of headings above them.")
        width = len(headings)
        for line, row in rows.items():
            if any(row[width:]):
                raise UsageError(
                    f"{name}, line {line} has more cells than there are headings. Write numbers "
                    "without commas, and put text that has one in double quotes."
                )
        rows = {line: (row + [""] * width)[:width] for line, row in rows.items()}
        return cls(name, headings, rows, separator == ";")

    def as_value(self, expected: Any) -> Any:
        """The rows in the shape that the assumptions expect."""
        if _values_of(expected) is not None:
            return self._nested(self._entries(expected), expected)
        item = _items_of(expected)
        if _section(item):
            return [self._nested(self._cells(line, item), item) for line in self.rows]
        rows = [[self._typed(c, None, line) for c in row if c] for line, row in self.rows.items()]
        return rows if _items_of(item) is not None else [row[-1] for row in rows]

    def _cells(self, line: int, table: Any, skipped: int = 0) -> Iterator[tuple[int, list[str]]]:
        """For each cell of a row: its line, then the keys in its heading and its text."""
        section = _section(table)
        for heading, cell in list(zip(self.headings, self.rows[line], strict=True))[skipped:]:
            keys = heading.lower().replace(" ", "_").split(".") if section else [heading]
            if section and keys[0] not in (*section.model_fields, *DATE_KEYS):
                hint = suggestion(keys[0], section.model_fields)
                raise UsageError(f"{self.name} has an unknown heading, {heading!r}. {hint}")
            if cell:
                yield line, [*keys, cell]

    def _entries(self, expected: Any) -> Iterator[tuple[int, list[str]]]:
        """For a table by key: each value's line, then its keys and its text."""
        depth, inner = 0, expected
        while _values_of(inner) is not None:
            depth, inner = depth + 1, _values_of(inner)
        across = bool(_section(inner)) or self._has_keys_across(depth)
        key_count = depth - 1 if across and not _section(inner) else depth
        if len(self.headings) <= key_count or (not across and len(self.headings) > depth + 1):
            raise UsageError(
                f"{self.name} has {len(self.headings)} columns, and needs {depth + 1}: "
                f"{'a key' if depth == 1 else f'{depth} keys'}, then the value."
            )
        for line, row in self.rows.items():
            if not all(row[:key_count]):
                blank = self.headings[row.index("")]
                raise UsageError(f"{self.name}, line {line} has no {blank}. Fill it in.")
            if across:
                for _, entry in self._cells(line, inner, key_count):
                    yield line, row[:key_count] + entry
            elif row[-1]:
                yield line, row

    def _has_keys_across(self, depth: int) -> bool:
        """Whether the last key runs across the headings, as currencies do in `date,EUR,GBP`."""
        if depth < 2 or len(self.headings) != depth + 1:
            return depth >= 2
        column = [row[depth - 1] for row in self.rows.values() if row[depth - 1]]
        figures = all(_NUMBER.fullmatch(cell.replace(",", ".")) for cell in column)
        labels = all(cell.isdigit() for cell in column) and not self.headings[-1][:1].isdigit()
        return figures and not (labels and not self.headings[-1].isupper())

    def _nested(self, entries: Iterator[tuple[int, list[str]]], expected: Any) -> dict[str, Any]:
        table: dict[str, Any] = {}
        for line, (*keys, last, cell) in entries:
            inner, kind = table, expected
            for key in keys:
                inner, kind = inner.setdefault(key, {}), _expected_at(kind, key)
            if not isinstance(inner, dict) or last in inner:
                place = ", ".join([*keys, last])
                raise UsageError(f"{self.name}, line {line} gives {place} again. Keep one value.")
            inner[last] = self._typed(cell, _expected_at(kind, last), line)
        return table

    def _typed(self, cell: str, expected: Any, line: int) -> Any:
        """A cell as TOML would give it: a number or a truth value, unless its key takes text."""
        options = _options(expected)
        number = cell.replace(",", ".") if self.decimal_comma else cell
        if options == [str]:
            return cell
        if _NUMBER.fullmatch(number):
            return int(number) if number.lstrip("+-").isdigit() else float(number)
        if options and set(options) <= {float, int}:
            raise UsageError(
                f"{self.name}, line {line}: {cell!r} is not a number. Write it like 1234.5."
            )
        return {"true": True, "false": False}.get(cell.lower(), cell)
