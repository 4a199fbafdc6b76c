"""The Excel workbook."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import pandas as pd

from reserving.reports.content import cash, disclosure, narrative
from reserving.reports.content.figures import Figures
from reserving.reports.content.wording import DRIVER_NAMES, count, long_date, origin_labels
from reserving.reports.workbook.factors import write_factors
from reserving.reports.workbook.selections import write_selections
from reserving.reports.workbook.spreadsheet import NAVY, Column, Kind, Spreadsheet, columns_of

_TRIANGLE_CELLS = 45_000
_CASH_ORIGINS = 1_500
_NOTES = 5_000
"""Past these sizes a sheet is too slow to write and to read, and says what it leaves out."""

_AMOUNTS = {
    "premium": "Premium",
    "paid": "Paid",
    "reported": "Reported",
    "ultimate": "Ultimate",
    "ibnr": "IBNR",
    "unpaid": "Unpaid",
    "carried_reserve": "Carried reserve",
}


def write_workbook(figures: Figures, flagged: pd.DataFrame, path: Path) -> None:
    report_data = figures.report_data
    extract = (
        f" Extract of {count(len(figures.segments), 'segment')}." if report_data.chosen else ""
    )
    subtitle = (
        f"Valued at {long_date(report_data.valuation_date)}, version {report_data.run['version']} "
        f"(run {report_data.run['run_id']}).{extract} {figures.units}."
    )
    book = Spreadsheet(path, subtitle, figures.decimals, report_data.run["published_at"])
    for write in (
        _summary,
        partial(_segments, flagged),
        _reserves,
        _movement,
        _triangles,
        write_factors,
        _cash_flows,
        _findings,
        write_selections,
        _assumptions,
    ):
        write(book, figures)
    book.close()


def _summary(book: Spreadsheet, figures: Figures) -> None:
    sheet, total, row = book.sheet("Summary", figures.title), figures.total, 2
    sheet.hide_gridlines(2)
    sheet.set_portrait()
    sheet.fit_to_pages(1, 0)
    sheet.set_column(0, 0, 44)
    sheet.set_column(1, 1, 20)
    sheet.set_column(2, 2, 64)

    def block(heading: str, lines: list[tuple[str, float | str]], kind: Kind = "amount") -> None:
        nonlocal row
        if lines := [(name, value) for name, value in lines if pd.notna(value)]:
            look = book.style(bold=True, font_color=NAVY, bottom=1)
            for column, text in enumerate([heading, "", ""]):
                sheet.write(row + 1, column, text, look)
            row += 2
        for name, value in lines:
            book.text(sheet, row, 0, name, book.style())
            if isinstance(value, str):
                book.text(sheet, row, 1, value, book.style())
            else:
                sheet.write_number(row, 1, value, book.style(kind))
            row += 1

    prose = book.style(text_wrap=True, valign="top")
    text = " ".join([*narrative.story(figures), *narrative.notes(figures)])
    sheet.set_row(row + 1, min(15 * (1 + len(text) // 125), 400))
    sheet.merge_range(row + 1, 0, row + 1, 2, "", prose)
    book.text(sheet, row + 1, 0, text, prose)
    row += 2
    totals = [(name, total[key]) for key, name in _AMOUNTS.items()]
    block(
        "Totals", [*totals, ("Carried on Schedule P Prior rows, in addition", total["prior_rows"])]
    )
    if figures.range is not None:
        ends = [("5th percentile", figures.range["p5"]), ("95th percentile", figures.range["p95"])]
        block(f"Range ({figures.range['model']} model)", [("Selected", total["reserve"]), *ends])
    block("Roll-forward", list(figures.roll_forward))
    drivers = [(DRIVER_NAMES[name][0], v) for name, v in figures.development.sum().items()]
    block(
        "Change in prior origins, by driver", [*drivers, ("Total", total["development"])], "change"
    )
    block("Provenance", list(disclosure.provenance(figures.report_data)))


def _amounts(rows: pd.DataFrame) -> list[Column]:
    given = rows[[key for key in _AMOUNTS if rows[key].notna().any()]]
    return columns_of(given.rename(columns=_AMOUNTS), "amount", total=True)


def _given(*columns: Column) -> list[Column]:
    return [column for column in columns if column.values.notna().any()]


def _segments(flagged: pd.DataFrame, book: Spreadsheet, figures: Figures) -> None:
    rows = figures.segments
    reasons = flagged["reasons"].map(" ".join).reindex(rows.index)
    columns = _given(
        Column("Segment", rows.index.to_series()),
        Column("Company", rows["company"]),
        Column("Line", rows["line"]),
        *_amounts(rows),
        Column("Carried on Prior row", rows["prior_rows"], "amount", total=True),
        Column("5th percentile", rows["p5"], "amount"),
        Column("95th percentile", rows["p95"], "amount"),
        Column("Change in prior origins", rows["development"], "change", total=True),
        Column("Needs attention", reasons.fillna("No: in line with expectation.")),
    )
    note = "Percentiles are of the reserve, and do not add. The Summary has the range of the total."
    book.table("Segments", "Reserves by segment", note, columns)


def _reserves(book: Spreadsheet, figures: Figures) -> None:
    rows = figures.origins
    adjustments = rows[["recoveries", "override"]]
    columns = _given(
        Column("Segment", rows["segment"]),
        Column("Origin", rows["label"]),
        *_amounts(rows),
        Column(
            "Loss ratio", rows["ultimate"] / rows["premium"].where(rows["premium"] > 0), "percent"
        ),
        *columns_of(adjustments.where(adjustments != 0).rename(columns=str.title), "amount", True),
        Column("Reason", rows["reason"]),
    )
    book.table("Reserves", "Reserves by origin", "From the reserves view.", columns, frozen=2)


def _movement(book: Spreadsheet, figures: Figures) -> None:
    rows = figures.rolled.sort_values(["segment", "origin"])
    places = pd.MultiIndex.from_frame(rows[["segment", "origin"]])
    drivers = figures.movements.reindex(places).rename(columns=lambda name: DRIVER_NAMES[name][0])
    columns = [
        Column("Segment", rows["segment"]),
        Column("Origin", origin_labels(rows, figures.described["origin_months"])),
        Column("Prior ultimate", rows["prior_ultimate"], "amount", total=True),
        *columns_of(drivers.where(drivers != 0), "change", total=True),
        Column("Ultimate", rows["ultimate"], "amount", total=True),
    ]
    note = "There is no earlier valuation to compare with."
    if since := figures.report_data.prior_date:
        note = f"Since {long_date(since)}; positive is adverse. From the movements view."
    book.table("Movement", "Change in ultimate losses, by driver", note, columns, frozen=2)


def _in_order(rows: pd.DataFrame, *keys: str) -> pd.DataFrame:
    return rows.sort_values(["segment", *keys], kind="stable")


def _triangles(book: Spreadsheet, figures: Figures) -> None:
    shown = figures.largest(figures.triangle_cells, _TRIANGLE_CELLS)
    cells = figures.report_data.view("triangles", shown).set_index(
        ["segment", "origin", "age_months"]
    )
    amounts = cells[["paid", "reported"]].rename_axis(columns="measure").stack().dropna()
    wide = amounts.unstack("age_months").sort_index(axis=1)
    rows = _in_order(wide.reset_index(), "measure", "origin")
    columns = [
        Column("Segment", rows["segment"]),
        Column("Measure", rows["measure"]),
        Column("Origin", origin_labels(rows, figures.described["origin_months"])),
        *columns_of(rows[wide.columns], "amount"),
    ]
    note = f"By age in months. From the triangles view. {figures.left_out(shown)}"
    book.table("Triangles", "Cumulative losses", note, columns, frozen=3)


def _cash_flows(book: Spreadsheet, figures: Figures) -> None:
    by_origin = len(figures.origins) <= _CASH_ORIGINS
    keys = ["segment", "origin"] if by_origin else ["segment"]
    paid = pd.concat(
        cash.by_year(
            figures.report_data.view("cashflows", block), figures.report_data.valuation_date, keys
        )
        for block in figures.blocks()
    )
    years = paid.pivot(index=keys, columns="year", values="amount").sort_index()
    sums = paid.groupby(keys)[["amount", "present_value"]].sum().reset_index()
    names = {year: f"Year {year}" if year <= cash.YEARS else "Later" for year in years}
    labels = origin_labels(sums, figures.described["origin_months"]) if by_origin else None
    columns = [
        Column("Segment", sums["segment"]),
        *([] if labels is None else [Column("Origin", labels)]),
        Column("Unpaid", sums["amount"], "amount", total=True),
        Column("Present value", sums["present_value"], "amount", total=True),
        *columns_of(years.rename(columns=names), "amount", total=True),
    ]
    note = (
        "By year after the valuation date. The cashflows view has each origin and period."
        f"{'' if narrative.is_discounted(figures) else ' No discount rate is set.'}"
    )
    book.table("Cash flows", "Expected payments", note, columns, frozen=len(keys))


def _findings(book: Spreadsheet, figures: Figures) -> None:
    rows, note = figures.findings, "From the findings view."
    is_note = rows["severity"] == "info"
    if is_note.sum() > _NOTES:
        rows = rows[~is_note]
        note = f"Warnings only. The findings view has {is_note.sum():,} more, for information."
    rows = rows.sort_values(["severity", "rule"], ascending=[False, True], kind="stable")
    names = ["severity", "rule", "segment", "message", "source"]
    book.table("Findings", "Findings", note, [Column(n.title(), rows[n]) for n in names])


def _assumptions(book: Spreadsheet, figures: Figures) -> None:
    keys = ["segment_pattern", "key"]
    changed = disclosure.changes(figures.report_data)[[*keys, "value_before"]].fillna("not set")
    rows = disclosure.in_force(figures.report_data).merge(changed, on=keys, how="outer")
    rows["source"] = rows["is_default"].map({True: "default", False: "stated"}).fillna("removed")
    rows = rows.iloc[
        (rows["value_before"].isna() * 2 + (rows["source"] == "default")).argsort(kind="stable")
    ]
    headings = {
        "segment_pattern": "Segments",
        "key": "Assumption",
        "value": "Value",
        "source": "Source",
        "value_before": "Changed from",
        "reason": "Reason",
    }
    columns = [Column(heading, rows[key]) for key, heading in headings.items()]
    note = "Changes since the prior valuation come first, then what is stated, then the defaults."
    book.table("Assumptions", "Assumptions", note, columns, frozen=2)
