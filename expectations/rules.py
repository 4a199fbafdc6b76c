"""Rules: Great Expectations expectations with a name, a severity and a message for a reviewer."""

from __future__ import annotations

import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from reserving.core.findings import Severity

_LARGEST = sys.float_info.max
CELL = "{origin:%Y-%m} at {age_months} months"
"""How a message names a cell."""


@dataclass(frozen=True)
class Rule:
    """One check, with its name and severity.

    `expectations` are as a suite file holds them, each with a `type` and `kwargs`.
    `message` is filled in from the failing row: `"paid is {paid:,.0f}"`.
    """

    name: str
    severity: Severity
    message: str
    expectations: Sequence[Mapping[str, Any]]


Check = tuple[pd.DataFrame, Sequence[Rule]]
"""A table, and the rules that its rows are held to."""


def cell_names(rows: pd.DataFrame) -> list[str]:
    """`CELL` filled in, for rows that may be of a Prior row or of an origin as a whole."""
    return [
        ("The Prior row" if pd.isna(origin) else f"{origin:%Y-%m}")
        + (f" at {age} months" if age > 0 and pd.notna(origin) else "")
        for origin, age in zip(rows["origin"], rows["age_months"], strict=True)
    ]


def expect(kind: str, **kwargs: Any) -> dict[str, Any]:
    return {"type": f"expect_{kind}", "kwargs": kwargs}


def between(
    name: str,
    severity: Severity,
    message: str,
    column: str,
    low: float = -_LARGEST,
    high: float = _LARGEST,
    *,
    allow_missing: bool = False,
) -> Rule:
    """`low <= column <= high`. Unlike a bare range check, it fails infinity and NaN."""
    checks = [expect("column_values_to_be_between", column=column, min_value=low, max_value=high)]
    if not allow_missing:
        checks.append(expect("column_values_to_not_be_null", column=column))
    return Rule(name, severity, message, checks)


def never(name: str, severity: Severity, message: str, column: str) -> Rule:
    """A column of booleans is false on every row."""
    check = expect("column_values_to_be_in_set", column=column, value_set=[False])
    return Rule(name, severity, message, [check])


def unique(name: str, severity: Severity, message: str, columns: Sequence[str]) -> Rule:
    if len(columns) == 1:
        check = expect("column_values_to_be_unique", column=columns[0])
    else:
        check = expect("compound_columns_to_be_unique", column_list=list(columns))
    return Rule(name, severity, message, [check])


def has_rows(name: str, severity: Severity, message: str) -> Rule:
    """A rule that the table has rows, since every rule on columns passes an empty one."""
    return Rule(name, severity, message, [expect("table_row_count_to_be_between", min_value=1)])
