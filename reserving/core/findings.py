"""Findings: what a reviewer should know about the data or a method, as rows of a table."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
import pandas as pd

from reserving.core.errors import DataRefused

Severity = Literal["critical", "warning", "info"]
SEVERITIES: tuple[Severity, ...] = ("critical", "warning", "info")
COLUMNS = ("segment", "rule", "severity", "message", "source")
_SHOWN = 10


def findings(
    rule: str, severity: Severity, message: Any, segment: Any = None, source: Any = None
) -> pd.DataFrame:
    """Rows for one rule. `message`, `segment` and `source` are each one value or one per row."""
    values = [np.asarray(v, dtype=object) for v in (segment, rule, severity, message, source)]
    columns = np.broadcast_arrays(*(np.atleast_1d(v) for v in values))
    return pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)), dtype="str")


def combine(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Several frames of findings as one, which may be empty."""
    return pd.concat([findings("", "info", []), *frames], ignore_index=True)


def summarise(frame: pd.DataFrame) -> pd.DataFrame:
    """One row a rule, worst first: severity, rule, count, segments and the first as an example."""
    keys = ["severity", "rule"]
    groups = frame.groupby(keys, sort=False)
    counts = groups.agg(count=("message", "size"), segments=("segment", "nunique"))
    summary = groups.head(1).merge(counts.reset_index(), on=keys)
    summary["rank"] = summary["severity"].map(SEVERITIES.index)
    ordered = summary.sort_values(["rank", "count"], ascending=[True, False], kind="stable")
    return ordered.drop(columns="rank").reset_index(drop=True)


def describe(finding: Any) -> str:
    """One row (from `itertuples`) as a line of text that starts with its place."""
    parts = (finding.source, finding.segment, finding.message)
    return ": ".join(part for part in parts if isinstance(part, str))


def refuse_if_critical(frame: pd.DataFrame) -> None:
    """Stop the run if any finding is critical, showing the first few of each rule."""
    critical = frame[frame["severity"] == "critical"]
    if critical.empty:
        return
    lines = []
    for rule, rows in critical.groupby("rule", sort=False):
        lines += [f"  {describe(row)} [{rule}]" for row in rows.head(_SHOWN).itertuples()]
        if len(rows) > _SHOWN:
            lines.append(f"  ... and {len(rows) - _SHOWN:,} more [{rule}]")
    raise DataRefused("\n".join(["Critical findings; nothing was published.", *lines]), frame)
