"""`[mapping]` applied to the files: old classes under today's names, each amount counted once."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from reserving.assumptions.former_names import FormerNames
from reserving.core.periods import month_end
from reserving.readers.base.context import UNDATED, Reading, listing, quote
from reserving.readers.interpretation.measures import has_losses
from reserving.readers.interpretation.naming import categories
from warehouse.staging.merged_classes import add_up_classes


def map_classes(readings: Sequence[Reading], names: FormerNames, month: int) -> list[Reading]:
    """The readings with today's class names. Their `segment` must still be the reserving class.

    Transactions and renamed classes are only relabelled. Triangles that merge are added up first,
    so that a later file which already has the merged class replaces the sum and is not added to it.
    """
    readings = list(readings)
    if not names:
        return readings
    spans = _spans(readings)
    spelled = {old.casefold(): old for old in names.mapping}
    today = {name: names.now(spelled.get(name.casefold(), name)) for name in spans.index}
    sources: dict[str, list[str]] = {}
    for name, now in today.items():
        sources.setdefault(now, []).append(name)
    for new, classes in sources.items():
        if classes != [new]:
            readings = _regrouped(readings, new, classes, spans, month)
    for old in names.splits:
        readings = _without_split_class(readings, old, names.parts(old))
    return readings


def _spans(readings: Sequence[Reading]) -> pd.DataFrame:
    """For each class, its `first` month with losses and the date of the `last` table with any."""
    found = []
    for reading in readings:
        rows = reading.rows
        valued = rows["valuation"].where((rows["valuation"] != UNDATED) & has_losses(reading))
        own = valued.groupby(rows["segment"], observed=True).agg(first="min", last="max")
        found.append(own.rename(index=str).set_axis(own.index.astype("str")))
    return pd.concat(found).groupby(level=0).agg({"first": "min", "last": "max"})


def _regrouped(
    readings: list[Reading], new: str, classes: list[str], spans: pd.DataFrame, month: int
) -> list[Reading]:
    """The readings with these classes as one."""
    old = [name for name in classes if name != new]
    holders = [r for r in readings if r.rows["segment"].isin(old).any()]
    holders[0].context.note("class_mapped", f"{listing(old)} was read as {quote(new)}: [mapping].")
    # A table that is later than every old class has the merged class whole.
    ended = max((min(r.dated, month) for r in holders if has_losses(r)), default=UNDATED)
    if not all(r.transactions for r in holders if has_losses(r)):
        ended = int(np.nan_to_num(spans.loc[old, "last"].max(), nan=UNDATED))
    apart, others = [], []
    for reading in readings:
        is_later = has_losses(reading) and min(reading.dated, month) > ended
        own = reading.rows["segment"].isin(old if is_later else classes)
        apart += [only(reading, own)] if own.any() else []
        others += [only(reading, ~own)] if not own.all() else []
    parts = {name for reading in apart for name in reading.rows["segment"].unique()}
    is_by_claim = all(reading.transactions for reading in apart if has_losses(reading))
    if len(parts) == 1:
        return [_relabelled(reading, old, new) for reading in readings]
    if is_by_claim:
        volumes = [reading for reading in apart if not has_losses(reading)]
        rest = [r if has_losses(r) else only(r, ~r.rows["segment"].isin(classes)) for r in readings]
        kept = [_relabelled(reading, old, new) for reading in rest if len(reading.rows)]
        return kept + add_up_classes(volumes, new, month)
    return others + add_up_classes(apart, new, month)


def only(reading: Reading, where: pd.Series) -> Reading:
    """A reading with some of its rows."""
    if where.all():
        return reading
    rows = reading.rows[where]
    return replace(
        reading, rows=rows.assign(segment=rows["segment"].cat.remove_unused_categories())
    )


def _relabelled(reading: Reading, old: Collection[str], new: str) -> Reading:
    """The reading with `new` for each old class, and for a line that was the class's name."""
    if not reading.rows["segment"].isin(list(old)).any():
        return reading
    columns = {}
    for name in ("segment", "line"):
        labels = reading.rows[name].cat
        texts = [new if text in old else text for text in labels.categories]
        columns[name] = categories(labels.codes.to_numpy(), [*texts, None])
    return replace(reading, rows=reading.rows.assign(**columns))


def _without_split_class(readings: list[Reading], old: str, parts: Sequence[str]) -> list[Reading]:
    """The readings without a class whose parts are given. Its amounts cannot be shared out."""
    spans, new = _spans(readings), [part for part in parts if part != old]
    if old not in spans.index or not spans["last"].reindex(new).notna().any():
        return readings
    kept = []
    for reading in readings:
        is_whole = reading.rows["segment"] == old
        if not is_whole.any() or (old in parts and _follows_split(reading, spans, new)):
            kept.append(reading)
            continue
        began, valued = spans["first"].reindex(new).min(), reading.rows["valuation"][is_whole]
        if has_losses(reading) and began > valued.max():
            raise reading.context.refusal(
                f"{quote(old)} is split into {listing(parts)} by [mapping], but their data starts "
                f"at {month_end(int(began))}, and its own cannot be shared out. Give the history "
                "of each of the new classes."
            )
        message = f"{quote(old)} was left out, as [mapping] splits it into {listing(parts)}."
        reading.context.note("class_mapped", message)
        kept += [only(reading, ~is_whole)] if not is_whole.all() else []
    return kept


def _follows_split(reading: Reading, spans: pd.DataFrame, new: Sequence[str]) -> bool:
    """Whether a table is from after a split, where one part keeps the old name."""
    has_parts = bool(reading.rows["segment"].isin(new).any())
    return has_parts or not has_losses(reading) or reading.dated >= spans["last"].reindex(new).max()
