"""Running many rules at once: all on their columns' extremes, then those that fail row by row.

An expectation costs Great Expectations about the same on one row as on thousands, and most rules
find nothing. A range holds on every row exactly when it holds on the lowest and the highest.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from expectations.rules import Check, between
from expectations.runner import run_rules
from reserving.core.findings import combine

_SCREEN = between("screen", "info", "{rule}", "excess", high=0, allow_missing=True)


def run_checks(checks: Iterable[Check]) -> pd.DataFrame:
    """The findings that `run_rules` gives for each table and its rules."""
    checks = list(checks)
    rows = [
        (f"{table} {position}", _excess(frame, expectation))
        for table, (frame, rules) in enumerate(checks)
        for position, rule in enumerate(rules)
        for expectation in rule.expectations
    ]
    screened = run_rules(pd.DataFrame(rows, columns=["rule", "excess"]), [_SCREEN])
    failing = set(screened["message"])
    if not failing <= {name for name, _ in rows}:  # The screen itself could not be run.
        failing = {name for name, _ in rows}
    return combine(
        run_rules(frame, [rule for at, rule in enumerate(rules) if f"{table} {at}" in failing])
        for table, (frame, rules) in enumerate(checks)
    )


def _excess(frame: pd.DataFrame, expectation: Mapping[str, Any]) -> float:
    """How far the worst row is from meeting an expectation, or 1 if it has to be run in full."""
    kind, kwargs = expectation["type"], dict(expectation["kwargs"])
    column = frame.get(str(kwargs.pop("column", "")))
    if column is None or column.dtype.kind not in "biuf":
        return 1.0
    values = column.dropna().to_numpy(float)
    if kind == "expect_column_values_to_not_be_null" and not kwargs:
        return float(len(column) - len(values))
    if kind == "expect_column_values_to_be_in_set" and kwargs == {"value_set": [False]}:
        return float(np.abs(values).max(initial=0))
    low, high = kwargs.pop("min_value", None), kwargs.pop("max_value", None)
    are_numbers = isinstance(low, int | float) and isinstance(high, int | float)
    if kind == "expect_column_values_to_be_between" and are_numbers and not kwargs:
        lowest, highest = float(values.min(initial=high)), float(values.max(initial=low))
        return max(0.0, low - lowest, highest - high)
    return 1.0
