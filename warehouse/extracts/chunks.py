"""Writing chunks of rows to one Parquet file, with only one chunk in memory at a time.

A column's type is known only at the end: it may be NULL throughout the first chunks, and in
SQLite it may hold whole numbers in one row and text in the next.
"""

from __future__ import annotations

import tempfile
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

_TYPES = {
    type(None): pa.null(),
    bool: pa.bool_(),
    int: pa.int64(),
    float: pa.float64(),
    Decimal: pa.float64(),
    date: pa.date32(),
    datetime: pa.timestamp("us"),
}
_EXACT_AS_FLOAT = 2**53


def write_chunks(columns: list[str], chunks: Iterable[Sequence[Sequence[Any]]], path: Path) -> int:
    """Write the rows, and say how many there were. With none, no file is written."""
    types, count = [pa.null()] * len(columns), 0
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        parts: list[Path] = []
        for rows in chunks:
            chunk = pa.table([_column(values) for values in zip(*rows, strict=True)], columns)
            types = [_common({*pair}) for pair in zip(types, chunk.schema.types, strict=True)]
            parts.append(Path(folder) / str(len(parts)))
            with parts[-1].open("wb") as file:
                pq.write_table(chunk, file)
            count += len(rows)
        if count:
            known = [pa.string() if kind == pa.null() else kind for kind in types]
            _join(parts, pa.schema(zip(columns, known, strict=True)), path)
    return count


def _join(parts: Sequence[Path], schema: pa.Schema, path: Path) -> None:
    with path.open("wb") as file, pq.ParquetWriter(file, schema, compression="zstd") as writer:
        for part in parts:
            with part.open("rb") as chunk:
                writer.write_table(pq.ParquetFile(chunk).read().cast(schema, safe=False))


def _column(values: Sequence[Any]) -> pa.Array:
    classes = set(map(type, values))
    kind = _common({_TYPES.get(each, pa.string()) for each in classes})
    is_exact = classes & {int, Decimal} and kind != pa.string()
    if is_exact and any(value and abs(float(value)) >= _EXACT_AS_FLOAT for value in values):
        # Numbers this long are identifiers, and two of them must not round to one.
        kind = pa.string()
    if kind == pa.string():
        return pa.array([None if value is None else str(value) for value in values], kind)
    if kind == pa.float64():
        return pa.array([None if value is None else float(value) for value in values], kind)
    if kind == pa.timestamp("us"):
        return pa.array([value and _on_the_clock(value) for value in values], kind)
    return pa.array(values, kind)


def _on_the_clock(moment: date) -> datetime:
    """The time as the database shows it. In another zone, it could fall in another quarter."""
    if isinstance(moment, datetime):
        return moment.replace(tzinfo=None)
    return datetime(moment.year, moment.month, moment.day)


def _common(types: set[pa.DataType]) -> pa.DataType:
    """The type that can hold values of all these types."""
    known = types - {pa.null()}
    if len(known) < 2:
        return known.pop() if known else pa.null()
    if known == {pa.int64(), pa.float64()}:
        return pa.float64()
    return pa.timestamp("us") if known == {pa.date32(), pa.timestamp("us")} else pa.string()
