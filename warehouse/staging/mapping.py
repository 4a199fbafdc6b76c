"""`[mapping]` applied to the files' rows: renames, merges of transactions, and splits.

Triangles that merge are staged apart, and `merged_classes` adds up their finished cells.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from reserving.assumptions.former_names import FormerNames
from reserving.core.periods import month_end
from reserving.data.attributes import ATTRIBUTES
from reserving.readers.base.account import Account
from reserving.readers.base.context import UNDATED, Reading, has_losses, listing, quote
from reserving.readers.base.sheets import categories
from reserving.readers.values.vocabulary import AMOUNTS


def map_classes(readings: Sequence[Reading], names: FormerNames, month: int) -> list[Reading]:
    """The readings with today's class names. Their `segment` must still be the reserving class."""
    readings = list(readings)
    if not names:
        return readings
    spans, sources = _spans(readings), dict[str, list[str]]()
    for name in spans.index:
        sources.setdefault(names.now(name), []).append(name)
    for new, classes in sources.items():
        if classes != [new]:
            readings = _regrouped(readings, new, spans.loc[classes], month)
    for old in names.splits:
        readings = _without_split_class(readings, old, names.parts(old))
    return readings


def _spans(readings: Sequence[Reading]) -> pd.DataFrame:
    """Each class's `oldest` origin with losses, and the `first` and `last` month that has any."""
    found = []
    for reading in readings:
        rows = reading.rows[["segment", "origin", "valuation"]]
        counts = (rows["valuation"] != UNDATED) & has_losses(reading)
        by_class = rows[["origin", "valuation"]].where(counts, axis=0).groupby(rows["segment"])
        own = by_class.agg(
            oldest=("origin", "min"), first=("valuation", "min"), last=("valuation", "max")
        )
        found.append(own.set_axis(own.index.astype("str")))
    return pd.concat(found).groupby(level=0).agg({"oldest": "min", "first": "min", "last": "max"})


def _regrouped(readings: list[Reading], new: str, spans: pd.DataFrame, month: int) -> list[Reading]:
    """The readings with the classes of `spans` made into one, as far as their rows allow."""
    old = [name for name in spans.index if name != new]
    holders = [r for r in readings if r.rows["segment"].isin(list(spans.index)).any()]
    holders[0].context.note("class_mapped", f"{listing(old)} was read as {quote(new)}: [mapping].")
    with_losses, ended = spans.dropna(), spans.loc[old, "last"].max()
    later = [r for r in holders if has_losses(r) and not min(r.dated, month) <= ended]
    earlier = [r for r in holders if has_losses(r) and min(r.dated, month) <= ended]
    apart = {name for r in earlier for name in r.rows["segment"].unique()} & set(spans.index)
    if len(apart) <= 1 or all(r.transactions for r in holders if has_losses(r)):
        return [_relabelled(r, old, new) for r in _with_volumes_added(readings, spans.index, new)]
    if not any(r.rows["segment"].eq(new).any() for r in later):
        return readings
    if all(r.incremental and r.rows["valuation"].min() > ended for r in later):
        # Later movements need a history to add to. They go to the oldest class, and the sum is the
        # same.
        carrier = with_losses.loc[sorted(apart), "oldest"].idxmin()
        readings[0].context.note(
            "class_mapped", f"{quote(new)} continues {listing(sorted(apart))}."
        )
        return [
            _relabelled(r, [new], carrier, "segment") if _among(r, later) else r for r in readings
        ]
    return _with_volumes_added(readings, spans.index, new)


def _among(reading: Reading, readings: Sequence[Reading]) -> bool:
    return any(reading is other for other in readings)


