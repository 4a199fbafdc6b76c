"""Laying later assumptions over earlier ones."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from reserving.assumptions.dates import BLOCKS, dated_tables, holding
from reserving.assumptions.section import MEASURES
from reserving.assumptions.sections.selecting.expected import A_PRIORI_KEYS
from reserving.assumptions.sections.selecting.selection import OVERRIDE_KEYS
from reserving.assumptions.sections.values.discounting import DISCOUNT_KEYS

REPLACED_WHOLE = ("weights", "pattern", "benchmark", "curve")
"""Tables that mean something only as a whole, so that a later one replaces an earlier one."""
_DISCOUNTING = ("cashflows", "solvency_ii", "ifrs17")


def merge(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`base` with `changes` laid over it, key by key.

    A change to a section that has dated judgement goes into a last `[[dated]]` block without
    dates. There it wins at every date, and does not lapse with the table that it changes.
    """
    blocks = base.get(BLOCKS, [])
    last = {
        section: table
        for section, table in changes.items()
        if section != BLOCKS
        and not any(dated_tables(table))
        and (any(dated_tables(base.get(section))) or any(section in block for block in blocks))
    }
    merged = _merge(base, {k: v for k, v in changes.items() if k not in last}, ())
    return merged | {BLOCKS: [*merged.get(BLOCKS, []), last]} if last else merged


def laid_over(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """As `merge`, for tables that have no dates. What `changes` leaves alone is not copied."""
    return _merge(base, changes, ())


def in_force(document: Mapping[str, Any], month: int | None) -> dict[str, Any]:
    """The assumptions that hold at the end of a month, as a document with no dates in it."""
    plain = holding(document, month)
    for block in plain.pop(BLOCKS, []):
        reason = block.pop("reason", None)
        plain = _merge(plain, _with_reason(block, reason) if reason else block, ())
    return plain


def _with_reason(block: Mapping[str, Any], reason: str) -> dict[str, Any]:
    """A block whose sections each take its reason, unless they give their own."""
    sections = {
        name: {"reason": reason} | table
        for name, table in block.items()
        if isinstance(table, dict) and name not in ("segments", "origins", "covers")
    }
    by_name = {
        name: {key: _with_reason(table, reason) for key, table in block[name].items()}
        for name in ("segments", "origins")
        if isinstance(block.get(name), dict)
        and all(isinstance(table, dict) for table in block[name].values())
    }
    return {**block, **sections, **by_name}


def _merge(
    base: Mapping[str, Any], changes: Mapping[str, Any], path: tuple[str, ...]
) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        old, place = merged.get(key), (*path, key)
        if not (isinstance(old, dict) and isinstance(value, dict)):
            merged[key] = value
        elif key in REPLACED_WHOLE:
            merged[key] = old | value if set(value) <= set(MEASURES) else value
        else:
            merged[key] = _merge(_giving_way(place, old, value), value, place)
    return merged


def _giving_way(
    path: tuple[str, ...], old: dict[str, Any], later: Mapping[str, Any]
) -> dict[str, Any]:
    """An earlier table, without what would undo or contradict a later choice."""
    section = path[-3] if len(path) > 2 and path[-2] == "origins" else path[-1]
    dropped: tuple[str, ...] = ()
    if section == "tail" and later.get("method", "constant") != "constant":
        dropped = (*MEASURES, "from_age")
    elif section == "tail" and old.get("method") == "none" and set(later) & set(MEASURES):
        return old | {"method": "constant", "paid": 1.0, "reported": 1.0}
    elif section in _DISCOUNTING and ("rate" in later or later.get("curve") or later.get("curves")):
        dropped = DISCOUNT_KEYS
    elif section == "selection" and set(later) & set(OVERRIDE_KEYS):
        dropped = OVERRIDE_KEYS
    elif section == "expected" and set(later) & set(A_PRIORI_KEYS):
        dropped = A_PRIORI_KEYS
    return {key: value for key, value in old.items() if key not in dropped or key in later}
