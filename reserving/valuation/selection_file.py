"""A valuation's selections as a file: arrays and JSON in a zip, readable by any later release.

The tags in `STORED` are part of the store's format and never change, whatever the classes and
their fields are called. A new field needs a tag there, and a default for files that lack it.
"""

from __future__ import annotations

import dataclasses
import io
import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from reserving.data.triangles import Grid, LatestDiagonal
from reserving.valuation.formulas import Formula
from reserving.valuation.pattern import Pattern
from reserving.valuation.selection import OriginOverride, Selection


def _tags(*unchanged: str, **renamed: str) -> dict[str, str]:
    """Stored tags by field name."""
    return {name: name for name in unchanged} | renamed


STORED: Mapping[type, tuple[str, Mapping[str, str]]] = {
    Selection: (
        "Basis",
        _tags(
            *("grid", "segments", "present", "patterns", "weights", "recovery_rate", "override"),
            *("additions", "estimated", "override_terms"),
            latest="position",
            formulas="terms",
            origin_overrides="variants",
        ),
    ),
    OriginOverride: ("Copies", _tags("rows", "covers", "patterns", formulas="terms")),
    Grid: (
        "Grid",
        _tags(
            *("valuation", "first_origin", "origin_months", "origin_count"),
            *("first_age", "step", "age_count"),
        ),
    ),
    LatestDiagonal: ("Position", _tags("loss", "age", "premium", "exposure", "earned")),
    Pattern: (
        "Pattern",
        _tags(
            *("ages", "developed", "tail_decay", "tail_age", "tail_stated"),
            *("origin_months", "interpolation", "run_off"),
        ),
    ),
    Formula: (
        "Term",
        _tags(
            "measure",
            "form",
            "pattern",
            "loss_ratio",
            "base",
            "fitted",
            "share",
            "intercept",
            "held",
            "per_exposure",
            "tilt",
        ),
    ),
}
"""For each class, its own tag and the tag of each of its fields."""
_ADDED = {"additions", "estimated", "override_terms", "held", "per_exposure", "tilt", "run_off"}
"""Fields that the first release lacked. One that holds its default is not written, so that an
earlier version's file can be made again byte for byte."""
_BY_TAG = {
    tag: (kind, {stored: name for name, stored in fields.items()})
    for kind, (tag, fields) in STORED.items()
}


def encode(selections: Sequence[Selection]) -> bytes:
    """Arrays go end to end in one block, and an array that several formulas share goes in once."""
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
            tag, tags = STORED[type(value)]
            names = [f.name for f in dataclasses.fields(value) if _is_written(value, f)]
            return {"class": tag, "fields": {tags[n]: describe(getattr(value, n)) for n in names}}
        if isinstance(value, Mapping):
            return {"mapping": {key: describe(item) for key, item in value.items()}}
        if isinstance(value, tuple):
            return [describe(item) for item in value]
        return value.item() if isinstance(value, np.generic) else value

    layout = json.dumps(describe(tuple(selections))).encode()
    file = io.BytesIO()
    np.savez(
        file,
        layout=np.frombuffer(layout, np.uint8),
        block=np.frombuffer(block.getvalue(), np.uint8),
    )
    return file.getvalue()


def _is_written(record: Any, field: dataclasses.Field[Any]) -> bool:
    if field.name not in _ADDED:
        return True
    value, factory = getattr(record, field.name), field.default_factory
    default = field.default if factory is dataclasses.MISSING else factory()
    return type(value) is not type(default) or value != default


def decode(content: bytes) -> tuple[Selection, ...]:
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
        if node["class"] == "Basis":
            node = {**node, "fields": _with_variants_as_copies(node["fields"], build)}
        stored_class, names = _BY_TAG[node["class"]]
        return stored_class(**{names[tag]: build(item) for tag, item in node["fields"].items()})

    return build(layout)


def _with_variants_as_copies(basis: dict[str, Any], build: Callable[[Any], Any]) -> dict[str, Any]:
    """A selection's stored fields, with the first release's origin overrides in today's form.

    That release named the origins, and had a row for every segment of the batch.
    """

    def as_copies(fields: dict[str, Any]) -> OriginOverride:
        count = len(basis["segments"]["names"])
        covers = np.tile(np.isin(build(basis["grid"]).origins, fields["origins"]), (count, 1))
        return OriginOverride(
            np.arange(count), covers, build(fields["patterns"]), build(fields["terms"])
        )

    variants = basis.get("variants", [])
    own = [as_copies(node["fields"]) if node["class"] == "Variant" else node for node in variants]
    return {**basis, "variants": own}
