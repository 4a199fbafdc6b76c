"""What a review knows of earlier valuations."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from reserving.core.arrays import Floats
from reserving.data.cells import Cells
from reserving.valuation.selection import Selection


@dataclass(frozen=True)
class EarlierRelease:
    """The data and assumptions that an earlier release was given, and the selections it made."""

    assumptions: Mapping[str, Any]
    cells: Cells
    reference: Cells | None
    selections: tuple[Selection, ...]


@dataclass(frozen=True)
class Prior:
    """The valuation before this one, as it was stored. Nothing in it is ever refitted.

    `tables` holds that valuation's rows of the tables in `CARRIED_FORWARD`. `history` has
    the selected ultimates of earlier valuations (valuation_date, segment, origin, ultimate): at
    least those a whole number of years before this review, up to `HISTORY_YEARS`.

    `assumptions` is the whole document that the valuation ran on, and `assumptions_name` its
    file. `release` and `code_hash` say which code worked it out. Each is None where unknown.
    `assumptions_on_file` is the file's own document, without what flags or a workbook added.

    `earlier_release` is set only if other code than today's worked the valuation out.
    `successors` is set once the valuation has been put under today's segment names: see
    `reserving.movement.regrouping`.

    `stored` is for the returns, and may be empty unless some are made. It has the valuations at
    earlier year-ends and then this one, each under the names that it was stored with. Only this
    one, and any from before there were ledgers, need have their selections.
    """

    valuation_date: date
    selections: tuple[Selection, ...]
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    history: pd.DataFrame | None = None
    assumptions: Mapping[str, Any] | None = None
    assumptions_name: str = "assumptions"
    release: str | None = None
    code_hash: str | None = None
    assumptions_on_file: Mapping[str, Any] | None = None
    earlier_release: EarlierRelease | None = None
    successors: pd.DataFrame | None = None
    stored: tuple[Prior, ...] = ()

    def former_names(self) -> dict[str, list[str]]:
        """The names that today's segments had then, if the valuation has been regrouped."""
        if self.successors is None:
            return {}
        before = self.successors.groupby("segment")["segment_before"]
        return {str(segment): names.tolist() for segment, names in before}


CARRIED_FORWARD = {
    "segments": "triangles",
    "ranges": "ranges",
    "ledger": "ledger",
    "ledger_sources": "ledger",
    "ifrs17": "returns",
}
"""Tables that the next review reads, each with the step that writes it."""
HISTORY_YEARS = 15
HISTORY_COLUMNS = ["valuation_date", "segment", "origin", "ultimate"]


def common(
    prior: Sequence[Selection], current: Sequence[Selection]
) -> Iterator[tuple[Selection, Selection]]:
    """Pairs of selections cut to the segments and origins that both valuations have."""
    for now in current:
        names = pd.Index(now.segments)
        for then in prior:
            if then.grid.origin_months != now.grid.origin_months:
                continue
            found = names.get_indexer(then.segments)
            rows = np.flatnonzero(found >= 0)
            _, old, new = np.intersect1d(then.grid.origins, now.grid.origins, return_indices=True)
            if len(rows) and len(old):
                yield then.subset(rows, old), now.subset(found[rows], new)


def lined_up(
    selection: Selection,
    others: Sequence[Selection],
    figure: Callable[[Selection, Selection], Floats],
) -> Floats:
    """A figure from other selections, on this one's segments and origins. NaN where they lack one.

    `figure` is given each pair that `common` makes of the others and this selection.
    """
    found = np.full(selection.present.shape, np.nan)
    for other, own in common(others, [selection]):
        rows = pd.Index(selection.segments).get_indexer(pd.Index(own.segments))
        at = np.ix_(rows, np.searchsorted(selection.grid.origins, own.grid.origins))
        found[at] = np.where(other.present & own.present, figure(other, own), np.nan)
    return found
