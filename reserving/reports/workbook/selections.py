"""The sheet on which an actuary changes selections. `edits` reads it back.

Each row keeps its published values in hidden columns, so that a change is told from them
however the rows have been sorted.
"""

from __future__ import annotations

from typing import Any

import pandas as pd
from xlsxwriter.utility import xl_rowcol_to_cell

from reserving.assumptions.section import MEASURES
from reserving.methods.registry import method_names
from reserving.reports.content.figures import Figures
from reserving.reports.content.report_data import among
from reserving.reports.content.wording import words
from reserving.reports.workbook import evidence
from reserving.reports.workbook.spreadsheet import (
    HEADER_ROW,
    Column,
    Kind,
    Spreadsheet,
    columns_of,
    filled,
)

SHEET, METHODS_SHEET = "Selections", "Methods"
SEGMENT, KIND, PLACE = "Segment", "Row", "Age or origin"
FACTORS: dict[str, str] = {measure: f"{measure.capitalize()} factor" for measure in MEASURES}
LOSS_RATIO, ULTIMATE, REASON = "Expected loss ratio", "Ultimate", "Reason"
WEIGHT = "Weight on "
PUBLISHED = "Published: "

_SPARE = f"{WEIGHT}(choose)"
_PRIOR_WEIGHTS = "Prior weights"
_OFFERED = ["paid_chain_ladder", "reported_chain_ladder", "paid_bf", "reported_bf"]
_ROWS = 4_000
_NOTE = (
    "Change any yellow cell, give a reason and save. Then add --selections FILE to `reserveflow "
    "what-if` to see the effect, or to `reserveflow run` to publish it; --keep also writes the "
    "changes to reserveflow.toml. Only changed cells count; they turn orange. White columns are "
    "for reference. Factors come first, and ultimates and weights are to their right. A row's "
    "weights must add to 100%. The loss ratio acts through the bf, benktander and expected_loss "
    "methods only. Changing an ultimate overrides all the methods."
)


def write_selections(book: Spreadsheet, figures: Figures) -> None:
    sizes = figures.sizes.age_counts + figures.origins.groupby("segment").size()
    shown = figures.sizes.largest(sizes, _ROWS)
    factors, beside_factors = _factor_rows(figures, shown)
    origins, beside_ultimate, weights = _origin_rows(figures, shown)
    rows = pd.concat([factors, origins], ignore_index=True).sort_values("segment", kind="stable")
    editable: dict[str, Kind] = {
        **dict.fromkeys(FACTORS.values(), "factor"),
        LOSS_RATIO: "percent",
        ULTIMATE: "amount",
        **dict.fromkeys([*weights, _SPARE], "percent"),
        REASON: "text",
    }
    rows = rows.reindex(columns=list(dict.fromkeys([*rows, *editable])))
    beside = {
        FACTORS["reported"]: columns_of(rows[beside_factors], "factor"),
        ULTIMATE: columns_of(rows[beside_ultimate], "amount"),
        _SPARE: [Column(_PRIOR_WEIGHTS, rows[_PRIOR_WEIGHTS])],
    }
    columns = [
        Column(SEGMENT, rows["segment"]),
        Column(KIND, rows[KIND]),
        Column(PLACE, rows[PLACE]),
    ]
    for name, kind in editable.items():
        columns += [Column(name, rows[name], kind), *filled(*beside.get(name, []))]
    columns += [Column(PUBLISHED + n, rows[n], kind, hidden=True) for n, kind in editable.items()]
    note = f"{_NOTE} {figures.sizes.left_out(shown)}"
    sheet = book.table(SHEET, "Selections to edit", note, columns, frozen=3)
    _mark_inputs(book, sheet, [column.heading for column in columns], list(editable), len(rows))
    estimated = figures.report_data.view("estimate_totals", shown)["method"]
    methods = list(dict.fromkeys([*method_names(), *estimated]))
    _offer_methods(book, sheet, [column.heading for column in columns].index(_SPARE), methods)


def _factor_rows(figures: Figures, segments: list[str]) -> tuple[pd.DataFrame, list[str]]:
    """The rows, and the headings of the columns that stand beside their factors."""
    factors = figures.report_data.view("factors", segments)
    keys = ["segment", "age_months", "is_tail"]
    rows = factors.pivot(index=keys, columns="measure", values="factor").sort_index().reset_index()
    rows[KIND] = rows["is_tail"].map({True: "Tail", False: "Factor"})
    rows[PLACE] = rows["age_months"].astype("str")
    beside = evidence.beside_factors(figures, segments, rows)
    return rows.rename(columns=FACTORS).join(beside), list(beside)


