"""The assumptions as rows, with the reasons given for them."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from reserving.assumptions.resolution import Assumptions
from reserving.assumptions.settings import OPERATIONAL

_Entry = tuple[str, Any, str | None]


def listing(assumptions: Assumptions) -> pd.DataFrame:
    """Every stated value, and the default of each key that is not stated for all segments."""
    shared = {k: v for k, v in assumptions.document.items() if k not in ("segments", *OPERATIONAL)}
    scopes = [("*", shared), *assumptions.document.get("segments", {}).items()]
    rows = [
        (scope, key, _text(value), False, reason)
        for scope, table in scopes
        for key, value, reason in _entries(table, "", None)
    ]
    stated = {key for key, _, _ in _entries(shared, "", None)}
    defaults = assumptions.shared.model_dump(
        mode="json", exclude_none=True, exclude=set(OPERATIONAL)
    )
    for key, value, _ in _entries(defaults, "", None):
        if key not in stated and value != [] and "[" not in key:
            rows.append(("*", key, _text(value), True, None))
    return pd.DataFrame(rows, columns=["segment_pattern", "key", "value", "is_default", "reason"])


def _entries(table: Mapping[str, Any], prefix: str, reason: str | None) -> Iterator[_Entry]:
    """A value takes the reason of the nearest table around it that gives one."""
    reason = table.get("reason", reason)
    if set(table) == {"reason"}:
        yield f"{prefix}reason", reason, reason
    for name, value in table.items():
        key = f"{prefix}{name}"
        if isinstance(value, Mapping):
            yield from _entries(value, f"{key}.", reason)
        elif isinstance(value, list) and value and all(isinstance(v, Mapping) for v in value):
            for number, item in enumerate(value, 1):
                rest = {k: v for k, v in item.items() if k != "reason"}
                yield f"{key}[{number}]", rest, item.get("reason", reason)
        elif name != "reason":
            yield key, value, reason


def _text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, default=str, ensure_ascii=False)
