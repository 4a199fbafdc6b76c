"""The rows of the workbook's tables, written a column at a time.

XlsxWriter takes about ten microseconds for each cell, which on a large book is most of the time
of a review's pack. So it writes all but the tables' bodies, and those are put into its file here.
"""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from xlsxwriter.utility import xl_col_to_name, xl_range

_LONGEST_TEXT = 32_767
_CELLS_AT_ONCE = 200_000
_END_OF_ROWS = b"</sheetData>"
_EXTENT = re.compile(rb'<dimension ref="[^"]*"/>')
_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")
"""What Excel writes as _xHHHH_: characters that XML lacks, and the start of text of that form."""


@dataclass(frozen=True)
class Body:
    """A table's columns, from the row `top` (counted from 0). `styles` are XlsxWriter's formats."""

    top: int
    columns: Sequence[pd.Series]
    is_text: Sequence[bool]
    styles: Sequence[Any]

    @property
    def extent(self) -> str:
        return str(xl_range(0, 0, self.top + len(self.columns[0]) - 1, len(self.columns) - 1))

    def xml(self) -> Iterator[memoryview]:
        """The rows, some at a time. A missing or infinite value has no cell."""
        height, step = len(self.columns[0]), 1 + _CELLS_AT_ONCE // len(self.columns)
        for start in range(0, height, step):
            stop = min(start + step, height)
            rows = pa.array(self.top + 1 + np.arange(start, stop)).cast(pa.string())
            cells = [self._cells(n, slice(start, stop), rows) for n in range(len(self.columns))]
            texts = pc.binary_join_element_wise(
                '<row r="', rows, '">', *cells, "</row>", "", null_handling="replace"
            )
            yield memoryview(texts.buffers()[2])[: pc.sum(pc.binary_length(texts)).as_py()]

    def _cells(self, column: int, part: slice, rows: pa.Array) -> pa.Array:
        values = self.columns[column].iloc[part]
        if self.is_text[column]:
            codes, texts = pd.factorize(values)
            written = pa.array([_escaped(str(text)) for text in texts.tolist()], pa.string())
            contents = written.take(pa.array(codes, mask=codes < 0))
            opening, closing = ' t="inlineStr"><is><t xml:space="preserve">', "</t></is></c>"
        else:
            numbers = values.to_numpy(dtype=float, na_value=np.nan)
            contents = pa.array(numbers, mask=~np.isfinite(numbers)).cast(pa.string())
            opening, closing = "><v>", "</v></c>"
        place, style = f'<c r="{xl_col_to_name(column)}', f'" s="{self.styles[column].xf_index}"'
        return pc.binary_join_element_wise(place, rows, style + opening, contents, closing, "")


def shortened(text: str) -> str:
    """As much of a text as a cell can hold."""
    return text if len(text) <= _LONGEST_TEXT else f"{text[: _LONGEST_TEXT - 1]}…"


def save_with_bodies(workbook: io.BytesIO, bodies: Mapping[int, Body], path: Path) -> None:
    """Copy a finished workbook to a file, adding a body to the sheet at each position from 0."""
    parts = {f"xl/worksheets/sheet{number + 1}.xml": body for number, body in bodies.items()}
    with (
        zipfile.ZipFile(workbook) as source,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for name in source.namelist():
            content = source.read(name)
            with target.open(name, "w") as file:
                if body := parts.get(name):
                    above, end, below = content.partition(_END_OF_ROWS)
                    file.write(_EXTENT.sub(f'<dimension ref="{body.extent}"/>'.encode(), above))
                    for rows in body.xml():
                        file.write(rows)
                    content = end + below
                file.write(content)


def _escaped(text: str) -> str:
    return escape(_NOT_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", shortened(text)))
