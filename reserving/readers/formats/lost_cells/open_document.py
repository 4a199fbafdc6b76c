"""Lost cells in an OpenDocument spreadsheet (ods)."""

from __future__ import annotations

import itertools
import re
from xml.etree import ElementTree
from zipfile import ZipFile

from reserving.readers.base import limits
from reserving.readers.base.grid import UNSAVED
from reserving.readers.formats.lost_cells.survey import Survey

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])|Err:\d+")


def survey_open_document(archive: ZipFile) -> Survey:
    """The lost cells of an ods workbook."""
    survey, sheet, row = Survey(), "", 0
    with archive.open("content.xml") as content:
        for event, element in ElementTree.iterparse(content, ("start", "end")):
            if event == "start" and element.tag == f"{_TABLE}table":
                sheet, row = element.get(f"{_TABLE}name", ""), 0
            elif event == "start" and element.tag == f"{_TABLE}null-date":
                if element.get(f"{_TABLE}date-value", "").startswith("1904"):
                    survey.date_system = 1904
            elif event == "end" and element.tag == f"{_TABLE}table-row":
                height, column = int(element.get(f"{_TABLE}number-rows-repeated", 1)), 0
                for cell in element:
                    width = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
                    if text := _lost(cell):
                        cells = height * width + len(survey.lost.get(sheet, ()))
                        fix = "Clear the errors."
                        limits.enforce(f"Sheet {sheet}", cells, limits.WIDE_ROWS, "errors", fix)
                        for down, along in itertools.product(range(height), range(width)):
                            survey.add(sheet, (row + down, column + along), text)
                    column += width
                row += height
                element.clear()
    return survey


def _lost(cell: ElementTree.Element) -> str | None:
    """A formula whose result is empty text still has a paragraph. An unsaved one has nothing."""
    shown = "".join(cell.itertext()).strip()
    kinds = {value for key, value in cell.items() if key.endswith("}value-type")}
    is_formula = cell.get(f"{_TABLE}formula") is not None
    if "error" in kinds or (is_formula and _ERROR.fullmatch(shown)):
        return shown or "#ERROR!"
    has_value = any(key.startswith(_OFFICE) and key.endswith("value") for key in cell.attrib)
    return UNSAVED if is_formula and not has_value and not len(cell) else None
