"""Excel and OpenDocument workbooks."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from reserving.core.errors import DataRefused
from reserving.readers.base import limits
from reserving.readers.base.context import Context, listing
from reserving.readers.base.sheets import Sheet

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]+)(\d+)["'][^>]*(?<!/)>""")
_ERROR_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\bt=["']e["']""")


class WorkbookSheet(Sheet):
    def __init__(self, cells: list[list[Any]], context: Context) -> None:
        super().__init__(context)
        self.cells = cells

    def raw_rows(self) -> Iterator[Sequence[Any]]:
        return iter(self.cells)


def workbook_sheets(path: Path, context: Context) -> Iterator[Sheet]:
    """The visible sheets, or those named in `data.sheets`."""
    with _opening(context), path.open("rb") as file:
        if file.read(2) == b"PK":
            _check_size(path, context)
        file.seek(0)
        book = CalamineWorkbook.from_filelike(file)
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    wanted = [name.strip().casefold() for name in context.settings.sheets or ()]
    if missing := set(wanted) - {sheet.name.strip().casefold() for sheet in sheets}:
        raise context.refusal(
            f"there is no sheet {listing(sorted(missing))}. Correct data.sheets: "
            f"the workbook has {listing(sheet.name for sheet in sheets)}."
        )
    for sheet in sheets:
        inside = context.within(sheet.name, None)
        if wanted and sheet.name.strip().casefold() not in wanted:
            continue
        if not wanted and sheet.visible != SheetVisibleEnum.Visible:
            inside.note("table_skipped", "The sheet is hidden. To read it, set data.sheets.")
            continue
        with _opening(inside):
            cells = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
        yield WorkbookSheet(cells, inside)


@contextmanager
def _opening(context: Context) -> Iterator[None]:
    try:
        yield
    except (DataRefused, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the parser is not an Exception.
        raise context.refusal(
            f"the workbook cannot be opened ({error}). It may be damaged, still being copied or "
            "protected by a password: save it again as a plain xlsx file."
        ) from None


def _check_size(path: Path, context: Context) -> None:
    """A sheet is loaded as a full rectangle, so one far-off cell could take all the memory."""
    with zipfile.ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
        fix = "Save the data as CSV or Parquet."
        limits.enforce(context.place, size, limits.UNPACKED_WORKBOOK_BYTES, "bytes unpacked", fix)
        errors = 0
        for name in archive.namelist():
            if not name.lower().endswith(".xml"):
                continue
            xml = archive.read(name)
            errors += len(_ERROR_CELL.findall(xml))
            height, last = 0, b""
            for cell in _FILLED_CELL.finditer(xml):
                height = max(height, int(cell[2]))
                if (len(cell[1]), cell[1]) > (len(last), last):
                    last = cell[1]
            width = sum((letter - 64) * 26**power for power, letter in enumerate(last[::-1]))
            fix = f"A sheet reaches cell {last.decode()}{height}: delete any stray cells."
            limits.enforce(context.place, width * height, limits.SHEET_CELLS, "cells", fix)
    if errors:
        message = f"Cells that hold an error such as #REF! or #N/A were read as blank: {errors:,}."
        context.note("spreadsheet_errors", message, severity="warning")
