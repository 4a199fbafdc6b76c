"""The workbook's sheets of the booked reserve. All are in the reporting currency."""

from __future__ import annotations

import pandas as pd

from reserving.reports.content import cash
from reserving.reports.content.booked import Booked
from reserving.reports.content.figures import Figures
from reserving.reports.content.gross_and_net import BASES
from reserving.reports.content.wording import capital, origin_labels, words
from reserving.reports.workbook.spreadsheet import Column, Kind, Spreadsheet, columns_of, filled

_AMOUNTS = ("unpaid", "case", "ibnr", "paid", "ultimate")
_STEPS = ("opening", "exchange", "incurred", "paid", "transferred", "closing")
_ONLY_NET = "Gross and ceded have a total only if every row is known gross."


def write_ledger(book: Spreadsheet, figures: Figures) -> None:
    """Write the sheets that this version has rows for. A plain review has none."""
    if booked := figures.booked:
        _classes(book, figures, booked)
        _ledger(book, figures, booked)
        if booked.rolled:
            _roll_forward(book, figures, booked)
            _movements(book, figures, booked)
        _cash_flows(book, figures, booked)
    _allocations(book, figures)


def _places(figures: Figures, rows: pd.DataFrame) -> list[Column]:
    by_class = rows[["reserving_class", "origin"]].rename(columns={"reserving_class": "segment"})
    return [
        Column("Class", rows["reserving_class"]),
        Column(figures.period.heading, origin_labels(by_class, figures.class_origin_months)),
        Column("Component", rows["component"]),
    ]


def _on_each_basis(rows: pd.DataFrame, suffix: str, kind: Kind = "amount") -> list[Column]:
    """Gross, ceded and net columns of one amount. A column with a gap beside net has no total."""
    is_known = rows[f"net{suffix}"].notna()
    return filled(
        *(
            Column(
                capital(words(f"{basis}{suffix}")),
                rows[f"{basis}{suffix}"],
                kind,
                total=bool(rows.loc[is_known, f"{basis}{suffix}"].notna().all()),
            )
            for basis in BASES
            if f"{basis}{suffix}" in rows
        )
    )


def _in_order(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.sort_values(["reserving_class", "component", "origin"], kind="stable")


def _classes(book: Spreadsheet, figures: Figures, booked: Booked) -> None:
    rows = booked.subtotals("class")
    homes = booked.ledger.groupby("reserving_class")[["company", "line"]].first()
    change = f"Net change in prior {figures.period.many}"
    columns = filled(
        Column("Class", rows.index.to_series()),
        *columns_of(homes.reindex(rows.index).rename(columns=capital), "text"),
        *_on_each_basis(rows, ""),
        Column("Margin in net", rows["margin"], "change", total=True),
        Column("Net 5th percentile", rows["p5"], "amount"),
        Column("Net 95th percentile", rows["p95"], "amount"),
        Column("Percentile of booked", rows["booked_percentile"], "percent"),
        Column("Net with no range", rows["without_range"], "amount"),
        Column(change, rows["development"], "change", total=True),
    )
    note = f"Filter by line or company for its subtotal. Percentiles do not add. {_ONLY_NET}"
    book.table("Booked", "The booked reserve by class", note, columns)


def _ledger(book: Spreadsheet, figures: Figures, booked: Booked) -> None:
    rows = _in_order(booked.ledger)
    columns = filled(
        *_places(figures, rows),
        Column("Company", rows["company"]),
        Column("Line", rows["line"]),
        Column("Written in", rows["currency"]),
        *(column for amount in _AMOUNTS for column in _on_each_basis(rows, f"_{amount}")),
        Column("Reason", rows["reason"]),
    )
    note = f"From the ledger view. Salvage is negative. {_ONLY_NET}"
    book.table("Ledger", "The ledger", note, columns, frozen=3)


def _roll_forward(book: Spreadsheet, figures: Figures, booked: Booked) -> None:
    rows = _in_order(booked.view("ledger_roll_forward"))
    amounts = [column for step in _STEPS for column in _on_each_basis(rows, f"_{step}")]
    amounts.sort(key=lambda column: BASES.index(column.heading.split()[0].lower()))
    note = f"Opening + exchange + incurred - paid - transferred = closing. {_ONLY_NET}"
    title = "Roll-forward of the booked reserve"
    book.table("Roll-forward", title, note, [*_places(figures, rows), *amounts], frozen=3)


def _movements(book: Spreadsheet, figures: Figures, booked: Booked) -> None:
    rows = _in_order(booked.view("ledger_movements"))
    drivers = Column("Driver", rows["driver"].map(figures.period.driver_heading))
    columns = [*_places(figures, rows), drivers, *_on_each_basis(rows, "", "change")]
    note = f"From the ledger_movements view. A positive net amount is adverse. {_ONLY_NET}"
    title = "Change in the ledger's ultimates, by driver"
    book.table("Ledger movement", title, note, columns, frozen=3)


def _cash_flows(book: Spreadsheet, figures: Figures, booked: Booked) -> None:
    rows = booked.view("ledger_cashflows")
    if rows.empty:
        return
    year = cash.payment_years(rows["period_end"], figures.report_data.valuation_date)
    amounts = [f"{basis}{suffix}" for suffix in ("", "_present_value") for basis in BASES]
    groups = rows.assign(year=year).groupby(["reserving_class", "component", "year"])
    rows = groups[amounts].sum(skipna=False).reset_index()
    columns = [
        Column("Class", rows["reserving_class"]),
        Column("Component", rows["component"]),
        Column("Paid in", rows["year"].map(cash.year_name)),
        *_on_each_basis(rows, ""),
        *_on_each_basis(rows, "_present_value"),
    ]
    note = f"By year after the valuation date, from the ledger_cashflows view. {_ONLY_NET}"
    book.table("Ledger cash flows", "Expected payments of the booked reserve", note, columns, 3)


def _allocations(book: Spreadsheet, figures: Figures) -> None:
    rows = figures.report_data.view("allocations")
    if figures.has_close and not figures.booked:
        return
    if figures.report_data.chosen is not None:
        rows = rows[rows["reserving_class"].isin(figures.described["reserving_class"])]
    if rows["net_ibnr"].isna().all():
        return
    rows = _in_order(rows)
    columns = [
        *_places(figures, rows),
        Column("Unit", rows["unit"]),
        *_on_each_basis(rows, "_ibnr"),
        Column("Share", rows["share"], "percent"),
        Column("Shared by", rows["allocated_by"]),
    ]
    note = f"From the allocations view. The units of each row of the ledger add to it. {_ONLY_NET}"
    book.table("Allocations", "IBNR by unit", note, columns, frozen=4)
