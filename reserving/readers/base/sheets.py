"""Sheets: rows and columns of text, whichever kind of file they came from."""

from __future__ import annotations

import itertools
import math
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from reserving.core.arrays import Bools, Ints
from reserving.readers.base import limits
from reserving.readers.base.context import Context

Row = list[str]
_CHUNK = 50_000
_INVISIBLE = re.compile("[\u200b-\u200f\u2060\ufeff\x00]")
_LOOKALIKES = re.compile("[\u2024-\u2026\ufb00-\ufb06\ufe50-\ufe6b\uff01-\uff5e\uffe0-\uffe6]")
"""Dot leaders, ligatures, and small or full-width forms. Other characters stay as typed."""


def cell_text(value: Any) -> str:
    """A cell as tidy text. A stored fraction gets an exponent, so its point is never in doubt."""
    if isinstance(value, str):
        if not value.isascii() or "\x00" in value:
            value = unicodedata.normalize("NFC", _INVISIBLE.sub("", value))
            value = _LOOKALIKES.sub(lambda match: unicodedata.normalize("NFKC", match[0]), value)
        return " ".join(value.split())
    if isinstance(value, float | Decimal):
        number = float(value)
        if math.isnan(number):
            return ""
        text = str(int(number)) if number.is_integer() else repr(number)
        return f"{text}e0" if "." in text and "e" not in text else text
    if isinstance(value, date):
        return value.isoformat()[:10]
    return "" if value is None else str(value)


def padded(rows: Sequence[Row]) -> list[Row]:
    """Rows filled out with blanks to one width."""
    width = max(map(len, rows), default=0)
    return [row + [""] * (width - len(row)) for row in rows]


