"""Segments of different tables, such as `Motor gross` and `Motor ceded`, that are one class."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from reserving.readers.base.context import NO_SEGMENT, Reading, listing
from reserving.readers.base.sheets import categories
from reserving.readers.interpretation.components.unread import ADVICE, effect_of
from reserving.readers.interpretation.components.wording import Part, parts_in_names


def join_twins(readings: Sequence[Reading]) -> list[Reading]:
    """The readings with such segments as triangles of their class, or else a warning of them."""
    own = [set(reading.rows["segment"].cat.categories) - {NO_SEGMENT} for reading in readings]
    # A segment that was called only `Gross` has lost that name by now.
    own = [
        found or ({"gross"} if "gross" in reading.rows["reinsurance"].cat.categories else set())
        for reading, found in zip(readings, own, strict=True)
    ]
    names = sorted(set().union(*own))
    if all(len(found) in (0, len(names)) for found in own):
        return list(readings)  # The names of one table were dealt with as it was read.
    context = readings[0].context
    parts = parts_in_names(names, context.settings.component_names)
    if context.settings.components:
        return [
            _joined(reading, parts) if found & set(parts) else reading
            for reading, found in zip(readings, own, strict=True)
        ]
    if effect := effect_of(parts):
        reading = next(r for r, found in zip(readings, own, strict=True) if found & set(parts))
        message = f"The segments {listing(parts, 6)} {effect}. {ADVICE}"
        reading.context.note("components_unread", message, severity="warning")
    return list(readings)


def _joined(reading: Reading, parts: Mapping[str, Part]) -> Reading:
    rows, segment = reading.rows, reading.rows["segment"].cat
    codes = segment.codes.to_numpy()
    named = [parts.get(name, Part(rest=name)) for name in segment.categories]
    columns = {"segment": categories(codes, [part.rest or NO_SEGMENT for part in named])}
    for key in ("component", "reinsurance"):
        said = pd.Series(categories(codes, [getattr(part, key) for part in named]), rows.index)
        columns[key] = pd.Categorical(rows[key].astype("str").fillna(said.astype("str")))
    return replace(reading, rows=rows.assign(**columns))
