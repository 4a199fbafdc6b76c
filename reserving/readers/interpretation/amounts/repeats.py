"""Rows that repeat earlier ones in every column, as when an extract is appended to itself."""

from __future__ import annotations

import numpy as np
import pandas as pd

from reserving.core.arrays import Bools, Ints
from reserving.readers.base.account import MATERIAL
from reserving.readers.base.sheets import Column
from reserving.readers.interpretation.accounting import total_of
from reserving.readers.interpretation.table import Table
from reserving.readers.values.numbers import has_figure

_RUN = 5
"""This many different rows do not follow each other twice by chance."""
_SHARE = 0.3
_FEWEST = 3
_MIX = np.uint64(0x9E3779B97F4A7C15)


def repeated_rows(table: Table, amounts: dict[str, np.ndarray]) -> Bools:
    """The rows to drop from a table whose rows are added up.

    Two equal payments on one day do happen, so a few repeats are kept and noted. A copy of a
    whole stretch of the file is refused, until `data.repeated_rows` says what to do.
    """
    context, choice = table.context, table.context.settings.repeated_rows
    drop = np.zeros(len(table.rows), bool)
    if choice == "keep":
        return drop
    at, group, is_exact = _alike(table, amounts)
    if not len(at):
        return drop
    groups = pd.Series(at).groupby(group)
    nth, size = groups.cumcount().to_numpy(), groups.transform("size").to_numpy()
    repeats = at[nth > 0]
    copies = int(np.gcd.reduce(size)) if len(at) == _with_figures(table).sum() else 1
    run = _copied_stretches(table, at, group) & (nth > 0)
    if choice == "drop":
        # Payments that were alike in the original are in each copy, and stay.
        drop[at[nth >= size // copies] if copies > 1 else at[run] if run.any() else repeats] = True
        return drop
    first = at[run][0] if run.any() else repeats[0]
    original = table.rows[at[group == group[at == first][0]][0]]
    said = f"{len(repeats):,} of the {len(table.rows):,} rows repeat an earlier row in "
    said += "every column" if is_exact else "every column that is read"
    said += f", as this one repeats row {original}"
    many = group.max() + 1 >= _FEWEST and len(repeats) >= _SHARE * len(table.rows)
    if run.any() or (many and (copies > 1 or _is_detailed(table))):
        raise context.refusal(
            f"{said}. Was an extract added twice? To count them once, set data.repeated_rows = "
            '"drop". If they are separate amounts, set it to "keep".',
            table.rows[first],
        )
    drop[repeats] = True
    name = max(amounts, key=lambda name: np.nansum(np.abs(amounts[name][drop])))
    extra = total_of(table.amounts[name].where(drop), context) or 0.0
    material = abs(extra) >= MATERIAL * np.nansum(np.abs(amounts[name]))
    message = (
        f"{said}. They were all counted, and add {extra:,.2f} to {name}. Set data.repeated_rows "
        'to "keep" if that is right, or to "drop".'
    )
    context.note("rows_repeated", message, table.rows[first], "warning" if material else "info")
    return np.zeros(len(table.rows), bool)


def _is_detailed(table: Table) -> bool:
    return table.claim is not None or table.time_role == "transaction_date"


def _with_figures(table: Table) -> Bools:
    return np.asarray(np.logical_or.reduce([has_figure(c) for c in table.amounts.values()]))


def _alike(table: Table, amounts: dict[str, np.ndarray]) -> tuple[Ints, Ints, bool]:
    """The positions of the rows with an amount that are like another, a number for each kind, and
    whether they are alike in the unused columns too. Those may hold a row's number or its batch.

    Dates and amounts are cheap to compare, so text is looked at only where those are alike.
    """
    codes = [labels.codes for labels in (*table.keys.values(), *table.segment, *table.others)]
    marks = np.zeros(len(table.rows), np.uint64)
    moves = np.zeros(len(table.rows), bool)
    for values in (*codes, *amounts.values()):
        marks *= _MIX
        marks ^= pd.util.hash_array(values, categorize=False)
    for values in amounts.values():
        moves |= np.abs(values) > 0
    ordered = np.sort(marks)
    twice = pd.unique(ordered[1:][ordered[1:] == ordered[:-1]])
    del ordered
    at = np.flatnonzero(pd.Series(marks, copy=False).isin(twice).to_numpy() & moves)
    marks = marks[at]

    def narrowed(texts: np.ndarray) -> tuple[Ints, np.ndarray]:
        mixed = marks * _MIX ^ texts
        again = pd.Series(mixed).duplicated(keep=False).to_numpy()
        return at[again], mixed[again]

    if table.claim and len(at):
        at, marks = narrowed(_hashes([table.claim], len(table.rows), at))
    if table.unread and len(at):
        exact, exact_marks = narrowed(table.unread(table.rows[at]))
        group = pd.factorize(marks)[0]
        if not len(exact) and _is_detailed(table) and _is_copied(table, amounts, at, group):
            return at, group, False
        at, marks = exact, exact_marks
    return at, pd.factorize(marks)[0], True


def _is_copied(table: Table, amounts: dict[str, np.ndarray], at: Ints, group: Ints) -> bool:
    """Whether too many different amounts repeat, in a stretch or throughout, to be separate."""
    repeats = pd.Series(group).duplicated().to_numpy()
    if len(at) < _with_figures(table).sum():
        repeats = repeats & _copied_stretches(table, at, group)
    return any(pd.Series(values[at[repeats]]).nunique() >= 2 * _RUN for values in amounts.values())


def _hashes(columns: list[Column], count: int, at: Ints) -> np.ndarray:
    wanted = np.zeros(count, bool)
    wanted[at] = True
    frame = pd.DataFrame({n: c.where(wanted).values.to_pandas() for n, c in enumerate(columns)})
    return np.asarray(pd.util.hash_pandas_object(frame, index=False))


def _copied_stretches(table: Table, at: Ints, group: Ints) -> Bools:
    """Of the rows that are alike, those in an unbroken stretch of repeats of different rows."""
    repeat = pd.Series(group).duplicated().to_numpy()
    position = np.cumsum(_with_figures(table))[at[repeat]]
    stretch = np.cumsum(np.diff(position, prepend=-1) != 1)
    kinds = pd.Series(group[repeat]).groupby(stretch).transform("nunique").to_numpy()
    found = np.zeros(len(at), bool)
    found[repeat] = kinds >= _RUN
    return found
