"""Whether the cells that should be there are there."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from expectations.rules import CELL, Check, between, never
from reserving.assumptions.section import MEASURES
from reserving.data.cells import Cells
from reserving.readers.base.limits import STRAY_MONTHS


def checks(cells: pd.DataFrame, data: Cells) -> Iterator[Check]:
    day = pd.Timestamp(data.valuation_date)
    yield _holes(cells)
    yield _origins(cells, data.segments, day)
    yield _segments(cells, day)


def _months(dates: pd.Series) -> pd.Series:
    return pd.Series(dates.to_numpy().astype("datetime64[M]").astype(np.int64), dates.index)


def _holes(cells: pd.DataFrame) -> Check:
    """Each cell that comes after missing ones: of its own origin, or a whole diagonal."""
    found = []
    segment = pd.factorize(cells["segment"])[0] * 10**6
    origins, valuations = (segment + _months(cells[name]) for name in ("origin", "valuation_date"))
    for measure in MEASURES:
        known = cells[measure].notna().to_numpy()
        origin, valuation = origins.to_numpy()[known], valuations.to_numpy()[known]
        diagonals, first_row, position = np.unique(
            valuation, return_index=True, return_inverse=True
        )
        starts = np.diff(origin, prepend=-(10**9)) != 0
        expected = np.where(starts, np.searchsorted(diagonals, origin), np.roll(position, 1) + 1)
        spacing = np.diff(diagonals, prepend=-(10**9))
        # A fast close's diagonal, such as November's, cuts the usual gap into two unequal parts.
        last, second_last = np.roll(spacing, 1), np.roll(spacing, 2)
        is_cut = (last < second_last) & (second_last < 12)
        before = np.minimum(np.where(is_cut, last + second_last, last), 12)
        skipped = np.zeros(len(origin), bool)
        skipped[first_row[(spacing > before) & (spacing < 10**5)]] = True
        holes = position - expected
        at = (holes > 0) | skipped
        found.append(cells[known][at].assign(measure=measure, holes=holes[at], skipped=skipped[at]))
    rows = pd.concat(found).drop_duplicates(["segment", "origin", "age_months"])
    hole = f"{CELL}: {{measure}} is missing at {{holes}} earlier date(s), whose links are not used."
    diagonal = "A whole diagonal seems to be missing before {valuation_date:%Y-%m-%d}."
    return rows, [
        between("gap", "warning", hole, "holes", high=0),
        never("missing_diagonal", "warning", diagonal, "skipped"),
    ]


def _origins(cells: pd.DataFrame, segments: pd.DataFrame, day: pd.Timestamp) -> Check:
    keys = ["segment", "origin"]
    dates = {name: cells["valuation_date"].where(cells[name].notna()) for name in MEASURES}
    latest = cells[keys].assign(**dates).groupby(keys, sort=False).max().reset_index(drop=True)
    rows = cells.drop_duplicates(keys, keep="last").reset_index(drop=True)
    current = (latest == day).groupby(rows["segment"]).transform("any")
    behind = current & (latest != day)
    month = _months(rows["origin"]).groupby(rows["segment"])
    length = rows["segment"].map(segments.set_index("segment")["origin_months"])
    rows = rows.assign(
        stale=behind.any(axis=1),
        measure=behind.idxmax(axis=1),
        missing=(month.diff() / length - 1).fillna(0),
        unwritten=(_months(pd.Series([day]))[0] - _months(rows["origin"]))
        .floordiv(length)
        .where(month.diff(-1).isna() & (latest == day).any(axis=1), 0),
        alone=(-month.diff(-1)).where(month.cumcount() == 0).fillna(0),
    )
    stale = (
        "{origin:%Y-%m} has no {measure} amount at the valuation date. Its last is used, if any."
    )
    missing = "{missing:.0f} origin(s) before {origin:%Y-%m} have no rows, and so get no reserve."
    unwritten = (
        "The last origin is {origin:%Y-%m}, and later ones ({unwritten:.0f}) get no reserve. "
        "Unless the business has ceased, add them, with their premium if they have no losses."
    )
    stray = "The origin {origin:%Y-%m} is {alone:.0f} months before the next. Correct its year."
    return rows, [
        never("stale_origin", "warning", stale, "stale"),
        between("missing_origin", "warning", missing, "missing", high=0),
        between("no_recent_origin", "warning", unwritten, "unwritten", high=0),
        between("stray_origin", "critical", stray, "alone", high=STRAY_MONTHS),
    ]


def _segments(cells: pd.DataFrame, day: pd.Timestamp) -> Check:
    projectable = cells["paid"].notna() | cells["reported"].notna()
    by_segment = cells.assign(dated=cells["valuation_date"].where(projectable)).groupby("segment")
    counts = by_segment[["paid", "reported", "carried"]].count()
    rows = by_segment.agg(
        file=("file", "first"),
        row=("row", "first"),
        origin=("origin", "min"),
        first=("dated", "min"),
        last=("dated", "max"),
    )
    dates = {name: cells["valuation_date"].where(cells[name].notna()) for name in MEASURES}
    ends = pd.DataFrame(dates).groupby(cells["segment"]).max()
    rows = rows.assign(
        stale=rows["last"] < day,
        behind=(ends.min(axis=1) < day) & (rows["last"] == day),
        measure=ends.fillna(day).idxmin(axis=1),
        ended=ends.min(axis=1),
        late=(rows["first"] - rows["origin"]).dt.days > 366,
        empty=rows["last"].isna() & projectable.any(),
        nothing=not projectable.any(),
        no_bulk=(counts["carried"] > 0) & (counts["reported"] == 0),
    ).reset_index()
    stale = "Nothing is valued after {last:%Y-%m-%d}, so the reserve rests on old amounts."
    behind = (
        "Its {measure} losses end at {ended:%Y-%m-%d}, before the others. Add their last diagonal."
    )
    late = "The history starts at {first:%Y-%m-%d}, after the first origin's early ages."
    empty = "There are no paid or reported losses to project"
    nothing = f"{empty}. Add them: in Schedule P they are Part 3, and Part 2 less Part 4."
    no_bulk = (
        "Carried ultimates (Schedule P Part 2) include bulk and IBNR, and without those (Part 4) "
        "reported losses are unknown."
    )
    return rows, [
        never("stale_segment", "warning", stale, "stale"),
        never("stale_measure", "warning", behind, "behind"),
        never("early_diagonals_missing", "info", late, "late"),
        never("segment_without_losses", "warning", f"{empty}.", "empty"),
        never("no_losses", "critical", nothing, "nothing"),
        never("carried_without_bulk", "warning", no_bulk, "no_bulk"),
    ]
