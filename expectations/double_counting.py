"""Whether a segment is the total or a copy of others, which every sum would then count twice."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from expectations.rules import Check, never
from reserving.core.arrays import Bools, Floats, Ints
from reserving.readers.base.context import NO_SEGMENT, listing

_TOTAL = re.compile(
    r"(?i)\b(all|totals?|combined|consolidated|overall|aggregate|summary|gross|countrywide)\b"
)
_OF_WHICH = r"(?i)\b(?:of which|thereof|dont|davon|darunter|de los cuales)\b"
_WITHOUT = r"(?i)\W+(?:ex|excl|excluding|without|hors|ohne|sin)\b.*"
_VERSION = r"(?i)\b(?:benchmark|industry|budget|forecast|unlimited|uncapped|draft)\b"
_ROUNDING = 1e-3
_SAME = 1e-4
_FEWEST_ORIGINS = 3
_MOST_DATES = 4
_MOST_TO_SEARCH = 14
_BEYOND_CHANCE = 6
"""This many different amounts are not alike in two segments by accident."""


def checks(cells: pd.DataFrame, segments: pd.DataFrame) -> Iterator[Check]:
    """Classes are compared only with others of the same component, reinsurance and currency."""
    described = segments.set_index("segment")
    kinds = described.groupby(["component", "reinsurance", "currency"], dropna=False).ngroup()
    if kinds.nunique() == 1 and (described["reserving_class"] == described.index).all():
        rows = _counted_twice(cells)
    else:
        by_class = cells.assign(
            name=cells["segment"], segment=cells["segment"].map(described["reserving_class"])
        )
        rows = pd.concat(
            _counted_twice(own) for _, own in by_class.groupby(cells["segment"].map(kinds))
        )
        rows["segment"] = rows.pop("name")
    several = described["reserving_class"].nunique() > 1
    classes = rows["segment"].map(described["reserving_class"])
    total = (
        "This segment is the sum of others, so totals would count them twice. Remove its rows, "
        "or leave it out of data.sheets or of the ranges that you name."
    )
    views = (
        "This segment and those with it ({own}) add up to the same losses as {others}. They look "
        "like two views of one book, which totals would count twice. Remove one view, or leave "
        "it out of data.sheets. If the classes were renamed, say so under [mapping]."
    )
    unnamed = (
        "This table names no segment while others do, so it is a segment of its own and adds to "
        "their total. Name it under [data.files], or leave it out."
    )
    part = "By its name this is a part of another segment. If that one is here too, leave it out."
    version = (
        "By its name this is a benchmark, or one version of losses that another segment has too. "
        "Totals add it to the rest, so leave out any that is not a part of the book."
    )
    apart = (
        "This segment has only reported losses, and another has only paid. If they are one book, "
        "totals count its reserve twice: give both the same segment, in a range or [data.files]."
    )
    repeated = "Its losses are the same as those of {original}. If it is a copy, leave it out."
    yield (
        rows.assign(
            unnamed=(classes == NO_SEGMENT) & ~rows["total"] & several,
            apart=rows["segment"].isin(_reported_apart(cells, kinds)),
            version=classes.str.contains(_VERSION) & several,
            part=(rows["segment"].str.contains(_OF_WHICH) & several) | _is_less_some(classes),
        ),
        [
            never("total_segment", "critical", total, "total"),
            never("two_views", "critical", views, "second_view"),
            never("unnamed_segment", "warning", unnamed, "unnamed"),
            never("part_of_segment", "warning", part, "part"),
            never("measures_apart", "warning", apart, "apart"),
            never("other_version", "warning", version, "version"),
            never("segment_repeated", "warning", repeated, "repeated"),
        ],
    )


def _is_less_some(classes: pd.Series) -> pd.Series:
    """Whether each class is named as another without some claims, as `Motor ex large` is."""
    whole = classes.str.replace(_WITHOUT, "", regex=True)
    return (whole != classes) & whole.isin(classes)


def _reported_apart(cells: pd.DataFrame, kinds: pd.Series) -> pd.Index:
    """The segments with only reported losses, if one of the same kind has only paid."""
    has = cells.groupby("segment")[["paid", "reported"]].count() > 0
    beside = (has["paid"] & ~has["reported"]).groupby(kinds[has.index]).transform("any")
    return has.index[beside & has["reported"] & ~has["paid"]]


def _counted_twice(cells: pd.DataFrame) -> pd.DataFrame:
    """A row for each segment, which says whether it is a total, a second view or a copy."""
    rows = cells.drop_duplicates("segment").filter(["segment", "name", "file", "row"])
    totals = _totals(cells) if any(map(_TOTAL.search, rows["segment"])) else set()
    copies = _copies(cells)
    views = None if totals or len(rows) < 3 else _two_views(cells)
    first, second = views or ([], [])
    original = rows["segment"].map(copies)
    return rows.assign(
        total=rows["segment"].isin(totals),
        second_view=rows["segment"].isin(second[:1]),
        own=listing(second, 4),
        others=listing(first, 4),
        original=original,
        repeated=original.notna(),
    )


def _two_views(cells: pd.DataFrame) -> tuple[list[str], list[str]] | None:
    """Two sets of segments with the same total in every cell, such as lines and states.

    The sets that are tried are those of two files or sheets, the rows above and below any point
    of the data, each segment against all the rest and, among a few segments, every division.
    """
    measure = "paid" if cells["paid"].count() >= cells["reported"].count() else "reported"
    given = cells[cells[measure].abs() > 0]
    ends = given.groupby("segment")["valuation_date"].max()
    # One view may be older than the other, so each file's last date is tried.
    for day in sorted(ends.unique())[::-1][:_MOST_DATES]:
        own = given[given["valuation_date"] == day]
        places = own.groupby("segment")[["file", "row"]].min().sort_values(["file", "row"])
        diagonal = own.set_index(["segment", "origin"])[measure].unstack(fill_value=0.0)
        diagonal = diagonal.loc[places.index]
        if len(diagonal) < 3 or diagonal.sum().nunique() < _FEWEST_ORIGINS:
            continue
        for second in _candidates(diagonal, places["file"]):
            names = [list(diagonal.index[side]) for side in second]
            sides = [diagonal.loc[side] for side in names]
            if not _in_proportion(pd.concat(sides)) and not _are_copies(*sides):
                return names[0], names[1]
    return None


def _in_proportion(diagonal: pd.DataFrame) -> bool:
    """Whether segments are multiples of each other, when one sum proves no more than chance."""
    shares = diagonal.div(diagonal.sum(axis=1), axis=0).to_numpy()
    return bool(np.allclose(shares, shares[0], rtol=_ROUNDING))


def _are_copies(first: pd.DataFrame, second: pd.DataFrame) -> bool:
    """Whether most segments have a match on the other side, which has a rule of its own."""
    known = set(map(tuple, first.to_numpy()))
    return bool(np.mean([tuple(row) in known for row in second.to_numpy()]) > 0.5)


def _candidates(diagonal: pd.DataFrame, files: pd.Series) -> Iterator[tuple[Bools, Bools]]:
    """The pairs of sets of segments whose amounts are equal in every origin."""
    amounts, position = diagonal.to_numpy(), np.arange(len(diagonal))
    whole = amounts.sum(axis=0)

    def equal(left: Floats, right: Floats) -> Ints:
        return np.flatnonzero(np.isclose(left, right, rtol=_SAME, atol=0).all(axis=1))

    for at in equal(2 * amounts.cumsum(axis=0), whole):
        yield position <= at, position > at
    for at in equal(2 * amounts, whole):
        yield position != at, position == at
    by_file = diagonal.groupby(files).sum()
    for at, (file, sums) in enumerate(by_file.iterrows()):
        for other in equal(by_file.to_numpy()[:at], sums.to_numpy()):
            yield (files == by_file.index[other]).to_numpy(), (files == file).to_numpy()
    if len(amounts) <= _MOST_TO_SEARCH:
        sets = (np.arange(1, 2 ** (len(amounts) - 1))[:, None] >> position & 1).astype(bool)
        for at in equal(2 * sets @ amounts, whole):
            yield sets[at], ~sets[at]


def _copies(cells: pd.DataFrame) -> dict[str, str]:
    """For each segment whose paid or reported amounts are another's, the first that has them.

    The latest amounts are compared too, since one book may be given by year and by quarter.
    """
    found: dict[str, str] = {}
    for measure in ("reported", "paid"):
        given = cells[["segment", "origin", "age_months", measure]].dropna()
        for own in (given.drop_duplicates(["segment", "origin"], keep="last"), given):
            hashes = pd.util.hash_pandas_object(own.drop(columns="segment"), index=False)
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
