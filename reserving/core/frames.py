"""Data frames from columns that are ready, in a fraction of the time that pandas takes.

A review makes hundreds of small frames, so their fixed cost is much of the time of a small one.
"""

from __future__ import annotations

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api.extensions import ExtensionArray
from pandas.api.internals import create_dataframe_from_blocks

_TEXT = pd.StringDtype("pyarrow", na_value=np.nan)
_NUMPY_KINDS = "fiub"


def frame(columns: Mapping[str, Any], length: int | None = None) -> pd.DataFrame:
    """The frame that `pd.DataFrame(columns)` gives, for arrays and single values.

    `length` is that of the first column unless given. The frame has its own copy of the values.
    """
    length = len(next(iter(columns.values()))) if length is None else length
    blocks: list[tuple[Any, Any]] = []
    alike: dict[np.dtype[Any], tuple[list[Any], list[int]]] = {}
    for position, column in enumerate(columns.values()):
        values = _column(column, length)
        if values is None:
            return pd.DataFrame(columns, index=pd.RangeIndex(length))
        if isinstance(values, np.ndarray):
            arrays, positions = alike.setdefault(values.dtype, ([], []))
            arrays.append(values)
            positions.append(position)
        else:
            blocks.append((values, np.array([position])))
    blocks += [(np.array(arrays), np.array(positions)) for arrays, positions in alike.values()]
    return create_dataframe_from_blocks(blocks, pd.RangeIndex(length), _names(*columns).view())


def texts(values: Any, chosen: Any = None) -> ExtensionArray:
    """A column of text from strings and None, or from those at the `chosen` positions."""
    array = pa.array(values, pa.large_string(), from_pandas=True)
    return pd.arrays.ArrowStringArray(array if chosen is None else array.take(chosen), dtype=_TEXT)


def is_text(values: np.ndarray) -> bool:
    """Whether pandas would hold these values as text."""
    if values.dtype.kind != "O":
        return values.dtype.kind == "U"
    return pd.api.types.infer_dtype(values.ravel()) == "string" and pd.notna(values).any()


def _column(column: Any, length: int) -> np.ndarray | ExtensionArray | None:
    """The values of one column, or None for a kind that is left to pandas."""
    if isinstance(column, str):
        return pd.arrays.ArrowStringArray(
            pa.repeat(pa.scalar(column, pa.large_string()), length), dtype=_TEXT
        )
    if column is None or isinstance(column, float | int | np.number | np.bool_):
        return np.full(length, column)
    if getattr(column, "shape", None) != (length,):
        return None
    if isinstance(column, pd.arrays.NumpyExtensionArray) and column.dtype != "str":
        return np.asarray(column)
    if isinstance(column, pd.arrays.DatetimeArray | pd.arrays.TimedeltaArray):
        return None
    if isinstance(column, ExtensionArray):
        return column.copy()
    if not isinstance(column, np.ndarray):
        return None
    if column.dtype.kind in _NUMPY_KINDS or column.dtype == "datetime64[s]":
        return column
    if is_text(column):
        return texts(column)
    return column if column.dtype == object and pd.isna(column).all() else None


@functools.lru_cache(maxsize=1024)
def _names(*names: str) -> pd.Index:
    return pd.Index(names)
