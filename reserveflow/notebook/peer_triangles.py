"""Reading a chainladder-python Triangle, without importing that package."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from reserving.core.errors import UsageError
from reserving.readers.values.vocabulary import AMOUNTS, role_of

_MONTHS = {"Y": 12, "S": 6, "Q": 3, "M": 1}


def is_peer_triangle(item: object) -> bool:
    return any(
        kind.__name__ == "Triangle" and kind.__module__.partition(".")[0] == "chainladder"
        for kind in type(item).__mro__
    )


def has_unnamed_amounts(triangle: Any) -> bool:
    """Whether its only column does not say what it holds, as the classic samples' `values`."""
    return len(triangle.columns) == 1 and role_of(str(triangle.columns[0])) not in AMOUNTS


def as_long_table(triangle: Any) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Its cells as a long table, and the `[data]` settings that say what it knows of itself."""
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
    values = _with_zeros(values, known)
    segment, origin, age = np.nonzero(np.isfinite(values).any(axis=1) & known)

    labels = triangle.index.iloc[segment].reset_index(drop=True)
    labels = labels.drop(columns=[name for name in labels if name == "Total"])
    table = labels.assign(
        origin=origins[origin].astype("datetime64[s]"),
        valuation_date=(months[origin, age] + 1).astype("datetime64[s]") - np.timedelta64(1, "D"),
    )
    headings = ["value"] if has_unnamed_amounts(triangle) else map(str, triangle.columns)
    for column, heading in enumerate(headings):
        table[heading] = values[segment, column, origin, age]
    settings: dict[str, Any] = {"cumulative": True, "origin_months": _MONTHS[triangle.origin_grain]}
    if len(labels.columns):
        settings["columns"] = {"segment": [str(name) for name in labels]}
    return table, settings


def _with_zeros(values: np.ndarray, known: np.ndarray) -> np.ndarray:
    """That package stores zero as NaN. A blank is taken as zero where the same segment and column
    has an amount at the same valuation date for another origin, and as missing otherwise.
    """
    given = np.isfinite(values) & known
    diagonal = known.sum(axis=1)[:, None] - np.arange(known.shape[1])
    filled = values.copy()
    for back in np.unique(diagonal[known]):
        on_diagonal = known & (diagonal == back)
        valued = (given & on_diagonal).any(axis=(2, 3), keepdims=True)
        filled[valued & on_diagonal & ~given] = 0.0
    return filled
