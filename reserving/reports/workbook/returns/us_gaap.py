"""The sheets of US GAAP."""

from __future__ import annotations

import numpy as np

from reserving.reports.content.report_data import ReportData
from reserving.reports.workbook.returns.exhibits import (
    LINE,
    Exhibits,
    Triangles,
    amounts,
    blanks,
    labels,
    why_blank,
)
from reserving.reports.workbook.spreadsheet import Spreadsheet


def write_us_gaap(book: Spreadsheet, data: ReportData) -> None:
    rows = data.view("us_gaap_reconciliation")
    _development(book, data, Triangles(data.view("us_gaap")))
    columns = [
        *labels(rows, line="Line", company="Company"),
        *amounts(rows, net_liability="Net liability for claims and ALAE", ulae="ULAE"),
        *amounts(rows, booked="Booked", reinsurance_recoverable="Reinsurance recoverable"),
        *amounts(rows, gross_liability="Gross liability"),
        *why_blank(rows),
    ]
    note = "Net liability + ULAE = booked. With what is recoverable, it is the gross liability."
    title = "From the development tables to the balance sheet"
    book.table("US GAAP reconciliation", title, note, columns)


def _development(book: Spreadsheet, data: ReportData, triangles: Triangles) -> None:
    totals = triangles.of_lines(data.view("us_gaap_reconciliation"))
    payout = data.view("us_gaap_payout").set_index([*LINE, "year"])["payout"].unstack()
    payouts = triangles.of_lines(payout.reset_index()).drop(columns=LINE).to_numpy()
    incurred, paid = triangles.by_year_end("incurred"), triangles.by_year_end("paid")
    ibnr, counts = (triangles.by_year_end(name)[..., -1] for name in ("ibnr", "claim_count"))
    notes = ["Claims and ALAE, net of reinsurance, at today's exchange rates."]
    largest = totals["incurred"].abs().max()
    sheet = Exhibits(book, "US GAAP", "Claims development", notes + blanks(triangles.rows), largest)
    headings, indent = (
        ["Accident year", *triangles.end_names],
        [np.nan] * (len(triangles.years) - 1),
    )
    for line, (name, total) in enumerate(zip(triangles.names, totals.itertuples(), strict=True)):
        sheet.begin([f"{name}: incurred"], [*headings, "IBNR", "Claims reported"])
        for at, year in triangles.accident_years(line):
            sheet.row(year, [*incurred[line, at].tolist(), ibnr[line, at], counts[line, at]])
        sheet.row("Total", [*indent, total.incurred], is_total=True)
        sheet.begin([f"{name}: cumulative paid"], headings)
        for at, year in triangles.accident_years(line):
            sheet.row(year, paid[line, at].tolist())
        sheet.row("Total", [*indent, total.paid], is_total=True)
        sheet.row("Liability for earlier accident years", [*indent, total.earlier_years])
        sheet.row("Liability for claims and ALAE", [*indent, total.net_liability], is_total=True)
        ages = [str(age) for age in payout.columns]
        sheet.begin([f"{name}: average annual payout of incurred claims"], ["Year of age", *ages])
        sheet.row("Share paid", payouts[line].tolist(), "percent")
