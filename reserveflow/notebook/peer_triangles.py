"""Reading a chainladder-python Triangle, without importing that package."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from reserving.core.errors import UsageError
from reserving.core.findings import combine, findings
from reserving.readers.values.vocabulary import AMOUNTS, role_of

_MONTHS = {"Y": 12, "S": 6, "Q": 3, "M": 1}
_CUMULATIVE = ("paid", "reported", "incurred", "carried", "value")
"""Losses to date, which seldom go back to zero."""


def is_peer_triangle(item: object) -> bool:
    return any(
        kind.__name__ == "Triangle" and kind.__module__.partition(".")[0] == "chainladder"
        for kind in type(item).__mro__
    )


def has_unnamed_amounts(triangle: Any) -> bool:
    """Whether its only column does not say what it holds, as the classic samples' `values`."""
    return len(triangle.columns) == 1 and role_of(str(triangle.columns[0])) not in AMOUNTS


def as_long_table(triangle: Any) -> tuple[pd.DataFrame, dict[str, Any], pd.DataFrame]:
    """Its cells as a long table, the `[data]` settings that say what it knows of itself, and the
    findings on what had to be assumed.
    """
    if triangle.is_pattern or triangle.is_ultimate:
        raise UsageError(
            "This Triangle holds development factors or ultimates. Give the triangle of losses "
            "that they came from."
        )
    if triangle.is_cumulative is None:
        raise UsageError(
            "This Triangle does not say whether it is cumulative. Make it with cumulative=True or "
            "cumulative=False."
        )
    triangle = (triangle if triangle.is_cumulative else triangle.incr_to_cum()).val_to_dev()
    values = np.asarray(triangle.set_backend("numpy").values, dtype=float)
    origins = pd.DatetimeIndex(triangle.odims).to_numpy().astype("datetime64[M]")
    months = origins[:, None] + np.asarray(triangle.ddims, dtype=int) - 1
    known = months <= np.datetime64(triangle.valuation_date, "M")
    headings = ["value"] if has_unnamed_amounts(triangle) else list(map(str, triangle.columns))
    roles = [role_of(heading) for heading in headings]
    values = _with_zeros(np.where(known, values, np.nan), months, roles)
    segment, origin, age = np.nonzero(np.isfinite(values).any(axis=1) & known)

    labels = triangle.index.iloc[segment].reset_index(drop=True)
    labels = labels.drop(columns=[name for name in labels if name == "Total"])
    table = labels.assign(
        origin=origins[origin].astype("datetime64[s]"),
        valuation_date=(months[origin, age] + 1).astype("datetime64[s]") - np.timedelta64(1, "D"),
    )
    for column, heading in enumerate(headings):
        table[heading] = values[segment, column, origin, age]
    settings: dict[str, Any] = {"cumulative": True, "origin_months": _MONTHS[triangle.origin_grain]}
    if len(labels.columns):
        settings["columns"] = {"segment": [str(name) for name in labels]}
    notes = (
        _falls_to_zero(table, list(labels), heading)
        for heading, role in zip(headings, roles, strict=True)
        if role in _CUMULATIVE
    )
    return table, settings, combine(notes)


def _with_zeros(values: np.ndarray, months: np.ndarray, roles: list[str | None]) -> np.ndarray:
    """That package stores zero as a blank. This puts back the zeros that the other cells imply.

    `values` are by segment, column, origin and age, and `months` has each cell's valuation date.
    """
    given = np.isfinite(values)
    is_bulk, is_cumulative = (
        np.array([role in wanted for role in roles])[:, None, None]
        for wanted in (("bulk",), _CUMULATIVE)
    )
    is_nil_bulk = is_bulk & ~given.any(axis=(0, 2, 3))[:, None, None]
    has_begun = np.zeros((*values.shape[:2], 1, 1), bool) | is_bulk
    is_valued = np.zeros_like(given)
    for month in np.unique(months):
        on_diagonal = months == month
        own = (given & on_diagonal).any(axis=(2, 3), keepdims=True)
        has_begun |= own
        in_segment, in_column = own.any(axis=1, keepdims=True), own.any(axis=0) | is_nil_bulk
        is_valued |= on_diagonal & has_begun & in_segment & in_column
    has_earlier = np.logical_or.accumulate(given, axis=-1)
    has_later = np.logical_or.accumulate(given[..., ::-1], axis=-1)[..., ::-1]
    is_hole = has_earlier & has_later & is_cumulative
    return np.where(is_valued & ~given & ~is_hole, 0.0, values)


def _falls_to_zero(table: pd.DataFrame, keys: list[str], heading: str) -> pd.DataFrame:
    """A warning of the origins whose amounts end in blanks, which may be gaps and not zeros."""
    amounts = table.groupby([*keys, "origin"], dropna=False)[heading]
    fallen = amounts.last().eq(0) & (amounts.max().ne(0) | amounts.min().ne(0))
    if not fallen.any():
        return combine([])
    *labels, origin = fallen[fallen].index.to_frame().iloc[0]
    example = " ".join([*map(str, labels), f"{origin:%Y-%m}"])
    text = (
        f"The Triangle's {heading} ends in blanks after an amount for {fallen.sum():,} of its "
        f"origins, such as {example}. They are taken as zero, which that package stores as a "
        "blank. If they are missing, give the data as a DataFrame."
    )
    return findings("blank_taken_as_zero", "warning", text)