def _origin_rows(
    figures: Figures, segments: list[str]
) -> tuple[pd.DataFrame, list[str], list[str]]:
    """The rows, the headings of the columns beside their ultimate, and those of their weights."""
    keys = ["segment", "origin"]
    rows = figures.origins[among(figures.origins["segment"], segments)].set_index(keys)
    ultimates = evidence.method_ultimates(figures, segments).reindex(rows.index)
    on_ratio = [f"{measure}_expected_loss" for measure in reversed(MEASURES)]
    expected = ultimates.reindex(columns=on_ratio).bfill(axis=1)[on_ratio[0]]
    methods = list(dict.fromkeys([*evidence.methods_in_use(figures, segments), *_OFFERED]))
    weights = figures.report_data.view("selections", segments)
    weights = weights.pivot(index=keys, columns="method", values="weight").reindex(columns=methods)
    weights = weights.rename(columns=_heading)
    beside = ultimates.reindex(columns=methods).rename(columns=lambda m: f"Ultimate by {words(m)}")
    before = figures.prior_ultimates.set_index(keys)["ultimate"]
    beside.insert(0, "Prior ultimate", before.reindex(rows.index))
    own = {
        KIND: "Origin",
        PLACE: rows["label"],
        LOSS_RATIO: expected / rows["premium"].where(rows["premium"] > 0),
        ULTIMATE: rows["ultimate"],
        _PRIOR_WEIGHTS: evidence.weights_in_words(
            figures.history.prior_judgement("selections", segments), rows
        ),
        REASON: rows["reason"],
    }
    table = pd.DataFrame(own).join(beside).join(weights).reset_index()
    return table, list(beside), list(weights)


def _heading(method: str) -> str:
    return WEIGHT + method.replace("_", " ")


def _mark_inputs(
    book: Spreadsheet, sheet: Any, headings: list[str], editable: list[str], height: int
) -> None:
    """Colour cells yellow where they can be changed and orange once they are, and check entries."""
    top, bottom = HEADER_ROW + 1, HEADER_ROW + height
    kind = xl_rowcol_to_cell(top, headings.index(KIND), col_abs=True)
    orange = book.book.add_format({"bg_color": "#F8C98A", "bold": True})
    yellow = book.book.add_format({"bg_color": "#FFFBE0", "border": 1, "border_color": "#E4DFBF"})
    for name in editable:
        column = headings.index(name)
        cells = (top, column, bottom, column)
        published = xl_rowcol_to_cell(top, headings.index(PUBLISHED + name))
        changed = f"={xl_rowcol_to_cell(top, column)}<>{published}"
        edited = {"type": "formula", "criteria": changed, "format": orange, "stop_if_true": True}
        sheet.conditional_format(*cells, edited)
        rows = (
            '<>""' if name == REASON else '<>"Origin"' if name in FACTORS.values() else '="Origin"'
        )
        open_to_edit = {"type": "formula", "criteria": f"={kind}{rows}", "format": yellow}
        sheet.conditional_format(*cells, open_to_edit)
        if name in FACTORS.values():
            sheet.data_validation(*cells, {"validate": "decimal", "criteria": ">", "value": 0})
        elif name.startswith(WEIGHT):
            share = {"validate": "decimal", "criteria": "between", "minimum": 0, "maximum": 1}
            sheet.data_validation(*cells, share)
    reason = headings.index(REASON)
    sheet.set_column(reason, reason, 48, book.style())


def _offer_methods(book: Spreadsheet, sheet: Any, column: int, methods: list[str]) -> None:
    """Let a column's heading be picked from a list of the methods, which a hidden sheet holds."""
    names = book.book.add_worksheet(METHODS_SHEET)
    names.hide()
    for row, method in enumerate(methods):
        book.text(names, row, 0, _heading(method))
    choice = {"validate": "list", "source": f"={METHODS_SHEET}!$A$1:$A${len(methods)}"}
    sheet.data_validation(HEADER_ROW, column, HEADER_ROW, column, choice)
