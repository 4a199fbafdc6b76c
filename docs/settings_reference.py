"""Write docs/settings.md from the schema of the assumptions: `make docs`.

Each key's meaning is the docstring on the line below it, and each section's is that of its line in
`Settings`. A test fails if the page is out of date, or if a key has no docstring.
"""

from __future__ import annotations

import ast
import functools
import inspect
import json
import textwrap
import typing
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from reserving.assumptions.section import Section
from reserving.assumptions.sections.selecting.origins import BY_ORIGIN
from reserving.assumptions.settings import PROJECT_WIDE, Settings
from reserving.data.attributes import SEGMENT_ATTRIBUTES
from reserving.data.measures import ALL_MEASURES

PAGE = Path(__file__).with_name("settings.md")
_OPENING = """\
# Settings

Every key of `reserveflow.toml`. [Assumptions](assumptions.md) explains how the file is laid out and
how later tables override earlier ones. Any table may also give a `reason`, and judgement may be
limited to some valuation dates with `valid_at`, `valid_from` and `valid_until`. A word in capitals,
such as `PERIOD`, stands for a name of your own. `[]` marks a list of tables.

This page is generated from the schema by `make docs`, so edit the schema and not the page.
"""
_HEADINGS = {
    column.name: f"The heading of this column: {column.description}"
    for column in (*ALL_MEASURES, *SEGMENT_ATTRIBUTES)
}
_BOUNDS = {
    "minimum": "at least",
    "exclusiveMinimum": "above",
    "ge": "at least",
    "gt": "above",
    "maximum": "at most",
    "exclusiveMaximum": "below",
    "le": "at most",
    "lt": "below",
}
_SHORT_TABLE = 9
"""A table with more keys than this is listed once, however many places it can stand in."""
_TYPES = {"boolean": "true or false", "integer": "whole number", "string": "text"}


def page() -> str:
    """The whole reference, as Markdown."""
    parts = [_OPENING]
    for name, field in Settings.model_fields.items():
        if name in Section.model_fields:
            continue
        model, suffix = _table_in(field.annotation, name)
        parts.append(f"## {name}\n\n{textwrap.fill(_about(name), 100)}\n")
        if model:
            rows = "".join(f"| {' | '.join(row)} |\n" for row in _rows(model, name + suffix, {}))
            parts.append(f"| key | value | default | meaning |\n|---|---|---|---|\n{rows}")
    return "\n".join(parts)


def _about(section: str) -> str:
    scope = "It applies to the whole project." if section in PROJECT_WIDE else ""
    varies = "It can differ by segment" + (" and by origin." if section in BY_ORIGIN else ".")
    return f"{_meanings(Settings)[section]} {scope or varies}"


def _rows(
    model: type[BaseModel], prefix: str, listed: dict[tuple[type, str], str]
) -> Iterator[tuple[str, ...]]:
    """A row for each key, and for those of the tables inside. `listed` has the keys so far."""
    schema = model.model_json_schema()
    schema |= schema.get("$defs", {}).get(model.__name__, {})
    repeated = []
    for name, field in model.model_fields.items():
        if name in Section.model_fields:
            continue
        key, declared = f"{prefix}.{name}", (_declarer(model, name), name)
        if declared in listed and len(model.model_fields) > _SHORT_TABLE:
            repeated.append(listed[declared].rpartition(".")[0])
            continue
        listed[declared] = key
        inner, suffix = _table_in(field.annotation, name)
        meaning = _meanings(declared[0]).get(name, "")
        value = "table" if inner else _value(schema["properties"][name])
        yield f"`{key}{suffix}`", value, "" if inner else _default(field), meaning.replace("|", "/")
        if inner:
            yield from _rows(inner, key + suffix, listed)
    if repeated:
        yield f"`{prefix}.*`", "", "", f"Any of the keys of `{repeated[0]}` above."


def _table_in(annotation: Any, name: str) -> tuple[type[BaseModel] | None, str]:
    """The kind of table that a key holds, if any, and what follows the key to reach one."""
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        return annotation, ""
    for argument in typing.get_args(annotation):
        model, suffix = _table_in(argument, name)
        if model:
            own = {"origins": ".PERIOD", "files": ".PATTERN"}.get(name, ".NAME")
            marks: dict[Any, str] = {dict: own, tuple: "[]", list: "[]"}
            return model, marks.get(typing.get_origin(annotation), "") + suffix
    return None, ""


def _value(schema: dict[str, Any]) -> str:
    if "anyOf" in schema:
        kinds = (_value(one) for one in schema["anyOf"])
        return " or ".join(dict.fromkeys(kind for kind in kinds if kind != "null"))
    if "enum" in schema or "const" in schema:
        return ", ".join(f"`{choice}`" for choice in schema.get("enum") or [schema["const"]])
    kind = schema.get("format") or schema.get("type", "table")
    if kind == "array":
        return "list"
    if kind == "object":
        return "table"
    bounds = [f"{words} {schema[key]:g}" for key, words in _BOUNDS.items() if key in schema]
    return ", ".join([_TYPES.get(kind, kind), *bounds])


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    return "" if value in (None, (), {}) else f"`{json.dumps(value, default=str)}`"


def _declarer(model: type[BaseModel], name: str) -> type:
    return next(kind for kind in model.__mro__ if name in vars(kind).get("__annotations__", ()))


@functools.cache
def _meanings(model: type) -> dict[str, str]:
    """The docstring below each field that a class declares."""
    try:
        (definition,) = ast.parse(inspect.getsource(model)).body
    except OSError:
        # The headings of the measures and attributes are made from their tables.
        return _HEADINGS
    return {
        ast.unparse(line.target): " ".join(ast.literal_eval(below.value).split())
        for line, below in pairwise(getattr(definition, "body", ()))
        if isinstance(line, ast.AnnAssign) and isinstance(below, ast.Expr)
    }


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
