"""The sheets of Schedule P. The first is laid out as the statement is, and can be read as data."""

from __future__ import annotations

from typing import Any

import numpy as np

from reserving.core.arrays import Bools, Floats
from reserving.reports.content.report_data import ReportData
from reserving.reports.workbook.returns.exhibits import (
    Exhibits,
    Triangles,
    amounts,
    blanks,
    labels,
    why_blank,
)
from reserving.reports.workbook.spreadsheet import Column, Spreadsheet
from reserving.returns.schedule_p import YEARS

_EXPENSES = "DEFENSE AND COST CONTAINMENT EXPENSES REPORTED AT YEAR END"
_PARTS = {
    2: ("incurred", f"INCURRED NET LOSSES AND {_EXPENSES}"),
    3: ("paid", f"CUMULATIVE PAID NET LOSSES AND {_EXPENSES}"),
    4: ("bulk", f"BULK AND IBNR RESERVES ON NET LOSSES AND {_EXPENSES}"),
}
_NO_CELL = "XXX"


def write_schedule_p(book: Spreadsheet, data: ReportData) -> None:
    _statement(book, Triangles(data.view("schedule_p"), YEARS))
    rows = data.view("schedule_p_totals")
    columns = [
        *labels(rows, line="Line", company="Company"),
        *amounts(rows, unpaid="Unpaid losses and ALAE", ulae="ULAE", booked="Booked"),
        *amounts(rows, one_year="One-year development", two_year="Two-year development"),
        *why_blank(rows),
    ]
    note = "Net. Unpaid losses and ALAE are incurred less paid, and with ULAE are what is booked."
    book.table("Statutory totals", "From the statutory tables to the ledger", note, columns)
    rows = data.view("iris_ratios")
    columns = [
        Column("Ratio", rows["ratio"].astype("str") + ". " + rows["name"]),
        *labels(rows, company="Company"),
        *labels(rows, "amount", amount="Amount", surplus="Surplus"),
        *labels(rows, "percent", value="Value", unusual_from="Unusual from"),
        *why_blank(rows),
    ]
    book.table("IRIS", "IRIS ratios 11 to 13", "A positive value is adverse.", columns)


def _statement(book: Spreadsheet, triangles: Triangles) -> None:
    parts = np.stack([triangles.by_year_end(name) for name, _ in _PARTS.values()], axis=1)
    developments = np.stack(
        [triangles.by_year_end(name)[..., -1] for name in ("one_year", "two_year")], axis=-1
    )
    largest = np.abs(np.nan_to_num(parts)).sum(axis=0).max()
    sheet = Exhibits(book, "Schedule P", "Schedule P", blanks(triangles.rows), largest)
    for _, lines in triangles.lines.reset_index().groupby("company", dropna=False):
        own = lines.index.to_numpy()
        exists = triangles.exists[own]
        if len(own) > 1:
            company = lines["company"].iloc[0]
            total = np.where(exists[:, None, :, None], parts[own], 0.0).sum(axis=0)
            change = np.where(exists[..., None], developments[own], 0.0).sum(axis=0)
            above = [f"Company {company}"] if isinstance(company, str) else []
            _line(sheet, triangles, "SUMMARY", above, exists.any(axis=0), total, change)
        for line in own:
            name = triangles.names[line]
            _line(
                sheet, triangles, name, [], triangles.exists[line], parts[line], developments[line]
            )


def _line(
    sheet: Exhibits,
    triangles: Triangles,
    name: str,
    subtitles: list[str],
    exists: Bools,
    parts: Floats,
    developments: Floats,
) -> None:
    """One line's three parts. `developments` are shaped (row, 2), for one year and for two."""
    names = ["Prior", *map(str, triangles.years)]
    for (part, (_, banner)), cells in zip(_PARTS.items(), parts, strict=True):
        headings = ["Years in Which Losses Were Incurred", *triangles.end_names]
        titles = [f"SCHEDULE P - PART {part} - {name}", *subtitles, banner]
        sheet.begin(titles, headings + ["One Year", "Two Year"] * (part == 2))
        for row, label in enumerate(names):
            unopened = max(row - 1, 0)
            own: list[Any] = [_NO_CELL] * unopened
            if exists[row]:
                own += cells[row, unopened:].tolist()
                if part == 2:
                    own += [developments[row, n] if row < YEARS - n else _NO_CELL for n in (0, 1)]
            sheet.row(f"{row + 1}. {label}", own)
        if part == 2:
            totals = [developments[: YEARS - n, n][exists[: YEARS - n]].sum() for n in (0, 1)]
            sheet.row(f"{len(names) + 1}. Totals", [np.nan] * YEARS + totals, is_total=True)
