"""Keeping a table's account while it is read: each cell is either still due or left out."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from reserving.core.arrays import Bools, Floats, Ints
from reserving.core.errors import DataRefused
from reserving.readers.base.account import (
    HELD,
    LABELS,
    NOT_A_NUMBER,
    NOT_USED,
    READ,
    USED,
    Account,
    Entry,
)
from reserving.readers.base.context import Context, listing, quote, rough_amount
from reserving.readers.base.sheets import Column, cell_text
from reserving.readers.interpretation.table import Table
from reserving.readers.values.numbers import read_amounts
from reserving.readers.values.vocabulary import LOSSES

_RARE = 0.05
"""A column with no more than this share of blanks does not use a blank to mean zero."""


def filled(column: Column) -> Bools:
    """Which rows of a column hold anything."""
    return np.asarray(column.each(is_filled, bool))


def is_filled(values: pa.Array) -> pa.Array:
    """`filled` for one chunk of values."""
    if pa.types.is_string(values.type):
        blank = pc.or_(pc.equal(values, ""), pc.utf8_is_space(values))
        return pc.invert(blank.fill_null(True))
    return pc.invert(pc.is_null(values, nan_is_null=True))


def total_of(column: Column, context: Context) -> float | None:
    """The total of cells that are being left out. What is not a number counts for nothing."""
    quiet, rows = replace(context, notes=[]), np.zeros(len(filled(column)), np.int64)
    try:
        amounts = read_amounts({"": column}, rows, quiet)[""]
    except DataRefused:
        labels = column.labels()
        amounts = labels.spread([rough_amount(text) for text in labels.texts], float)
    known = np.isfinite(amounts)
    return float(amounts[known].sum()) if known.any() else None


def opened(table: Table, counts_rows: bool = False) -> Table:
    """The table with an account of the cells in its amount columns, if it has none yet."""
    if table.account is not None:
        return table
    first = int(table.rows[0]) if len(table.rows) else None
    account = table.context.open_account(first)
    account.counts_rows = counts_rows
    if counts_rows:
        account.entries.append(Entry(HELD, 0, rows=len(table.rows), row=first))
    for column in table.amounts.values():
        account.entries.append(Entry(HELD, int(filled(column).sum()), heading=column.heading))
    return replace(table, account=account)


def account_of(table: Table) -> Account:
    """The account of a table that `opened` has been given."""
    assert table.account is not None
    return table.account


def enter(
    table: Table, name: str, column: Column, where: Bools, reason: str, harmless: bool = False
) -> None:
    """Enter some cells of one column as left out, before their amounts have been read."""
    cells = where & filled(column)
    if cells.any():
        heading, measure = _heading(table, column), None if name == "value" else name
        amount, row = total_of(column.where(cells), table.context), int(table.rows[cells.argmax()])
        entry = Entry(reason, int(cells.sum()), amount, heading, measure, row, harmless=harmless)
        account_of(table).entries.append(entry)


def without(table: Table, where: Bools, reason: str, harmless: bool = False) -> Table:
    """The table less some rows, which are entered in its account."""
    if not where.any():
        return table
    for name, column in table.amounts.items():
        enter(table, name, column, where, reason, harmless)
    if (account := account_of(table)).counts_rows:
        row = int(table.rows[where.argmax()])
        account.entries.append(Entry(reason, 0, row=row, rows=int(where.sum()), harmless=True))
    return table.where(~where)


def enter_amounts(table: Table, amounts: Mapping[str, Floats], adds_up: bool) -> None:
    """Enter the amounts as they were read, which are then due to reach the triangles.

    Where rows are added up, one whose amount is missing adds nothing, and no gap in the triangle
    shows it. So those are warned of, however few they are.
    """
    account = account_of(table)
    if account.counts_rows:
        account.entries.append(Entry(READ, 0, rows=len(table.rows)))
    has_amount = np.zeros(len(table.rows), bool)
    for name, values in amounts.items():
        column, known = table.amounts[name], ~np.isnan(values)
        heading, texts = _heading(table, column), filled(column) & ~known
        if texts.any():
            row = int(table.rows[texts.argmax()])
            entry = Entry(NOT_A_NUMBER, int(texts.sum()), None, heading, name, row, harmless=True)
            account.entries.append(entry)
        if adds_up and (lost := texts & ~column.matches(r"(?i)^\s*x+\s*$")).any():
            example = quote(cell_text(column.values[int(lost.argmax())].as_py()))
            _note_missing(table, lost, f"{example} or the like under {quote(heading)}")
        has_amount |= known | texts
        if known.any():
            total, row = float(values.sum(where=known)), int(table.rows[known.argmax()])
            account.due[name] = Entry(USED, int(known.sum()), total, heading, name, row)
            account.magnitudes[name] = float(np.abs(values).sum(where=known))
    if not adds_up or "measure" in table.keys:
        return
    if table.is_whole_list and not has_amount.all():
        _note_missing(table, ~has_amount, "no amount")
    for column in (table.amounts[name] for name in amounts if name in LOSSES and len(amounts) > 1):
        if 0 < (blank := has_amount & ~filled(column)).sum() <= _RARE * len(blank):
            _note_missing(table, blank, f"a blank under {quote(column.heading)}")


def note_unused_columns(table: Table, before: Table) -> None:
    """List the unused columns, less those that have been found a role since `before`."""
    left = {labels.heading for labels in table.others}
    found = {labels.heading for labels in before.others} - left
    enter_as_labels(table.context, found)
    if unused := [heading for heading in table.unused if heading not in found]:
        message = f"Not used: {listing(unused, 30)}. To use one, set data.columns."
        table.context.note("columns_ignored", message)


def enter_as_labels(context: Context, headings: Collection[str]) -> None:
    """Correct the account for columns that seemed unused, and turned out to label the rows."""
    for account in context.accounts if headings else ():
        if account.sheet == context.sheet:
            account.entries = [
                replace(e, outcome=LABELS) if e.outcome == NOT_USED and e.heading in headings else e
                for e in account.entries
            ]


def _note_missing(table: Table, where: Bools, what: str) -> None:
    rows: Ints = table.rows[where]
    count = "1 row has" if len(rows) == 1 else f"{len(rows):,} rows, from this one on, have"
    message = f"{count} {what}, and so added nothing. Fill in the amount, or 0 if there is none."
    table.context.note("amount_missing", message, rows[0], "warning")


def _heading(table: Table, column: Column) -> str:
    """The file's heading for a column. One that was split by measure has a label for a heading."""
    held = [e.heading for e in account_of(table).entries if e.outcome == HELD and e.rows is None]
    if column.heading in held and not table.value_heading:
        return column.heading
    return table.value_heading or held[0]
