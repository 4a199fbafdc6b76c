"""A project's own suites: Great Expectations JSON files, run on the cells."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any

from expectations.row_conditions import is_ordinary
from expectations.rules import Rule
from reserving.core.errors import UsageError
from reserving.core.findings import SEVERITIES
from reserving.data.cells import Source
from reserving.data.measures import AMOUNTS


def read_suite(source: Source) -> list[Rule]:
    """The suite's rules. Run them only once the user has agreed to any `code_in_suite`."""
    name, entries = _entries(source)
    return [_rule(e, name, f"{source.name}, expectation {n}") for n, e in enumerate(entries, 1)]


def code_in_suite(source: Source) -> Iterator[tuple[str, str, str]]:
    """The place, effect and text of each part of a suite that is more than plain data."""
    for number, entry in enumerate(_entries(source)[1], 1):
        kwargs = entry.get("kwargs") if isinstance(entry, dict) else None
        if not isinstance(kwargs, dict):
            continue
        place = f"{source.name}, expectation {number},"
        if not is_ordinary(condition := kwargs.get("row_condition")):
            effect = "has a row_condition that is no plain comparison, so runs as Python code"
            yield place, effect, json.dumps(condition)
        schema = json.dumps(kwargs.get("json_schema"))
        if re.search(r'"\$(ref|dynamicRef|recursiveRef)": "[^#]|"\$(id|PARAMETER)"', schema):
            yield place, "has a json_schema that fetches another from an address", schema


def _entries(source: Source) -> tuple[str, list[Any]]:
    try:
        suite = json.loads(source.path.read_bytes())
    except (OSError, ValueError, RecursionError) as error:
        raise UsageError(f"{source.name} is not a JSON suite: {error}. Correct it.") from None
    entries = suite.get("expectations") if isinstance(suite, dict) else None
    if not isinstance(entries, list):
        raise UsageError(f'{source.name} has no list of "expectations". Add one.')
    name = str(suite.get("name") or re.split(r"[\\/]", source.name)[-1].removesuffix(".json"))
    return name, entries


def _rule(entry: Any, suite: str, place: str) -> Rule:
    fields = entry if isinstance(entry, dict) else {}
    kind = fields.get("type") or fields.get("expectation_type")
    kwargs, meta = fields.get("kwargs", {}), fields.get("meta") or {}
    if not (isinstance(kind, str) and isinstance(kwargs, dict) and isinstance(meta, dict)):
        raise UsageError(f'{place} needs a "type" and a table of "kwargs". Correct it.')
    severity = fields.get("severity") or meta.get("severity") or "critical"
    if severity not in SEVERITIES:
        raise UsageError(f"{place}: the severity is one of {', '.join(SEVERITIES)}.")
    arguments = ", ".join(f"{key} = {value}" for key, value in kwargs.items())
    text = str(fields.get("description") or f"Fails {kind} ({arguments})")
    message = text.replace("{", "{{").replace("}", "}}")
    if kind.startswith(("expect_column_values", "expect_column_pair", "expect_multicolumn")):
        column = kwargs.get("column")
        message = "{origin:%Y-%m} at {age_months} months: " + message
        message += f" ({column} is {{{column}:,.10g}})" if column in (*AMOUNTS, "case") else ""
    return Rule(
        str(meta.get("rule") or suite),
        severity,
        message,
        [{"type": kind, "kwargs": _dated(kwargs)}],
    )


def _dated(kwargs: dict[str, Any]) -> dict[str, Any]:
    """Give bare dates a time, since the table's dates are timestamps."""
    if kwargs.get("column") not in ("origin", "valuation_date"):
        return kwargs
    return {
        key: f"{value}T00:00:00" if re.fullmatch(r"\d{4}-\d\d-\d\d", str(value)) else value
        for key, value in kwargs.items()
    }
