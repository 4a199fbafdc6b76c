"""Whether a class has been renamed, merged or split without an entry in `[mapping]`."""

from __future__ import annotations

import json
from collections.abc import Iterator

import pandas as pd

from expectations.rules import Check, never
from reserving.data.attributes import class_of
from reserving.data.cells import Cells
from reserving.data.estimated import last_loss_months, valuation_months
from reserving.movement.regrouping.lookalikes import histories, sums_of

_MESSAGE = (
    "{what}, so the movement would be wrong and old files would be counted twice. Add this to the "
    "assumptions:\n[mapping]\n{entries}\nIf it is other business, set "
    'checks.severity.class_unmapped = "warning".'
)


def check(cells: pd.DataFrame, data: Cells, prior: pd.DataFrame) -> Check:
    """Segments whose history is that of ones which have left the data, or which end early."""
    rows = pd.DataFrame(_lookalikes(cells, data, prior), columns=["segment", "what", "entries"])
    # A class's triangles all call for the same entry.
    rows = rows.drop_duplicates("entries").assign(unmapped=True)
    return rows, [never("class_unmapped", "critical", _MESSAGE, "unmapped")]


def _lookalikes(
    cells: pd.DataFrame, data: Cells, prior: pd.DataFrame
) -> Iterator[tuple[str, str, str]]:
    last = last_loss_months(cells)
    ended = cells[last < last.max()]
    gone = pd.concat([ended, prior[~prior["segment"].isin(data.segments["segment"])]])
    if gone.empty:
        return
    current = pd.concat([cells[last == last.max()], data.extras.get("recent_positions")])
    current = current[~current["segment"].isin(ended["segment"])]
    before = histories(prior[prior["segment"].isin(current["segment"])])
    classes = data.segments.set_index("segment")["reserving_class"]

    def named(segment: str) -> str:
        whole = classes.get(segment, class_of(segment) if has_triangles else segment)
        return json.dumps(whole, ensure_ascii=False)

    has_triangles = bool((classes != classes.index).any())
    for month, rows in gone.groupby(last_loss_months(gone.reset_index()).to_numpy()):
        old, now = histories(rows), histories(current[valuation_months(current) <= month])
        new = now[~now.index.isin(before.index)]
        # A class that took others in differs from its own past by their history.
        gained = now.sub(before).loc[now.index.intersection(before.index)]
        matched = set()
        for segment, parts in sums_of(pd.concat([new, gained]), old):
            matched.update([segment, *parts])
            verb = "has gained" if segment in gained.index else "is"
            what = f"Its history {verb} that of {' plus '.join(parts)}, which it has replaced"
            entries = [
                f"{named(p)} = {named(segment)}" for p in parts if named(p) != named(segment)
            ]
            if entries:
                yield segment, what, "\n".join(entries)
        left = [own[~own.index.isin(matched)] for own in (old, new)]
        for segment, parts in sums_of(*left):
            key = "premium" if cells["premium"].notna().any() else "paid"
            if len(into := list(dict.fromkeys(map(named, parts)))) > 1:
                entry = f'{named(segment)} = {{ into = [{", ".join(into)}], key = "{key}" }}'
                yield segment, f"Its history is now split between {' and '.join(parts)}", entry
