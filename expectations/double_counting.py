"""Whether a segment is the total or a copy of others, which every sum would then count twice."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from expectations.rules import Check, never
from reserving.readers.base.context import NO_SEGMENT

_TOTAL = re.compile(
    r"(?i)\b(all|totals?|combined|consolidated|overall|aggregate|summary|gross|countrywide)\b"
)
_ROUNDING = 1e-3
_BEYOND_CHANCE = 6
"""This many different amounts are not alike in two segments by accident."""


def checks(cells: pd.DataFrame) -> Iterator[Check]:
    rows = cells.drop_duplicates("segment")[["segment", "file", "row"]]
    totals = _totals(cells) if any(map(_TOTAL.search, rows["segment"])) else set()
    message = (
        "This segment is the sum of others, so totals would count them twice. Remove its rows, "
        "or leave its sheet out of data.sheets."
    )
    unnamed = (
        "This table names no segment while others do, so it is a segment of its own and adds to "
        "their total. Name it under [data.files], or leave it out."
    )
    repeated = "Its losses are the same as those of {original}. If it is a copy, leave it out."
    total, original = rows["segment"].isin(totals), rows["segment"].map(_copies(cells))
    rows = rows.assign(
        total=total,
        unnamed=(rows["segment"] == NO_SEGMENT) & ~total & (len(rows) > 1),
        original=original,
        repeated=original.notna(),
    )
    yield (
        rows,
        [
            never("total_segment", "critical", message, "total"),
            never("unnamed_segment", "warning", unnamed, "unnamed"),
            never("segment_repeated", "warning", repeated, "repeated"),
        ],
    )


def _copies(cells: pd.DataFrame) -> dict[str, str]:
    """For each segment whose paid or reported triangle is another's, the first that has it."""
    found: dict[str, str] = {}
    for measure in ("reported", "paid"):
        own = cells.dropna(subset=measure)
        hashes = pd.util.hash_pandas_object(own[["origin", "age_months", measure]], index=False)
        marks = hashes.groupby(own["segment"]).sum()
        marks = marks[own.groupby("segment")[measure].nunique() >= _BEYOND_CHANCE]
        first = marks.index.to_series().groupby(marks).transform("first")
        found |= first[marks.duplicated()].to_dict()
    return found


def _totals(cells: pd.DataFrame) -> set[str]:
    """Those named like a total that equal, in every origin, the segments named otherwise alike."""
    latest = cells.groupby(["segment", "origin"])[["paid", "reported"]].last()
    losses = latest["paid"].fillna(latest["reported"]).unstack().fillna(0)
    families: dict[tuple[int, str, str], dict[str, str]] = {}
    for segment in losses.index:
        parts = segment.split("/")
        for at, part in enumerate(parts):
            key = (at, "/".join(parts[:at]), "/".join(parts[at + 1 :]))
            families.setdefault(key, {})[segment] = part
        families.setdefault((-1, "", ""), {})[segment] = segment if len(parts) == 1 else ""
    found = set()
    for family in families.values():
        if named := [segment for segment, part in family.items() if _TOTAL.search(part)]:
            amounts = losses.loc[list(family)]
            whole, count = amounts.sum(), amounts.any(axis=1).sum()
            for segment in named if count > 2 else ():
                if np.allclose(2 * amounts.loc[segment], whole, rtol=_ROUNDING):
                    found.add(segment)
    return found
