"""Tables as compressed binary text, for the page's script to unpack.

A pack is the length of a JSON header, that header, and then each column's numbers. The header
gives each table's `height` and `columns`, and each column's `type` of array and where it starts.
Dates are months since 1970, and text is a position in a list of `names`.
"""

from __future__ import annotations

import base64
import json
import struct
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

_DECIMALS = 7
_ALIGNMENT = 8
_NARROW_TYPES = (np.int8, np.int16, np.int32, np.float32)


@dataclass(frozen=True)
class Numbers:
    """A column as numbers. With `names`, each is a position among them, or -1 if it is missing."""

    values: np.ndarray
    names: list[Any] | None = None

    @classmethod
    def of(cls, column: pd.Series) -> Numbers:
        if column.dtype.kind == "M":
            return cls(column.to_numpy().astype("datetime64[M]").astype(np.int64))
        if column.dtype.kind in "iuf":
            values = column.to_numpy()
            return cls(values.round(_DECIMALS) if values.dtype == np.float64 else values)
        if column.dtype == object and any(isinstance(value, list) for value in column):
            lists = [value if isinstance(value, list) else None for value in column]
            return cls(np.arange(len(lists)), lists)
        codes, names = pd.factorize(column)
        return cls(codes, names.tolist())

    def take(self, rows: np.ndarray) -> Numbers:
        """Some rows, with only the names that they use."""
        values = self.values[rows]
        if self.names is None:
            return Numbers(values)
        used = np.flatnonzero(np.bincount(values + 1, minlength=1)[1:])
        positions = np.where(values < 0, -1, np.searchsorted(used, values))
        return Numbers(positions, [self.names[number] for number in used.tolist()])


def numbers_of(frame: pd.DataFrame) -> dict[str, Numbers]:
    return {str(name): Numbers.of(column) for name, column in frame.items()}


def pack_tables(tables: Mapping[str, Mapping[str, Numbers]], **more: Any) -> str:
    """The tables packed. `more` goes in the header as it is."""
    described: dict[str, Any] = {}
    body = bytearray()
    for table, columns in tables.items():
        described[table] = {"columns": {}}
        for name, column in columns.items():
            values = _narrowest(column.values)
            own = {"type": f"{values.dtype.name.title()}Array", "start": len(body)}
            described[table]["height"] = len(values)
            described[table]["columns"][name] = own | {"names": column.names}
            body += values.astype(values.dtype.newbyteorder("<"), copy=False).tobytes()
            body += bytes(-len(body) % _ALIGNMENT)
    header = json.dumps({"tables": described, **more}, separators=(",", ":")).encode()
    return pack(struct.pack("<I", len(header)) + header + body)


def pack(content: bytes) -> str:
    return base64.b64encode(zlib.compress(content, 1)).decode()


def _narrowest(values: np.ndarray) -> np.ndarray:
    """The values in the smallest type that holds them all exactly."""
    with np.errstate(invalid="ignore", over="ignore"):
        for kind in _NARROW_TYPES:
            narrow = values.astype(kind)
            if ((narrow == values) | (narrow != narrow)).all():
                return narrow
    return values.astype(np.float64)
