"""A sitting at one moment: all that a figure on the page is worked out from."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import pandas as pd

from reserveflow.workbench.baseline import Baseline
from reserveflow.workbench.edits import Edit, apply_edit
from reserveflow.workbench.engine import Engine
from reserveflow.workbench.own_tables import Document, OwnTables
from reserving.assumptions.layers import in_force, merge
from reserving.core.errors import UsageError
from reserving.core.periods import month_number
from reserving.steps.review import Review
from reserving.valuation.selection import Selection

ALWAYS_SHOWN = ("paid_chain_ladder", "reported_chain_ladder", "paid_bf", "reported_bf")


@dataclass(frozen=True)
class Snapshot:
    """`stated` is the file's assumptions with the edits. Equal stamps give equal figures."""

    baseline: Baseline
    engine: Engine
    stated: Document
    stamp: str = ""

    @property
    def document(self) -> Document:
        """What a run would be given: the stated assumptions, and the version's own flags."""
        return merge(self.stated, self.baseline.flags) if self.baseline.flags else self.stated

    @property
    def in_force(self) -> Document:
        return in_force(self.document, month_number(self.baseline.day))

    @property
    def segments(self) -> pd.DataFrame:
        return self.engine.segments

    def segment(self, segment: str, also: Collection[str] = ()) -> Review:
        """The review of one segment."""
        self._require(segment)
        return self.engine.segment(self.document, segment, also)

    def shown(self, segment: str, also: Collection[str] = ()) -> Review:
        """The review of one segment, with the methods that the page shows."""
        published = self.earlier(segment)[0]
        wanted = {*ALWAYS_SHOWN, *also, *(published.weights if published else ())}
        return self.segment(segment, wanted & self.engine.inputs["methods"].keys())

    def earlier(self, segment: str) -> tuple[Selection | None, Selection | None]:
        """A segment's selections in the published version and at the prior valuation."""
        return self.engine.earlier(self.baseline.selections, segment)

    def edited(self, edits: Sequence[Edit]) -> Snapshot:
        """This snapshot with some edits to one segment. It has no stamp."""
        segment = edits[0].segment
        self._require(segment)
        if any(edit.segment != segment for edit in edits):
            raise UsageError("One step can edit only one segment.")
        own = OwnTables(
            self.stated, segment, self.baseline.day, self.engine.names, self.engine.name
        )
        for edit in edits:
            apply_edit(edit, own, self.engine.grid(self.document, segment))
        return self.stating(own.document)

    def stating(self, stated: Document) -> Snapshot:
        return Snapshot(self.baseline, self.engine, stated)

    def _require(self, segment: str) -> None:
        if segment not in self.segments.index:
            raise UsageError(f"{self.baseline.version.name} has no segment {segment!r}.")
