"""The sheets of IFRS 17."""

from __future__ import annotations

import numpy as np
import pandas as pd

from reserving.close.booking.rows import BASES, CLASS, group_numbers
from reserving.core.arrays import Floats, finite
from reserving.reports.content.report_data import ReportData
from reserving.reports.content.wording import long_date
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

_ITEMS = {
    "opening": "Opening liability",
    "incurred_claims": "Claims of the current accident year",
    "changes_in_estimates": "Changes in estimates of earlier years",
    "ulae": "Change in the reserve for ULAE",
    "unwinding": "Unwinding of discount",
    "curve_change": "Change of yield curve",
    "exchange": "Exchange differences",
    "paid": "Claims paid",
    "transferred": "Transferred, or first measured",
    "closing": "Closing liability",
}
_PARTS = {
    "present_value": "present value",
    "risk_adjustment": "risk adjustment",
    "liability": "total",
}


def write_ifrs17(book: Spreadsheet, data: ReportData) -> None:
    rows = data.view("ifrs17")
    columns = [
        *labels(rows, reserving_class="Class", company="Company", currency="Written in"),
        *amounts(rows, booked="Booked", margin="Management's margin", discount="Discount"),
        *amounts(rows, present_value="Present value", risk_adjustment="Risk adjustment"),
        *amounts(rows, liability="Liability"),
        *labels(rows, "percent", confidence_level="Confidence level of the company"),
        *labels(rows, "percent", class_confidence_level="Of the class alone"),
        *amounts(rows, gross_present_value="Gross present value"),
        *amounts(rows, gross_risk_adjustment="Gross risk adjustment"),
        *amounts(rows, gross_liability="Gross liability", ceded_liability="Reinsurance asset"),
        *why_blank(rows),
    ]
    note = (
        "Net, unless named otherwise. Booked - margin - discount = present value. Confidence "
        f"levels are by the {rows['range_model'].iloc[0]} range model."
    )
    book.table("IFRS 17", "IFRS 17 liability for incurred claims", note, columns)
    _movement(book, data)
    _development(book, Triangles(data.view("ifrs17_development")), rows)


def _movement(book: Spreadsheet, data: ReportData) -> None:
    rows = data.view("ifrs17_movements")
    if rows.empty:
        return
    place = group_numbers(rows, CLASS)
    classes = rows[CLASS].iloc[np.unique(place, return_index=True)[1]]
    item = pd.Index(_ITEMS).get_indexer(pd.Index(rows["item"]))
    basis = pd.Index(BASES).get_indexer(pd.Index(rows["reinsurance"]))
    cells = np.full((len(classes), len(_ITEMS), len(BASES), len(_PARTS)), np.nan)
    cells[place, item, basis] = rows[list(_PARTS)]
    since = long_date(rows["prior_valuation_date"].iloc[0])
    notes = [f"Paragraph 100, since {since}. Ceded is the reinsurance asset.", *blanks(rows)]
    largest = np.abs(finite(cells, 0.0).sum(axis=0)).max()
    sheet = Exhibits(book, "IFRS 17 movement", "Movement in the liability", notes, largest)

    def exhibit(title: str, own: Floats) -> None:
        known = np.asarray(np.isfinite(own).any(axis=(0, 2)))
        named = [name.title() for name, is_known in zip(BASES, known, strict=True) if is_known]
        sheet.begin([title], ["", *(f"{b} {part}" for b in named for part in _PARTS.values())])
        for (key, name), values in zip(_ITEMS.items(), own[:, known], strict=True):
            is_end = key in ("opening", "closing")
            if is_end or finite(values, 0.0).any():
                sheet.row(name, values.ravel().tolist(), is_total=is_end)

    if len(classes) > 1:
        exhibit("All classes", cells.sum(axis=0))
    twice = classes["reserving_class"].duplicated(keep=False)
    for name, currency, is_twice, own in zip(*classes.to_numpy().T, twice, cells, strict=True):
        exhibit(f"{name} ({currency})" if is_twice else name, own)


def _development(book: Spreadsheet, triangles: Triangles, classes: pd.DataFrame) -> None:
    notes = ["Paragraph 130: undiscounted estimates of ultimate claims, at today's exchange rates."]
    largest = triangles.rows.filter(regex="^(gross|net)_").abs().max().max() * len(triangles.years)
    sheet = Exhibits(
        book, "IFRS 17 development", "Claims development", notes + blanks(triangles.rows), largest
    )
    by_line = classes.groupby(LINE, dropna=False)[list(classes.select_dtypes(float))]
    totals = triangles.of_lines(by_line.sum(skipna=False).reset_index())
    ages = ["Year of claim", *(f"{n} later" for n in range(1, len(triangles.years)))]
    headings, indent = (
        ["Accident year", *ages, "Paid to date", "Unpaid"],
        [np.nan] * (len(ages) + 1),
    )
    for basis, prefix in (("gross", "gross_"), ("net", "")):
        estimates = triangles.by_age(f"{basis}_ultimate")
        paid, unpaid = (triangles.by_year_end(f"{basis}_{n}")[..., -1] for n in ("paid", "unpaid"))
        claims = np.where(triangles.exists, unpaid, 0.0)
        whole, value, adjustment, liability = (
            totals[prefix + name].to_numpy()
            for name in ("undiscounted", "present_value", "risk_adjustment", "liability")
        )
        below = {
            "Earlier accident years": claims[:, 0],
            "ULAE": whole - claims.sum(axis=1),
            "Discount": value - whole,
            "Risk adjustment": adjustment,
        }
        for line, name in enumerate(triangles.names):
            if not np.isfinite(estimates[line]).any():
                continue
            sheet.begin([f"{name}: {basis}"], headings)
            for at, year in triangles.accident_years(line):
                sheet.row(year, [*estimates[line, at].tolist(), paid[line, at], unpaid[line, at]])
            for label, values in below.items():
                sheet.row(label, [*indent, values[line]])
            sheet.row("Liability for incurred claims", [*indent, liability[line]], is_total=True)
