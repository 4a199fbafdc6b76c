"""Running the review's own steps on a draft, with as little work as each answer needs."""

from __future__ import annotations

import contextlib
import json
import threading
import time
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from reserveflow.workbench.own_tables import Document, Names
from reserving.assumptions import Assumptions
from reserving.assumptions.layers import in_force
from reserving.core.arrays import Floats, take
from reserving.core.periods import month_number
from reserving.data.attributes import completed
from reserving.data.book import Book
from reserving.data.triangles import Batch, Grid, Triangles
from reserving.methods.default import DEFAULT_WEIGHTS, FALLBACKS
from reserving.methods.ratio import RATIO_METHODS
from reserving.steps.develop.pool import Pooled
from reserving.steps.names import weighted_methods
from reserving.steps.review import Review
from reserving.steps.select.ratios import ratio_bases
from reserving.valuation.prior import Prior
from reserving.valuation.selection import Selection

T = TypeVar("T")
B = TypeVar("B", bound=Batch)

_AFTER_THE_POOL = ("tail", "selection", "expected", "reason")
"""What a segment may state without changing its triangles, or what its peers take from it."""
_CHUNK_SEGMENTS = 80
"""The book is worked out this many segments at a time, so that an edit never waits long."""
_REMEMBERED = 64


class Turns:
    """Lets one calculation run at a time, and an edit go before any that can wait."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._urgent: set[object] = set()

    @contextlib.contextmanager
    def at_once(self) -> Iterator[None]:
        self._urgent.add(ticket := object())
        try:
            with self._lock:
                yield
        finally:
            self._urgent.remove(ticket)

    @contextlib.contextmanager
    def when_free(self) -> Iterator[None]:
        while self._urgent:
            time.sleep(0.005)
        with self._lock:
            yield


class Engine:
    """Reviews of one set of data, on any assumptions. `inputs` are those that `Review` takes."""

    def __init__(
        self, inputs: Mapping[str, Any], assumptions: Assumptions, turns: Turns, read_from: str
    ) -> None:
        self.inputs, self.name, self.turns = inputs, assumptions.name, turns
        self.read_from = read_from
        """A hash of all that the inputs depend on."""
        self.segments = completed(inputs["cells"].segments).set_index("segment")
        self.class_of: dict[str, str] = self.segments["reserving_class"].to_dict()
        self.names = Names(self.class_of, assumptions)
        self.prior: Prior | None = Review(assumptions=assumptions, **inputs)["prior"]
        """The prior valuation, on today's classes."""
        self._month = month_number(inputs["cells"].valuation_date)
        self._books: dict[Hashable, Review] = {}
        self._segments: dict[Hashable, Review] = {}
        self._chunks: dict[Hashable, Selection] = {}
        self._reviews: dict[Hashable, Review] = {}
        self._earlier: dict[Hashable, tuple[Selection | None, Selection | None]] = {}
        self._grids: dict[str, Grid] = {}

    def grid(self, document: Document, segment: str) -> Grid:
        """The origins and ages of a segment's triangles, which no edit changes."""
        if segment not in self._grids:
            batches = self.laid_out(document)["triangles"].batches
            self._grids = {name: batch.grid for batch in batches for name in batch.segments}
        return self._grids[segment]

    def earlier(
        self, published: Sequence[Selection], segment: str
    ) -> tuple[Selection | None, Selection | None]:
        """A segment's part of the published selections, and of the prior valuation's."""

        def parts() -> tuple[Selection | None, Selection | None]:
            prior = self.prior.selections if self.prior else ()
            return part_of(published, segment), part_of(prior, segment)

        return _recall(self._earlier, segment, parts)

    def laid_out(self, document: Document) -> Review:
        """A review whose `triangles` and `pool` are right for these assumptions, and no more."""
        return _recall(self._books, self._pool_key(document), lambda: self._review(document), 2)

    def segment(self, document: Document, segment: str, also: Collection[str] = ()) -> Review:
        """The review of one segment, on the methods that it needs and those in `also`.

        A segment is never its own peer, so its own edits leave what it takes from its pool alone.
        """
        key = (segment, frozenset(also), _text(document))
        return _recall(self._reviews, key, lambda: self._segment(document, segment, also), 8)

    def _segment(self, document: Document, segment: str, also: Collection[str]) -> Review:
        own = self.names.for_segments(document, [segment])
        assumptions = Assumptions(own, self.name).at(self.inputs["cells"].valuation_date)
        settings = assumptions.for_segment(segment)
        if settings.ratio is not None or not weighted_methods(assumptions).isdisjoint(
            RATIO_METHODS
        ):
            # A ratio needs the triangle that it is a ratio to, and that one's assumptions.
            return self._whole(document, also).narrowed({segment})
        key = (segment, settings.development.credibility, self._pool_key(document, segment))
        narrow = _recall(self._segments, key, lambda: self.laid_out(document).narrowed({segment}))
        return self._review(assumptions, also, triangles=narrow["triangles"], pool=narrow["pool"])

    def book(self, document: Document) -> Review:
        """The review of every segment. Chunks that nothing has moved are not worked out again."""
        with self.turns.when_free():
            whole = self._whole(document, prior=self.prior)
            book, chunks = whole["triangles"], list(_chunks(whole))
            if ratio_bases(book, whole.assumptions):
                whole.result("selection")
                return whole
        selections = []
        for batch, pooled in chunks:
            with self.turns.when_free():
                selections.append(self._select(document, book, batch, pooled, 3 * len(chunks)))
        batches, pools = zip(*chunks, strict=True)
        with self.turns.when_free():
            given = {"triangles": replace(book, batches=batches), "pool": pools}
            return self._review(document, selection=tuple(selections), prior=self.prior, **given)

    def _whole(self, document: Document, also: Collection[str] = (), **given: Any) -> Review:
        laid_out = self.laid_out(document)
        return self._review(
            document, also, triangles=laid_out["triangles"], pool=laid_out["pool"], **given
        )

    def _select(
        self, document: Document, book: Book, batch: Triangles, pooled: Pooled, remembered: int
    ) -> Selection:
        names = batch.segments.tolist()
        own = self.names.for_segments(document, names)
        peers = [
            array.tobytes()
            for p in pooled.peers.values()
            for array in (p.factor, p.count, p.trust, p.on_benchmark)
        ]

        def select() -> Selection:
            one = replace(book, batches=(batch,))
            return self._review(own, triangles=one, pool=(pooled,))["selection"][0]

        return _recall(self._chunks, (tuple(names), _text(own), *peers), select, remembered)

    def _review(
        self, stated: Document | Assumptions, also: Collection[str] = (), **given: Any
    ) -> Review:
        assumptions = stated if isinstance(stated, Assumptions) else Assumptions(stated, self.name)
        everywhere = assumptions.at(self.inputs["cells"].valuation_date)
        wanted = {*weighted_methods(everywhere), *DEFAULT_WEIGHTS, *FALLBACKS, *also}
        known = self.inputs["methods"]
        # With a name that is unknown, the review is given every method, to suggest one from.
        methods = {n: m for n, m in known.items() if n in wanted or not wanted <= known.keys()}
        # Fitting the prior valuation to today's classes takes time, and only a fast close needs it.
        prior = self.prior if "fast_close" in assumptions.document else None
        inputs = {**self.inputs, "methods": methods, "prior": prior, **given}
        return Review(inputs.pop("cells"), assumptions, **inputs)

    def _pool_key(self, document: Document, segment: str | None = None) -> str:
        """Equal for assumptions that give the same triangles and peers, to all or to a segment."""
        plain, blocks = in_force(document, self._month), []
        for pattern, block in plain.pop("segments", {}).items():
            is_own = self.names.is_confined(pattern) and self.names.segment_of(pattern) == segment
            # For the whole book, any section but `selection` also decides who shares a batch.
            idle = (*_AFTER_THE_POOL, *["development"] * is_own) if segment else ("selection",)
            if rest := {name: table for name, table in block.items() if name not in idle}:
                blocks.append((pattern, rest))
        return _text([plain, blocks])


