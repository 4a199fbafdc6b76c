"""Sheets of small tables, one below another, and the triangles that go in them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from reserving.close.booking.rows import group_numbers
from reserving.core.arrays import Floats
from reserving.reports.workbook.spreadsheet import NAVY, Column, Kind, Spreadsheet, filled

LINE = ["company", "line"]


class Exhibits:
    """A sheet that is written from the top down. A cell is a number, text, or NaN for a blank."""

    def __init__(
        self, book: Spreadsheet, name: str, title: str, notes: Iterable[str], largest: float
    ) -> None:
        """`notes` go above the tables, and `largest` is the amount that the columns must fit."""
        self.book, self.sheet, self.at = book, book.sheet(name, title), 2
        self._rounding = 1e-13 * largest
        width = max(len(f"{np.nan_to_num(largest):,.{book.decimals}f}") + 3, 12)
        self.sheet.set_column(0, 0, 38)
        self.sheet.set_column(1, 200, width)
        self.sheet.fit_to_pages(1, 0)
        self.sheet.freeze_panes(0, 1)
        self.sheet.ignore_errors({"number_stored_as_text": "A:XFD"})
        for note in notes:
            self._line(note, book.style(font_color="#5D6875"))
        look: dict[str, Any] = {"bold": True, "font_color": "white", "bg_color": NAVY}
        self._headings = [book.style(align=a, text_wrap=True, **look) for a in ("left", "right")]
        self._title, self._blocked = (
            book.style(bold=True, font_color=NAVY),
            book.style(align="right"),
        )
        looks: dict[str, dict[str, Any]] = {
            "text": {"kind": "text"},
            "amount": {"kind": "amount"},
            "percent": {"kind": "percent"},
            "rate": {"kind": "percent", "num_format": "0.00%"},
        }
        self._styles = {
            (kind, is_total): book.style(**(own | {"bold": True, "top": 1} if is_total else own))
            for kind, own in looks.items()
            for is_total in (False, True)
        }

    def begin(self, titles: Sequence[str], headings: Sequence[str]) -> None:
        """Start a table, after a blank row."""
        self.at += 1
        for title in titles:
            self._line(title, self._title)
        if max(map(len, headings[1:])) > 11:
            self.sheet.set_row(self.at, 46)
        for n, heading in enumerate(headings):
            self.book.text(self.sheet, self.at, n, heading, self._headings[n > 0])
        self.at += 1

    def row(
        self, label: str, cells: Iterable[Any], kind: str = "amount", is_total: bool = False
    ) -> None:
        """Add a row, whose numbers are each an amount, a percent or a rate."""
        sheet, at, style = self.sheet, self.at, self._styles[kind, is_total]
        self.book.text(sheet, at, 0, label, self._styles["text", is_total])
        for n, cell in enumerate(cells, 1):
            if isinstance(cell, str):
                sheet.write_string(at, n, cell, self._blocked)
            elif not math.isnan(cell):
                # Excel would show a rounding error below zero as "-0".
                is_nil = kind == "amount" and abs(cell) < self._rounding
                sheet.write_number(at, n, 0.0 if is_nil else cell, style)
        self.at += 1

    def _line(self, text: str, style: Any) -> None:
        self.book.text(self.sheet, self.at, 0, text, style)
        self.at += 1


class Triangles:
    """The rows of a development view as arrays shaped (line, accident year, column).

    The first place among accident years is for all earlier ones, and then come `years`.
    """

    def __init__(self, rows: pd.DataFrame, least_years: int = 1) -> None:
        self.rows, self._line = rows, group_numbers(rows, LINE)
        self.lines = rows[LINE].iloc[np.unique(self._line, return_index=True)[1]]
        ends, end = np.unique(rows["year_end"], return_inverse=True)
        added = max(least_years - len(ends), 0)
        year = rows["accident_year"].to_numpy(dtype=float)
        # Each accident year's first column is its own year-end.
        first = int(np.nanmax(year - end)) - added
        self.years = list(range(first, first + added + len(ends)))
        self.ends = [pd.Timestamp(day) for day in ends]
        self.ends[:0] = [self.ends[0] - pd.DateOffset(years=n) for n in range(added, 0, -1)]
        self._year, self._end = np.nan_to_num(year - first + 1).astype(int), end + added
        self.exists = np.zeros((len(self.lines), len(self.years) + 1), dtype=bool)
        self.exists[self._line, self._year] = True

    @cached_property
    def names(self) -> list[str]:
        """Each line's name, with its company if there are several."""
        several = self.lines["company"].nunique(dropna=False) > 1
        return [
            f"{company}/{line}" if several and isinstance(company, str) else line
            for company, line in self.lines.itertuples(index=False)
        ]

    @cached_property
    def end_names(self) -> list[str]:
        """Years, or dates unless every column is at the end of a calendar year."""
        form = "%Y" if all(day.month == 12 for day in self.ends) else "%Y-%m-%d"
        return [day.strftime(form) for day in self.ends]

    def by_year_end(self, name: str) -> Floats:
        """A column by year-end. It is NaN where it is unknown or there is no such cell."""
        values = np.full((*self.exists.shape, len(self.years)), np.nan)
        values[self._line, self._year, self._end] = self.rows[name]
        return values

    def by_age(self, name: str) -> Floats:
        """A column by development year. The row of earlier years has none."""
        values, own = np.full((*self.exists.shape, len(self.years)), np.nan), self._year > 0
        age = self._end[own] - self._year[own] + 1
        values[self._line[own], self._year[own], age] = self.rows[name][own]
        return values

    def accident_years(self, line: int) -> list[tuple[int, str]]:
        """The place and name of each of a line's accident years."""
        return [(n, str(year)) for n, year in enumerate(self.years, 1) if self.exists[line, n]]

    def of_lines(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Rows that have a company and a line, one for each of the lines in order."""
        return self.lines.merge(rows, "left")


def amounts(rows: pd.DataFrame, **headings: str) -> list[Column]:
    """Those of these columns that have any amount. Only one that has them all is totalled."""
    return filled(
        *(
            Column(heading, rows[name], "amount", total=bool(rows[name].notna().all()))
            for name, heading in headings.items()
        )
    )


def labels(rows: pd.DataFrame, kind: Kind = "text", **headings: str) -> list[Column]:
    """Those of these columns that have any value."""
    return filled(*(Column(heading, rows[name], kind) for name, heading in headings.items()))


def why_blank(rows: pd.DataFrame) -> list[Column]:
    return labels(rows, reason="Why anything is blank")


def blanks(rows: pd.DataFrame) -> list[str]:
    """The rows' reasons as notes, with each sentence once."""
    texts = rows["reason"].dropna().unique()
    sentences = dict.fromkeys(s.strip(". ") for text in texts for s in text.split(". "))
    return [f"{'' if n else 'Where a cell is blank: '}{s}." for n, s in enumerate(sentences)]
