"""The triangles of classes that merge, added up cell by cell."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from reserving.core.errors import DataRefused
from reserving.core.periods import month_end
from reserving.data.attributes import ATTRIBUTES
from reserving.data.measures import AMOUNTS, VOLUMES
from reserving.readers.base.context import UNDATED, Reading, quote
from reserving.readers.interpretation.components.labels import TRIANGLE_KEYS
from reserving.readers.interpretation.increments import accumulate, fill_quiet_periods
from reserving.readers.interpretation.measures import derive, has_losses, reconcile
from reserving.readers.interpretation.naming import categories
from reserving.readers.interpretation.segments import rolled_off
from warehouse.staging.merge import merge
from warehouse.staging.transactions import add_up_transactions

_TRIANGLE = [*TRIANGLE_KEYS, "unit"]
_CELL = [*_TRIANGLE, "origin", "valuation"]
_SAME_BOOK = 1e-6


def add_up_classes(readings: Sequence[Reading], new: str, month: int) -> list[Reading]:
    """One cumulative reading of class `new`, from tables that hold only the classes it merges."""
    if not readings:
        return []
    cells = _cumulative(readings, month)
    cells = _without_restated_parts(cells, new)
    _refuse_unlike(cells, new)
    dated = cells["valuation"] != UNDATED
    by_cell = cells.groupby(_CELL)
    rows = by_cell[["company", "line", "origin_months", "file", "row"]].first()
    for name in ("company", "line"):
        is_shared = cells[name].nunique() == 1 and cells[name].iloc[0] not in set(cells["class"])
        rows[name] = (
            rows[name]
            if is_shared
            else new
            if cells[name].notna().any() and name == "line"
            else None
        )
    rows = rows.join(_sums(cells[dated], new) if dated.any() else rows[[]])
    volumes = cells[~dated].groupby(_CELL)[list(VOLUMES)].sum(min_count=1)
    rows = rows.combine_first(volumes).reset_index().dropna(axis=1, how="all")
    labels = [name for name in (*ATTRIBUTES, "unit") if name != "unit" or rows["unit"].any()]
    rows = rows.drop(columns="unit").assign(
        **{name: _categorical(rows, name) for name in labels},
        segment=categories(np.zeros(len(rows), np.int8), [new]),
    )
    newest = max(readings, key=lambda reading: (has_losses(reading), reading.dated))
    summed = Reading(newest.context, rows, newest.dated, newest.basis, units=newest.units)
    return [summed if has_losses(summed) or not dated.any() else replace(summed, dated=month)]


def _categorical(rows: pd.DataFrame, name: str) -> pd.Categorical:
    texts = rows[name] if name in rows else pd.Series(None, rows.index)
    return categories(np.arange(len(rows)), texts.astype("str").fillna("").tolist())


def _cumulative(readings: Sequence[Reading], month: int) -> pd.DataFrame:
    """Each class's cells as its own files give them, with the `class` and triangle of each."""
    keys, labelled, described = ["class", *_TRIANGLE], [], []
    for reading in readings:
        rows = reading.rows.assign(**{"class": reading.rows["segment"]})
        labels = rows.reindex(columns=keys).astype("str").fillna("")
        segment = labels["class"].str.cat(labels[_TRIANGLE], sep=" ").str.strip()
        labelled.append(
            replace(reading, rows=reading.rows.assign(segment=segment.astype("category")))
        )
        known = rows[["company", "line", "origin_months"]].astype({"company": "str", "line": "str"})
        described.append(labels.join(known).assign(segment=segment).drop_duplicates("segment"))
    labelled = [replace(r, rows=r.rows.drop(columns="unit", errors="ignore")) for r in labelled]
    last = min(
        month, max(r.dated for r in labelled if has_losses(r) or not any(map(has_losses, labelled)))
    )
    staged = fill_quiet_periods(reconcile(add_up_transactions(labelled, last, None)), last)
    merged = merge(staged, last)
    for clash in merged.overlaps.itertuples():
        if clash.kind == "conflict":
            raise DataRefused(
                f"{clash.file}, row {clash.row}: {clash.measure} disagrees with {clash.source}, "
                "which has the same date. Correct or remove one of them."
            )
    cells = derive(accumulate(merged.cells, merged.since)[0])
    cells = cells[~rolled_off(cells, staged, last)]
    cells = cells[["segment", "origin", "valuation", "file", "row", *AMOUNTS]]
    return cells.merge(pd.concat(described).drop_duplicates("segment"), on="segment")


def _without_restated_parts(cells: pd.DataFrame, new: str) -> pd.DataFrame:
    """Only the new class's cells, if it is given beside its parts and already is their sum."""
    is_new, amounts = cells["class"] == new, ["paid", "reported", "premium"]
    whole, parts = (
        own.groupby(_CELL)[amounts].sum(min_count=1) for own in (cells[is_new], cells[~is_new])
    )
    whole, parts = whole.align(parts, join="inner")
    both = (whole.notna() & parts.notna()).to_numpy()
    given, summed = whole.to_numpy()[both], parts.to_numpy()[both]
    is_sum = np.count_nonzero(given) > 2 and np.allclose(given, summed, rtol=_SAME_BOOK)
    return cells[is_new] if is_sum else cells


def _refuse_unlike(cells: pd.DataFrame, new: str) -> None:
    """Classes can only be added if they end at one date, with origins of one length."""
    with_losses = cells.dropna(subset=["paid", "reported"], how="all")
    ends = with_losses.loc[with_losses.groupby("class")["valuation"].idxmax()]
    for early in ends[ends["valuation"] < ends["valuation"].max()].to_dict("records"):
        raise DataRefused(
            f"{early['file']}: {quote(early['class'])} ends at {month_end(early['valuation'])}, "
            f"but other classes that [mapping] merges into {quote(new)} run to "
            f"{month_end(int(ends['valuation'].max()))}, so they cannot be added up. Add its later "
            f"data or, if the later files already include it, name their class {quote(new)}."
        )
    stated = ends[ends["origin_months"] > 0].drop_duplicates("origin_months")
    if len(stated) > 1:
        one, other = stated["class"][:2]
        raise DataRefused(
            f"{stated['file'].iloc[1]}: {quote(one)} and {quote(other)} have origins of different "
            f"lengths, so [mapping] cannot merge them into {quote(new)}. Give both the same."
        )


def _sums(cells: pd.DataFrame, new: str) -> pd.DataFrame:
    """Each cell's total, or NaN if a class that has the origin lacks that amount there."""
    origin = [*_TRIANGLE, "origin"]
    by_cell = cells.groupby(_CELL)[list(AMOUNTS)]
    classes = cells.groupby(origin)["class"].transform("nunique")
    needed = classes.groupby([cells[key] for key in _CELL]).first()
    sums = by_cell.sum(min_count=1).where(by_cell.count().ge(needed, axis=0))
    given = cells.groupby("class")[["paid", "reported", *VOLUMES]].count() > 0
    for measure in given.columns[given.any() & ~given.all()]:
        lacking = given.index[~given[measure]][0]
        if sums[["paid", "reported"]].isna().all(axis=None):
            raise DataRefused(
                f"{cells['file'][cells['class'] == lacking].iloc[0]}: {quote(lacking)} has no "
                f"{measure} losses, so it has no measure in common with the other classes that "
                f"[mapping] merges into {quote(new)}. Give them the same measures."
            )
    return sums
