"""The workbook's first sheet: the story, the totals and where they came from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from reserving.reports.content.booked import Booked
from reserving.reports.content.figures import Figures
from reserving.reports.content.gross_and_net import Line
from reserving.reports.content.roll_forward import roll_forward
from reserving.reports.content.story import causes, disclosure, fast_close, narrative, notes
from reserving.reports.content.wording import capital
from reserving.reports.workbook.spreadsheet import NAVY, Kind, Spreadsheet

AMOUNT_NAMES = {
    "premium": "Premium",
    "paid": "Paid",
    "reported": "Reported",
    "ultimate": "Ultimate",
    "ibnr": "IBNR",
    "unpaid": "Unpaid",
    "carried_reserve": "Carried reserve",
}
_WIDTHS = (46, 18, 18, 18, 18, 18)
_UNSIGNABLE_SHOWN = 10
_SUBTOTALS_SHOWN = 30


@dataclass
class _Page:
    """A sheet that is written as blocks, one under another."""

    book: Spreadsheet
    sheet: Any
    row: int = 2

    def prose(self, text: str, **look: Any) -> None:
        style = self.book.style(text_wrap=True, valign="top", **look)
        self.sheet.set_row(self.row + 1, min(15 * (1 + len(text) // 125), 400))
        self.sheet.merge_range(self.row + 1, 0, self.row + 1, len(_WIDTHS) - 1, "", style)
        self.book.text(self.sheet, self.row + 1, 0, text, style)
        self.row += 1

    def heading(self, title: str, columns: Sequence[str] = ()) -> None:
        self.row += 2
        texts = [title, *columns, *[""] * (len(_WIDTHS) - 1 - len(columns))]
        for n, text in enumerate(texts):
            align = "right" if n else "left"
            look = self.book.style(bold=True, font_color=NAVY, bottom=1, align=align)
            self.book.text(self.sheet, self.row, n, text, look)

    def line(self, name: str, values: Sequence[Any], kind: Kind, bold: bool = False) -> None:
        self.row += 1
        for n, value in enumerate([name, *values]):
            if isinstance(value, str):
                self.book.text(self.sheet, self.row, n, value, self.book.style(bold=bold))
            elif pd.notna(value):
                self.sheet.write_number(self.row, n, value, self.book.style(kind, bold=bold))

    def block(self, title: str, lines: Sequence[tuple[str, Any]], kind: Kind = "amount") -> None:
        """Names with one value each. A block with no values is left out."""
        if lines := [(name, value) for name, value in lines if pd.notna(value)]:
            self.heading(title)
        for name, value in lines:
            self.line(name, [value], kind)


def write_summary(book: Spreadsheet, figures: Figures) -> None:
    page = _Page(book, book.sheet("Summary", figures.title))
    page.sheet.hide_gridlines(2)
    page.sheet.set_portrait()
    page.sheet.fit_to_pages(1, 0)
    for n, width in enumerate(_WIDTHS):
        page.sheet.set_column(n, n, width)
    for caution in fast_close.cautions(figures):
        page.prose(caution, bold=True)
    for found in figures.unsignable.head(_UNSIGNABLE_SHOWN).itertuples():
        place = f"{found.segment}: " if pd.notna(found.segment) else ""
        text = f"Check before signing. {place}{found.message}"
        page.prose(text, font_color="#B23C2A")
    for paragraph in filter(None, [*narrative.story(figures), " ".join(notes.notes(figures))]):
        page.prose(paragraph)
    if figures.booked:
        _booked(page, figures.booked)
    elif figures.alike:
        _totals(page, figures)
    else:
        page.heading("Totals of like segments", ["Ultimate", figures.reserve_name])
        for row in figures.like_totals.itertuples():
            page.line(row.Index, [row.ultimate, row.reserve], "amount")
    if not (table := causes.by_cause(figures)).empty:
        title = f"Change in prior {figures.period.many}, by cause"
        page.heading(title, [causes.CAUSES[cause][0] for cause in table])
        for driver, *amounts in table.itertuples():
            page.line(figures.period.driver_heading(driver), amounts, "change")
        page.line("Total", table.sum().tolist(), "change", bold=True)
    page.block("Provenance", disclosure.provenance(figures.report_data))


def _totals(page: _Page, figures: Figures) -> None:
    total = figures.total
    totals = [(name, total[key]) for key, name in AMOUNT_NAMES.items()]
    prior_rows = ("Carried on Schedule P Prior rows, in addition", total["prior_rows"])
    page.block("Totals", [*totals, prior_rows])
    if figures.range is not None:
        ends = [("5th percentile", figures.range["p5"]), ("95th percentile", figures.range["p95"])]
        title = f"Range ({figures.range['model']} model)"
        page.block(title, [("Selected", total["reserve"]), *ends])
    page.block("Roll-forward", roll_forward(figures))
    drivers = figures.development.sum().rename(figures.period.driver_heading)
    title = f"Change in prior {figures.period.many}, by driver"
    page.block(title, [*drivers.items(), ("Total", total["development"])], "change")


def _booked(page: _Page, booked: Booked) -> None:
    def exhibit(title: str, lines: Sequence[Line], kind: Kind = "amount") -> None:
        if lines:
            page.heading(title, [capital(basis) for basis in booked.bases])
        for line in lines:
            page.line(line.name, line.amounts[booked.bases].tolist(), kind, line.is_total)

    exhibit("From projected losses to the booked reserve", [*booked.bridge, *booked.case_and_ibnr])
    for level in booked.levels:
        total = Line("Total", booked.total, is_total=True)
        exhibit(f"Booked reserve by {level}", [*booked.largest(level, _SUBTOTALS_SHOWN), total])
    ranges = {b: own for b in ("gross", "net") if (own := booked.range(b)) is not None}
    if ranges:
        page.heading("Range and margin", [capital(basis) for basis in ranges])
        rows: list[tuple[str, str, Kind]] = [
            ("5th percentile", "p5", "amount"),
            ("95th percentile", "p95", "amount"),
            ("Part of the estimate that carries no range", "without_range", "amount"),
            ("Margin over the estimate", "margin", "amount"),
            ("Percentile of the estimate", "estimate_percentile", "percent"),
            ("Percentile of the booked reserve", "booked_percentile", "percent"),
        ]
        for name, column, kind in rows:
            page.line(name, [own[column] for own in ranges.values()], kind)
    exhibit("Roll-forward", booked.roll_forward)
    exhibit("Change in ultimate, by driver", booked.drivers, "change")
