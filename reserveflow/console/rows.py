"""Printing rows as a table, CSV or JSON."""

from __future__ import annotations

import csv
import json
import math
import sys
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from reserveflow.console.terminal import say, show_table

_TABLE_ROWS = 1000


def print_rows(columns: Sequence[str], rows: Sequence[Sequence[Any]], form: str) -> None:
    """CSV and JSON give every row and digit. A table is rounded for reading."""
    if form == "csv":
        csv.writer(sys.stdout, lineterminator="\n").writerows([columns, *rows])
    elif form == "json":
        keys = _distinct(columns)
        records = (dict(zip(keys, map(_json_value, row), strict=True)) for row in rows)
        lines = (json.dumps(record, default=str) for record in records)
        print("[" + ",\n ".join(lines) + "]")
    else:
        shown = rows[:_TABLE_ROWS]
        texts = [_readable([row[i] for row in shown]) for i in range(len(columns))]
        show_table(columns, zip(*texts, strict=True))
        if len(rows) > len(shown):
            say(f"The first {len(shown):,} of {len(rows):,} rows. --format csv gives them all.")


def _distinct(columns: Sequence[str]) -> list[str]:
    seen: Counter[str] = Counter()
    names = []
    for name in columns:
        names.append(f"{name}_{seen[name]}" if seen[name] else name)
        seen[name] += 1
    return names


def _json_value(value: Any) -> Any:
    if isinstance(value, Decimal):
        return float(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _readable(values: Sequence[Any]) -> list[str]:
    """A column's floats share their decimals: enough for five figures of a typical one."""
    sizes = sorted(abs(v) for v in values if isinstance(v, float) and math.isfinite(v) and v)
    decimals = 0
    if any(size != round(size) for size in sizes):
        decimals = min(max(4 - math.floor(math.log10(sizes[len(sizes) // 2])), 0), 8)
    return [
        "" if v is None else f"{v:z,.{decimals}f}" if isinstance(v, float) else str(v)
        for v in values
    ]
