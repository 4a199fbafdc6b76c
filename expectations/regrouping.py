"""Whether a class has been renamed, merged or split without an entry in `[mapping]`."""

from __future__ import annotations

import json
from collections.abc import Iterator

import pandas as pd

from expectations.rules import Check, never
from reserving.data.attributes import LOSS, completed
from reserving.data.cells import Cells
from reserving.data.estimated import last_loss_months, valuation_months
from reserving.movement.regrouping.lookalikes import histories, premiums, sums_of
from reserving.movement.regrouping.successors import described_by_name

_MESSAGE = (
    "{what}, so the movement would be wrong and old files would be counted twice. Add this to the "
    "assumptions, or to the mapping that they have:\n[mapping]\n{entries}\n"
    'If it is other business, set checks.severity.class_unmapped = "warning".'
)
_DESCRIBED = 3
_EARNED_MONTHS = 12


def check(cells: pd.DataFrame, data: Cells, prior: pd.DataFrame) -> Check:
    """Segments whose history is that of ones which have left the data, or which end early.

    There is one finding, so that its mapping can be pasted whole.
    """
    found = pd.DataFrame(_lookalikes(cells, data, prior), columns=["segment", "what", "old", "new"])
    # A class's triangles all call for the same entry.
    found = found.drop_duplicates("old")
    reasons = found["what"].unique()
    more = f"; and {len(reasons) - _DESCRIBED} more" if len(reasons) > _DESCRIBED else ""
    rows = found.head(1).assign(
        what=f"The history of {'; that of '.join(reasons[:_DESCRIBED])}{more}",
        entries="\n".join(found["old"].astype("str") + " = " + found["new"].astype("str")),
        unmapped=True,
    )
    return rows, [never("class_unmapped", "critical", _MESSAGE, "unmapped")]


def _lookalikes(
    cells: pd.DataFrame, data: Cells, prior: pd.DataFrame
) -> Iterator[tuple[str, str, str, str]]:
    """A segment, what its history is, and the two sides of the entry of `[mapping]` for it."""
    last = last_loss_months(cells)
    ended = cells[last < last.max()]
    gone = pd.concat([ended, prior[~prior["segment"].isin(data.segments["segment"])]])
    if gone.empty:
        return
    current = pd.concat([cells[last == last.max()], data.extras.get("recent_positions")])
    current = current[~current["segment"].isin(ended["segment"])]
    before = histories(prior[prior["segment"].isin(current["segment"])])
    segments = pd.concat([data.segments, described_by_name(gone["segment"].unique(), data)])
    segments = completed(segments.drop_duplicates("segment").set_index("segment"))
    key = "premium" if cells["premium"].notna().any() else "paid"

    def named(segment: str) -> str:
        return json.dumps(segments.loc[segment, "reserving_class"], ensure_ascii=False)

    def merged(segment: str, what: str, parts: list[str]) -> Iterator[tuple[str, str, str, str]]:
        for part in parts:
            if named(part) != named(segment):
                yield segment, what, named(part), named(segment)

    for month, rows in gone.groupby(last_loss_months(gone.reset_index()).to_numpy()):
        old, now = histories(rows), histories(current[valuation_months(current) <= month])
        new = now[~now.index.isin(before.index)]
        # A class that took others in differs from its own past by their history.
        gained = now.sub(before).loc[now.index.intersection(before.index)]
        matched = set()
        for segment, parts in _like_sums(pd.concat([new, gained]), old, segments):
            matched.update([segment, *parts])
            verb = "has gained" if segment in gained.index else "is"
            what = f"{segment} {verb} that of {' plus '.join(parts)}, which it has replaced"
            yield from merged(segment, what, parts)
        # A class that is given as one diagonal shares only its earlier origins' premium.
        diagonals = current[~current["segment"].isin([*now.index, *prior["segment"]])]
        earned = rows[valuation_months(rows).eq(month) & rows["age_months"].ge(_EARNED_MONTHS)]
        earned = earned[~earned["segment"].isin(matched)]
        for segment, parts in _like_sums(premiums(diagonals), premiums(earned), segments):
            what = f"{segment} matches, in premium, that of {' plus '.join(parts)}"
            yield from merged(segment, what, parts)
        old, new = (own[~own.index.isin(matched)] for own in (old, new))
        for segment, parts in _like_sums(old, new, segments):
            if len(into := list(dict.fromkeys(map(named, parts)))) > 1:
                what = f"{segment} is now split between {' and '.join(parts)}"
                entry = f'{{ into = [{", ".join(into)}], key = "{key}" }}'
                yield segment, what, named(segment), entry


def _like_sums(
    wholes: pd.DataFrame, parts: pd.DataFrame, segments: pd.DataFrame
) -> Iterator[tuple[str, list[str]]]:
    """`sums_of` among triangles of one kind, losses first. Data that does not say may be any."""
    of_wholes, of_parts = (segments.loc[own.index] for own in (wholes, parts))
    for component in sorted(set(of_parts["component"]), key=lambda name: (name != LOSS, name)):
        for basis in sorted(set(of_parts["reinsurance"].fillna(""))):
            is_part = of_parts["reinsurance"].fillna("") == basis
            is_whole = of_wholes["reinsurance"].fillna(basis).eq(basis) | (not basis)
            yield from sums_of(
                wholes[is_whole & (of_wholes["component"] == component)],
                parts[is_part & (of_parts["component"] == component)],
            )
