"""The ranges that `validate` offers for a file, as TOML, tried out before they are offered."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import tomlkit

from reserving.assumptions.sections.inputs.data import DataSettings, FileSettings
from reserving.core.errors import DataRefused
from reserving.data.cells import Source
from reserving.readers.layouts.shapes import read_source
from reserving.readers.layouts.workbook.descriptions import UNKNOWN, Description
from reserving.readers.values.vocabulary import AMOUNTS

_HINTS = {
    "measure": "paid, reported, reported_count, premium...",
    "first_origin": "the oldest origin, such as 2015 or 2015Q1",
}
_KEYS = ["segment", "component", "reinsurance", "currency", "origin", "valuation"]


def suggested_toml(
    source: Source, described: Sequence[Description], settings: DataSettings, as_of: int | None
) -> str | None:
    """Settings that name a file's triangles by their cells, or None if there are none to offer.

    For a file that was read, they are offered only if they give the same amounts again.
    """
    ranges = [own for description in described for own in description.ranges]
    if not ranges or settings.for_file(source.name).ranges:
        return None
    with_ranges = {description.sheet for description in described if description.ranges}
    tables = (d.sheet for d in described if d.is_read or d.is_table)
    others = dict.fromkeys(sheet for sheet in tables if sheet not in with_ranges)
    sheets = {"sheets": list(others)} if others else {}
    if read := [description for description in described if description.is_read]:
        own = [own for description in read for own in description.ranges]
        if own and not _gives_the_same(source, read, {**sheets, "ranges": own}, settings, as_of):
            return None
    return _as_toml(source.name, sheets, ranges, settings)


def _gives_the_same(
    source: Source,
    read: Sequence[Description],
    table: dict[str, Any],
    settings: DataSettings,
    as_of: int | None,
) -> bool:
    again: list[Description] = []
    files = {**settings.files, source.name: _merged(settings.files.get(source.name), table)}
    try:
        read_source(source, settings.model_copy(update={"files": files}), as_of, blocks=again)
    except DataRefused:
        return False
    return _amounts(read) == _amounts(again)


def _merged(stated: FileSettings | None, table: dict[str, Any]) -> FileSettings:
    own = stated.model_dump(exclude_unset=True) if stated else {}
    return FileSettings.model_validate(own | table)


def _amounts(described: Sequence[Description]) -> set[tuple[Any, ...]]:
    return {
        (name, description.is_incremental and name != "premium", *row)
        for description in described
        if (rows := description.rows) is not None
        for name in AMOUNTS
        if name in rows
        for row in rows.loc[rows[name].notna(), [*_KEYS, name]].astype(str).fillna("").to_numpy()
    }


def _as_toml(
    name: str, sheets: dict[str, Any], ranges: Sequence[dict[str, Any]], settings: DataSettings
) -> str:
    heading = f"data.files.{tomlkit.string(name).as_string()}"
    parts = []
    if sheets:
        # A table may be opened only once, so one that the user has already is not opened again.
        opening = f"# Under [{heading}]:" if name in settings.files else f"[{heading}]"
        parts.append(f"{opening}\n{tomlkit.dumps(sheets)}")
    for own in ranges:
        lines = [
            tomlkit.dumps({key: value}).strip() + (f"  # {_HINTS[key]}" if value == UNKNOWN else "")
            for key, value in own.items()
        ]
        parts.append("\n".join([f"[[{heading}.ranges]]", *lines, ""]))
    return "\n".join(parts)
