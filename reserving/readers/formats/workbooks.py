"""Excel and OpenDocument workbooks."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from reserving.core.addresses import Address, Rectangle, column_number
from reserving.core.errors import DataRefused
from reserving.readers.base import limits
from reserving.readers.base.context import Context, listing
from reserving.readers.base.grid import Cell, lost_refusal
from reserving.readers.base.sheets import Column, Row, Sheet, cell_text
from reserving.readers.formats.lost_cells.legacy_excel import survey_legacy_excel
from reserving.readers.formats.lost_cells.office_open import survey_zipped
from reserving.readers.formats.lost_cells.open_document import survey_open_document
from reserving.readers.formats.lost_cells.survey import Survey
from reserving.readers.values.vocabulary import is_derived, is_total, measure_in, role_of, words

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]+)(\d+)["'][^>]*(?<!/)>""")


class WorkbookSheet(Sheet):
    """A sheet in which an error shows as its text, and an unsaved formula as `UNSAVED`."""

    def __init__(
        self, cells: list[list[Any]], lost: Mapping[Address, str], context: Context
    ) -> None:
        super().__init__(context)
        self.cells, self.lost = cells, [Cell(text, at) for at, text in sorted(lost.items())]
        if lost:
            reach = Rectangle.around(lost)
            size = (reach.bottom + 1) * (reach.right + 1)
            fix = f"There are errors in {reach}: delete any stray cells."
            limits.enforce(context.place, size, limits.SHEET_CELLS, "cells", fix)
        for (row, column), text in lost.items():
            cells.extend([] for _ in range(row + 1 - len(cells)))
            cells[row] += [""] * (column + 1 - len(cells[row]))
            cells[row][column] = text

    def raw_rows(self) -> Iterator[Sequence[Any]]:
        return iter(self.cells)

    def columns(self, header_row: int, header: Row, positions: Sequence[int]) -> list[Column]:
        """Some of the columns below a header. Refuses lost cells where they would be read.

        A row of totals is not read, and nor is a column whose heading is not recognised.
        """
        read = {at for at in positions if self._is_read(header[at])}
        lost = [
            cell
            for cell in self.lost
            if cell.address[0] == header_row - 1
            or (
                cell.address[0] >= header_row
                and cell.address[1] in read
                and not any(is_total(str(value)) for value in self.cells[cell.address[0]])
            )
        ]
        if lost:
            raise lost_refusal(lost, self.context)
        return super().columns(header_row, header, positions)

    def _is_read(self, heading: str) -> bool:
        named = self.context.settings.columns.model_dump(exclude_none=True).values()
        names = [name for own in named for name in ([own] if isinstance(own, str) else own)]
        is_amount = measure_in(heading) and not is_derived(heading, components=True)
        return bool(role_of(heading) or is_amount or words(heading) in map(words, names))


def workbook_sheets(path: Path, context: Context) -> Iterator[Sheet]:
    """The visible sheets, or those named in `data.sheets`."""
    with _opening(context), path.open("rb") as file:
        is_zipped = file.read(2) == b"PK"
        if is_zipped:
            _check_size(path, context)
        file.seek(0)
        book = CalamineWorkbook.from_filelike(file)
        survey = _survey_zipped(path) if is_zipped else survey_legacy_excel(path.read_bytes())
    if survey.date_system == 1904 and not context.settings.date_system:
        settings = context.settings.model_copy(update={"date_system": 1904})
        context = replace(context, settings=settings)
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    ranges = context.settings.ranges or ()
    if len(sheets) > 1 and any(cells.sheet is None for cells in ranges):
        raise context.refusal(
            f"a range names no sheet. Give it one of {listing(sheet.name for sheet in sheets)}."
        )
    names = [*(context.settings.sheets or ()), *(cells.sheet or sheets[0].name for cells in ranges)]
    wanted = [name.strip().casefold() for name in names]
    if missing := set(wanted) - {sheet.name.strip().casefold() for sheet in sheets}:
        raise context.refusal(
            f"there is no sheet {listing(sorted(missing))}. Correct data.sheets or the range: "
            f"the workbook has {listing(sheet.name for sheet in sheets)}."
        )
    for sheet in sheets:
        inside = context.within(sheet.name, None)
        with _opening(inside):
            cells = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
        texts = (cell_text(value) for row in cells for value in row)
        if wanted and sheet.name.strip().casefold() not in wanted:
            inside.leave_out("a sheet that the settings do not name", texts, harmless=True)
        elif not wanted and sheet.visible != SheetVisibleEnum.Visible:
            inside.note("table_skipped", "The sheet is hidden. To read it, set data.sheets.")
            inside.leave_out("a hidden sheet", texts)
        else:
            yield WorkbookSheet(cells, survey.lost_in(sheet.name), inside)


def _survey_zipped(path: Path) -> Survey:
    with zipfile.ZipFile(path) as archive:
        is_open_document = "content.xml" in archive.namelist()
        return survey_open_document(archive) if is_open_document else survey_zipped(archive)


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
    """Refuse a workbook that is too large. One far-off cell is enough to fill the memory."""
    with zipfile.ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
        fix = "Save the data as CSV or Parquet."
        limits.enforce(context.place, size, limits.UNPACKED_WORKBOOK_BYTES, "bytes unpacked", fix)
        for name in archive.namelist():
            if not name.lower().endswith(".xml"):
                continue
            xml = archive.read(name)
            height, last = 0, b""
            for cell in _FILLED_CELL.finditer(xml):
                height = max(height, int(cell[2]))
                if (len(cell[1]), cell[1]) > (len(last), last):
                    last = cell[1]
            width = column_number(last.decode()) + 1
            fix = f"A sheet reaches cell {last.decode()}{height}: delete any stray cells."
            limits.enforce(context.place, width * height, limits.SHEET_CELLS, "cells", fix)
