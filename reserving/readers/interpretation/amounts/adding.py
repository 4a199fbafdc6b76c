"""Adding up the rows of a table that belong to one cell: claims, payments or shorter origins."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from reserving.data.attributes import ATTRIBUTES
from reserving.readers.base.account import REPEATED
from reserving.readers.base.context import PRIOR, UNDATED, Reading, quote
from reserving.readers.interpretation.accounting import account_of
from reserving.readers.interpretation.table import Table
from reserving.readers.values.vocabulary import AMOUNTS, LOSSES, VOLUMES

CELL = ["segment", "origin", "valuation"]
_ORIGIN = ["segment", "origin"]
_MOST_LOSS_RATIO = 5.0
"""A premium further below the losses than this is one policy's, and not the origin's."""


def add_up_cells(rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each cell, with the sum of its rows' amounts."""
    cells = rows.groupby(CELL, observed=True)
    described = [name for name in (*ATTRIBUTES, "unit", "origin_months", "row") if name in rows]
    amounts = [name for name in AMOUNTS if name in rows]
    return cells[described].first().join(cells[amounts].sum(min_count=1)).reset_index()


def add_up_payments(rows: pd.DataFrame, table: Table, moving: Collection[str]) -> pd.DataFrame:
    """A list of movements with each cell's total on its first row, and none on the others.

    In a list that otherwise has one row a cell, a row that is there twice is left for the check
    of conflicts to name.
    """
    names = [name for name in moving if name in rows]
    dated = rows["valuation"] != UNDATED
    added = 0
    for name in names:
        given = rows.loc[dated & rows[name].notna(), [*CELL, name]]
        again = given.duplicated(CELL)
        only_copies = again.sum() == given.duplicated().sum()
        if not again.any() or (only_copies and table.context.settings.repeated_rows != "keep"):
            continue
        totals = given.groupby(CELL, observed=True)[name].transform("sum").mask(again)
        rows = rows.assign(**{name: rows[name].mask(dated, totals)})
        if again.sum() > added:
            added, first = int(again.sum()), rows["row"][again.idxmax()]
            usual = given.duplicated(CELL, keep=False).mean() >= 0.5
    if added:
        message = (
            f"Movements of the same origin and period were added up: {added:,} rows, from this "
            "one on. If they belong to different books, set data.columns.segment."
        )
        table.context.note("movements_added", message, first, "info" if usual else "warning")
    return rows.dropna(subset=[name for name in AMOUNTS if name in rows], how="all")


def volumes_of_claims(rows: pd.DataFrame, table: Table, moves: bool) -> pd.DataFrame:
    """A list of claims, with an origin's premium or exposure kept once and not once a claim.

    One that differs from claim to claim is each policy's own. Its sum would count a policy once
    for each claim, and miss those with none, so it is left out.
    """
    account, keys = account_of(table), _ORIGIN if moves else CELL
    for name in (name for name in VOLUMES if name in rows):
        if table.value_heading:
            continue  # Rows of their own, such as premium transactions, do add up.
        given = rows.loc[rows[name].notna(), [*keys, name]]
        again = given.duplicated(keys)
        is_shared = again.sum() == given.duplicated().sum()
        named = bool(getattr(table.context.settings.columns, name))
        if is_shared and (named or name != "premium" or _covers_losses(rows, given[~again])):
            if again.any():
                repeats = given[name][again]
                row = int(rows["row"][repeats.index[0]])
                account.leave_out(name, REPEATED, len(repeats), repeats.sum(), row, harmless=True)
            rows = rows.assign(**{name: given[name][~again]})
        else:
            advice = f"Give {name} by origin in a file of its own, or set "
            advice += f'data.columns.{name} = "".'
            account.leave_out(name, "not one amount for each origin", advice=advice)
            rows = rows.drop(columns=name)
    return rows


def _covers_losses(rows: pd.DataFrame, premiums: pd.DataFrame) -> bool:
    losses = rows[[name for name in LOSSES if name in rows]].sum()
    return losses.empty or bool(_MOST_LOSS_RATIO * premiums["premium"].sum() >= losses.max())


