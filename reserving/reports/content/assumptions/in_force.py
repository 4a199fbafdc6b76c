"""Which rows of the assumptions view are in force, and for which segments."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from functools import reduce
from typing import Any

import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.layers import merge
from reserving.assumptions.resolution import matches
from reserving.assumptions.sections.selecting.selection import OVERRIDE_KEYS
from reserving.core.errors import UsageError
from reserving.core.periods import parse_valuation_date
from reserving.data.attributes import class_of

_LIST_ITEM = re.compile(r"\[\d+\]$")
_SHARED = ""
_RATES_AT = re.compile(r"^(?:currency\.rates|\w+\.curves)\.([^.]+)\.")


class _Value(str):
    """A value that remembers its row, so that it can be found again after the layers are merged."""

    row: int


def in_force(
    rows: pd.DataFrame,
    segments: Mapping[str, str],
    valuation_date: date,
    assumptions: Assumptions | None,
) -> pd.DataFrame:
    """The rows that hold for at least one of the segments, with the list of those `segments`.

    `segments` gives the name by which the assumptions know each one. A row is left out if later
    blocks replace it for every segment, if it matches no segment, or if it is for another
    valuation date. The rows must be in the view's own order.
    """
    rows = rows[~rows["key"].str.startswith("report.")].reset_index(drop=True)
    dated = [_is_for(valuation_date, row.key, row.value) for row in rows.itertuples()]
    rows = rows[pd.array(dated, dtype=bool)]
    is_default = rows["is_default"].astype(bool)
    keys, stated = rows["key"].to_dict(), rows[~is_default]
    by_block = defaultdict(list)
    for pattern, row in zip(_blocks_of(stated, assumptions), stated.itertuples(), strict=True):
        by_block[pattern].append(row)
    blocks = {pattern: _nested(own) for pattern, own in by_block.items()}
    shared = blocks.pop(_SHARED, {})

    def applying(name: str) -> list[str]:
        if assumptions is None:
            return [p for p in blocks if matches(name, p) or matches(class_of(name), p)]
        return [p for p in assumptions.patterns_matching(name) if p in blocks]

    patterns = {segment: applying(known_as) for segment, known_as in segments.items()}
    holds_for: dict[int, list[str]] = {}
    for section, own in rows.groupby(rows["key"].str.extract(r"^([^.\[]*)")[0]):
        # Most blocks leave most sections alone, and then their segments are one group.
        alike = defaultdict(list)
        for segment, reaching in patterns.items():
            alike[tuple(p for p in reaching if section in blocks[p])].append(segment)
        defaults = own.index[own["is_default"].astype(bool)].tolist()
        for stating, members in alike.items():
            layers = (shared, *(blocks[pattern] for pattern in stating))
            stated = ({section: block[section]} for block in layers if section in block)
            table = reduce(merge, stated, dict[str, Any]())
            surviving = set(_rows_in(table)) - set(_overridden_weights(table))
            replaced = {keys[row] for row in surviving}
            for row in (*surviving, *(row for row in defaults if keys[row] not in replaced)):
                holds_for.setdefault(row, []).extend(members)
    kept = rows.loc[sorted(holds_for)]
    return kept.assign(segments=pd.Series(holds_for, dtype=object))


def parsed(value: str) -> Any:
    """A value of the view as the number, list or table that it was, or else as text."""
    try:
        return json.loads(value)
    except ValueError:
        return value


def _is_for(valuation_date: date, key: str, value: str) -> bool:
    """False for an exchange rate, or an item such as an adjustment, of another valuation date."""
    item = parsed(value) if _LIST_ITEM.search(key) else None
    stated = item.get("valuation_date") if isinstance(item, dict) else None
    if rates := _RATES_AT.match(key):
        stated = rates[1]
    try:
        return stated is None or parse_valuation_date(str(stated)) == valuation_date
    except UsageError:
        return True


def _blocks_of(stated: pd.DataFrame, assumptions: Assumptions | None) -> pd.Series:
    """Each stated row's block. The view writes * both for the top level and for [segments."*"]."""
    patterns = stated["segment_pattern"]
    block = assumptions.plain.get("segments", {}).get("*", {}) if assumptions else {}
    is_last = ~stated.duplicated(["segment_pattern", "key"], keep="last")
    in_block = is_last & pd.array([_states(block, key) for key in stated["key"]], dtype=bool)
    return patterns.mask((patterns == "*") & ~in_block, _SHARED)


def _states(table: Any, key: str) -> bool:
    """Whether a block has a key of the view, such as `development.exclude[2]`."""
    for part in re.findall(r"[^.\[\]]+", key):
        items = dict(enumerate(table, 1)) if isinstance(table, list | tuple) else table
        if not isinstance(items, Mapping) or part not in (named := {str(k): k for k in items}):
            return False
        table = items[named[part]]
    return True


def _nested(rows: Iterable[Any]) -> dict[str, Any]:
    """One block's rows as the tables that they came from."""
    block: dict[str, Any] = {}
    for row in rows:
        value = _Value(row.value)
        value.row = row.Index
        *path, name = _LIST_ITEM.sub("", row.key).split(".")
        table = block
        for part in path:
            if not isinstance(table.setdefault(part, {}), dict):
                table[part] = {"": table[part]}
            table = table[part]
        if _LIST_ITEM.search(row.key):
            table.setdefault(name, []).append(value)
        else:
            table[name] = value
    return block


def _overridden_weights(table: Mapping[str, Any]) -> Iterator[int]:
    """The rows of an origin's weights, where an override of its ultimate leaves them no effect."""
    for origin in table.get("selection", {}).get("origins", {}).values():
        if isinstance(origin, Mapping) and set(origin) & set(OVERRIDE_KEYS):
            yield from _rows_in(origin.get("weights"))


def _rows_in(value: Any) -> Iterator[int]:
    if isinstance(value, _Value):
        yield value.row
    elif isinstance(value, Mapping | list):
        for inner in value.values() if isinstance(value, Mapping) else value:
            yield from _rows_in(inner)
