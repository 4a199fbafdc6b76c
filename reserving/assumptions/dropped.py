"""Stated assumptions of one valuation that are gone at the next, and putting them back.

A value is gone if nothing states it now, or if it has fallen back to another that was already
there, such as the file's own in place of a workbook's. One that was changed is not gone.
"""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

from reserving.assumptions.layers import REPLACED_WHOLE, laid_over
from reserving.assumptions.resolution import Assumptions
from reserving.assumptions.section import MEASURES
from reserving.assumptions.settings import OPERATIONAL

NOT_JUDGEMENT = ("data", "sources", "mapping", "fast_close", "report", "returns", *OPERATIONAL)
"""Sections that say how to read or to present a valuation."""
_FOR_ONE_DATE = (
    ("adjustments",),
    ("booked",),
    ("checks", "control_totals"),
    ("currency", "rates"),
    *((section, "curves") for section in ("cashflows", "solvency_ii", "ifrs17")),
    ("schedule_p",),
)
_ITEM_NAMES = ("name", "up_to_months")
"""The keys that tell an item of a list from the others, where it has one."""

_Key = tuple[tuple[str, ...], str | None]
"""The keys that lead to a value and, for an item of a list, what identifies it there."""
_Blocks = Mapping[str | None, Mapping[str, Any]]
"""Tables of assumptions by their pattern, in order. That for all segments has None."""


@dataclass(frozen=True)
class Statement:
    """One stated value, as JSON. `pattern` is its `[segments]` block, or None for all segments."""

    pattern: str | None
    path: tuple[str, ...]
    item: str | None
    value: str

    @property
    def key(self) -> _Key:
        return self.path, self.item

    @property
    def section(self) -> str:
        return self.path[0]

    @property
    def link_age(self) -> int | None:
        """The age of the one link that a factor, an average or an exclusion names, if any."""
        if "development" not in self.path:
            return None
        key, *rest = self.path[self.path.index("development") + 1 :]
        if key == "exclude" and self.item is not None:
            age = json.loads(self.value).get("age")
        else:
            age = rest[1] if key in ("factors", "by_link") and len(rest) > 1 else None
        return None if age is None else int(age)

    def __str__(self) -> str:
        return (
            f"{'.'.join(self.path)} {'' if self.item else '= '}{_as_toml(json.loads(self.value))}"
        )

    def as_table(self) -> dict[str, Any]:
        table: Any = json.loads(self.value)
        for key in reversed(self.path):
            table = {key: table}
        return dict(table)


def dropped(
    earlier: Assumptions,
    today: Assumptions,
    segments: Mapping[str, Sequence[str]],
    on_file: Assumptions | None = None,
) -> dict[Statement, list[str]]:
    """Each statement of `earlier` that is gone, with the segments that have lost it.

    `segments` gives the names that each of today's segments had then, as it may have been merged.
    `on_file` is what the earlier valuation's file stated, before flags or a workbook added to it.
    """
    known = {*statements(earlier), *(statements(on_file) if on_file else ())}
    order, patterns = earlier.patterns, {}
    for segment, names in segments.items():
        reached = {pattern for name in names for pattern in earlier.patterns_matching(name)}
        patterns[segment] = sorted(reached, key=order.index), today.patterns_matching(segment)
    gone: defaultdict[Statement, list[str]] = defaultdict(list)
    for section in dict.fromkeys(statement.section for statement in statements(earlier)):
        then, now = _blocks(earlier, section), _blocks(today, section)
        groups: defaultdict[tuple[tuple[str | None, ...], ...], list[str]] = defaultdict(list)
        for segment, (old, new) in patterns.items():
            groups[
                tuple(p for p in (None, *old) if p in then),
                tuple(p for p in (None, *new) if p in now),
            ].append(segment)
        for (were, are), members in groups.items():
            for statement in _lost({p: then[p] for p in were}, {p: now[p] for p in are}, known):
                gone[statement] += members
    return dict(gone)


