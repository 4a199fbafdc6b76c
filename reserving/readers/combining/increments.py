"""Incremental amounts made cumulative. A period with no row had no movement."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from reserving.core.arrays import Ints
from reserving.data.attributes import ATTRIBUTES, LOSS
from reserving.readers.base import limits
from reserving.readers.base.context import PRIOR, UNDATED, Reading, has_losses
from reserving.readers.combining.measures import implied
from reserving.readers.values.ages import grain_of

_ORIGIN = ["segment", "origin"]
_FIRST_PAYMENT_DELAY = 24
"""Months before its first transaction that a book is believed to have had none."""
_GAP_COLUMNS = [*_ORIGIN, "valuation", "months", "certain", "file", "row"]


def fill_quiet_periods(readings: Sequence[Reading], month: int) -> list[Reading]:
    """Incremental tables with a row for every origin in every period that they span.

    Each row gains `since`: the month after which its movement accrued.
    """
    if not any(reading.incremental for reading in readings):
        return list(readings)
    known = pd.concat(
        reading.rows[[*_ORIGIN, "reserving_class"]]
        .astype({"segment": "str", "reserving_class": "str"})
        .drop_duplicates()
        .assign(dated=reading.dated if has_losses(reading) else UNDATED)
        for reading in readings
    )
    dates = np.unique(np.concatenate([r.rows["valuation"].unique() for r in readings]))
    spacing = int(np.diff(dates[dates != UNDATED]).min(initial=12))
    readings = _begun_together(readings)
    return [_fill(r, known, spacing, month) if r.incremental else r for r in readings]


def _begun_together(readings: Sequence[Reading]) -> list[Reading]:
    """Transactions of one class began when the first of them did, however late its salvage came."""
    starts: dict[str, int] = {}
    for reading in readings:
        for name in reading.rows["reserving_class"].unique() if reading.began is not None else ():
            starts[name] = min(reading.began or 0, starts.get(name, reading.began or 0))
    return [
        replace(r, began=min(starts[name] for name in r.rows["reserving_class"].unique()))
        if r.began is not None and len(r.rows)
        else r
        for r in readings
    ]


def _fill(reading: Reading, known: pd.DataFrame, spacing: int, month: int) -> Reading:
    rows = reading.rows.astype({"segment": "str"})
    undated, rows = rows[rows["valuation"] == UNDATED], rows[rows["valuation"] != UNDATED]
    if rows.empty:
        return replace(reading, incremental=frozenset())
    valuations, began = _periods(reading, np.unique(rows["valuation"]), spacing, month)
    origins = _origins(rows, known, began, reading.transactions)
    if reading.transactions or reading.is_list:
        origins = _with_quiet_newest(origins, rows, known, int(valuations[-1]))
    if reading.transactions and not origins["continued"].any():
        began -= _FIRST_PAYMENT_DELAY
    fix = "Look for a mistyped year, or use longer periods."
    cells = len(origins) * len(valuations)
    limits.enforce(reading.context.place, cells, limits.GRID_CELLS // 5, "cells to fill", fix)
    since = np.append(began - 1, valuations[:-1]).clip(began - 1)
    grid = origins.merge(pd.DataFrame({"valuation": valuations, "since": since}), how="cross")
    continued = grid["continued"] & (grid["valuation"] < began)
    grid = grid[(grid["valuation"] >= grid["origin"]) & ~continued].drop(columns="continued")
    dense = grid.merge(rows, on=[*_ORIGIN, "valuation"], how="left")
    dense = dense.sort_values([*_ORIGIN, "valuation"], kind="stable", ignore_index=True)
    described = [name for name in (*ATTRIBUTES, "origin_months", "file", "row") if name in rows]
    for keys in (_ORIGIN, ["segment"]):
        dense[described] = dense.groupby(keys)[described].bfill()
        dense[described] = dense.groupby(keys)[described].ffill()
    leads = ~dense.duplicated([*_ORIGIN, "valuation"])
    cell, zeroed = leads.cumsum(), False
    for name in reading.incremental & set(rows):
        has = dense[name].notna()
        quiet = leads & ~has.groupby(cell).transform("any")
        quiet &= has.groupby(dense["segment"]).transform("any")
        dense[implied(name)] = quiet
        dense[name], zeroed = dense[name].mask(quiet, 0.0), zeroed or quiet.any()
    if zeroed and not reading.transactions:
        message = "Periods with no incremental amount were taken to have had no movement."
        reading.context.note("blank_as_zero", message, severity="warning")
    return replace(reading, rows=pd.concat([dense, undated], ignore_index=True))


def _periods(reading: Reading, given: Ints, spacing: int, month: int) -> tuple[Ints, int]:
    """The ends of a table's periods, and the first month of the first."""
    if reading.valuations is not None and reading.began is not None:
        return reading.valuations, reading.began
    stated = reading.context.settings.development_months
    if len(given) == 1:
        if not stated and spacing not in (1, 3, 12):
            message = (
                f"The movements were taken to cover all {spacing} months since the date before. "
                "If they cover less, set data.development_months and add the missing files."
            )
            reading.context.note("movements_inferred", message, severity="warning")
        return given, int(given[0]) - (stated or spacing) + 1
    step = stated or grain_of(given[:-1] if len(given) > 2 else given)
    regular = np.arange(given[0], min(reading.dated, month) + 1, step)
    return np.union1d(regular, given), int(given[0]) - step + 1


