"""Lost cells in an xls workbook, which is a stream of records inside a compound file."""

from __future__ import annotations

import struct
from collections.abc import Iterator, Sequence

from reserving.readers.formats.lost_cells.survey import Survey, error_text

_FORMULA, _END, _DATE_MODE, _SHEET, _BOOLEAN_OR_ERROR, _BEGIN = 6, 0xA, 0x22, 0x85, 0x205, 0x809
_ERROR_RESULT, _EMPTY_RESULT = 2, 3
_LAST_SECTOR = 0xFFFFFFFA
"""Higher sector numbers mark the end of a chain, or a sector that is not in use."""
_SMALL_SECTOR = 64


def survey_legacy_excel(file: bytes) -> Survey:
    """The lost cells of an xls workbook."""
    stream, survey = _workbook_stream(file), Survey()
    has_unicode = stream[4:6] == b"\x00\x06"
    for kind, record in _records(stream, 0):
        if kind == _DATE_MODE and record[0]:
            survey.date_system = 1904
        elif kind == _SHEET:
            start, length = struct.unpack_from("<I2xB", record)
            if has_unicode and record[7] & 1:
                name = record[8 : 8 + 2 * length].decode("utf-16-le")
            else:
                name = record[7 + has_unicode :][:length].decode("latin-1")
            _survey_sheet(stream, start, name, survey)
    return survey


def _survey_sheet(stream: bytes, start: int, sheet: str, survey: Survey) -> None:
    for kind, record in _records(stream, start):
        if kind not in (_FORMULA, _BOOLEAN_OR_ERROR):
            continue
        address = struct.unpack_from("<HH", record)
        result = record[6] if record[12:14] == b"\xff\xff" else None
        if kind == _BOOLEAN_OR_ERROR:
            if record[7]:
                survey.add(sheet, address, error_text(record[6]))
        elif result == _ERROR_RESULT:
            survey.add(sheet, address, error_text(record[8]))
        elif result == _EMPTY_RESULT or not any(record[6:14]):
            survey.placeholders.append((sheet, address))
        else:
            survey.was_calculated = True


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The type and content of each record of one part of the stream, without its charts."""
    depth = 0
    while at + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, at)
        depth += (kind == _BEGIN) - (kind == _END)
        if not depth:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + length]
        at += 4 + length


def _numbers(data: bytes) -> list[int]:
    return list(struct.unpack_from(f"<{len(data) // 4}I", data))


def _chain(data: bytes, size: int, following: Sequence[int], sector: int) -> bytes:
    """The content of a chain of sectors, where `following` gives the sector after each."""
    pieces: dict[int, bytes] = {}
    while sector < len(following) and sector not in pieces:
        pieces[sector] = data[sector * size : (sector + 1) * size]
        sector = following[sector]
    return b"".join(pieces.values())


def _workbook_stream(file: bytes) -> bytes:
    """The stream named Workbook. A short one is kept in small sectors within the root's."""
    size = 1 << struct.unpack_from("<H", file, 30)[0]
    directory, _, cutoff, small_table, _, more_tables = _numbers(file[48:72])
    data, tables = file[size:], _numbers(file[76:512])
    while more_tables <= _LAST_SECTOR and len(tables) < len(data) // size:
        *listed, more_tables = _numbers(data[more_tables * size :][:size])
        tables += listed
    following = _numbers(b"".join(data[n * size : (n + 1) * size] for n in tables))
    entries = _chain(data, size, following, directory)
    streams = {
        entries[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0].lower(): _numbers(
            entries[at + 116 : at + 124]
        )
        for at in reversed(range(0, len(entries), 128))
    }
    first, length = streams.get("workbook") or streams["book"]
    if length >= cutoff:
        return _chain(data, size, following, first)[:length]
    root = _chain(data, size, following, _numbers(entries[116:120])[0])
    small_following = _numbers(_chain(data, size, following, small_table))
    return _chain(root, _SMALL_SECTOR, small_following, first)[:length]
