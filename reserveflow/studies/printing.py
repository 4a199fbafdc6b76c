"""Printing a study: its rows, then what the reader should know about them."""

from __future__ import annotations

import sys
import textwrap
from collections.abc import Iterable

import pandas as pd

from reserveflow.console.rows import print_rows
from reserveflow.console.terminal import plain

_WIDTH = 100
_FOUR_PLACES = ("p_value", "r_squared", "adjusted_r_squared")


def print_study(rows: pd.DataFrame, notes: Iterable[str], form: str) -> None:
    """Print the rows. Beside CSV and JSON the notes go to standard error, to leave them pure."""
    if form == "table":
        rows = rows.assign(**{c: rows[c].map("{:.4f}".format) for c in _FOUR_PLACES if c in rows})
    cells = rows.astype(object).where(rows.notna(), None)
    print_rows(list(rows.columns), list(cells.itertuples(index=False)), form)
    lines = [
        textwrap.fill(plain(note), _WIDTH, subsequent_indent="  ", break_long_words=False)
        for note in dict.fromkeys(notes)
    ]
    if lines:
        print("", *lines, sep="\n", file=sys.stdout if form == "table" else sys.stderr)
