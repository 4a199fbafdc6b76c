"""Parquet files, and DataFrames saved as them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
from pyarrow import parquet

from reserving.readers.base import limits
from reserving.readers.base.context import Context
from reserving.readers.base.sheets import Column, Row, Sheet, cell_text, compact


class ParquetSheet(Sheet):
    """A Parquet file as one sheet. Its column names are row 1, as they would be in a CSV file."""

    def __init__(self, path: Path, context: Context) -> None:
        super().__init__(context)
        self.path = path
        with self._open() as file:
            rows = file.metadata.num_rows
            self.names = file.schema_arrow.names
        limits.enforce(context.place, rows, limits.ROWS, "rows", "Split the file.")

    def raw_rows(self) -> Iterator[Sequence[Any]]:
        yield ["" if name.startswith("__index_level_") else name for name in self.names]
        with self._open() as file:
            for batch in file.iter_batches(batch_size=1024):
                yield from zip(*(_plain(column).to_pylist() for column in batch), strict=True)

    def columns(self, header_row: int, header: Row, positions: Sequence[int]) -> list[Column]:
        if header_row > 1:
            return super().columns(header_row, header, positions)
        with self._open() as file:
            return [
                Column(
                    header[at],
                    [
                        compact(_plain(batch[0]))
                        for batch in file.iter_batches(columns=[self.names[at]])
                    ],
                )
                for at in positions
            ]

    def fast_batches(
        self, header_row: int, header: Row, positions: Sequence[int]
    ) -> Iterator[Sequence[pa.Array]] | None:
        """Some columns a batch at a time, if the header is the file's own column names."""
        return self._batches([self.names[at] for at in positions]) if header_row == 1 else None

    def _batches(self, names: Sequence[str]) -> Iterator[Sequence[pa.Array]]:
        with self._open() as file:
            for batch in file.iter_batches(columns=names):
                yield [_plain(column) for column in batch.columns]

    @contextmanager
    def _open(self) -> Iterator[parquet.ParquetFile]:
        try:
            with parquet.ParquetFile(self.path) as file:
                yield file
        except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
            raise self.context.refusal(
                f"the Parquet file cannot be read ({error}). Export it again."
            ) from None


def _plain(values: pa.Array) -> pa.Array:
    """Numbers as they are, and everything else as text."""
    if pa.types.is_dictionary(values.type):
        values = values.cast(values.type.value_type)
    kind = values.type
    if pa.types.is_integer(kind) or pa.types.is_floating(kind):
        return values
    if pa.types.is_decimal(kind):
        return values.cast(pa.float64())
    if pa.types.is_timestamp(kind):
        values = values.cast(pa.date32())
    if isinstance(kind, pa.BaseExtensionType) or pa.types.is_nested(kind):
        return pa.array(map(cell_text, values.to_pandas()), pa.string())
    try:
        return values.cast(pa.string())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        # Bytes that are not text, such as a row's hash, are told apart but never read.
        texts = [None if value is None else f"<{value!r}>" for value in values.to_pylist()]
        return pa.array(texts, pa.string())


def write_frame(frame: pd.DataFrame, path: Path) -> None:
    """Save a DataFrame as Parquet that reads as the table it prints as."""
    if frame.columns.nlevels > 1 and frame.columns.names[-1]:
        frame = frame.stack()
    names = [name or "" for name in frame.index.names]
    index = [frame.index.get_level_values(level) for level in range(len(names))]
    counts_rows = names == [""] and frame.index.dtype.kind == "i" and not _are_years(frame.index)
    pairs = [] if counts_rows else list(zip(names, index, strict=True))
    pairs = [(name, values) for name, values in pairs if name not in frame.columns]
    pairs += [(name, frame.iloc[:, at]) for at, name in enumerate(frame.columns)]
    headings: list[str] = []
    for name, _ in pairs:
        heading = " ".join(map(_text, name)) if isinstance(name, tuple) else _text(name)
        while heading in headings:
            heading += " "
        headings.append(heading)
    parquet.write_table(pa.table([_arrow(pd.Series(v)) for _, v in pairs], names=headings), path)


def _are_years(index: pd.Index) -> bool:
    return len(index) > 0 and index.min() in limits.YEARS and index.max() in limits.YEARS


def _arrow(values: pd.Series) -> pa.Array:
    if values.dtype.kind in "iufM" or isinstance(values.dtype, pd.StringDtype):
        return pa.array(values, from_pandas=True)
    return pa.array([_text(value) for value in values], pa.string())


def _text(value: Any) -> str:
    """A value as text. A fiscal period is written as its first day, since its name is unclear."""
    if isinstance(value, pd.Period) and not value.freqstr.endswith(("DEC", "M")):
        value = value.start_time
    return "" if value is pd.NA or value is pd.NaT else cell_text(value)
