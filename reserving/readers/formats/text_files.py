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
from reserving.readers.base.context import Context, quote
from reserving.readers.base.sheets import Column, Row, Sheet, compact

_SAMPLE = 1 << 16
_BLOCK = 1 << 22
_FIGURE = re.compile(r"\s*[-+($€£]*\d[\d.,/:QH -]*\)?\s*")
"""A number or a date."""
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class TextSheet(Sheet):
    """A text file, as one sheet."""

    def __init__(self, path: Path, context: Context) -> None:
        self.path = path
        self._is_regular = False
        self.encoding, self.line_count = _scan(path, context)
        with path.open(encoding=self.encoding) as file:
            self.sample = file.read(_SAMPLE)
        if "\x00" in self.sample or self.sample.lstrip().startswith(("<", "%PDF")):
            raise context.refusal("this is not a table. Save it as CSV, xlsx or Parquet.")
        self.separator = context.settings.separator or _separator(self.sample)
        super().__init__(context.within(None, self.separator))

    def raw_rows(self) -> Iterator[Row]:
        number = lines = 0
        with self.path.open(encoding=self.encoding, newline="") as file:
            reader = csv.reader(file, delimiter=self.separator, skipinitialspace=True, strict=True)
            try:
                for row in reader:
                    number += 1
                    if reader.line_num > lines + 1:
                        self._refuse_swallowed_rows(row, number)
                    lines = reader.line_num
                    yield row
            except csv.Error as error:
                raise self.context.refusal(
                    f"the row cannot be split into values ({error}). Look for a stray quote.",
                    number + 1,
                ) from None

    def _refuse_swallowed_rows(self, row: Row, number: int) -> None:
        """A value may run over several lines, but not over lines that are rows themselves."""
        for at, value in enumerate(row):
            later = [line.split(self.separator) for line in value.splitlines()[1:]]
            rows = [fields for fields in later if len(fields) > at and _has_figures(fields)]
            # Where the value comes before the figures, only the first row's are inside it.
            opening = value.splitlines()[0].split(self.separator) if later else []
            is_whole = len(opening) == len(row) - at and _has_figures(opening)
            if rows or is_whole:
                raise self.context.refusal(
                    f"a quote opens before {quote(value.splitlines()[0])} and closes "
                    f"{len(later):,} lines further down, so those rows would vanish into one "
                    "value. Remove both quotes.",
                    number,
                )

    def columns(self, header_row: int, header: Row, positions: Sequence[int]) -> list[Column]:
        regular = self._read_regular(header_row, header, positions)
        self._is_regular = bool(regular)
        return regular or super().columns(header_row, header, positions)

    def fast_batches(
        self, header_row: int, header: Row, positions: Sequence[int]
    ) -> Iterator[Sequence[pa.Array]] | None:
        """Some columns a batch at a time, if `columns` found that every line is one whole row."""
        return self._batches(header_row, len(header), positions) if self._is_regular else None

    def _read_regular(self, header_row: int, header: Row, positions: Sequence[int]) -> list[Column]:
        """The columns by Arrow's fast parser, or none unless every line is one whole row."""
        width = len(next(itertools.islice(self.raw_rows(), header_row - 1, None)))
        if width != len(header) or f'{self.separator} "' in self.sample:
            return []
        limits.enforce(self.context.place, self.line_count, limits.ROWS, "rows", "Split the file.")
        try:
            batches = self._batches(header_row, width, positions)
            chunks = [[compact(column) for column in batch] for batch in batches]
        except pa.ArrowException:
            return []
        if header_row + sum(len(batch[0]) for batch in chunks) != self.line_count:
            return []
        return [
            Column(header[at], [batch[n] for batch in chunks]) for n, at in enumerate(positions)
        ]

    def _batches(
        self, header_row: int, width: int, positions: Sequence[int]
    ) -> Iterator[Sequence[pa.Array]]:
        names = [str(at) for at in range(width)]
        for batch in arrow_csv.open_csv(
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
        ):
            yield batch.columns


def _has_figures(fields: Sequence[str]) -> bool:
    """Whether some values have at least a date and an amount among them, as a row of data does."""
    return sum(bool(_FIGURE.fullmatch(text)) for text in fields) >= 2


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
    """A file's separator. Commas also stand in numbers, so any other that is in most lines wins."""
    if hint := re.match(r'"?sep=([\t,;|])', sample, re.IGNORECASE):
        return hint[1]
    unquoted = re.sub(r'"[^"]*"', "", sample)
    lines = [line for line in unquoted.splitlines() if re.search(r"[\t,;|]", line.strip())]
    counts = {mark: sum(mark in line.strip() for line in lines) for mark in "\t;|"}
    best = max(counts, key=counts.__getitem__)
    return best if counts[best] > len(lines) / 2 else ","