def _origins(rows: pd.DataFrame, known: pd.DataFrame, began: int, every: bool) -> pd.DataFrame:
    """A table's origins, those with premium but no losses, and those of files it follows on from.

    `every` adds the origins in between, which had no claims, but leaves a stray one to be noticed.
    """
    own = rows[_ORIGIN].drop_duplicates()
    first = own[own["origin"] != PRIOR].groupby("segment")["origin"].min()
    known = known[known["segment"].isin(first.index)]
    earlier = known[(known["dated"] != UNDATED) & (known["dated"] < began)]
    premium_only = known[
        (known["dated"] == UNDATED) & (known["origin"] >= known["segment"].map(first).astype(float))
    ]
    origins = pd.concat([own, earlier[_ORIGIN], premium_only[_ORIGIN]])
    if every:
        months = int(rows["origin_months"].iloc[0])
        own = own.sort_values(_ORIGIN)
        alone = own.groupby("segment")["origin"].diff(-1) < -limits.STRAY_MONTHS
        usual = own[~(alone & ~own["segment"].duplicated())]
        ends = usual.groupby("segment")["origin"].agg(["min", "max"]).reset_index()
        offsets = pd.DataFrame({"offset": np.arange(0, (ends["max"] - ends["min"]).max(), months)})
        between = ends.merge(offsets, how="cross").eval("origin = min + offset")
        origins = pd.concat([origins, between[between["origin"] < between["max"]][_ORIGIN]])
    origins = origins.drop_duplicates()
    return origins.assign(continued=origins["segment"].isin(earlier["segment"].unique()))


def _with_quiet_newest(
    origins: pd.DataFrame, rows: pd.DataFrame, known: pd.DataFrame, through: int
) -> pd.DataFrame:
    """The origins of a list of movements, with the newest ones that have had no movement yet.

    They are added to a segment that lacks only a year of the origins that others have, or whose
    earlier origins waited as long for their first movement. One that stopped before that may
    have ceased, so it is left for the check of recent origins to name.
    """
    rows = rows[rows["origin"] != PRIOR]
    if rows.empty:
        return origins
    months = int(rows["origin_months"].max()) or grain_of(np.unique(rows["origin"]))
    firsts = rows.groupby(_ORIGIN)["valuation"].min().reset_index()
    waits = firsts.assign(wait=firsts["valuation"] - firsts["origin"] + 1).groupby("segment")
    last = origins.groupby("segment")["origin"].max()
    newest = known["origin"][(known["dated"] != UNDATED) & (known["origin"] <= through)].max()
    oldest_age = through - (last + months) + 1
    is_usual = (oldest_age < waits["wait"].max()) & (waits.size() > 2)
    # Expenses, recoveries and ceded losses are sparse, and run as long as their class does.
    triangles = rows.groupby("segment")[["component", "reinsurance"]].first()
    is_sparse = (triangles["component"] != LOSS) | (triangles["reinsurance"] == "ceded")
    classes = known.groupby("segment")["reserving_class"].first()
    of_class = known[known["origin"] <= through].groupby("reserving_class")["origin"].max()
    until = last.mask(newest - last <= 12, newest)
    until = until.mask(is_sparse.reindex(last.index, fill_value=False), classes.map(of_class))
    until = until.mask(is_usual.reindex(last.index, fill_value=False), through)
    counts = ((until - last) // months).clip(0).astype(int)
    added = last.repeat(counts).reset_index()
    added["origin"] += (added.groupby("segment").cumcount() + 1) * months
    continued = origins.groupby("segment")["continued"].first()
    return pd.concat([origins, added.assign(continued=added["segment"].map(continued))]).astype(
        {"continued": bool}
    )


def accumulate(cells: pd.DataFrame, since: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each movement added to the cell before it, and the places where the two do not join up.

    A gap's `months` is positive where movements are missing and negative where they overlap.
    """
    cells, gaps = cells.copy(), []
    for measure in since:
        given = cells[cells[measure].notna() & (cells["valuation"] != UNDATED)]
        start = since[measure][given.index]
        origin = given.groupby(_ORIGIN).ngroup()
        run = (start.isna() | (origin != origin.shift())).cumsum()
        cells.loc[given.index, measure] = given[measure].groupby(run).cumsum()
        before = given["valuation"].groupby(origin).shift()
        months = (start - before).fillna((start + 1 - given["origin"]).clip(0).where(before.isna()))
        found = given.assign(months=months, certain=before.notna() | (months > 12))
        gaps.append(found[(months.abs() > 0) & (given["origin"] != PRIOR)][_GAP_COLUMNS])
    return cells, pd.concat(gaps).drop_duplicates(_ORIGIN) if gaps else pd.DataFrame()