def _with_volumes_added(readings: list[Reading], classes: pd.Index, new: str) -> list[Reading]:
    """The readings, with these classes' tables of premium or exposure added up as class `new`."""
    kept, by_date = [], dict[int, list[Reading]]()
    for reading in readings:
        own = reading.rows["segment"].isin(list(classes)) & (not has_losses(reading))
        if own.any():
            by_date.setdefault(reading.dated, []).append(replace(reading, rows=reading.rows[own]))
        kept += _without(reading, own, f"added to {quote(new)} by [mapping]")
    for tables in by_date.values():
        rows = pd.concat([table.rows for table in tables], ignore_index=True)
        labels = [name for name in (*ATTRIBUTES, "unit") if name in rows]
        keys = [n for n in labels if n not in ("company", "line", "reserving_class")]
        keys += ["origin", "valuation"]
        rows = rows.astype(dict.fromkeys(["segment", *labels], "str"))
        amounts = [name for name in AMOUNTS if name in rows]
        cells = rows.drop_duplicates(["segment", *keys, *amounts]).groupby(keys, dropna=False)
        rows = cells[["origin_months", "row"]].first().join(cells[amounts].sum(min_count=1))
        rows = rows.reset_index().assign(segment=new, reserving_class=new, company=None, line=None)
        rows = rows.astype(dict.fromkeys(["segment", *labels], "str"))
        rows = rows.astype(dict.fromkeys(["segment", *labels], "category"))
        # The files' own accounts already show where these amounts went.
        kept.append(replace(tables[0], rows=rows, account=Account(tables[0].context.file, None)))
    return kept


def _without(reading: Reading, where: pd.Series, reason: str) -> list[Reading]:
    """A reading less some rows, which are entered in its account. It is left out if none remain."""
    if not where.any():
        return [reading]
    gone, rows = reading.rows[where], reading.rows[~where]
    for name in list(reading.account.due) if reading.account else ():
        if reading.account and name in gone and gone[name].count():
            amounts, row = gone[name].dropna(), int(gone["row"].iloc[0])
            reading.account.leave_out(name, reason, len(amounts), amounts.sum(), row, harmless=True)
    rows = rows.assign(segment=rows["segment"].cat.remove_unused_categories())
    return [replace(reading, rows=rows)] if len(rows) else []


def _relabelled(reading: Reading, old: Collection[str], new: str, *columns: str) -> Reading:
    """The reading with `new` for each old class, and for a line that was the class's name."""
    if not reading.rows["segment"].isin(list(old)).any():
        return reading
    changed = {}
    for name in columns or ("segment", "line"):
        labels = reading.rows[name].cat
        texts = [new if text in old else text for text in labels.categories]
        changed[name] = categories(labels.codes.to_numpy(), [*texts, None])
    return replace(reading, rows=reading.rows.assign(**changed))


def _without_split_class(readings: list[Reading], old: str, parts: Sequence[str]) -> list[Reading]:
    """The readings without a class whose parts are given. Its amounts cannot be shared out."""
    spans, new = _spans(readings), [part for part in parts if part != old]
    began, ended = spans["first"].reindex(new).min(), spans["last"].reindex(new).max()
    if old not in spans.index or np.isnan(began):
        return readings
    kept = []
    for reading in readings:
        is_whole = reading.rows["segment"] == old
        # Where one part keeps the old name, a table from after the split has only that part.
        is_after = reading.dated >= ended or not has_losses(reading)
        if old in parts and (is_after or reading.rows["segment"].isin(new).any()):
            is_whole &= False
        elif is_whole.any() and has_losses(reading):
            if began > reading.rows["valuation"][is_whole].max():
                raise reading.context.refusal(
                    f"{quote(old)} is split into {listing(parts)} by [mapping], but their data "
                    f"starts at {month_end(int(began))}, and its own cannot be shared out. Give "
                    "the history of each of the new classes."
                )
            message = f"{quote(old)} was left out, as [mapping] splits it into {listing(parts)}."
            reading.context.note("class_mapped", message)
        kept += _without(reading, is_whole, f"{quote(old)} is split by [mapping]")
    return kept
