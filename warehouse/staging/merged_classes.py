"""The triangles of classes that `[mapping]` merges, added up and counted once."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from reserving.assumptions.former_names import FormerNames
from reserving.core.errors import DataRefused
from reserving.core.findings import findings
from reserving.data.attributes import segment_name
from reserving.data.cells import Cells
from reserving.data.measures import AMOUNTS, VOLUMES
from reserving.readers.base.context import Reading, listing, quote

_CELL = ["segment", "origin", "age_months", "valuation_date"]
_LOSSES = ["paid", "reported"]
_SAME_BOOK = 1e-6
_FAR = 0.01


def merge_classes(data: Cells, readings: Sequence[Reading], names: FormerNames) -> Cells:
    """The data with the classes that still have old names added up under their new ones.

    A file that is later than the old classes has the merged class whole. Its cells replace their
    sum, so an old file beside it adds only the history that it lacks.
    """
    segments = data.segments.set_index("segment")
    today = segments["reserving_class"].map(names.now)
    merging = today.isin(today[today != segments["reserving_class"]])
    if not merging.any():
        return data
    context = readings[0].context
    described = _described(segments[merging], today[merging], bool(context.settings.components))
    into = described["segment"]
    cells = data.cells[data.cells["segment"].isin(into.index)]
    cells = cells.assign(
        was=cells["segment"],
        was_class=cells["segment"].map(segments["reserving_class"]),
        new_class=cells["segment"].map(today),
        segment=cells["segment"].map(into),
    )
    is_whole = _is_whole(cells)
    continued = {r.context.place for r in readings if r.incremental}
    summed, whole = _sums(cells[~is_whole], continued), cells[is_whole].set_index(_CELL)
    context.notes.append(_differences(whole, summed))
    # Origins older than any in a later file's history have rolled off, as for any class.
    history = (
        whole.reset_index()
        .groupby("segment")
        .agg(oldest=("origin", "min"), dates=("valuation_date", "nunique"))
    )
    oldest = history["oldest"].where(history["dates"] > 1).reindex(summed.index, level="segment")
    is_dropped = summed.index.get_level_values("origin") < oldest.to_numpy()
    context.notes.append(_dropped(summed[is_dropped]))
    merged = whole[list(summed)].combine_first(summed[~is_dropped]).reset_index()

    rest = data.cells[~data.cells["segment"].isin(into.index)]
    cells = pd.concat([rest, merged[list(rest)]]).astype(rest.dtypes.to_dict())
    by_segment = described.groupby("segment")
    # A class that is in several companies belongs to none of them.
    shared = by_segment.first().where(by_segment.nunique() < 2).reset_index()
    all_segments = pd.concat([segments[~merging].reset_index(), shared[list(data.segments)]])
    replaced = set(into.index[into.isin(history.index)]) - set(whole["was"])
    return Cells(
        data.valuation_date,
        cells.sort_values(_CELL, ignore_index=True),
        all_segments.astype(data.segments.dtypes.to_dict()).sort_values(
            "segment", ignore_index=True
        ),
        {name: _renamed(name, frame, into, replaced) for name, frame in data.extras.items()},
    )


def _described(segments: pd.DataFrame, today: pd.Series, has_components: bool) -> pd.DataFrame:
    """The merging segments with their new attributes and, in `segment`, their new names."""
    side = segments["reinsurance"].fillna("net")
    sides = side.groupby([segments["reserving_class"], segments["component"]]).transform(
        lambda own: " and ".join(sorted(set(own)))
    )
    unlike = {
        "lengths of origin period": segments["origin_months"].groupby(today),
        "kinds of origin period": segments["basis"].groupby(today),
        "reinsurance (gross, ceded or net)": sides.groupby([today, segments["component"]]),
    }
    if not has_components:
        unlike["currencies"] = segments["currency"].groupby(today)
    for what, values in unlike.items():
        for new in today[values.transform("nunique") > 1]:
            old = listing(segments["reserving_class"][today == new].unique())
            raise DataRefused(
                f"[mapping] merges {old} into {quote(new)}, but they have different {what}, so "
                "they cannot be added up. Give them on one basis, or keep them apart."
            )
    by_class = segments.groupby(today)
    several = by_class["currency"].transform("nunique") > 1
    currency = segments["currency"].fillna(by_class["currency"].transform("first"))
    is_said = segments["reinsurance"].groupby([today, segments["component"]]).transform("count") > 0
    reinsurance = side.where(is_said)
    names = map(
        segment_name,
        today,
        segments["component"],
        reinsurance.fillna(""),
        currency.where(several).fillna(""),
    )
    return segments.assign(
        segment=list(names) if has_components else today,
        reserving_class=today,
        reinsurance=reinsurance,
        currency=currency,
        line=segments["line"].mask(segments["line"] == segments["reserving_class"], today),
    ).rename_axis(None)


def _is_whole(cells: pd.DataFrame) -> pd.Series:
    """The cells under the new name that already include the old classes.

    They come from a file that runs on after the old classes end, or else they equal their sum.
    """
    is_new = cells["was_class"] == cells["new_class"]
    dated = cells["valuation_date"].where(cells[_LOSSES].notna().any(axis=1))
    ended = dated.where(~is_new).groupby(cells["new_class"]).transform("max")
    is_later = dated.groupby([cells["was_class"], cells["file"]]).transform("max") > ended
    is_later |= cells["valuation_date"] > ended
    new, old = (cells[own].groupby(_CELL)[_LOSSES].sum(min_count=1) for own in (is_new, ~is_new))
    pairs = pd.concat({"new": new.stack(), "old": old.stack()}, axis=1).dropna()
    is_equal = pd.Series(np.isclose(pairs["new"], pairs["old"], _SAME_BOOK), pairs.index)
    is_sum = is_equal.groupby("segment").all() & (pairs["new"].ne(0).groupby("segment").sum() > 2)
    ends_later = dated.where(is_new).groupby(cells["new_class"]).transform("max") > ended
    return is_new & ((is_later & ends_later) | cells["segment"].map(is_sum).eq(True))


def _sums(parts: pd.DataFrame, continued: set[str]) -> pd.DataFrame:
    """Each cell's total. It is missing if a class that has the origin lacks the amount there.

    Where the latest amounts come from the `continued` files, which give the movements of the whole
    class, the classes that end before them stand still.
    """
    with_losses = parts.dropna(subset=_LOSSES, how="all").sort_values("valuation_date")
    ends = with_losses.drop_duplicates("was_class", keep="last").set_index("was_class")
    last = ends.groupby("new_class")[["valuation_date", "file"]].transform("last")
    is_early = ends["valuation_date"] < last["valuation_date"]
    for name in ends.index[is_early & ~last["file"].isin(continued)]:
        new = quote(ends.loc[name, "new_class"])
        raise DataRefused(
            f"{ends.loc[name, 'file']}: {quote(name)} ends at "
            f"{ends.loc[name, 'valuation_date']:%Y-%m-%d}, but other classes that [mapping] merges "
            f"into {new} run to {last.loc[name, 'valuation_date']:%Y-%m-%d}, so they cannot be "
            f"added up. Add its later data or, if later files include it, call their class {new}."
        )
    if is_early.any():
        final = parts[parts["was_class"].isin(ends.index[is_early])]
        final = final.drop_duplicates(["was", "origin"], keep="last")
        later = final.merge(parts[_CELL].drop_duplicates(), on=_CELL[:2], suffixes=("_was", ""))
        parts = pd.concat([parts, later[later["age_months"] > later["age_months_was"]]])
    parts = parts.reset_index(drop=True)
    needed = parts.groupby(_CELL[:2])["was"].transform("nunique")
    by_cell = parts.assign(needed=needed).groupby(_CELL)
    is_known = by_cell[list(AMOUNTS)].count().ge(by_cell["needed"].first(), axis=0)
    sums = by_cell[list(AMOUNTS)].sum(min_count=1).where(is_known)
    has_losses = sums[_LOSSES].notna().any(axis=1).groupby("segment").any()
    for name in set(has_losses.index[~has_losses]) & set(with_losses["segment"]):
        raise DataRefused(
            f"The classes that [mapping] merges into {quote(name)} have no paid or reported losses "
            "at a date in common, so they cannot be added up. Give them the same measures."
        )
    sums = sums.dropna(subset=[*_LOSSES, *VOLUMES], how="all")
    return sums.join(by_cell[["file", "row"]].first())


def _differences(whole: pd.DataFrame, summed: pd.DataFrame) -> pd.DataFrame:
    """A warning where the merged class, as given, is far from the sum of the old classes."""
    pairs = pd.concat({"new": whole[_LOSSES].stack(), "old": summed[_LOSSES].stack()}, axis=1)
    pairs = pairs.dropna()
    gap, size = (
        own.abs().groupby("segment").sum() for own in (pairs["new"] - pairs["old"], pairs["old"])
    )
    apart = (gap / size)[gap > _FAR * size]
    messages = [
        f"Its history differs by {share:.0%} from the sum of the classes that [mapping] merges "
        "into it, and was used in their place. Check that it includes all of them, and no more."
        for share in apart
    ]
    return findings("merge_differs", "warning", messages, apart.index)


def _dropped(cells: pd.DataFrame) -> pd.DataFrame:
    origins = cells.reset_index().drop_duplicates(_CELL[:2])
    messages = [
        f"The origin {origin:%Y-%m-%d} is in earlier files only, so it has been dropped. Any "
        "reserve for it is outside this review."
        for origin in origins["origin"]
    ]
    return findings("origin_dropped", "warning", messages, origins["segment"], origins["file"])


def _renamed(name: str, extra: pd.DataFrame, into: pd.Series, replaced: set[str]) -> pd.DataFrame:
    """One of the cells' extras under the new names. Those that hold amounts are added up."""
    keys = {"units": ["segment", "origin", "unit"], "prior_rows": ["segment"]}.get(name)
    extra = extra[~extra["segment"].isin(replaced)] if keys else extra
    extra = extra.assign(segment=extra["segment"].map(into).fillna(extra["segment"]))
    return extra.groupby(keys, as_index=False).sum(min_count=1) if keys else extra
