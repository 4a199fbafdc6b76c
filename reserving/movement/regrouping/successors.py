"""Which of today's segments each segment of an earlier valuation became, and in what shares."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from reserving.assumptions.former_names import FormerNames
from reserving.assumptions.sections.inputs.mapping import Successors
from reserving.core.errors import UsageError
from reserving.core.periods import month_number
from reserving.data.attributes import LOSS, completed
from reserving.data.cells import Cells
from reserving.data.claim_parts import attritional_segments, is_split_off
from reserving.data.estimated import valuation_months
from reserving.data.measures import AMOUNTS, VOLUMES

_IDENTITY = ["reserving_class", "component", "reinsurance", "currency"]


@dataclass(frozen=True)
class Split:
    """A segment that became several.

    `shares` has a row an origin and a column a part, and each row adds to 1. `amounts` has the
    same for each measure: what today's data gives for the earlier date. `is_exact` is false where
    the data has no cells at that date, so that today's amounts stand in as proportions.
    """

    shares: pd.DataFrame
    overall: pd.Series
    amounts: Mapping[str, pd.DataFrame]
    has: pd.DataFrame
    """Which origins each part has in today's data."""
    is_exact: bool
    shares_premium: bool = False
    """True where every part has the whole's premium, as large and attritional losses do."""

    @property
    def parts(self) -> list[str]:
        return list(self.shares)

    def shares_of(self, origins: Any) -> pd.DataFrame:
        """The shares of these origins. One that today's data lacks has the overall shares."""
        return self.shares.reindex(pd.DatetimeIndex(origins)).fillna(self.overall)

    def divided(self, measure: str, origins: Any, totals: Any) -> pd.DataFrame:
        """The earlier valuation's amounts of a measure by part, adding up to what it had."""
        shares, totals = self.shares_of(origins), np.asarray(totals, dtype=float)
        own = self.amounts[measure].reindex(shares.index).fillna(0.0)
        known = own.sum(axis=1)
        proportions = own.div(known.where(known != 0), axis=0).fillna(shares)
        if self.is_exact:
            return own + proportions.mul(totals - known, axis=0)
        return proportions.mul(totals, axis=0)


@dataclass(frozen=True)
class Regrouping:
    """`renamed` gives today's name for each segment that has another. Several may share one."""

    renamed: Mapping[str, str] = field(default_factory=dict)
    splits: Mapping[str, Split] = field(default_factory=dict)
    put_back: Mapping[str, str] = field(default_factory=dict)
    """For large losses and catastrophes that are no longer apart, the segment that they rejoin."""

    def __bool__(self) -> bool:
        return bool(self.renamed or self.splits)

    def rows(self, frame: pd.DataFrame, amounts: Collection[str]) -> pd.DataFrame:
        """Rows by segment and origin under today's names, with a split's amounts shared out."""
        found = [frame[~frame["segment"].isin(list(self.splits))]]
        found[0] = found[0].assign(segment=found[0]["segment"].replace(dict(self.renamed)))
        for old, split in self.splits.items():
            own = frame[frame["segment"] == old]
            for part, share in split.shares_of(own["origin"]).items():
                shared = {name: own[name] * share.to_numpy() for name in amounts}
                found.append(own.assign(segment=part, **shared))
        return pd.concat(found, ignore_index=True)


def find_regrouping(
    before: pd.DataFrame, day: date, today: Cells, names: FormerNames, same_claim_rules: bool
) -> Regrouping:
    """How the segments `before`, valued at `day`, became those of today's cells.

    Besides `[mapping]`, a segment follows a change in how its triangle is named, and large losses
    or catastrophes being split from it or put back. With `same_claim_rules`, a part that is new
    had no claims then.
    """
    if not names and set(before["segment"]) == set(today.segments["segment"]):
        return Regrouping()
    old, new = (
        completed(rows).set_index("segment")[_IDENTITY] for rows in (before, today.segments)
    )
    old["reserving_class"] = old["reserving_class"].map(names.now)
    is_split = old["reserving_class"].isin(list(names.splits))
    renamed, splits = _successors(old[~is_split], new), {}
    for segment, row in old[is_split].iterrows():
        entry, classes = names.splits[row["reserving_class"]], names.parts(row["reserving_class"])
        parts = _successors(
            pd.DataFrame([row] * len(classes), index=classes).assign(reserving_class=classes), new
        )
        was_made = set(classes) <= set(old["reserving_class"])
        if was_made or not set(parts) - {row["reserving_class"]}:
            renamed |= _successors(old.loc[[segment]], new)
        else:
            stated = entry.shares and dict(zip(classes, entry.shares.values(), strict=True))
            fixed = {name: stated[part] for part, name in parts.items()} if stated else None
            splits[segment] = _split(today, day, list(parts.values()), entry.key, fixed)
            _refuse_missing_key(splits[segment], row["reserving_class"], entry)

    continued = {*renamed.values(), *(part for split in splits.values() for part in split.parts)}
    split_off: dict[str, list[str]] = {}
    for part, whole in attritional_segments(today.segments).items():
        if part not in continued:
            split_off.setdefault(whole, [whole]).append(part)
    for segment, whole in list(renamed.items()):
        if whole in split_off:
            parts_now = split_off[whole]
            fixed = {part: float(part == whole) for part in parts_now} if same_claim_rules else None
            key = "reported" if today.cells["reported"].notna().any() else "paid"
            split = _split(today, day, parts_now, key, fixed, alone=same_claim_rules)
            if not split.overall.any():
                split = _split(today, day, parts_now, key, {p: p == whole for p in parts_now})
            splits[segment] = replace(split, shares_premium=True)
            del renamed[segment]
    put_back = {
        part: whole
        for part, whole in attritional_segments(before).items()
        if part in renamed and renamed[part] == renamed.get(whole)
    }
    return Regrouping({was: now for was, now in renamed.items() if was != now}, splits, put_back)


