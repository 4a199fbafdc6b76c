"""The assumptions as rows, with the reasons given for them."""

from __future__ import annotations

import json
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from reserving.assumptions.resolution import Assumptions
from reserving.assumptions.settings import OPERATIONAL
from reserving.core.periods import month_end

_Entry = tuple[str, Any, str | None]
_Row = tuple[str, str, str, bool, str | None]


def listing(assumptions: Assumptions) -> pd.DataFrame:
    """Every stated value in force, and the default of each key not stated for all segments."""
    rows = _stated(assumptions)
    stated = {key for key, _, _ in _entries(_shared(assumptions), "", None)}
    defaults = assumptions.shared.model_dump(
        mode="json", exclude_none=True, exclude={*OPERATIONAL, "mapping"}
    )
    for key, value, _ in _entries(defaults, "", None):
        if key not in stated and value != [] and "[" not in key:
            rows.append(("*", key, _text(value), True, None))
    frame = pd.DataFrame(rows, columns=["segment_pattern", "key", "value", "is_default", "reason"])
    if assumptions.turning_months and assumptions.month is not None:
        frame[["valid_from", "valid_until"]] = _dates(assumptions, assumptions.month, rows)
    return frame


def _shared(assumptions: Assumptions) -> dict[str, Any]:
    return {k: v for k, v in assumptions.plain.items() if k not in ("segments", *OPERATIONAL)}


def _stated(assumptions: Assumptions) -> list[_Row]:
    scopes = [("*", _shared(assumptions)), *assumptions.plain.get("segments", {}).items()]
    return [
        (scope, key, _text(value), False, reason)
        for scope, table in scopes
        for key, value, reason in _entries(table, "", None)
    ]


def _dates(assumptions: Assumptions, month: int, rows: list[_Row]) -> pd.DataFrame:
    """The first and last valuation dates of the unbroken run in which each stated row holds."""

    def identity(row: _Row) -> tuple[str, ...]:
        return row[0], row[1].partition("[")[0], row[2]

    turns = assumptions.turning_months
    stretches = [set(map(identity, _stated(view))) for view in assumptions.at_every_date()]
    now, found = bisect_right(turns, month), []
    for row in rows:
        gaps = [n for n, held in enumerate(stretches) if identity(row) not in held and not row[3]]
        before, after = [n for n in gaps if n < now], [n for n in gaps if n > now]
        found.append(
            (
                pd.Timestamp(month_end(turns[before[-1]])) if before else None,
                pd.Timestamp(month_end(turns[after[0] - 1] - 1)) if after else None,
            )
        )
    return pd.DataFrame(found, dtype="datetime64[s]")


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