def split_volumes(reading: Reading) -> list[Reading]:
    """Transactions, and beside them any premium or exposure that they give for each origin."""
    names = [name for name in VOLUMES if name in reading.rows]
    if not (reading.transactions and names):
        return [reading]
    given = reading.rows.dropna(subset=names, how="all")
    kept = [name for name in given if name in names or name not in AMOUNTS]
    keys = [name for name in ("segment", *ATTRIBUTES, "unit", "origin") if name in given]
    groups = given[kept].groupby(keys, observed=True, dropna=False)
    volumes = groups[["origin_months", "row"]].first().join(groups[names].sum(min_count=1))
    by_origin = replace(
        reading,
        rows=volumes.reset_index().assign(valuation=UNDATED),
        transactions=False,
        incremental=frozenset(),
    )
    return [replace(reading, rows=reading.rows.drop(columns=names)), by_origin]


def roll_up(rows: pd.DataFrame, table: Table, incremental: Collection[str]) -> pd.DataFrame:
    """Months, quarters or half-years added up to origins of `data.origin_months`.

    An amount to date is known only if every shorter origin that had begun has one at that date.
    """
    context, settings = table.context, table.context.settings
    months, real = settings.origin_months or 12, rows["origin"] != PRIOR
    start = rows["origin"] - (rows["origin"] - (settings.year_end_month or 0)) % months
    rows = rows.assign(shorter=rows["origin"], origin=start.where(real, PRIOR))
    for name in (name for name in AMOUNTS if name in rows):
        rows = _once_each(rows, table, name)
        if name in incremental:
            continue
        given = rows[rows[name].notna()]
        begun = given[[*_ORIGIN, "shorter"]].drop_duplicates()
        due = given[CELL].drop_duplicates().merge(begun, on=_ORIGIN)
        due = due[(due["shorter"] <= due["valuation"]) | (due["valuation"] == UNDATED)]
        wanted = due.groupby(CELL).size().reindex(pd.MultiIndex.from_frame(given[CELL]))
        short = given[given.groupby(CELL)[name].transform("size") < wanted.to_numpy()]
        if len(short):
            reason = "another part of the origin is missing at that date"
            advice = "Give every shorter origin an amount at each date, even if it is unchanged."
            row = int(short["row"].iloc[0])
            account_of(table).leave_out(
                name, reason, len(short), short[name].sum(), row, advice=advice
            )
            rows = rows.assign(**{name: rows[name].mask(rows.index.isin(short.index))})
    firsts = rows[real].groupby("segment")[["origin", "shorter"]].min()
    if (firsts["shorter"] > firsts["origin"]).any():
        message = (
            f"The data starts part of the way through its first {months}-month origin, which is "
            "therefore younger than its ages say. Consider excluding its link ratios."
        )
        context.note("origins_added", message, severity="warning")
    message = f"{quote(table.keys['origin'].heading)} was added up to {months}-month origins."
    context.note("origins_added", message)
    cells = add_up_cells(rows).assign(origin_months=np.int8(months))
    return cells.dropna(subset=[name for name in AMOUNTS if name in rows], how="all")


def _once_each(rows: pd.DataFrame, table: Table, name: str) -> pd.DataFrame:
    """The rows without a second copy of any cell, which adding up would count twice."""
    keys = [*CELL, "shorter"]
    given = rows.loc[rows[name].notna(), [*keys, name]]
    again, copies = given.duplicated(keys), given.duplicated()
    if (again & ~copies).any():
        raise table.context.refusal(
            f"an earlier row gives a different {name} for this origin and date. Keep one. If they "
            "are different segments, set data.columns.segment.",
            rows["row"][(again & ~copies).idxmax()],
        )
    if not copies.any():
        return rows
    repeats, row = given[name][copies], int(rows["row"][copies.idxmax()])
    account_of(table).leave_out(
        name, REPEATED, len(repeats), repeats.sum(), row, harmless=name in VOLUMES
    )
    return rows.assign(**{name: given[name][~copies]})
