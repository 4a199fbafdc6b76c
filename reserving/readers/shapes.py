"""Recognising the shape of each sheet of a file, and reading it."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from reserving.assumptions.data import DataSettings
from reserving.cells import Source
from reserving.errors import DataRefused
from reserving.readers import long, vocabulary, wide
from reserving.readers.context import NO_SEGMENT, Context, Reading, listing
from reserving.readers.files import open_sheets
from reserving.readers.interpret import interpret
from reserving.readers.schedule_p import is_schedule_p, read_schedule_p
from reserving.readers.sheets import Row, Sheet
from reserving.readers.table import Table
from reserving.readers.vocabulary import AMOUNTS, ORIGINS, TIMES

_HEAD = 100
"""How many rows down a header may be."""


def read_source(
    source: Source, settings: DataSettings, as_of: int | None
) -> tuple[list[Reading], list[pd.DataFrame]]:
    """The tables of a file up to the month `as_of`, and findings on how they were read."""
    context = Context(source.name, settings.for_file(source.name), as_of)
    if context.settings.ignore:
        return [], []
    tables: list[Table] = []
    statement: list[tuple[Context, list[Row]]] = []
    unread: list[DataRefused] = []
    for sheet in open_sheets(source.path, context):
        head = list(itertools.islice(sheet.rows(), _HEAD))
        shape, at = _shape(head, sheet.context)
        if shape == "schedule_p":
            statement.append((sheet.context, sheet.all_rows()))
        elif shape == "long":
            tables.append(long.read_long(sheet, head[:at], head[at]))
        elif shape == "wide":
            tables += wide.read_wide(sheet.all_rows(), sheet.context)
        elif any(map(any, head)):
            unread.append(_unrecognised(head, sheet))
            sheet.context.note("table_skipped", "No table was recognised.", severity="warning")
    tables += read_schedule_p(statement)
    if not tables:
        skipped = [f" {m}" for found in context.notes for m in found["message"]][:3]
        reason = "there are no amounts to read. Export it again, or remove it." + "".join(skipped)
        raise unread[0] if unread else context.refusal(reason)
    readings = [interpret(table) for table in tables]
    return _tell_apart(tables, readings), context.notes


def _shape(head: Sequence[Row], context: Context) -> tuple[str | None, int]:
    statement = is_schedule_p(head, context)
    for at, row in enumerate(head):
        roles = long.roles_in(row, context.settings.columns)
        timed = long.is_header(roles) and bool(set(roles) & set(TIMES))
        if not timed and wide.across(row) and _has_origins(head[at + 1 :]):
            return "schedule_p" if statement else "wide", at
        if timed or (long.is_header(roles) and not statement):
            return "long", at
    return "schedule_p" if statement else None, 0


def _has_origins(rows: Sequence[Row]) -> bool:
    """A numbered row or a date above a long table's header is not a triangle's top."""
    below = [row for row in rows if any(row)][:1]
    return not any(
        vocabulary.role_of(text) in AMOUNTS and not wide.across(row) and len(row) > 1
        for row in below
        for text in row
        if not any(map(wide.is_origin, row))
    )


def _unrecognised(head: Sequence[Row], sheet: Sheet) -> DataRefused:
    columns = sheet.context.settings.columns
    at = max(range(len(head)), key=lambda n: (len(long.roles_in(head[n], columns)), any(head[n])))
    roles = set(long.roles_in(head[at], columns))
    missing = "origin" if not roles & set(ORIGINS) else "paid"
    what = "origins" if missing == "origin" else "losses"
    return sheet.context.refusal(
        f"no column of {what} was recognised among {listing(filter(None, head[at]))}. Name it in "
        f"data.columns.{missing}, or lay out one triangle with origins down the side and ages "
        "across the top. To pass over a file, set ignore = true under [data.files].",
        at + 1,
    )


def _tell_apart(tables: Sequence[Table], readings: list[Reading]) -> list[Reading]:
    """Where a file has the same triangle twice, its sheets or titles name the segments."""
    unnamed = [
        at
        for at, reading in enumerate(readings)
        if not reading.name and set(reading.rows["segment"].cat.categories) == {NO_SEGMENT}
    ]

    def clash(names: Sequence[str]) -> bool:
        keys = [
            (name.casefold(), measure, readings[at].dated)
            for at, name in zip(unnamed, names, strict=True)
            for measure in set(vocabulary.LOSSES) & set(readings[at].rows)
        ]
        return len(set(keys)) < len(keys)

    by_sheet = [vocabulary.name_in(tables[at].context.sheet or "") for at in unnamed]
    if not clash([""] * len(unnamed)):
        if len({name.casefold() for name in by_sheet if name}) > 1:
            message = f"The sheets for {listing(dict.fromkeys(by_sheet))} were read as one segment."
            readings[unnamed[0]].context.note("segments_inferred", message, severity="warning")
        return readings
    by_title: list[str] = []
    for at in unnamed:
        found = [vocabulary.name_in(title) for title in reversed(tables[at].titles)]
        by_title.append(next(filter(None, found + by_title[-1:]), ""))
    both = [f"{sheet}/{title}" for sheet, title in zip(by_sheet, by_title, strict=True)]
    for names in (by_sheet, by_title, both):
        if not clash(names) and all(name.strip("/") for name in names):
            for at, name in zip(unnamed, names, strict=True):
                rows = readings[at].rows
                named = rows.assign(segment=rows["segment"].cat.rename_categories([name]))
                readings[at] = replace(readings[at], rows=named)
                readings[at].context.note("segments_inferred", f"Read as the segment {name!r}.")
            break
    return readings
