"""Triangles that were given in pieces, added up, and premium shared among a class's triangles."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from reserving.core.errors import DataRefused
from reserving.core.findings import combine, findings
from reserving.core.periods import month_end, month_start
from reserving.data.attributes import LOSS
from reserving.data.measures import AMOUNTS, COUNTS, LOSSES, VOLUMES
from reserving.readers.base.context import PRIOR, UNDATED

_ORIGIN = ["segment", "origin"]
_CELL = [*_ORIGIN, "valuation"]
_PLACE = ["file", "row"]
_UNIT_AMOUNTS = ["paid", "reported", "premium", "exposure"]


def whole_triangles(
    cells: pd.DataFrame,
    segments: pd.DataFrame,
    extras: Mapping[str, pd.DataFrame],
    pieces: pd.DataFrame,
) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, pd.DataFrame], pd.DataFrame]:
    """The cells, segments and extras with each piece added to its triangle, and any warnings.

    The extras gain `units`, if the data has allocation units.
    """
    if (pieces["piece"] == pieces["segment"]).all():
        return cells, segments, dict(extras), combine([])
    into = pd.Series(segments["segment"].to_numpy(), segments["segment"])
    into.update(pieces.set_index("piece")["segment"])
    renamed = {
        name: frame.assign(segment=frame["segment"].map(into).fillna(frame["segment"]))
        for name, frame in extras.items()
    }
    if "prior_rows" in renamed:
        prior = renamed["prior_rows"].groupby("segment", as_index=False)
        renamed["prior_rows"] = prior.sum(min_count=1)
    notes = []
    if len(units := units_of(cells, pieces)):
        renamed["units"] = units
        notes.append(note_repeated_premium(units))
    summed, gaps = add_up_segments(cells, into)
    segments = segments.assign(segment=segments["segment"].map(into).astype("str"))
    by_segment = segments.groupby("segment")
    for name in by_segment["origin_months"].nunique().loc[lambda count: count > 1].index:
        raise DataRefused(
            f"{name}: its parts have origins of different lengths. Set data.origin_months."
        )
    # A class whose units are in several companies belongs to none of them.
    described = by_segment.first().where(by_segment.nunique() < 2).reset_index()
    described["basis"] = by_segment["basis"].first().to_numpy()
    return summed, described, renamed, combine([*notes, gaps])


def add_up_segments(cells: pd.DataFrame, into: pd.Series) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The cells with each segment added to the one that `into` gives for it, and any warnings.

    A piece has nothing before its first cell. Where it lacks a later date that others have, its
    last amount stands, with a warning.
    """
    target = cells["segment"].map(into).astype("str")
    is_piece = cells["segment"].groupby(target).transform("nunique") > 1
    whole = cells[~is_piece].assign(segment=target)
    if not is_piece.any():
        return whole.sort_values(_CELL, ignore_index=True), combine([])
    given = cells.assign(piece=cells["segment"], segment=target)[is_piece]
    dates = given[_CELL].drop_duplicates()
    grid = given[[*_ORIGIN, "piece"]].drop_duplicates().merge(dates, on=_ORIGIN)
    dense = grid.merge(given, how="left").sort_values(["piece", *_CELL], ignore_index=True)
    cell = dense.groupby(_CELL).ngroup()
    by_piece = dense.groupby(["piece", "origin"])
    filled = by_piece[list(AMOUNTS)].ffill()
    filled[list(VOLUMES)] = filled[list(VOLUMES)].groupby(by_piece.ngroup()).bfill()
    anywhere = dense[list(AMOUNTS)].notna().groupby(cell).transform("any")
    anywhere[list(VOLUMES)] = True
    filled = filled.where(anywhere)
    notes = _note_gaps(dense, filled, anywhere)
    sums = filled.groupby([dense[key] for key in _CELL]).sum(min_count=1)
    summed = sums.join(dense.groupby(_CELL)[_PLACE].first()).reset_index().astype({"row": "int64"})
    return pd.concat([whole, summed]).sort_values(_CELL, ignore_index=True), notes


def _note_gaps(dense: pd.DataFrame, filled: pd.DataFrame, anywhere: pd.DataFrame) -> pd.DataFrame:
    found = []
    has_losses = filled[list(LOSSES)].abs().gt(0).any(axis=1)
    for measure in ("paid", "reported"):
        missing = dense[measure].isna() & anywhere[measure] & has_losses
        gaps = dense.assign(amount=filled[measure])[missing].drop_duplicates("piece", keep="last")
        messages = [
            f"{row.piece} has no {measure} amount for {month_start(row.origin):%Y-%m} at "
            f"{month_end(row.valuation)}, where the rest of the class has. Its last amount was "
            "used, or nothing if it has none. Add the row."
            for row in gaps[gaps["origin"] != PRIOR].itertuples()
        ]
        gaps = gaps[gaps["origin"] != PRIOR]
        found.append(
            findings("unit_missing", "warning", messages, gaps["segment"], None, gaps["amount"])
        )
    return combine(found)


