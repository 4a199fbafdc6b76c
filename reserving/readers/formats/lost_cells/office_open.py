"""Lost cells in the zipped Excel formats: xlsx and xlsm, which are XML, and binary xlsb."""

from __future__ import annotations

import io
import posixpath
import re
import struct
from collections.abc import Iterator
from xml.etree import ElementTree
from zipfile import ZipFile

from reserving.core.addresses import column_number
from reserving.readers.formats.lost_cells.survey import Survey, error_text

_FORMULA_OR_ERROR = re.compile(rb"""<(?:\w+:)?f[\s/>]|\bt=["']e["']""")
_TRUE = ("1", "true")
_ROW, _ERROR, _FORMULA_ERROR, _WORKBOOK_PROPERTIES, _SHEET = 0, 3, 11, 153, 156
"""The types of the xlsb records that are looked at."""


def survey_zipped(archive: ZipFile) -> Survey:
    """The lost cells of an xlsx, xlsm or xlsb workbook."""
    members = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    book = next(name for name in members if re.search(r"(^|/)workbook\d*\.(xml|bin)$", name))
    folder, file = posixpath.split(book)
    links = ElementTree.fromstring(
        archive.read(members[posixpath.join(folder, f"_rels/{file}.rels")])
    )
    parts = {}
    for link in links:
        target = link.get("Target", "").lower()
        for name in (posixpath.normpath(posixpath.join(folder, target)).lstrip("/"), target):
            if name in members:
                parts[link.get("Id", "")] = members[name]
    read = _survey_binary if book.endswith(".bin") else _survey_xml
    return read(archive, archive.read(members[book]), parts)


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _survey_xml(archive: ZipFile, book: bytes, parts: dict[str, str]) -> Survey:
    elements = [
        (_local(element.tag), {_local(key): value for key, value in element.items()})
        for element in ElementTree.fromstring(book).iter()
    ]
    survey = Survey()
    survey.was_calculated = not any(given.get("fullCalcOnLoad") in _TRUE for _, given in elements)
    for tag, given in elements:
        if tag == "workbookPr" and given.get("date1904") in _TRUE:
            survey.date_system = 1904
        elif tag == "sheet" and given.get("id") in parts:
            xml = archive.read(parts[given["id"]])
            if _FORMULA_OR_ERROR.search(xml):
                _survey_xml_sheet(xml, given["name"], survey)
    return survey


def _survey_xml_sheet(xml: bytes, sheet: str, survey: Survey) -> None:
    row = -1
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if _local(element.tag) != "row":
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element:
            letters = cell.get("r", "").rstrip("0123456789")
            column = column_number(letters) if letters else column + 1
            held = {_local(child.tag): child.text for child in cell}
            if cell.get("t") == "e":
                survey.add(sheet, (row, column), held.get("v") or "#ERROR!")
            elif "f" not in held:
                continue
            elif held.get("v") == "0":
                survey.placeholders.append((sheet, (row, column)))
            elif held.get("v") or "is" in held or ("v" in held and cell.get("t") == "str"):
                survey.was_calculated = True
            else:
                survey.add(sheet, (row, column))
        element.clear()


def _survey_binary(archive: ZipFile, book: bytes, parts: dict[str, str]) -> Survey:
    """An xlsb formula always carries a result, so only errors can be lost."""
    survey = Survey()
    for kind, record in _records(book):
        if kind == _WORKBOOK_PROPERTIES and record[0] & 1:
            survey.date_system = 1904
        elif kind == _SHEET:
            link, end = _wide_text(record, 8)
            sheet, row = _wide_text(record, end)[0], 0
            for cell_kind, cell in _records(archive.read(parts[link]) if link in parts else b""):
                if cell_kind == _ROW:
                    (row,) = struct.unpack_from("<I", cell)
                elif cell_kind in (_ERROR, _FORMULA_ERROR):
                    column, _, code = struct.unpack_from("<IIB", cell)
                    survey.add(sheet, (row, column), error_text(code))
    return survey


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each record's type and content. Type and length are written seven bits to a byte."""
    at = 0
    while at < len(data):
        numbers = []
        for _ in range(2):
            number, shift, more = 0, 0, True
            while more:
                number, more = number | (data[at] & 0x7F) << shift, data[at] > 0x7F
                at, shift = at + 1, shift + 7
            numbers.append(number)
        kind, length = numbers
        yield kind, data[at : at + length]
        at += length


def _wide_text(record: bytes, start: int) -> tuple[str, int]:
    """A counted UTF-16 string, and where it ends."""
    (length,) = struct.unpack_from("<i", record, start)
    end = start + 4 + 2 * max(length, 0)
    return record[start + 4 : end].decode("utf-16-le"), end
