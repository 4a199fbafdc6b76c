"""The sheets of Solvency II, and that of the cost of capital."""

from __future__ import annotations

import numpy as np

from reserving.reports.content.report_data import ReportData
from reserving.reports.content.returns import TITLES
from reserving.reports.content.wording import capital, words
from reserving.reports.workbook.returns.exhibits import (
    Exhibits,
    Triangles,
    amounts,
    blanks,
    labels,
    why_blank,
)
from reserving.reports.workbook.spreadsheet import Column, Spreadsheet

_TRIANGLES = {
    "paid": "claims paid (non-cumulative)",
    "outstanding": "claims reported but not settled",
    "best_estimate": "undiscounted best estimate, with expenses",
}


def write_solvency_ii(book: Spreadsheet, data: ReportData) -> None:
    rows = data.view("solvency_ii")
    columns = [
        *labels(rows, reserving_class="Class", company="Company", currency="Written in"),
        *labels(rows, segment_name="Segment"),
        *amounts(rows, booked="Booked", margin="Management's margin", discount="Discount"),
        *amounts(rows, best_estimate="Best estimate", risk_margin="Risk margin"),
        *amounts(rows, technical_provision="Claims provision", capital="Opening capital"),
        *amounts(rows, gross_best_estimate="Gross best estimate"),
        *amounts(rows, ceded_best_estimate="Ceded best estimate"),
        *why_blank(rows),
    ]
    note = "Net, unless named otherwise. Booked - margin - discount = best estimate."
    book.table("Solvency II", "Solvency II claims provision", note, columns)
    _reserve_risk(book, data)
    _triangles(book, Triangles(data.view("solvency_ii_triangles")))


def _reserve_risk(book: Spreadsheet, data: ReportData) -> None:
    rows = data.view("solvency_ii_segments")
    if rows.empty:
        return
    columns = [
        Column("Segment", rows["segment_number"].astype("str") + ". " + rows["segment_name"]),
        *labels(rows, company="Company"),
        *amounts(rows, volume="Net best estimate"),
        *labels(rows, "percent", standard_deviation="Standard deviation"),
        *amounts(rows, standalone_capital="Capital alone", capital="Capital diversified"),
        *labels(rows, "percent", own_deviation="Own deviation", credibility="Credibility"),
        *labels(rows, "percent", specific_deviation="Specific deviation"),
        *amounts(rows, specific_capital="Capital on specific deviations"),
        *why_blank(rows),
    ]
    note = "By the standard formula, beside the undertaking-specific deviation by method 2."
    book.table("Reserve risk", "Solvency II reserve risk", note, columns)


def _triangles(book: Spreadsheet, triangles: Triangles) -> None:
    notes = ["With ALAE, net of salvage, and at the valuation date's exchange rates."]
    largest = triangles.rows.filter(regex="^(gross|net)_").abs().max().max()
    sheet = Exhibits(
        book, "S.19.01", "Non-life insurance claims", notes + blanks(triangles.rows), largest
    )
    values = {
        f"{basis} {title}": triangles.by_age(f"{basis}_{name}")
        for basis in ("gross", "net")
        for name, title in _TRIANGLES.items()
    }
    headings = ["Accident year, by development year", *map(str, range(len(triangles.years)))]
    for line, name in enumerate(triangles.names):
        for title, cells in values.items():
            if np.isfinite(cells[line]).any():
                sheet.begin([f"{name}: {title}"], headings)
                for place, year in triangles.accident_years(line):
                    sheet.row(year, cells[line, place].tolist())


def write_cost_of_capital(book: Spreadsheet, data: ReportData) -> None:
    parts, years = data.view("cost_of_capital"), data.view("capital_run_off")
    if parts.empty:
        return
    notes = ["Net. Each year's capital is charged at the year's end."]
    largest = years.groupby(["return_name", "year"])["capital"].sum().max()
    sheet = Exhibits(book, "Cost of capital", "The cost of capital", notes, largest)
    for name, own in parts.groupby("return_name", sort=False):
        sheet.begin([f"{TITLES[str(name)]}: the rate"], ["Part", "Rate"])
        for part, rate in own[["part", "rate"]].to_numpy() if len(own) > 1 else ():
            sheet.row(capital(words(part)), [rate], "rate")
        sheet.row("Charged on capital", [own["rate"].sum()], "rate", is_total=True)
        held = years[years["return_name"] == name]
        held = held.assign(charged=held["capital"] * held["taper"]).groupby("year")
        totals = held[["capital", "charged", "present_value"]].sum()
        headings = ["Year", "Capital", "After the taper", "Present value of its cost"]
        sheet.begin([f"{TITLES[str(name)]}: the run-off"], headings)
        for year, *cells in totals.itertuples():
            sheet.row(str(year), cells)
        sheet.row("Total", [np.nan, np.nan, totals["present_value"].sum()], is_total=True)
