"""What the segments of one batch must have in common. All else may differ between them.

They have the same values in every section that is not in `settings.BY_ROW`. Their cash flows have
the same periods, and are all discounted or all not. Their patterns have the same *form*, since one
array holds them all.
"""

from __future__ import annotations

import json
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from reserving.assumptions.blocks import Blocks, Patterns
from reserving.assumptions.section import MEASURES
from reserving.assumptions.sections.selecting.origins import ESTIMATING
from reserving.assumptions.sections.values.discounting import DISCOUNT_KEYS
from reserving.assumptions.settings import BY_ROW, Settings

_FORMING_SECTIONS = ("development", "tail", "origins")
_FORMING_WORDS = ('"pattern"', '"from_age"', '"geometric"')
"""Where none of these is written, every pattern on a grid has the same form."""


def pattern_ages(settings: Settings, measure: str, ages: Sequence[int]) -> tuple[int, ...]:
    """The ages at which a measure's selected pattern is known, in a triangle with these ages."""
    if shares := getattr(settings.development.pattern, measure):
        return tuple(sorted(shares))
    tail = settings.tail
    is_stated = getattr(tail, measure) is not None and tail.method != "none"
    if is_stated and tail.from_age and tail.from_age > ages[0]:
        return tuple(sorted({*ages, tail.from_age}))
    return tuple(ages)


def form(settings: Settings, ages: Sequence[int]) -> Hashable:
    """Each pattern's ages, and whether it is all geometric, as its range then has another shape."""
    at_link = settings.development.at_link
    return tuple(
        (
            pattern_ages(settings, measure, ages),
            all(at_link("average", measure, age) == "geometric" for age in ages[:-1]),
        )
        for measure in MEASURES
    )


def origin_batch_key(settings: Settings, ages: Sequence[int]) -> Hashable:
    """Equal for the assumptions of `[origins]` that can be worked out in one batch."""
    common = (getattr(settings, name) for name in ESTIMATING if name not in BY_ROW)
    values = [own and own.model_dump_json(exclude={"reason"}) for own in common]
    return form(settings, ages), *values


class Batching:
    """Which segments may share a batch under a document's blocks.

    `description` changes whenever they may be divided differently, and seldom otherwise.
    """

    def __init__(self, plain: Mapping[str, Any], blocks: Blocks) -> None:
        self._blocks, self._keys = blocks, dict[tuple[Patterns, tuple[int, ...]], Hashable]()
        kinds: dict[str, int] = {}
        self._kinds = {
            pattern: kinds.setdefault(json.dumps(common, default=str), len(kinds))
            for pattern, block in blocks.by_pattern.items()
            if (common := _held_in_common(block))
        }
        outlines = [
            (pattern, outline)
            for pattern, block in [(None, plain), *blocks.by_pattern.items()]
            if (outline := {n: _outline(block[n]) for n in _FORMING_SECTIONS if n in block})
        ]
        text = json.dumps(outlines, default=str)
        self._forms_differ = any(pattern is not None for pattern, _ in outlines) and any(
            word in text for word in _FORMING_WORDS
        )
        self.description = [list(self._kinds.items()), text if self._forms_differ else None]

    def key(self, segment: str, ages: tuple[int, ...]) -> Hashable:
        """Equal for segments that may share a batch, if their triangles have these ages."""
        patterns = self._blocks.matching(segment)
        if (patterns, ages) not in self._keys:
            kinds = tuple(self._kinds[pattern] for pattern in patterns if pattern in self._kinds)
            self._keys[patterns, ages] = kinds, self._forms_differ and self._forms(patterns, ages)
        return self._keys[patterns, ages]

    def _forms(self, patterns: Patterns, ages: tuple[int, ...]) -> Hashable:
        """The segment's form, and its longest paid pattern, which sets the span of cash flows."""
        settings = self._blocks.settings(patterns)
        by_origin = (self._blocks.settings(patterns, (period,)) for period in settings.origins)
        longest = max(pattern_ages(own, "paid", ages)[-1] for own in (settings, *by_origin))
        return form(settings, ages), longest


def _held_in_common(block: Mapping[str, Any]) -> dict[str, Any]:
    """What a block states that must be the same for a whole batch."""
    common = {
        name: _without_reason(table)
        for name, table in block.items()
        if name not in (*BY_ROW, "reason")
    }
    origins = _table(block, "origins")
    cashflows = [_table(own, "cashflows") for own in (block, *origins.values())]
    if "period_months" in cashflows[0]:
        common["period_months"] = cashflows[0]["period_months"]
    if any("rate" in own or any(map(own.get, DISCOUNT_KEYS)) for own in cashflows):
        common["is_discounted"] = True
    return common


def _table(block: Any, name: str) -> dict[str, Any]:
    """A table of a block that has yet to be checked, or else an empty one."""
    table = block.get(name) if isinstance(block, dict) else None
    return table if isinstance(table, dict) else {}


def _without_reason(table: Any) -> Any:
    return {k: v for k, v in table.items() if k != "reason"} if isinstance(table, dict) else table


def _outline(table: Any) -> Any:
    """A table with its keys, ages and names, but without its factors and reasons."""
    if isinstance(table, dict):
        return {str(key): _outline(value) for key, value in _without_reason(table).items()}
    return None if isinstance(table, float | list) else table
