"""Each file's account in the terminal: what it holds, what was used, and the rest by reason."""

from __future__ import annotations

import pandas as pd

from reserveflow.console.terminal import say, show_table
from reserving.readers.base.account import HELD, LABELS, READ, USED

_MOST_FILES = 12
_HEADER = ["column", "what became of it", "cells", "amount", "from row"]


def show_account(account: pd.DataFrame) -> None:
    """Print the `file_account` table, a file at a time. Those with amounts in question go first."""
    in_question = account.groupby("file")["amount_in_question"].count()
    files = in_question.sort_values(ascending=False, kind="stable").index
    for file in files[:_MOST_FILES]:
        lines = account[account["file"] == file]
        say(f"{file}: {_holdings(lines)}.", "bold")
        if rows := _rows(lines[lines["cells"].notna()]):
            show_table(_HEADER, rows)
    if len(files) > _MOST_FILES:
        say(
            f"The accounts of {len(files) - _MOST_FILES:,} more files are in the view file_account."
        )


def _holdings(lines: pd.DataFrame) -> str:
    """Such as `45 rows (44 read, 1 totals), 270 non-empty cells (180 of them labels)`."""
    rows = lines.dropna(subset="rows").groupby("outcome", sort=False)["rows"].sum()
    cells = lines.groupby("outcome")["cells"].sum()
    said = f"{cells.get(HELD, 0):,} non-empty cells, {cells.get(LABELS, 0):,} of them labels"
    if rows.empty:
        return said
    outcomes = rows.drop(HELD)
    parts = "; ".join(f"{count:,} {outcome}" for outcome, count in outcomes.items())
    detail = "" if list(outcomes.index) == [READ] else f" ({parts})"
    return f"{rows[HELD]:,} rows{detail} and {said}"


def _rows(lines: pd.DataFrame) -> list[list[str]]:
    """A line for each outcome of each column, led by its total if there are several."""
    rows = []
    several = lines["sheet"].nunique() > 1
    for _, own in lines.groupby((lines["outcome"] == HELD).cumsum()):
        sheet, heading = own.iloc[0][["sheet", "heading"]]
        outcomes = own[~own["outcome"].isin([HELD, LABELS])]
        name = ": ".join(n for n in (sheet if several else None, heading) if isinstance(n, str))
        for line in (own if len(outcomes) > 1 else outcomes).itertuples():
            outcome = {HELD: "in the file", USED: f"used as {line.measure}"}.get(line.outcome)
            flag = " (!)" if pd.notna(line.amount_in_question) else ""
            amount = "" if pd.isna(line.amount) else f"{line.amount:,.2f}".removesuffix(".00")
            row = "" if pd.isna(line.first_row) else str(line.first_row)
            text = outcome or f"left out: {line.outcome}{flag}"
            rows.append([name, text, f"{line.cells:,}", amount, row])
            name = ""
    return rows
