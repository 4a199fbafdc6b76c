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
from reserving.reports.workbook.spreadsheet import HEADER_ROW, Column, Kind, Spreadsheet

SHEET = "Selections"
SEGMENT, KIND, PLACE = "Segment", "Row", "Age or origin"
FACTORS: dict[str, str] = {measure: f"{measure.capitalize()} factor" for measure in MEASURES}
LOSS_RATIO, ULTIMATE, REASON = "Expected loss ratio", "Ultimate", "Reason"
WEIGHT = "Weight on "
PUBLISHED = "Published: "

_SPARE = f"{WEIGHT}(choose)"
_OFFERED = ["paid_chain_ladder", "reported_chain_ladder", "paid_bf", "reported_bf"]
_ROWS = 4_000
_NOTE = (
    "Change any yellow cell, give a reason and save. Then add --selections FILE to `reserveflow "
    "what-if` to see the effect, or to `reserveflow run` to publish it. Only changed cells count; "
    "they turn orange. An origin's weights must add to 100%. The loss ratio acts through the bf, "
    "benktander and expected_loss methods only. Changing an ultimate overrides all the methods."
)


def write_selections(book: Spreadsheet, figures: Figures) -> None:
    sizes = figures.age_counts + figures.origins.groupby("segment").size()
    shown = figures.largest(sizes, _ROWS)
    origins, weights = _origin_rows(figures, shown)
    rows = pd.concat([_factor_rows(figures, shown), origins], ignore_index=True)
    rows = rows.sort_values("segment", kind="stable")
    kinds: dict[str, Kind] = {
        **dict.fromkeys(FACTORS.values(), "factor"),
        LOSS_RATIO: "percent",
        ULTIMATE: "amount",
        **dict.fromkeys([*weights, _SPARE], "percent"),
        REASON: "text",
    }
    rows = rows.reindex(columns=["segment", KIND, PLACE, *kinds])
    keys = [Column(SEGMENT, rows["segment"]), Column(KIND, rows[KIND]), Column(PLACE, rows[PLACE])]
    editable = [Column(name, rows[name], kind) for name, kind in kinds.items()]
    kept = [Column(PUBLISHED + c.heading, c.values, c.kind, hidden=True) for c in editable]
    note = f"{_NOTE} {figures.left_out(shown)}"
    sheet = book.table(SHEET, "Selections to edit", note, [*keys, *editable, *kept], len(keys))
    _mark_inputs(book, sheet, len(keys), len(editable), len(rows))


def _factor_rows(figures: Figures, segments: list[str]) -> pd.DataFrame:
    factors = figures.report_data.view("factors", segments)
    keys = ["segment", "age_months", "is_tail"]
    rows = factors.pivot(index=keys, columns="measure", values="factor").sort_index().reset_index()
    rows[KIND] = rows["is_tail"].map({True: "Tail", False: "Factor"})
    return rows.assign(**{PLACE: rows["age_months"].astype("str")}).rename(columns=FACTORS)


def _origin_rows(figures: Figures, segments: list[str]) -> tuple[pd.DataFrame, list[str]]:
    """The rows, and the headings of their weights."""
    keys, view = ["segment", "origin"], figures.report_data.view
    rows = figures.origins[figures.origins["segment"].isin(segments)].set_index(keys)
    methods = [f"{measure}_expected_loss" for measure in reversed(MEASURES)]
    expected = view("estimates", segments).query("method in @methods")
    expected = expected.pivot(index=keys, columns="method", values="ultimate")
    expected = expected.reindex(index=rows.index, columns=methods).bfill(axis=1)[methods[0]]
    weights = view("selections", segments).pivot(index=keys, columns="method", values="weight")
    used = weights.count().sort_values(ascending=False, kind="stable").index
    weights = weights.reindex(columns=list(dict.fromkeys([*used, *_OFFERED])))
    weights.columns = [_heading(method) for method in weights]
    own = {
        KIND: "Origin",
        PLACE: rows["label"],
        LOSS_RATIO: expected / rows["premium"].where(rows["premium"] > 0),
        ULTIMATE: rows["ultimate"],
        REASON: rows["reason"],
    }
    return pd.DataFrame(own).join(weights).reset_index(), list(weights)


def _heading(method: str) -> str:
    return WEIGHT + method.replace("_", " ")


def _mark_inputs(book: Spreadsheet, sheet: Any, first: int, count: int, height: int) -> None:
    """Yellow where a cell can be changed and orange where it has been, with checks on entry."""
    top, bottom, reason = HEADER_ROW + 1, HEADER_ROW + height, first + count - 1
    kind, split = xl_rowcol_to_cell(top, 1, col_abs=True), first + len(FACTORS)
    changed = f"={xl_rowcol_to_cell(top, first)}<>{xl_rowcol_to_cell(top, first + count)}"
    orange = book.book.add_format({"bg_color": "#F8C98A", "bold": True})
    yellow = book.book.add_format({"bg_color": "#FFFBE0", "border": 1, "border_color": "#E4DFBF"})
    edited = {"type": "formula", "criteria": changed, "format": orange, "stop_if_true": True}
    sheet.conditional_format(top, first, bottom, reason, edited)
    for left, right, rows in (
        (first, split - 1, f'={kind}<>"Origin"'),
        (split, reason - 1, f'={kind}="Origin"'),
        (reason, reason, f'={kind}<>""'),
    ):
        rule = {"type": "formula", "criteria": rows, "format": yellow}
        sheet.conditional_format(top, left, bottom, right, rule)
    sheet.set_column(reason, reason, 48, book.style())
    above_zero = {"validate": "decimal", "criteria": ">", "value": 0}
    sheet.data_validation(top, first, bottom, split - 1, above_zero)
    share = {"validate": "decimal", "criteria": "between", "minimum": 0, "maximum": 1}
    sheet.data_validation(top, split + 2, bottom, reason - 1, share)
    names = book.book.add_worksheet("Methods")
    names.hide()
    names.write_column(0, 0, [_heading(method) for method in method_names()])
    choice = {"validate": "list", "source": f"=Methods!$A$1:$A${len(method_names())}"}
    sheet.data_validation(HEADER_ROW, reason - 1, HEADER_ROW, reason - 1, choice)
