"""Sheets: rows and columns of text, whichever kind of file they came from."""

from __future__ import annotations

import itertools
import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from reserving.arrays import Bools, Ints
from reserving.readers import limits
from reserving.readers.context import Context

Row = list[str]
_CHUNK = 50_000
_INVISIBLE = re.compile("[\u200b-\u200f\u2060\ufeff\x00]")


def cell_text(value: Any) -> str:
    """A cell as tidy text. A stored fraction gets an exponent, so its point is never in doubt."""
    if isinstance(value, str):
        if not value.isascii() or "\x00" in value:
            value = unicodedata.normalize("NFKC", _INVISIBLE.sub("", value))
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


@dataclass(frozen=True)
class Column:
    """A heading and the values under it, as text or as the file typed them."""

    heading: str
    values: pa.ChunkedArray

    @classmethod
    def of(cls, heading: str, texts: Sequence[str]) -> Column:
        return cls(heading, pa.chunked_array([pa.array(texts, pa.string())]))

    @property
    def is_numeric(self) -> bool:
        return bool(pa.types.is_integer(self.values.type) or pa.types.is_floating(self.values.type))

    def where(self, keep: Bools) -> Column:
        return self if keep.all() else Column(self.heading, self.values.filter(pa.array(keep)))

    def labels(self) -> Labels:
        """For a column of few distinct values, which are then each looked at once."""
        distinct = pc.unique(self.values)
        codes = pc.index_in(self.values, value_set=distinct).to_numpy()
        return Labels(self.heading, codes, [cell_text(value) for value in distinct.to_pylist()])

    def matches(self, pattern: str) -> Bools:
        found = pc.match_substring_regex(self.values.cast(pa.string()), pattern)
        return np.asarray(found.fill_null(False).to_numpy())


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
        used = np.bincount(codes, minlength=len(self.texts)) > 0
        renumbered = (np.cumsum(used, dtype=np.int32) - 1)[codes]
        return Labels(self.heading, renumbered, list(itertools.compress(self.texts, used)))

    def first(self, code: int) -> int:
        """The position of the first row that has a text."""
        return int(np.argmax(self.codes == code))


class Sheet:
    """Rows are numbered from 1, as an editor or a spreadsheet shows them."""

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
        return [row + [""] * (width - len(row)) for row in rows]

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
                chunk.append(pa.array(texts, pa.string()))
        return [
            Column(header[at], pa.chunked_array(chunk, pa.string()))
            for at, chunk in zip(positions, chunks, strict=True)
        ]

    def check_width(self, row: Sequence[Any], width: int, number: int) -> None:
        """In a text file, a value past the last heading means that the row has slipped."""
        if self.context.separator and len(row) > width and any(map(cell_text, row[width:])):
            raise self.context.refusal(
                f"there are more values than the {width} headings. Put quotes round any value "
                f"that holds {self.context.separator!r}, or give the extra column a heading.",
                number,
            )
