"""CSV and its relatives, in the encodings and with the separators that people save them in."""

from __future__ import annotations

import codecs
import csv
import itertools
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import pyarrow as pa
from pyarrow import csv as arrow_csv

from reserving.readers.base import limits
from reserving.readers.base.context import Context
from reserving.readers.base.sheets import Column, Row, Sheet, compact

_SAMPLE = 1 << 16
_BLOCK = 1 << 22
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class TextSheet(Sheet):
    def __init__(self, path: Path, context: Context) -> None:
        self.path = path
        self.encoding, self.line_count = _scan(path, context)
        with path.open(encoding=self.encoding) as file:
            self.sample = file.read(_SAMPLE)
        if "\x00" in self.sample or self.sample.lstrip().startswith(("<", "%PDF")):
            raise context.refusal("this is not a table. Save it as CSV, xlsx or Parquet.")
        self.separator = context.settings.separator or _separator(self.sample)
        super().__init__(context.within(None, self.separator))

    def raw_rows(self) -> Iterator[Row]:
        number = 0
        with self.path.open(encoding=self.encoding, newline="") as file:
            try:
                for row in csv.reader(
                    file, delimiter=self.separator, skipinitialspace=True, strict=True
                ):
                    number += 1
                    yield row
            except csv.Error as error:
                raise self.context.refusal(
                    f"the row cannot be split into values ({error}). Look for a stray quote.",
                    number + 1,
                ) from None

    def columns(self, header_row: int, header: Row, positions: Sequence[int]) -> list[Column]:
        regular = self._read_regular(header_row, header, positions)
        return regular or super().columns(header_row, header, positions)

    def _read_regular(self, header_row: int, header: Row, positions: Sequence[int]) -> list[Column]:
        """Arrow's fast parser, for a file whose every line is one whole row."""
        width = len(next(itertools.islice(self.raw_rows(), header_row - 1, None)))
        if width != len(header) or f'{self.separator} "' in self.sample:
            return []
        limits.enforce(self.context.place, self.line_count, limits.ROWS, "rows", "Split the file.")
        names = [str(at) for at in range(width)]
        try:
            batches = arrow_csv.open_csv(
                self.path,
                arrow_csv.ReadOptions(
                    column_names=names,
                    skip_rows=header_row,
                    block_size=_BLOCK,
                    encoding=self.encoding.removesuffix("-sig"),
                ),
                arrow_csv.ParseOptions(delimiter=self.separator, ignore_empty_lines=False),
                arrow_csv.ConvertOptions(
                    column_types=dict.fromkeys(names, pa.string()),
                    include_columns=[names[at] for at in positions],
                ),
            )
            chunks = [[compact(column) for column in batch.columns] for batch in batches]
        except pa.ArrowException:
            return []
        if header_row + sum(len(batch[0]) for batch in chunks) != self.line_count:
            return []
        return [
            Column(header[at], [batch[n] for batch in chunks]) for n, at in enumerate(positions)
        ]


def _scan(path: Path, context: Context) -> tuple[str, int]:
    """The encoding in which the whole file can be read, and its number of lines."""
    with path.open("rb") as file:
        start = file.read(_SAMPLE)
    stated = context.settings.encoding or next(
        (name for mark, name in _MARKS if start.startswith(mark)), None
    )
    if not stated and start.count(0) > len(start) / 3:
        stated = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    for encoding in [stated] if stated else ["utf-8", "cp1252"]:
        encoding = "utf-8-sig" if encoding == "utf-8" else encoding
        lines, last = 0, "\n"
        try:
            with path.open(encoding=encoding) as file:
                while block := file.read(_BLOCK):
                    lines, last = lines + block.count("\n"), block[-1]
        except UnicodeError:
            continue
        if not stated and encoding == "cp1252":
            message = "Not UTF-8, so read as Windows-1252. If names look wrong, set data.encoding."
            garbled = re.search(rb"[\x80-\xff]{3}|\xc3[\x80-\xbf]", start)
            context.note("encoding_inferred", message, severity="warning" if garbled else "info")
        return encoding, lines + (last != "\n")
    raise context.refusal(
        f"this is not text in {stated or 'UTF-8 or Windows-1252'}. Save it as CSV in UTF-8, "
        "or name its encoding in data.encoding."
    )


def _separator(sample: str) -> str:
    """Commas also stand inside numbers, so any other separator that is in most lines wins."""
    if hint := re.match(r'"?sep=([\t,;|])', sample, re.IGNORECASE):
        return hint[1]
    unquoted = re.sub(r'"[^"]*"', "", sample)
    lines = [line for line in unquoted.splitlines() if re.search(r"[\t,;|]", line.strip())]
    counts = {mark: sum(mark in line.strip() for line in lines) for mark in "\t;|"}
    best = max(counts, key=counts.__getitem__)
    return best if counts[best] > len(lines) / 2 else ","
