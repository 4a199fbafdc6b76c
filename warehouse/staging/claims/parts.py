"""Each claim's amounts to date, shared between attritional, large and catastrophe, gross and net.

A claim is sorted by what was known in each month, so no cell changes when it later grows large:
its amounts move to the large-loss triangle in the month that it reaches the threshold, and stay.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase

import numpy as np
import pandas as pd

from reserving.assumptions.section import MEASURES
from reserving.assumptions.sections.close.treaties import Treaty
from reserving.assumptions.sections.inputs.claims import ClaimSettings
from reserving.core.arrays import Floats, divide
from reserving.data.attributes import LOSS
from reserving.data.claim_parts import CATASTROPHE, LARGE
from reserving.data.measures import COUNTS

AMOUNTS = [*MEASURES, *COUNTS]
CEDED = [f"ceded_{measure}" for measure in MEASURES]
_CLAIM = ["book", "origin", "claim", "key"]
_NO_EVENT = re.compile(r"(?i)0*(\.0+)?|-+|n|no|none|null|n/?a|false|non?[- ]?cat\w*|attritional")
"""What a column of event codes may say of a claim that belongs to none."""


def positions(moves: pd.DataFrame, described: pd.DataFrame, month: int) -> pd.DataFrame:
    """Each claim's amounts to date, in every month in which any of its components moved.

    `described` is indexed by segment, with its `book`, `component` and `threshold`. Where the
    data has no counts, a claim counts as reported from its first month, and closed from `closed`.
    """
    moves = moves.assign(
        book=moves["segment"].map(described["book"]),
        key=moves["event"].where(moves["claim"] == "", ""),
    )
    own = ["segment", *_CLAIM]
    by_claim = moves.assign(event=moves["event"].replace("", None)).groupby(own)
    claims = by_claim.agg(first=("month", "min"), closed=("closed", "max"), event=("event", "last"))
    claims["closed"] = claims["closed"].astype(float).where(lambda closed: closed <= month)
    closing = claims.reset_index().dropna(subset="closed")
    closing["month"] = np.maximum(closing["closed"], closing["first"]).astype("int64")
    months = pd.concat([moves[[*_CLAIM, "month"]], closing[[*_CLAIM, "month"]]]).drop_duplicates()
    rows = claims.reset_index().merge(months, on=_CLAIM)
    rows = rows.merge(moves[[*own, "month", *AMOUNTS]], how="left", on=[*own, "month"])
    rows = rows.sort_values([*own, "month"], ignore_index=True)
    given = rows[AMOUNTS].notna().groupby(rows["segment"]).transform("any")
    to_date = rows[AMOUNTS].fillna(0.0).groupby([rows[key] for key in own]).cumsum()
    rows[AMOUNTS] = to_date.where(given)
    is_counted = (rows["claim"] != "") & (rows["month"] >= rows["first"])
    rows["reported_count"] = rows["reported_count"].fillna(1.0 * is_counted)
    is_closed = is_counted & (rows["month"] >= rows["closed"])
    rows["closed_count"] = rows["closed_count"].fillna(1.0 * is_closed)
    return rows.join(described[["component", "threshold"]], on="segment")


def with_cessions(
    rows: pd.DataFrame, covered: Sequence[tuple[Treaty, Sequence[str]]]
) -> pd.DataFrame:
    """The positions with what treaties take of each. `covered` pairs a treaty with its segments.

    Each layer applies to the claim's gross amount. Where a treaty covers several components, it
    applies to their sum, and they share the recovery in proportion.
    """
    ceded = np.zeros((len(rows), len(MEASURES)))
    of_capped = ceded.copy()
    for treaty, segments in covered:
        applies = rows["segment"].isin(segments) & (rows["claim"] != "")
        applies &= treaty.covers_origins(rows["origin"].to_numpy())
        own = rows[list(MEASURES)].where(applies, 0.0).fillna(0.0)
        whole = own.groupby([rows[key] for key in (*_CLAIM, "month")]).transform("sum").to_numpy()
        share = divide(own.to_numpy(), whole, 0.0)
        ceded += share * _layer(whole, treaty)
        excess = np.nan_to_num(np.maximum(own.to_numpy() - rows[["threshold"]].to_numpy(), 0.0))
        of_capped += share * _layer(whole - excess, treaty)
    capped = [f"{name}_capped" for name in CEDED]
    return rows.assign(**dict(zip([*CEDED, *capped], [*ceded.T, *of_capped.T], strict=True)))


def _layer(amounts: Floats, treaty: Treaty) -> Floats:
    return treaty.share * np.clip(amounts - (treaty.attachment or 0.0), 0.0, treaty.limit)


def by_part(rows: pd.DataFrame, settings: ClaimSettings) -> pd.DataFrame:
    """The movements of each claim's positions in each `part` that it is ever in.

    The part is a component. A claim that leaves one has a movement that brings it to nil there.
    """
    claim = [rows[key] for key in ("segment", *_CLAIM)]
    is_loss = rows["component"] == LOSS
    event = rows["event"].map(_events(rows["event"].dropna().unique(), settings))
    event = event.astype("str").where(is_loss)
    size = rows[list(MEASURES)].max(axis=1).round(6)
    is_large = (size >= rows["threshold"]).groupby(claim).cummax()
    is_large &= is_loss & event.isna() & (rows["claim"] != "")

    whole = rows[[*AMOUNTS, *CEDED]]
    apart = whole.mul(is_large | event.notna(), axis=0)
    if settings.large_part == "excess":
        excess = whole.assign(**dict.fromkeys(COUNTS, 0.0))
        for measure, ceded in zip(MEASURES, CEDED, strict=True):
            excess[measure] = (rows[measure] - rows["threshold"]).clip(lower=0.0)
            excess[ceded] = rows[ceded] - rows[f"{ceded}_capped"]
        apart = apart.mask(is_large, excess)
    leaves = (is_large | event.notna()).groupby(claim).transform("any")
    found = []
    for part, amounts, where in (
        (rows["component"], whole - apart, event.isna()),
        (event.fillna(LARGE), apart, leaves),
    ):
        moved = amounts - amounts.groupby(claim).shift(fill_value=0.0)
        found.append(
            rows[["segment", "origin", "claim", "month"]].assign(part=part).join(moved)[where]
        )
    return pd.concat(found, ignore_index=True)


def _events(codes: Sequence[str], settings: ClaimSettings) -> dict[str, str]:
    """The component of each event code that is a catastrophe."""

    def is_catastrophe(code: str) -> bool:
        named = code.casefold() in map(str.casefold, settings.events)
        matched = any(fnmatchcase(code.casefold(), each.casefold()) for each in settings.events)
        return named or (matched and not _NO_EVENT.fullmatch(code))

    def component(code: str) -> str:
        # Brackets and commas would be mistaken for the rest of a segment's name.
        tidy = " ".join(re.sub(r"[(),]", " ", code).split())
        return f"{CATASTROPHE} {tidy}".strip() if settings.by_event else CATASTROPHE

    return {code: component(code) for code in codes if is_catastrophe(code)}
