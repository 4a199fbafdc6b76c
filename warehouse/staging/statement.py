"""The accounts of the files as the `file_account` table, and findings on what they left out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace

import pandas as pd

from reserving.core.findings import findings
from reserving.readers.base.account import HELD, MATERIAL, UNEXPLAINED, Account, Entry
from reserving.readers.base.context import quote
from reserving.readers.values.vocabulary import LOSSES, MONEY

COLUMNS = [
    *("file", "sheet", "table_row", "heading", "measure", "outcome"),
    *("rows", "cells", "amount", "first_row", "amount_in_question"),
]


def statement(accounts: Sequence[Account]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for what each column holds and for each outcome, and the findings on them."""
    largest: dict[str, float] = {}
    for account in accounts:
        sizes = [size for name, size in account.magnitudes.items() if name in LOSSES]
        sizes = sizes or [size for name, size in account.magnitudes.items() if name in MONEY]
        largest[account.file] = max([largest.get(account.file, 0.0), *sizes])
    lines, found = [], []
    for account in accounts:
        for entry in _balanced(account):
            size = abs((entry.amount or 0.0) if entry.size is None else entry.size)
            whole = account.magnitudes.get(entry.measure or "", largest[account.file])
            is_material = size > 0 and size >= MATERIAL * whole and _is_a_loss(entry)
            is_in_question = is_material or entry.outcome == UNEXPLAINED
            place = {"file": account.file, "sheet": account.sheet, "table_row": account.row}
            size_shown = {"amount_in_question": size if is_in_question else None}
            lines.append(asdict(entry) | place | size_shown | {"first_row": entry.row})
            if is_in_question:
                found.append(_finding(account, entry, size, whole))
    table = pd.DataFrame(lines, columns=COLUMNS)
    table["heading"] = table["heading"].mask(table["heading"] == "")
    table["cells"] = table["cells"].mask(table["rows"].notna())
    kinds = dict.fromkeys(("file", "sheet", "heading", "measure", "outcome"), "str")
    kinds |= dict.fromkeys(("table_row", "rows", "cells", "first_row"), "Int64")
    kinds |= dict.fromkeys(("amount", "amount_in_question"), "float64")
    return table.astype(kinds), pd.concat([findings("", "info", []), *found], ignore_index=True)


def _is_a_loss(entry: Entry) -> bool:
    """Whether an entry is of something left out that might have belonged in the triangles."""
    return entry.outcome not in (HELD, "used", "read", "labels") and not entry.harmless


def _balanced(account: Account) -> Iterator[Entry]:
    """An account's entries by column: what it holds, the outcomes, and any cells left over."""
    columns: dict[tuple[str, bool], list[Entry]] = {}
    for entry in account.entries:
        columns.setdefault((entry.heading, entry.rows is not None), []).append(entry)
    for (heading, of_rows), entries in columns.items():
        counted = [entry for entry in entries if entry.outcome == HELD]
        outcomes = [entry for entry in entries if entry.outcome != HELD]
        cells, rows = (sum(getattr(e, n) or 0 for e in outcomes) for n in ("cells", "rows"))
        held_cells = sum(entry.cells for entry in counted) if counted else cells
        held_rows = sum(entry.rows or 0 for entry in counted)
        if (held_cells, held_rows) != (cells, rows):
            lost_rows = held_rows - rows if of_rows else None
            outcomes.append(Entry(UNEXPLAINED, held_cells - cells, None, heading, rows=lost_rows))
        if not outcomes:
            continue
        amounts = [entry.amount for entry in outcomes if entry.amount is not None]
        measures = {entry.measure for entry in outcomes}
        held = Entry(HELD, held_cells, sum(amounts) if amounts else None, heading)
        measure = measures.pop() if len(measures) == 1 else None
        yield replace(held, measure=measure, rows=held_rows if of_rows else None)
        yield from outcomes


def _finding(account: Account, entry: Entry, size: float, whole: float) -> pd.DataFrame:
    place = account.file + (f", sheet {account.sheet}" if account.sheet else "")
    place += f", row {entry.row}" if entry.row else ""
    column = f" under {quote(entry.heading)}" if entry.heading else ""
    scale = account.scales.get(entry.measure or "", 1.0)
    if entry.outcome == UNEXPLAINED:
        what = f"{entry.rows:,} rows" if entry.rows else f"{entry.cells:,} cells"
        what = f"an amount of {entry.amount:,.2f}" if entry.amount else what
        message = (
            f"What the file holds{column} and what reached the triangles differ by {what}, for no "
            "known reason. This is a fault in the reading: save the data as a plain long table, "
            "and report the file."
        )
        return findings("unexplained_difference", "critical", message, None, place, size * scale)
    count = "1 cell" if entry.cells == 1 else f"{entry.cells:,} cells"
    was = "was" if entry.cells == 1 else "were"
    message = (
        f"{count}{column}, of {entry.amount or 0:,.2f} in all, {was} left out: {entry.outcome}."
    )
    if entry.size is not None and abs(entry.amount or 0.0) != size:
        message += f" The amounts used differ from them by {size:,.2f}."
    if size <= whole:
        message += f" That is {size / whole:.1%} of the amounts read."
    text = f"{message} {entry.advice}".strip()
    return findings("amounts_left_out", "warning", text, None, place, size * scale)