def compact(chunk: pa.Array) -> pa.Array:
    """A chunk in which text that repeats, as dates and names do, is kept once."""
    if pa.types.is_string(chunk.type) and len(chunk) > 1000:
        encoded = chunk.dictionary_encode()
        if len(encoded.dictionary) < min(len(chunk) // 4, 2**15):
            return encoded.cast(pa.dictionary(pa.int16(), pa.string()))
    return chunk


@dataclass(frozen=True)
class Column:
    """A heading and the values under it, as text or as the file typed them.

    Ten million rows are too many to copy, so they stay in the chunks that they were read in,
    and `kept` marks those that are wanted.
    """

    heading: str
    chunks: Sequence[pa.Array]
    kept: Bools | None = None

    @classmethod
    def of(cls, heading: str, texts: Sequence[str]) -> Column:
        return cls(heading, [pa.array(texts, pa.string())])

    def parts(self) -> Iterator[pa.Array]:
        """The wanted values, a chunk at a time. There is always one chunk."""
        start = 0
        for chunk in self.chunks or [pa.array([], pa.string())]:
            end = start + len(chunk)
            part = chunk if self.kept is None else chunk.filter(pa.array(self.kept[start:end]))
            yield part.dictionary_decode() if pa.types.is_dictionary(part.type) else part
            start = end

    @property
    def values(self) -> pa.ChunkedArray:
        return pa.chunked_array(self.parts())

    def each(self, function: Callable[[pa.Array], pa.Array], dtype: Any) -> Any:
        """A function of the values, worked out a chunk at a time."""
        count = sum(map(len, self.chunks)) if self.kept is None else int(self.kept.sum())
        result, start = np.empty(count, dtype), 0
        for part in self.parts():
            result[start : start + len(part)] = function(part).to_numpy(zero_copy_only=False)
            start += len(part)
        return result

    def where(self, keep: Bools) -> Column:
        if self.kept is None:
            return Column(self.heading, self.chunks, keep)
        kept = self.kept.copy()
        kept[self.kept] = keep
        return Column(self.heading, self.chunks, kept)

    def labels(self) -> Labels:
        """The column as its distinct texts, so that each need be looked at only once."""
        distinct = pc.unique(pa.chunked_array(pc.unique(part) for part in self.parts()))
        size = np.int16 if len(distinct) < 2**15 else np.int32
        codes = self.each(lambda part: pc.index_in(part, value_set=distinct), size)
        return Labels(self.heading, codes, [cell_text(value) for value in distinct.to_pylist()])

    def matches(self, pattern: str) -> Bools:
        def match(part: pa.Array) -> pa.Array:
            return pc.match_substring_regex(part.cast(pa.string()), pattern).fill_null(False)

        return np.asarray(self.each(match, bool))


@dataclass(frozen=True)
class Labels:
    """A column as its distinct texts, and which of them each row has."""

    heading: str
    codes: Ints
    texts: list[str]

    def spread(self, values: Any, dtype: Any = None) -> Any:
        """One value a text as one value a row."""
        return np.asarray(values, dtype=dtype)[self.codes]

    def where(self, keep: Bools) -> Labels:
        if keep.all():
            return self
        codes = self.codes[keep]
        used = np.zeros(len(self.texts), bool)
        used[codes] = True
        renumbered = (np.cumsum(used) - 1).astype(codes.dtype)[codes]
        return Labels(self.heading, renumbered, list(itertools.compress(self.texts, used)))

    def first(self, code: int) -> int:
        """The position of the first row that has a text."""
        return int(np.argmax(self.codes == code))


class Sheet:
    """One sheet of a file. Rows are numbered from 1, as an editor or a spreadsheet shows them."""

    def __init__(self, context: Context) -> None:
        self.context = context

    def raw_rows(self) -> Iterator[Sequence[Any]]:
        raise NotImplementedError

    def rows(self) -> Iterator[Row]:
        for row in self.raw_rows():
            limits.enforce(self.context.place, len(row), 16_384, "columns", "Check the separator.")
            cells = [cell_text(value) for value in row]
            while cells and not cells[-1]:
                cells.pop()
            yield cells

    def all_rows(self) -> list[Row]:
        """The whole of a sheet that is laid out for people, padded to one width."""
        rows = list(itertools.islice(self.rows(), limits.WIDE_ROWS + 1))
        width = max(map(len, rows), default=0)
        place, fix = self.context.place, "Give this much data as a long table."
        limits.enforce(place, len(rows), limits.WIDE_ROWS, "rows of triangles", fix)
        limits.enforce(place, width, limits.COLUMNS, "columns", fix)
        limits.enforce(place, width * len(rows), limits.SHEET_CELLS, "cells", fix)
        return padded(rows)

    def columns(self, header_row: int, header: Row, positions: Sequence[int]) -> list[Column]:
        """Some of the columns below a header."""
        body = itertools.islice(self.raw_rows(), header_row, None)
        chunks: list[list[pa.Array]] = [[] for _ in positions]
        number = header_row
        while rows := list(itertools.islice(body, _CHUNK)):
            for row in rows:
                number += 1
                self.check_width(row, len(header), number)
            limits.enforce(self.context.place, number, limits.ROWS, "rows", "Split the file.")
            for chunk, at in zip(chunks, positions, strict=True):
                texts = [cell_text(row[at]) if at < len(row) else "" for row in rows]
                chunk.append(compact(pa.array(texts, pa.string())))
        return [Column(header[at], chunk) for at, chunk in zip(positions, chunks, strict=True)]

    def check_width(self, row: Sequence[Any], width: int, number: int) -> None:
        """Refuse a row of a text file that has a value past the last heading."""
        if self.context.separator and len(row) > width and any(map(cell_text, row[width:])):
            raise self.context.refusal(
                f"there are more values than the {width} headings. Put quotes round any value "
                f"that holds {self.context.separator!r}, or give the extra column a heading.",
                number,
            )


def categories(codes: Ints, texts: Sequence[str | None]) -> pd.Categorical:
    """A column that has `texts[code]` on each row. An empty text is missing."""
    renumbered, distinct = pd.factorize(pd.array([text or None for text in texts], dtype="str"))
    return pd.Categorical.from_codes(
        renumbered.astype(np.int16 if len(texts) < 2**15 else np.int32)[codes], distinct
    )


def combinations(columns: Sequence[Ints]) -> tuple[Ints, Ints]:
    """A number for each row's combination of codes, and the first row that has each number."""
    varying = [codes for codes in columns if len(codes) and codes.min() < codes.max()]
    count = len(columns[0])
    if not varying:
        return np.zeros(count, np.int8), np.arange(min(count, 1))
    combined: Any = pd.factorize(varying[0])[0]
    for codes in varying[1:]:
        low, size = int(codes.min()), int(codes.max()) - int(codes.min()) + 1
        combined = pd.factorize(combined * size + (codes.astype(np.int64) - low))[0]
    firsts = np.empty(combined.max() + 1, np.int64)
    firsts[combined[::-1]] = np.arange(count - 1, -1, -1)
    return combined.astype(np.int32), firsts