def part_of(batches: Sequence[B], segment: str) -> B | None:
    """One segment's part of whichever batch holds it."""
    for batch in batches:
        if len(rows := np.flatnonzero(batch.segments == segment)):
            return batch if len(batch.segments) == 1 else take(batch, rows)
    return None


def value_for(review: Review, step: str, segment: str) -> Any:
    """One segment's part of a step's value, for a step that gives one for each batch."""
    for batch, value in zip(review["triangles"].batches, review[step], strict=True):
        if len(rows := np.flatnonzero(batch.segments == segment)):
            return value if len(batch.segments) == 1 else take(value, rows)
    raise KeyError(segment)


def reserve_of(selection: Selection) -> Floats:
    """Each segment's unpaid losses or, where paid losses are not given, its IBNR."""
    return selection.total(selection.unpaid)


def _chunks(review: Review) -> Iterator[tuple[Triangles, Pooled]]:
    """Each batch in parts that share a pool, since an edit can move only its own pool."""
    for batch, pooled in zip(review["triangles"].batches, review["pool"], strict=True):
        if len(batch.segments) <= _CHUNK_SEGMENTS:
            yield batch, pooled
            continue
        pools = pd.factorize(pooled.names, use_na_sentinel=False)[0]
        is_small = np.bincount(pools)[pools] < _CHUNK_SEGMENTS // 4
        pools = np.where(is_small, -1, pools)
        for number in np.unique(pools):
            members = np.flatnonzero(pools == number)
            for rows in np.array_split(members, -(-len(members) // _CHUNK_SEGMENTS)):
                yield take(batch, rows), take(pooled, rows)


def _recall(
    memory: dict[Hashable, T], key: Hashable, work: Callable[[], T], most: int = _REMEMBERED
) -> T:
    """The remembered result of some work. The one that was wanted longest ago is forgotten."""
    found = memory[key] = memory.pop(key) if key in memory else work()
    while len(memory) > most:
        del memory[next(iter(memory))]
    return found


def _text(value: Any) -> str:
    return json.dumps(value, default=str)
