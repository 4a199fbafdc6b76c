"""The Excel workbook."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import pandas as pd

from reserving.reports.content import cash
from reserving.reports.content.figures import Figures
from reserving.reports.content.story import notes
from reserving.reports.content.wording import capital, count, long_date, origin_labels
from reserving.reports.workbook.evidence import write_link_ratios, write_method_ultimates
from reserving.reports.workbook.explanation import write_claims, write_held
from reserving.reports.workbook.factors import write_factors
from reserving.reports.workbook.ledger import write_ledger
from reserving.reports.workbook.returns.sheets import write_returns
from reserving.reports.workbook.selections import write_selections
from reserving.reports.workbook.spreadsheet import Column, Spreadsheet, columns_of, filled
from reserving.reports.workbook.summary import AMOUNT_NAMES, write_summary

_TRIANGLE_CELLS = 45_000
_CASH_ORIGINS = 1_500
_NOTES = 5_000
"""Past these sizes a sheet is too slow to write and to read, and says what it leaves out."""


def write_workbook(figures: Figures, flagged: pd.DataFrame, path: Path) -> None:
    """Write the workbook. `flagged` is what `attention` found."""
    report_data = figures.report_data
    extract = (
        f" Extract of {count(len(figures.segments), 'segment')}." if report_data.chosen else ""
    )
    estimated = ", estimated from earlier data" if figures.is_estimated else ""
    version = (
        f"Valued at {long_date(report_data.valuation_date)}, version {report_data.run['version']} "
        f"(run {report_data.run['run_id']}){estimated}.{extract}"
    )
    subtitle = f"{version} {figures.units}."
    book = Spreadsheet(path, subtitle, figures.decimals, report_data.run["published_at"])
    write_summary(book, figures)
    write_ledger(book, figures)
    write_returns(book, figures)
    if "currency" in figures.likeness.differences:
        book.subtitle = f"{version} Amounts in each segment's own currency."
    for write in (
        partial(_segments, flagged),
        _reserves,
        _movement,
        write_claims,
        write_held,
        write_method_ultimates,
        _triangles,
        write_link_ratios,
        write_factors,
        _cash_flows,
        _findings,
        write_selections,
        _assumptions,
    ):
        write(book, figures)
    book.close()


def _amounts(figures: Figures, rows: pd.DataFrame) -> list[Column]:
    given = rows[[key for key in AMOUNT_NAMES if rows[key].notna().any()]]
    return columns_of(given.rename(columns=AMOUNT_NAMES), "amount", total=figures.alike)


def _kinds(figures: Figures, segments: pd.Series) -> list[Column]:
    """What tells unlike segments apart, so that a reader can filter to those that add."""
    kinds = figures.likeness.kinds
    return [Column(k.title(), segments.map(kinds[k])) for k in figures.likeness.differences]


def _segments(flagged: pd.DataFrame, book: Spreadsheet, figures: Figures) -> None:
    rows = figures.segments
    reasons = flagged["reasons"].map(" ".join).reindex(rows.index)
    columns = filled(
        Column("Segment", rows.index.to_series()),
        Column("Company", rows["company"]),
        Column("Line", rows["line"]),
        *_kinds(figures, rows.index.to_series()),
        *_amounts(figures, rows),
        Column("Carried on Prior row", rows["prior_rows"], "amount", total=figures.alike),
        Column("5th percentile", rows["p5"], "amount"),
        Column("95th percentile", rows["p95"], "amount"),
        Column(
            f"Change in prior {figures.period.many}",
            rows["development"],
            "change",
            total=figures.alike,
        ),
        Column("Needs attention", reasons.fillna("No: in line with expectation.")),
    )
    note = "Percentiles are of the reserve, and do not add. " + (
        figures.likeness.why_no_total or "The Summary has the range of the total."
    )
    book.table("Segments", "Reserves by segment", note, columns)


def _reserves(book: Spreadsheet, figures: Figures) -> None:
    rows = figures.origins
    adjustments = rows[["recoveries", "override"]]
    columns = filled(
        Column("Segment", rows["segment"]),
        Column(figures.period.heading, rows["label"]),
        *_kinds(figures, rows["segment"]),
        *_amounts(figures, rows),
        Column(
            "Loss ratio", rows["ultimate"] / rows["premium"].where(rows["premium"] > 0), "percent"
        ),
        *columns_of(
            adjustments.where(adjustments != 0).rename(columns=str.title), "amount", figures.alike
        ),
        Column("Paid and reported are", rows["estimated"].map({True: "estimated"})),
        Column("Reason", rows["reason"]),
    )
    note = f"From the reserves view. {figures.likeness.why_no_total}"
    book.table("Reserves", f"Reserves by {figures.period.one}", note, columns, frozen=2)


def _movement(book: Spreadsheet, figures: Figures) -> None:
    rows = figures.rolled.sort_values(["segment", "origin"])
    places = pd.MultiIndex.from_frame(rows[["segment", "origin"]])
    drivers = figures.movements.reindex(places).rename(columns=figures.period.driver_heading)
    columns = [
        Column("Segment", rows["segment"]),
        Column(figures.period.heading, origin_labels(rows, figures.origin_months)),
        Column("Prior ultimate", rows["prior_ultimate"], "amount", total=figures.alike),
        *columns_of(drivers.where(drivers != 0), "change", total=figures.alike),
        Column("Ultimate", rows["ultimate"], "amount", total=figures.alike),
    ]
    note = "There is no earlier valuation to compare with."
    if since := figures.report_data.prior_date:
        but = ", except in salvage and ceded amounts" * bool((figures.likeness.senses < 0).any())
        note = (
            f"Since {long_date(since)}; positive is adverse{but}. From the movements view. "
            f"{figures.likeness.why_no_total}"
        )
    book.table("Movement", "Change in ultimate losses, by driver", note, columns, frozen=2)


def _in_order(rows: pd.DataFrame, *keys: str) -> pd.DataFrame:
    return rows.sort_values(["segment", *keys], kind="stable")


def _triangles(book: Spreadsheet, figures: Figures) -> None:
    shown = figures.sizes.largest(figures.sizes.triangle_cells, _TRIANGLE_CELLS)
    cells = figures.report_data.view("triangles", shown).set_index(
        ["segment", "origin", "age_months"]
    )
    amounts = cells[["paid", "reported"]].rename_axis(columns="measure").stack().dropna()
    wide = amounts.unstack("age_months").sort_index(axis=1)
    rows = _in_order(wide.reset_index(), "measure", "origin")
    columns = [
        Column("Segment", rows["segment"]),
        Column("Measure", rows["measure"]),
        Column(figures.period.heading, origin_labels(rows, figures.origin_months)),
        *columns_of(rows[wide.columns], "amount"),
    ]
    estimated = cells[cells["estimated"].eq(True)].reset_index("age_months")["age_months"]
    ages = estimated.astype("str").groupby(["segment", "origin"]).agg(", ".join)
    places = pd.MultiIndex.from_frame(rows[["segment", "origin"]])
    columns[3:3] = filled(Column("Estimated at age", ages.reindex(places)))
    note = f"By age in months. From the triangles view. {figures.sizes.left_out(shown)}"
    book.table("Triangles", "Cumulative losses", note, columns, frozen=3)


def _cash_flows(book: Spreadsheet, figures: Figures) -> None:
    by_origin = len(figures.origins) <= _CASH_ORIGINS
    keys = ["segment", "origin"] if by_origin else ["segment"]
    paid = pd.concat(
        cash.by_year(
            figures.report_data.view("cashflows", block), figures.report_data.valuation_date, keys
        )
        for block in figures.sizes.blocks()
    )
    years = paid.pivot(index=keys, columns="year", values="amount").sort_index()
    sums = paid.groupby(keys)[["amount", "present_value"]].sum().reset_index()
    labels = origin_labels(sums, figures.origin_months) if by_origin else None
    columns = [
        Column("Segment", sums["segment"]),
        *([] if labels is None else [Column(figures.period.heading, labels)]),
        Column("Unpaid", sums["amount"], "amount", total=figures.alike),
        Column("Present value", sums["present_value"], "amount", total=figures.alike),
        *columns_of(years.rename(columns=cash.year_name), "amount", total=figures.alike),
    ]
    note = (
        "By year after the valuation date. The cashflows view has each period. "
        f"{'' if notes.is_discounted(figures) else 'No discount rate is set. '}"
        f"{figures.likeness.why_no_total}"
    )
    book.table("Cash flows", "Expected payments", note, columns, frozen=len(keys))


def _findings(book: Spreadsheet, figures: Figures) -> None:
    rows, note = figures.findings, "From the findings view."
    is_note = rows["severity"] == "info"
    if is_note.sum() > _NOTES:
        rows = rows[~is_note]
        note = f"Warnings only. The findings view has {is_note.sum():,} more, for information."
    names = ["severity", "rule", "segment", "message", "source"]
    columns = [Column(name.title(), rows[name]) for name in names]
    columns.append(Column("Amount in question", rows["amount"], "amount"))
    order = "Results to check before signing come first, then warnings by their amount."
    book.table("Findings", "Findings", f"{order} {note}", columns)


def _assumptions(book: Spreadsheet, figures: Figures) -> None:
    keys, changed = ["segment_pattern", "topic"], figures.assumptions.changed_keys
    changed = changed.assign(value_before=changed["value_before"].fillna("not set"))
    now = figures.assumptions.keys
    unchanged = now[~now.set_index(keys).index.isin(changed.set_index(keys).index)]
    rows = pd.concat([changed, unchanged.sort_values("is_default", kind="stable")])
    rows["source"] = rows["is_default"].map({True: "default", False: "stated"}).fillna("removed")
    rows["text"] = rows["text"].map(capital, na_action="ignore")
    headings = {
        "scope": "Segments",
        "subject": "Subject",
        "text": "In force",
        "reason": "Reason",
        "source": "Source",
        "key": "Assumption",
        "value": "Value",
        "value_before": "Changed from",
    }
    columns = [Column(heading, rows[key]) for key, heading in headings.items()]
    note = (
        "Changes since the prior valuation come first, then what is stated, then the defaults. "
        "Values that a later block replaces, or that are for another date, are left out."
    )
    book.table("Assumptions", "Assumptions in force", note, columns, frozen=2)
