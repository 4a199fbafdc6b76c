"""Writing tables to Excel in one style. Text is always written as text."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
import xlsxwriter
from xlsxwriter.utility import xl_range

from reserving.core.arrays import finite
from reserving.reports.workbook.bodies import Body, save_with_bodies, shortened

HEADER_ROW = 4
"""Above it are the title, the version, a note and the totals, which so stay in view."""
MOST_ROWS = 1_048_576 - HEADER_ROW - 1
NAVY = "#17365D"

Kind = Literal["text", "amount", "change", "factor", "percent"]
_FROZEN_WIDTH = 44
_PAGE_WIDTH = 250
"""The characters that can be read across a printed page."""


@dataclass(frozen=True)
class Column:
    """A column of a sheet. A `folded` one is in an outline group that starts closed."""

    heading: str
    values: pd.Series
    kind: Kind = "text"
    total: bool = False
    hidden: bool = False
    folded: bool = False


def columns_of(frame: pd.DataFrame, kind: Kind, total: bool = False) -> list[Column]:
    return [Column(str(name), values, kind, total) for name, values in frame.items()]


def filled(*columns: Column) -> list[Column]:
    """The columns that have at least one value."""
    return [column for column in columns if column.values.notna().any()]


@dataclass
class Spreadsheet:
    """A workbook being written. The file appears when it is closed."""

    path: Path
    subtitle: str
    decimals: int
    created: datetime
    _formats: dict[str, Any] = field(default_factory=dict)
    _bodies: dict[int, Body] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._file = io.BytesIO()
        self.book = xlsxwriter.Workbook(self._file, {"in_memory": True})
        self.book.set_properties({"created": self.created})

    def close(self) -> None:
        self.book.close()
        save_with_bodies(self._file, self._bodies, self.path)

    def style(self, kind: Kind = "text", **more: Any) -> Any:
        number = f"#,##0{'.' + '0' * self.decimals if self.decimals else ''}"
        bases: Mapping[Kind, Mapping[str, Any]] = {
            # The prefix keeps text from becoming a formula when its cell is edited.
            "text": {"quote_prefix": True, "align": "left", "indent": 1},
            "amount": {"num_format": f"{number};-{number}"},
            "change": {"num_format": f"+{number};-{number};0"},
            "factor": {"num_format": "0.0000"},
            "percent": {"num_format": "0.0%"},
        }
        key = repr((kind, more))
        if key not in self._formats:
            self._formats[key] = self.book.add_format({**bases[kind], **more})
        return self._formats[key]

    def sheet(self, name: str, title: str) -> Any:
        sheet = self.book.add_worksheet(name)
        sheet.set_landscape()
        sheet.set_footer("&L&A&RPage &P of &N")
        self.text(sheet, 0, 0, title, self.style(bold=True, font_size=14, font_color=NAVY))
        self.text(sheet, 1, 0, self.subtitle, self.style(font_color="#5D6875"))
        return sheet

    def text(self, sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
        text = shortened(text)
        if text.startswith("<r>"):
            # XlsxWriter would take this for its own markup, unless it comes in pieces.
            pieces = [text[0], text[1], text[2:], *([style] if style else [])]
            sheet.write_rich_string(row, column, *pieces)
        else:
            sheet.write_string(row, column, text, style)

    def table(
        self, name: str, title: str, note: str, columns: Sequence[Column], frozen: int = 1
    ) -> Any:
        """A sheet with a frozen, filterable header, and totals that follow the filter."""
        note = " ".join(note.split())
        sheet, height = self.sheet(name, title), len(columns[0].values)
        if height > MOST_ROWS:
            note = f"Excel holds only the first {MOST_ROWS:,} of {height:,} rows. {note}"
        last = HEADER_ROW + min(height, MOST_ROWS)
        widths = [self._width(column) for column in columns]
        widths[:frozen] = [min(width, _FROZEN_WIDTH) for width in widths[:frozen]]
        for n, column in enumerate(columns):
            options = {"hidden": column.hidden or column.folded, "level": int(column.folded)}
            sheet.set_column(n, n, widths[n], self.style(column.kind), options)
        if columns[-1].folded:
            sheet.set_column(len(columns), len(columns), None, None, {"collapsed": True})
        visible = [w for w, c in zip(widths, columns, strict=True) if not (c.hidden or c.folded)]
        sheet.fit_to_pages(1 + int(sum(visible) // _PAGE_WIDTH), 0)
        sheet.repeat_columns(0, frozen - 1)
        self._note(sheet, note, visible)
        if height and any(column.total for column in columns):
            self._totals(sheet, columns, last)
        sheet.set_row(HEADER_ROW, 62 if max(len(c.heading) for c in columns) > 24 else 32)
        for n, column in enumerate(columns):
            align = "left" if column.kind == "text" else "right"
            look: dict[str, Any] = {
                "bold": True,
                "font_color": "white",
                "bg_color": NAVY,
                "text_wrap": True,
            }
            self.text(
                sheet, HEADER_ROW, n, column.heading, self.style(align=align, valign="top", **look)
            )
        self._bodies[sheet.index] = Body(
            HEADER_ROW + 1,
            [column.values.iloc[:MOST_ROWS] for column in columns],
            [column.kind == "text" for column in columns],
            [self.style(column.kind) for column in columns],
        )
        sheet.freeze_panes(HEADER_ROW + 1, frozen)
        sheet.repeat_rows(HEADER_ROW)
        sheet.autofilter(HEADER_ROW, 0, last, len(columns) - 1)
        sheet.ignore_errors({"number_stored_as_text": "A:XFD"})
        return sheet

    def _note(self, sheet: Any, note: str, widths: Sequence[float]) -> None:
        across = max(int(np.searchsorted(np.cumsum(widths), 150)), 2)
        sheet.set_row(2, 15 * (1 + len(note) // int(sum(widths[:across]))) + 4)
        look = self.style(font_color="#5D6875", text_wrap=True, valign="top")
        sheet.merge_range(2, 0, 2, across - 1, "", look)
        self.text(sheet, 2, 0, note, look)

    def _totals(self, sheet: Any, columns: Sequence[Column], last: int) -> None:
        row = HEADER_ROW - 1
        self.text(sheet, row, 0, "Total", self.style(bold=True))
        for n, column in enumerate(columns):
            if column.total and column.values.notna().any():
                formula = f"=SUBTOTAL(109,{xl_range(HEADER_ROW + 1, n, last, n)})"
                total = float(column.values.iloc[:MOST_ROWS].sum())
                sheet.write_formula(row, n, formula, self.style(column.kind, bold=True), total)

    def _width(self, column: Column) -> float:
        heading = max(map(len, column.heading.split()), default=0) + 4
        if column.kind == "text":
            texts = pd.factorize(column.values)[1].tolist()
            return max(heading, min(max((len(str(text)) for text in texts), default=7) + 3, 90))
        sizes = finite(np.abs(column.values.to_numpy(dtype=float, na_value=np.nan)), 0.0)
        largest = sizes.sum() if column.total else sizes.max(initial=0.0)
        decimals = {"factor": 4, "percent": 4}.get(column.kind, self.decimals)
        return max(heading, 10, min(len(f"{largest:,.{decimals}f}") + 3, 30))
