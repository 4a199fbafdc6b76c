"""A valuation's bases as a file: plain arrays and JSON in a zip, readable by any later release.

The field names of the classes below are part of the store's format. A new field needs a default.
"""

from __future__ import annotations

import dataclasses
import io
import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from reserving.basis import Basis, Variant
from reserving.pattern import Pattern
from reserving.terms import Term
from reserving.triangles import Grid, Position

_CLASSES = {kind.__name__: kind for kind in (Basis, Variant, Grid, Position, Pattern, Term)}


def encode(bases: Sequence[Basis]) -> bytes:
    """Arrays go end to end in one block, and an array that several terms share goes in once."""
    block, offsets = io.BytesIO(), dict[bytes, int]()

    def describe(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            if value.dtype == object:
                return {"names": value.tolist()}
            raw = value.tobytes()
            if raw not in offsets:
                offsets[raw] = block.tell()
                block.write(raw)
            return {"array": [offsets[raw], value.dtype.str, value.shape]}
        if dataclasses.is_dataclass(value):
            fields = {f.name: describe(getattr(value, f.name)) for f in dataclasses.fields(value)}
            return {"class": type(value).__name__, "fields": fields}
        if isinstance(value, Mapping):
            return {"mapping": {key: describe(item) for key, item in value.items()}}
        if isinstance(value, tuple):
            return [describe(item) for item in value]
        return value.item() if isinstance(value, np.generic) else value

    layout = json.dumps(describe(tuple(bases))).encode()
    file = io.BytesIO()
    np.savez(
        file,
        layout=np.frombuffer(layout, np.uint8),
        block=np.frombuffer(block.getvalue(), np.uint8),
    )
    return file.getvalue()


def decode(content: bytes) -> tuple[Basis, ...]:
    with np.load(io.BytesIO(content)) as file:
        layout, block = json.loads(file["layout"].tobytes()), file["block"]

    def build(node: Any) -> Any:
        if isinstance(node, list):
            return tuple(build(item) for item in node)
        if not isinstance(node, dict):
            return node
        if "array" in node:
            offset, kind, shape = node["array"]
            return np.frombuffer(block, kind, int(np.prod(shape)), offset).reshape(shape).copy()
        if "names" in node:
            return np.array(node["names"], dtype=object)
        if "mapping" in node:
            return {key: build(item) for key, item in node["mapping"].items()}
        return _CLASSES[node["class"]](**{k: build(v) for k, v in node["fields"].items()})

    return build(layout)