def described_by_name(names: Any, today: Cells) -> pd.DataFrame:
    """Segments with the attributes that their names give, for a table that stores no others."""
    names = pd.Series(names, dtype="str")
    parts = names.str.extract(r"^(.*) \((?:(gross|ceded|net) )?([^(),]+)(?:, ([^()]+))?\)$")
    parts.columns = ["reserving_class", "reinsurance", "component", "currency"]
    described = completed(today.segments)
    is_triangle = parts["component"].isin([LOSS, *described["component"]])
    is_triangle |= is_split_off(parts["component"])
    is_triangle &= ~names.isin(described["reserving_class"])
    return parts.where(is_triangle, axis=0).assign(segment=names)


def _successors(old: pd.DataFrame, new: pd.DataFrame) -> dict[str, str]:
    """For each earlier segment, today's segment of the same class and triangle, if there is one.

    Where one of the two does not state its currency or reinsurance, it may be the other's. Large
    losses and catastrophes that are no longer apart go back to the losses.
    """
    old, new = (
        rows.astype("str").fillna("").rename_axis("segment").reset_index() for rows in (old, new)
    )
    put_back = old[is_split_off(old["component"])].assign(component=LOSS, distance=4)
    pairs = pd.concat([old.assign(distance=0), put_back]).merge(
        new, on=["reserving_class", "component"], suffixes=("", "_now")
    )
    for name in ("currency", "reinsurance"):
        was, now = pairs[name], pairs[f"{name}_now"]
        either = was + now
        # Data that does not say is taken as net, so gross is the second choice and ceded is none.
        distance = (was != now) * (1 + (either == "gross"))
        may_be = (was == now) | (((was == "") | (now == "")) & (either != "ceded"))
        pairs = pairs.assign(distance=pairs["distance"] + distance)[may_be]
    pairs["distance"] *= pairs["segment"] != pairs["segment_now"]
    nearest = pairs[pairs["distance"] == pairs.groupby("segment")["distance"].transform("min")]
    nearest = nearest.drop_duplicates("segment", keep=False)
    # Gross and net triangles must never both become the one that does not say.
    triangle = ["segment_now", "reserving_class", "component"]
    closest = nearest.groupby(triangle)["distance"].transform("min")
    unlike = (
        nearest.groupby(triangle)[["reinsurance", "currency"]].transform("nunique").max(axis=1) > 1
    )
    nearest = nearest[~unlike | (nearest["distance"] == closest)]
    return dict(zip(nearest["segment"], nearest["segment_now"], strict=True))


def _split(
    today: Cells,
    day: date,
    parts: list[str],
    key: str | None,
    fixed: Mapping[str, float] | None,
    alone: bool = False,
) -> Split:
    """The parts' shares by a key, or `fixed`. `alone` gives the first part every amount."""
    cells = today.cells[today.cells["segment"].isin(parts)]
    known = pd.concat([cells, today.extras.get("recent_positions")], ignore_index=True)
    then = known[known["segment"].isin(parts) & (valuation_months(known) == month_number(day))]
    is_exact = bool(then[["paid", "reported"]].notna().to_numpy().any())
    latest = (
        (then if is_exact else cells[cells["origin"] <= pd.Timestamp(day)])
        .groupby(["origin", "segment"])[list(AMOUNTS)]
        .last()
    )
    amounts = {name: latest[name].unstack().reindex(columns=parts) for name in AMOUNTS}
    for name in VOLUMES:
        if amounts[name].isna().all(axis=None):
            volumes = cells.groupby(["origin", "segment"])[name].last().unstack()
            amounts[name] = volumes.reindex(columns=parts)
    amounts["case"] = amounts["reported"] - amounts["paid"]
    if alone:
        amounts = {name: table * np.nan for name, table in amounts.items()}
    has = cells.groupby(["origin", "segment"]).size().unstack().reindex(columns=parts).notna()
    sizes = has * pd.Series(fixed) if fixed else amounts[key or "premium"].fillna(0.0).clip(lower=0)
    overall = sizes.sum() / sizes.to_numpy().sum() if sizes.to_numpy().any() else sizes.sum()
    # An origin in which the key is nil is shared as the whole is, among the parts that have it.
    shares = _proportions(sizes).reindex(has.index).fillna(_proportions(has * overall))
    return Split(shares.fillna(_proportions(has)), overall, amounts, has, is_exact)


def _proportions(sizes: pd.DataFrame) -> pd.DataFrame:
    return sizes.div(sizes.sum(axis=1), axis=0)


def _refuse_missing_key(split: Split, reserving_class: str, entry: Successors) -> None:
    if not split.overall.any():
        raise UsageError(
            f"mapping.{reserving_class}: the data has no {entry.key} for {', '.join(split.parts)}, "
            "so the prior ultimate cannot be shared by it. Choose another key, or give shares."
        )
