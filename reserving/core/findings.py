"""Findings: what a reviewer should know about the data or a method, as rows of a table."""

from __future__ import annotations

import functools
from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
import pandas as pd

from reserving.core.errors import DataRefused
from reserving.core.frames import frame, texts

Severity = Literal["critical", "warning", "info"]
SEVERITIES: tuple[Severity, ...] = ("critical", "warning", "info")
COLUMNS = ("segment", "rule", "severity", "message", "source", "amount")
_SHOWN = 10

UNSIGNABLE_RULES = frozenset(
    {
        "missing_origin",
        "no_recent_origin",
        "origin_dropped",
        "origin_without_reserve",
        "override_stale",
        "rolled_forward",
        "selection_empty",
        "ultimate_below_reported",
        "ultimates_held",
    }
)
"""Warnings of a result that an actuary would not sign. They rank above all other warnings."""

STATISTICAL_RULES = frozenset({"calendar_effect", "links_correlated", "paid_to_reported_shift"})
"""Tests of a model's assumptions, some of which fail by chance. They rank below other warnings."""

TIERS = ("critical", "unsignable", "warning", "statistical", "info")
"""The groups in which findings are shown, most pressing first."""


def findings(
    rule: str,
    severity: Severity | np.ndarray,
    message: Any,
    segment: Any = None,
    source: Any = None,
    amount: Any = None,
) -> pd.DataFrame:
    """Rows for one rule. Each of the other arguments is one value, or one for each row.

    `amount` is the amount in question, in the segment's own currency. It may have either sign.
    """
    values = (segment, rule, severity, message, source, amount)
    *words, amounts = np.broadcast_arrays(
        *(np.atleast_1d(np.asarray(value, dtype=object)) for value in values)
    )
    if not len(amounts):
        return _no_findings().copy(deep=False)
    return frame(dict(zip(COLUMNS, [*map(_as_text, words), amounts.astype(float)], strict=True)))


def _as_text(values: np.ndarray) -> Any:
    try:
        return texts(values)
    except TypeError:
        return pd.array(values, dtype="str")


@functools.cache
def _no_findings() -> pd.DataFrame:
    """Most rules find nothing, and copying an empty frame is far quicker than building one."""
    return pd.DataFrame(columns=list(COLUMNS), dtype="str").astype({"amount": float})


def combine(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Several frames of findings as one, which may be empty."""
    found = [own for own in frames if len(own) or tuple(own.columns) != COLUMNS]
    if not found:
        return _no_findings().copy(deep=False)
    return pd.concat([_no_findings(), *found], ignore_index=True)


def rank(
    frame: pd.DataFrame, reserves: pd.Series | None = None, rates: pd.Series | None = None
) -> pd.DataFrame:
    """The findings in the order that a reviewer should read them, with `tier` and `size` added.

    They are ordered by `TIERS`, and within a tier by `size`: the amount in question, without its
    sign. A finding that gives no amount takes its segment's reserve from `reserves`, or the whole
    reserve if it concerns the whole run. `rates` converts segments' amounts to one currency.
    Both are indexed by segment.
    """
    reserves = pd.Series(dtype=float) if reserves is None else reserves
    rates = pd.Series(dtype=float) if rates is None else rates
    segment, rule = frame["segment"], frame["rule"]
    reserve = segment.map(reserves).astype(float)
    reserve[segment.isna()] = (reserves * rates.reindex(reserves.index).fillna(1.0)).sum()
    amount = frame["amount"].astype(float).fillna(reserve) if "amount" in frame else reserve
    size = (amount * segment.map(rates).astype(float).fillna(1.0)).abs().fillna(0.0)
    tier = np.select(
        [
            (frame["severity"] != "warning").to_numpy(dtype=bool),
            rule.isin(UNSIGNABLE_RULES).to_numpy(),
            rule.isin(STATISTICAL_RULES).to_numpy(),
        ],
        [frame["severity"].to_numpy(dtype=object), "unsignable", "statistical"],
        "warning",
    )
    order = np.lexsort((-size.to_numpy(), pd.Index(TIERS).get_indexer(pd.Index(tier))))
    return frame.assign(tier=tier, size=size).iloc[order].reset_index(drop=True)


def summarise(
    frame: pd.DataFrame, reserves: pd.Series | None = None, rates: pd.Series | None = None
) -> pd.DataFrame:
    """One row for each rule, in the order of `rank`: its largest finding, `count` and `segments`.

    Findings that are already ranked keep their order.
    """
    ranked = frame if "tier" in frame else rank(frame, reserves, rates)
    keys = ["severity", "rule"]
    groups = ranked.groupby(keys, sort=False)
    counts = groups.agg(count=("message", "size"), segments=("segment", "nunique"))
    return groups.head(1).merge(counts.reset_index(), on=keys)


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
