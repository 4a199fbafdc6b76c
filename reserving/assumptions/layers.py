"""Laying later assumptions over earlier ones."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from reserving.assumptions.section import MEASURES

_REPLACED_WHOLE = ("weights", "pattern", "benchmark", "curve")
"""Tables that mean something only as a whole, so that a later one replaces an earlier one."""


def merge(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`base` with `changes` laid over it, key by key."""
    merged = dict(base)
    for key, value in changes.items():
        old = merged.get(key)
        if not (isinstance(old, dict) and isinstance(value, dict)):
            merged[key] = value
        elif key in _REPLACED_WHOLE:
            merged[key] = old | value if set(value) <= set(MEASURES) else value
        else:
            merged[key] = merge(_giving_way(key, old, value), value)
    return merged


def _giving_way(section: str, old: dict[str, Any], later: Mapping[str, Any]) -> dict[str, Any]:
    """An earlier table, without what would undo or contradict a later choice."""
    dropped: tuple[str, ...] = ()
    if section == "tail" and later.get("method", "constant") != "constant":
        dropped = MEASURES
    elif section == "tail" and old.get("method") == "none" and set(later) & set(MEASURES):
        return old | {"method": "constant", "paid": 1.0, "reported": 1.0}
    elif section == "cashflows" and ("rate" in later or later.get("curve")):
        dropped = ("rate", "curve")
    return {key: value for key, value in old.items() if key not in dropped}
