"""Recognising the shape of each sheet of a file, and reading it."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from reserving.assumptions.sections.inputs.data import DataSettings
from reserving.data.cells import Source
from reserving.readers.base.context import Context, Reading
from reserving.readers.base.sheets import Row
from reserving.readers.formats.files import open_sheets
from reserving.readers.interpretation.amounts.adding import split_volumes
from reserving.readers.interpretation.interpret import interpret
from reserving.readers.interpretation.names.sheet_classes import name_classes, with_ceded_sheets
from reserving.readers.interpretation.names.sheet_segments import tell_apart
from reserving.readers.interpretation.table import Table
from reserving.readers.layouts.long import tables as long
from reserving.readers.layouts.long.part_columns import plain_header
from reserving.readers.layouts.schedule_p import is_schedule_p, read_schedule_p
from reserving.readers.layouts.wide.interleaved import columns_by_measure
from reserving.readers.layouts.wide.panels import panel_starts
from reserving.readers.layouts.wide.top_row import across, is_origin
from reserving.readers.layouts.workbook.wide_sheets import WideSheets
from reserving.readers.values import vocabulary
from reserving.readers.values.vocabulary import AMOUNTS, TIMES

_HEAD = 100
"""How many rows down a header may be."""


def read_source(
    source: Source,
    settings: DataSettings,
    as_of: int | None,
    unit_columns: tuple[str, ...] = (),
    blocks: list[Any] | None = None,
    rolls_forward: bool = False,
) -> tuple[list[Reading], Context]:
    """The tables of a file up to the month `as_of`, and the context with its notes and accounts.

    A description of each block of a sheet is added to `blocks`, even if the file is then refused.
    """
    context = Context(source.name, settings.for_file(source.name), as_of, unit_columns=unit_columns)
    context = replace(context, rolls_forward=rolls_forward)
    context = context if blocks is None else replace(context, blocks=blocks)
    if context.settings.ignore:
        return [], context
    tables: list[Table] = []
    statement: list[tuple[Context, list[Row]]] = []
    wide = WideSheets(context)
    for sheet in open_sheets(source.path, context):
        head = list(itertools.islice(sheet.rows(), _HEAD))
        shape, at = ("wide", 0) if wide.takes(sheet, head) else _shape(head, sheet.context)
        if shape == "schedule_p":
            statement.append((sheet.context, sheet.all_rows()))
        elif shape == "long":
            if not wide.holds_back(sheet, head, at):
                tables += long.read_long(sheet, head[:at], head[at])
        elif shape == "wide" or any(map(any, head)):
            wide.add(sheet, is_recognised=shape == "wide")
    tables = wide.tables([*tables, *read_schedule_p(statement)])
    if not tables:
        skipped = [f" {m}" for found in context.notes for m in found["message"]][:3]
        fix = "Export it again, or remove it."
        if any(block.ranges for block in context.blocks if block.file == context.file):
            fix = "If a triangle in it is data, `reserveflow validate` prints the range to paste."
        reason = f"there are no amounts to read. {fix}" + "".join(skipped)
        raise context.refusal(reason)
    tables = with_ceded_sheets(tables)
    readings = [interpret(table) for table in tables]
    named = (name_classes if context.settings.components else tell_apart)(tables, readings)
    wide.describe(tables, readings, named)
    kept = {reading.account for reading in named}
    for account in (r.account for r in readings if r.account and r.account not in kept):
        for measure in list(account.due):
            account.leave_out(measure, "counted in other tables", harmless=True)
    return [part for reading in named for part in split_volumes(reading)], context


def _shape(head: Sequence[Row], context: Context) -> tuple[str | None, int]:
    statement = is_schedule_p(head, context)
    for at, row in enumerate(head):
        roles = long.roles_in(plain_header(row, context.settings), context.settings.columns)
        timed = long.is_header(roles) and bool(set(roles) & set(TIMES))
        if not timed and not statement and columns_by_measure(head[at - 1] if at else [], row):
            return "wide", at
        if not timed and _heads_triangle(row) and _has_origins(head[at + 1 :]):
            return "schedule_p" if statement else "wide", at
        if timed or (long.is_header(roles) and not statement):
            return "long", at
    return "schedule_p" if statement else None, 0


def _heads_triangle(row: Row) -> bool:
    return bool(across(row) or panel_starts(row))


def _has_origins(rows: Sequence[Row]) -> bool:
    """Whether a triangle's rows come next, and not the header of a long table."""
    below = [row for row in rows if any(row)][:1]
    return not any(
        vocabulary.role_of(text) in AMOUNTS and not _heads_triangle(row) and len(row) > 1
        for row in below
        for text in row
        if not any(map(is_origin, row))
    )
