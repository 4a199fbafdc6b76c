"""Stating and clearing assumptions for one segment alone, so that they win over all others."""

from __future__ import annotations

import copy
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from reserving.assumptions import Assumptions, Settings
from reserving.assumptions.dates import BLOCKS, DATE_KEYS, holding, valid_months
from reserving.assumptions.editing import ABSENT, value_at
from reserving.assumptions.layers import in_force, merge
from reserving.assumptions.own_patterns import sole_name, spelling, spelt_name
from reserving.assumptions.resolution import matches
from reserving.assumptions.toml_text import Keys
from reserving.core.periods import month_number
from reserving.data.attributes import class_of

Document = dict[str, Any]


class Names:
    """Which blocks of the assumptions are about one of a book's segments alone."""

    def __init__(self, segments: Iterable[str], assumptions: Assumptions) -> None:
        self.by_class = assumptions.by_class
        self._segments = {sole_name(segment, self.by_class): segment for segment in segments}
        self._mapped = set(assumptions.former_names.mapping)

    def segment_of(self, pattern: str) -> str | None:
        """The segment that a pattern names, or None if it could cover others too."""
        return self._segments.get(spelt_name(pattern) or "")

    def is_confined(self, pattern: str) -> bool:
        """Whether a block applies to one segment, and `[mapping]` passes it on to no other."""
        segment = self.segment_of(pattern)
        return segment is not None and self._mapped.isdisjoint([segment, class_of(segment)])

    def for_segments(self, document: Mapping[str, Any], segments: Collection[str]) -> Document:
        """The assumptions without the blocks that are about other segments alone."""
        blocks = {
            pattern: block
            for pattern, block in document.get("segments", {}).items()
            if not self.is_confined(pattern) or self.segment_of(pattern) in segments
        }
        return {**document, "segments": blocks}


class OwnTables:
    """The tables that name one segment, in a copy of a document, at a valuation date."""

    def __init__(
        self, document: Mapping[str, Any], segment: str, day: date, names: Names, file: str
    ) -> None:
        self.segment, self.month, self.names, self.file = segment, month_number(day), names, file
        # Only what can change is copied, so that an edit costs no more in a long file.
        self.document: Document = {**document, **copy.deepcopy(_only(document, BLOCKS))}
        if "segments" in document:
            self.document["segments"] = {
                pattern: copy.deepcopy(block) if self._is_own(pattern) else block
                for pattern, block in document["segments"].items()
            }

    def settings(self) -> Settings:
        """All that is in force for the segment."""
        return self._in_force().for_segment(self.segment)

    def holding(self, table: Mapping[str, Any]) -> Document | None:
        """A table without its dates, or None if they rule it out."""
        return holding(table, self.month) if self._holds(table) else None

    def exclusions(self) -> list[Document]:
        """The exclusions that apply to the segment, with any dates that they have."""
        scopes = [self.document, *filter(self._holds, self.document.get(BLOCKS, []))]
        patterns = self._in_force().patterns_matching(self.segment)
        found: list[Document] = []
        for keys in [(), *(("segments", pattern) for pattern in patterns)]:
            for scope in scopes:
                tables = self._tables_along(scope, (*keys, "development"))
                if tables and "exclude" in tables[-1]:
                    rules = tables[-1]["exclude"]
                    found = rules if not rules or any(map(self._holds, rules)) else found + rules
        return list(found)

    def states(self, table: Keys, key: str) -> bool:
        return any(key in tables[-1] for _, _, tables in self._own_tables(table))

    def state(self, table: Keys, values: Mapping[str, Any], replacing: Sequence[str] = ()) -> None:
        """Give some keys of a table these values. A value that has dates keeps them."""
        last = self._in_force().patterns_matching(self.segment)[-1:]
        stated = [
            tables[-1]
            for _, pattern, tables in self._own_tables(table)
            if pattern in last and not {next(iter(values)), *replacing}.isdisjoint(tables[-1])
        ]
        target = stated[-1] if stated else self._new_table(table, last)
        # `merge` drops what the new values contradict, as a tail method does a fixed tail.
        plain = {key: value for key, value in target.items() if key not in DATE_KEYS}
        if table == ("tail",):
            plain = merge({"tail": plain}, {"tail": dict(values)})["tail"]
        for key in [k for k in target if k in replacing or k not in (*plain, *DATE_KEYS)]:
            if key not in values:
                del target[key]
        target.update({**plain, **values} if table == ("tail",) else values)

    def clear(self, table: Keys, keys: Sequence[str]) -> None:
        """Remove keys, and every table that is left with nothing but a reason or dates."""
        for scope, pattern, tables in list(self._own_tables(table)):
            if not [tables[-1].pop(key) for key in keys if key in tables[-1]]:
                continue
            path = ("segments", pattern, *table)
            for outer, key in reversed(list(zip([scope, *tables], path, strict=False))):
                if _is_empty(outer[key]):
                    del outer[key]
            if scope is not self.document and _is_empty(scope):
                self.document[BLOCKS] = [b for b in self.document[BLOCKS] if b is not scope]
        if self.document.get(BLOCKS) == []:
            del self.document[BLOCKS]

    def _new_table(self, table: Keys, last: Sequence[str]) -> Document:
        """A table with no dates that nothing overrules."""
        taken, name = self._in_force().patterns, sole_name(self.segment, self.names.by_class)
        spellings = (spelling(name, number) for number in range(len(taken) + 2))
        pattern = next((p for p in spellings if p in last or p not in taken), name)
        path = ("segments", pattern, *table)
        along = [value_at(self.document, path[:n]) for n in range(2, len(path) + 1)]
        blocks = self.document.get(BLOCKS, [])
        is_dated = any(t is not ABSENT and not DATE_KEYS.isdisjoint(t) for t in along)
        is_overruled = any(
            matches(self.segment, other, self.names.by_class)
            for block in blocks
            for other in block.get("segments", ())
        )
        inner = self.document
        if is_dated or is_overruled:
            # A last [[dated]] block that has no dates holds always, and wins.
            if not blocks or not DATE_KEYS.isdisjoint(blocks[-1]):
                blocks = self.document[BLOCKS] = [*blocks, {}]
            inner = blocks[-1]
        for key in path:
            inner = inner.setdefault(key, {})
        return inner

    def _own_tables(self, table: Keys) -> Iterator[tuple[Document, str, list[Document]]]:
        """Each place that has this table for the segment alone, with the tables down to it."""
        for scope in [self.document, *filter(self._holds, self.document.get(BLOCKS, []))]:
            for pattern in filter(self._is_own, scope.get("segments", ())):
                if tables := self._tables_along(scope, ("segments", pattern, *table)):
                    yield scope, pattern, tables

    def _tables_along(self, scope: Document, keys: Keys) -> list[Document]:
        """The tables that some keys lead through, or none if one is missing or does not hold."""
        tables = [value_at(scope, keys[:n]) for n in range(1, len(keys) + 1)]
        return tables if all(isinstance(t, dict) and self._holds(t) for t in tables) else []

    def _in_force(self) -> Assumptions:
        relevant = self.names.for_segments(self.document, [self.segment])
        return Assumptions(in_force(relevant, self.month), self.file)

    def _holds(self, table: Mapping[str, Any]) -> bool:
        return self.month in valid_months(table)

    def _is_own(self, pattern: str) -> bool:
        return self.names.segment_of(pattern) == self.segment


def _only(document: Mapping[str, Any], key: str) -> Document:
    return {key: document[key]} if key in document else {}


def _is_empty(table: Mapping[str, Any]) -> bool:
    return set(table) <= {"reason", *DATE_KEYS}
