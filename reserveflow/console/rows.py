"""Printing rows as a table, CSV or JSON."""

from __future__ import annotations

import csv
import io
import json
import math
import re
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any

from reserveflow.console.terminal import say, show_table
from reserving.core.shell import printable
from warehouse.disk.notices import NOTICES

_TABLE_ROWS = 1000
_FORMULA = re.compile(r"[\t\r]|\s*[-=+@\uff0b\uff0d\uff1d\uff20]")
_NUMBER = re.compile(r"\s*[-+]?[\d,.]*([eE][-+]?\d+)?%?")


def print_rows(columns: Sequence[str], rows: Sequence[Sequence[Any]], form: str) -> None:
    """Print rows. CSV and JSON give every row and digit, and a table is rounded for reading."""
    if form == "csv":
        _print_csv(columns, rows)
        warn_of_formulas(columns, rows)
    elif form == "json":
        print(as_json(columns, rows))
    else:
        shown = rows[:_TABLE_ROWS]
        texts = [_readable([row[i] for row in shown]) for i in range(len(columns))]
        show_table(columns, zip(*texts, strict=True))
        if len(rows) > len(shown):
            say(f"The first {len(shown):,} of {len(rows):,} rows. --format csv gives them all.")


def csv_lines(rows: Iterable[Sequence[Any]]) -> Iterator[str]:
    """Each row as a line of CSV."""
    line = io.StringIO()
    # The writer quotes a carriage return only if it is part of the line's ending.
    writer = csv.writer(line, lineterminator="\r\n")
    for row in rows:
        writer.writerow(row)
        yield f"{line.getvalue()[:-2]}\n"
        line.seek(0)
        line.truncate()


def as_json(columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> str:
    keys = distinct_names(columns)
    records = (dict(zip(keys, map(_json_value, row), strict=True)) for row in rows)
    return "[" + ",\n ".join(json.dumps(record, default=str) for record in records) + "]"


def warn_of_formulas(columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    """Say so if a spreadsheet that opened these rows as CSV would run some of their text."""
    found = [
        (column, value)
        for row in (columns, *rows)
        for column, value in zip(columns, row, strict=True)
        if isinstance(value, str) and _FORMULA.match(value) and not _NUMBER.fullmatch(value)
    ]
    if found:
        column, value = found[0]
        NOTICES.warning(
            f"Warning: a spreadsheet would run text in this CSV as a formula ({len(found):,} in "
            f"all, such as {value[:60]!r} in {column}). For a spreadsheet, use `reserveflow sql` "
            "with --output FILE.xlsx, where text stays text."
        )


def _print_csv(columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    """Print exact UTF-8 on every system, except that a terminal is sent no control codes."""
    lines = csv_lines([columns, *rows])
    if sys.stdout.isatty():
        lines = (printable(line, keep="\n") for line in lines)
    if isinstance(sys.stdout, io.TextIOWrapper):
        newline = None if sys.stdout.isatty() else "\n"
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace", newline=newline)
    sys.stdout.writelines(lines)


def distinct_names(columns: Sequence[str]) -> list[str]:
    """The columns' names, with a number added to each repeat."""
    seen: Counter[str] = Counter()
    names = []
    for name in columns:
        names.append(f"{name}_{seen[name]}" if seen[name] else name)
        seen[name] += 1
    return names


def _json_value(value: Any) -> Any:
    if isinstance(value, Decimal):
        return float(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _readable(values: Sequence[Any]) -> list[str]:
    """A column as text. Its floats share their decimals: five figures of a typical one."""
    sizes = sorted(abs(v) for v in values if isinstance(v, float) and math.isfinite(v) and v)
    decimals = 0
    if any(size != round(size) for size in sizes):
        decimals = min(max(4 - math.floor(math.log10(sizes[len(sizes) // 2])), 0), 8)
    return [
        "" if v is None else f"{v:z,.{decimals}f}" if isinstance(v, float) else str(v)
        for v in values
    ]
