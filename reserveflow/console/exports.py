"""Saving a query's rows in a file. In a workbook or in Parquet, text stays text."""

from __future__ import annotations

import io
import math
from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

import duckdb
import pyarrow.parquet as pq
import xlsxwriter

from reserveflow.console.rows import as_json, csv_lines, distinct_names, warn_of_formulas
from reserving.core.errors import UsageError
from warehouse.database.query import as_arrow
from warehouse.disk.files import write_bytes
from warehouse.store.project import Project

_SHEET_ROWS = 1_048_575
_CELL_CHARACTERS = 32_767
_EXACT_IN_EXCEL = 10**15
_FIRST_YEAR_IN_EXCEL = 1900
_WIDEST_COLUMN = 60
_Result = duckdb.DuckDBPyConnection


def export(result: _Result, path: Path, project: Project) -> int:
    """Write the rows in the format that the file's name asks for, and say how many there were."""
    write = _FORMATS.get(path.suffix.lower())
    if write is None:
        raise UsageError(f"--output {path}: end the file's name with one of {', '.join(_FORMATS)}.")
    if path.resolve().is_relative_to(project.store.resolve()):
        raise UsageError(f"--output {path} is inside the project's store. Choose another folder.")
    if path.is_dir():
        raise UsageError(f"--output {path} is a folder. Give the name of a file.")
    content, count = write(result, [column[0] for column in result.description])
    try:
        write_bytes(path, content)
    except PermissionError:
        raise UsageError(f"Cannot write {path}. Close it, or choose another file.") from None
    return count


def _parquet(result: _Result, columns: list[str]) -> tuple[bytes, int]:
    rows = as_arrow(result)
    for field in rows.schema:
        if "interval" in str(field.type):
            raise UsageError(
                f"{field.name} is an interval, which cannot be saved as Parquet. Select it as a "
                "number, with date_diff, or as text."
            )
    content = io.BytesIO()
    pq.write_table(rows.rename_columns(distinct_names(columns)), content, compression="zstd")
    return content.getvalue(), len(rows)


def _csv(result: _Result, columns: list[str]) -> tuple[bytes, int]:
    rows = result.fetchall()
    warn_of_formulas(columns, rows)
    return "".join(csv_lines([columns, *rows])).encode(), len(rows)


def _json(result: _Result, columns: list[str]) -> tuple[bytes, int]:
    rows = result.fetchall()
    return f"{as_json(columns, rows)}\n".encode(), len(rows)


def _workbook(result: _Result, columns: list[str]) -> tuple[bytes, int]:
    rows, content = result.fetchmany(_SHEET_ROWS + 1), io.BytesIO()
    if len(rows) > _SHEET_ROWS:
        raise UsageError(
            f"The query gives more than the {_SHEET_ROWS:,} rows that a sheet holds, so nothing "
            "was saved. Narrow it, or save it as .parquet."
        )
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet, bold = book.add_worksheet("rows"), book.add_format({"bold": True})
        styles = {
            date: book.add_format({"num_format": "yyyy-mm-dd"}),
            datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
        }
        for column, name in enumerate(columns):
            _write_text(sheet, 0, column, name, bold)
            longest = max(len(str(row[column])) for row in [columns, *rows[:100]])
            sheet.set_column(column, column, min(longest + 2, _WIDEST_COLUMN))
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(row):
                _write_cell(sheet, number, column, value, styles)
        sheet.freeze_panes(1, 0)
    return content.getvalue(), len(rows)


def _write_cell(sheet: Any, row: int, column: int, value: Any, styles: dict[Any, Any]) -> None:
    """Write a value in its own type. One that Excel's types would change goes in as text."""
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, float | Decimal) and math.isfinite(value):
        sheet.write_number(row, column, float(value))
    elif isinstance(value, int) and abs(value) < _EXACT_IN_EXCEL:
        sheet.write_number(row, column, value)
    elif (
        isinstance(value, date)
        and value.year >= _FIRST_YEAR_IN_EXCEL
        and getattr(value, "tzinfo", None) is None
    ):
        sheet.write_datetime(row, column, value, styles[type(value)])
    elif value is not None:
        _write_text(sheet, row, column, str(value))


def _write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> None:
    if len(text) > _CELL_CHARACTERS:
        raise UsageError(
            f"Row {row:,}, column {column + 1} has more than the {_CELL_CHARACTERS:,} characters "
            "that a cell holds, so nothing was saved. Shorten it, or save it as .parquet."
        )
    if text.startswith("<r>"):
        # XlsxWriter would take this for its own markup, unless it comes in pieces.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *style)
    else:
        sheet.write_string(row, column, text, *style)


_FORMATS: dict[str, Callable[[_Result, list[str]], tuple[bytes, int]]] = {
    ".xlsx": _workbook,
    ".parquet": _parquet,
    ".csv": _csv,
    ".json": _json,
}