def _blocks(assumptions: Assumptions, section: str) -> _Blocks:
    """One section, from each block that states any of it."""
    blocks = {None: assumptions.plain, **assumptions.plain.get("segments", {})}
    return {p: {section: block[section]} for p, block in blocks.items() if section in block}


def _lost(before: _Blocks, after: _Blocks, known: Collection[Statement]) -> Iterator[Statement]:
    """What a segment loses in going from some blocks to others. `known` were stated before."""
    if list(before.values()) == list(after.values()):
        return
    then, now = _in_force(before), _in_force(after)
    new = {key: statement for key, statement in now.items() if statement not in known}
    # A new statement may replace an old one under another key, as an IBNR does an ultimate.
    tables = [s.as_table() for s in (*then.values(), *new.values()) if s.item is None]
    standing = {s.key for s in _statements(None, reduce(laid_over, tables, dict[str, Any]()))}
    for key, statement in then.items():
        is_replaced = key in new or (statement.item is None and key not in standing)
        if not is_replaced and (key not in now or now[key].value != statement.value):
            yield statement


def statements(assumptions: Assumptions) -> Iterator[Statement]:
    """All the judgement that some assumptions state."""
    yield from _statements(None, assumptions.plain)
    for pattern, block in assumptions.plain.get("segments", {}).items():
        yield from _statements(pattern, block)


def restored(today: Assumptions, gone: Sequence[Statement]) -> dict[str, Any]:
    """Today's document with some statements put back where they were."""
    document = today.plain
    for statement in gone:
        place = statement.path
        if statement.pattern is not None:
            place = ("segments", statement.pattern, *place)
        value = json.loads(statement.value)
        if statement.item is not None:
            items: Any = reduce(lambda table, key: table.get(key, {}), place, document) or []
            value = [*(item for item in items if _identity(item) != statement.item), value]
        document = laid_over(document, reduce(lambda inner, key: {key: inner}, place[::-1], value))
    return document


def _in_force(blocks: _Blocks) -> dict[_Key, Statement]:
    """The statements that hold under some blocks, each from the last block that makes it."""
    last = {s.key: s for pattern, block in blocks.items() for s in _statements(pattern, block)}
    merged = reduce(laid_over, blocks.values(), dict[str, Any]())
    return {s.key: last[s.key] for s in _statements(None, merged) if s.key in last}


def _statements(
    pattern: str | None, table: Mapping[str, Any], path: tuple[str, ...] = ()
) -> Iterator[Statement]:
    for key, value in table.items():
        place = (*path, str(key))
        if key == "reason" or place in _FOR_ONE_DATE or place[0] in ("segments", *NOT_JUDGEMENT):
            continue
        if isinstance(value, Mapping) and not _is_whole(place, value):
            yield from _statements(pattern, value, place)
        elif isinstance(value, list) and all(isinstance(item, Mapping) for item in value):
            for item in value:
                yield Statement(pattern, place, _identity(item), _json(item))
        else:
            yield Statement(pattern, place, None, _json(value))


def _is_whole(path: tuple[str, ...], table: Mapping[str, Any]) -> bool:
    """Whether a table is one value, as a set of weights or one measure's pattern is."""
    if path[-1] in REPLACED_WHOLE:
        return not set(table) <= {*MEASURES, "reason"}
    return path[-1] in MEASURES and len(path) > 1 and path[-2] in REPLACED_WHOLE


def _identity(item: Mapping[str, Any]) -> str:
    return next((str(item[key]) for key in _ITEM_NAMES if key in item), None) or _json(item)


def _json(value: Any) -> str:
    """One text for values that mean the same, whether they come from TOML or from the store."""

    def plain(node: Any) -> Any:
        if isinstance(node, Mapping):
            return {str(key): plain(item) for key, item in node.items() if key != "reason"}
        if isinstance(node, list | tuple):
            return [plain(item) for item in node]
        return int(node) if isinstance(node, float) and node.is_integer() else node

    return json.dumps(plain(value), sort_keys=True, default=str, ensure_ascii=False)


def _as_toml(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {_as_toml(item)}' for key, item in value.items())} }}"
    return json.dumps(value, ensure_ascii=False)