def units_of(cells: pd.DataFrame, pieces: pd.DataFrame) -> pd.DataFrame:
    """Each allocation unit's latest amounts by segment and origin.

    Refuses a measure that is given both by unit and for the class as a whole.
    """
    named = cells[cells["origin"] != PRIOR].rename(columns={"segment": "piece"}).merge(pieces)
    by_unit = named["unit"].notna()
    for measure in _UNIT_AMOUNTS:
        given = named[measure].notna()
        split = named["segment"][given & by_unit].unique()
        for row in named[given & ~by_unit & named["segment"].isin(split)].head(1).itertuples():
            raise DataRefused(
                f"{row.file}, row {row.row}: {measure} is given here for {row.segment} as a whole, "
                "and elsewhere for its units, so it would be counted twice. Add the columns of "
                "allocation.by to this table, or leave it out."
            )
    keys = [*_ORIGIN, "unit"]
    latest = named[by_unit].groupby([*keys, "piece"])[_UNIT_AMOUNTS].last()
    units = latest.groupby(keys).sum(min_count=1).reset_index()
    origins = units["origin"].to_numpy(np.int64).astype("datetime64[M]").astype("datetime64[us]")
    return units.assign(origin=origins, case=units["reported"] - units["paid"])


def note_repeated_premium(units: pd.DataFrame) -> pd.DataFrame:
    """Warn where every unit has the same premium, which is then more likely the class's own."""
    premiums = units[units["premium"] > 0].groupby(_ORIGIN)["premium"].agg(["size", "nunique"])
    premiums = premiums[premiums["size"] > 1]
    alike = (premiums["nunique"] == 1).groupby("segment").all()
    message = (
        "Every unit has the same premium, and they were added up. If that is the premium of the "
        "whole class, give it once, in a file of its own."
    )
    return findings("premium_repeated", "warning", message, alike.index[alike])


def share_volumes(cells: pd.DataFrame, segments: pd.DataFrame) -> pd.DataFrame:
    """The cells with each class's premium on one triangle for each side of reinsurance.

    The class's other triangles take that premium as their exposure, so that methods can use it
    and totals count it once. Exposure, and counts that came without losses, are shared too.
    """
    has = cells.groupby("segment")[list(AMOUNTS)].count() > 0
    triangles = segments.set_index("segment").join(has, how="inner").reset_index()
    triangles = triangles.assign(
        losses=triangles[list(LOSSES)].any(axis=1),
        side=triangles["reinsurance"].fillna("net"),
        book=triangles.groupby(["reserving_class", "currency"], dropna=False).ngroup(),
    )
    takers = triangles[triangles["losses"]]
    pairs = takers.merge(triangles, on="book", suffixes=("", "_from"))
    same_side = pairs["side"] == pairs["side_from"]
    unsaid = pairs["reinsurance_from"].isna() & (pairs["side"] != "ceded")
    pairs = pairs.assign(
        distance=np.select([same_side, unsaid, pairs["side_from"] != "ceded"], [0, 1, 2], 3),
        is_other=pairs["segment"] != pairs["segment_from"],
        from_part=pairs["component_from"] != LOSS,
        is_part=pairs["component"] != LOSS,
    ).sort_values(["distance", "is_other", "from_part"], kind="stable")
    premium = pairs[pairs["premium_from"]].drop_duplicates("segment")
    holders = premium[premium["distance"] < 2].sort_values(["distance", "is_part"], kind="stable")
    holders = holders.drop_duplicates("segment_from").drop_duplicates(["book", "side"])
    exposure = pairs[pairs["exposure_from"]].drop_duplicates("segment")
    lent = premium[~premium["segment"].isin([*holders["segment"], *exposure["segment"]])]
    moves = [(holders, "premium", "premium"), (exposure, "exposure", "exposure")]
    moves.append((lent, "premium", "exposure"))
    for name in COUNTS:
        lenders = pairs[pairs[f"{name}_from"] & ~pairs["losses_from"] & ~pairs["is_part"]]
        moves.append((lenders[~lenders[name]].drop_duplicates("segment"), name, name))
    shared = triangles["book"].isin(takers["book"])
    own = cells[~cells["segment"].isin(triangles["segment"][shared & ~triangles["losses"]])]
    is_taker = own["segment"].isin(takers["segment"])
    own = own.assign(**{name: own[name].mask(is_taker) for name in VOLUMES})
    taken = [_taken(cells, own, *move) for move in moves]
    merged = pd.concat([own, *taken]).groupby(_CELL, as_index=False).first()
    return merged.dropna(subset=list(AMOUNTS), how="all")


def _taken(
    cells: pd.DataFrame, own: pd.DataFrame, pairs: pd.DataFrame, name: str, as_name: str
) -> pd.DataFrame:
    """One measure of each `segment_from`, as cells of its `segment`, from its first origin on."""
    given = cells.loc[cells[name].notna(), [*_CELL, name, *_PLACE]]
    given = given.rename(columns={"segment": "segment_from", name: as_name})
    taken = pairs[["segment", "segment_from", "side"]].merge(given)
    spans = own[own["valuation"] != UNDATED].groupby("segment")["origin"]
    first, last = (taken["segment"].map(end).astype(float) for end in (spans.min(), spans.max()))
    # A treaty that has ended cedes nothing of the later origins.
    within = (taken["origin"] >= first) & ((taken["side"] != "ceded") | (taken["origin"] <= last))
    is_own = taken["segment"] == taken["segment_from"]
    return taken[is_own | (as_name == "premium") | within].drop(columns=["segment_from", "side"])
