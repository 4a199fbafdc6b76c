"""Wide triangles: a row an origin, with ages, lags or dates across the top."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from reserving.readers.base.context import Context, listing, quote
from reserving.readers.base.sheets import Row
from reserving.readers.interpretation.table import CellList, Table
from reserving.readers.layouts.long.tables import roles_in, segment_positions
from reserving.readers.layouts.wide.blocks import Block, find_blocks
from reserving.readers.layouts.wide.interleaved import triangle_rows
from reserving.readers.layouts.wide.last_column import with_last_column
from reserving.readers.layouts.wide.top_row import NUMBER
from reserving.readers.values import vocabulary
from reserving.readers.values.ages import age_number
from reserving.readers.values.vocabulary import ORIGINS, VOLUMES, is_total, role_of


def read_wide(rows: Sequence[Row], context: Context) -> Iterator[Table]:
    """Each triangle of a sheet, left to right and top to bottom."""
    for block in find_blocks(triangle_rows(rows), context):
        captions = [block.header[block.origin or 0], *reversed(block.titles), context.sheet or ""]
        telling = (c for c in captions if vocabulary.measure_in(c) or vocabulary.is_derived(c))
        caption = next(telling, "")
        if (
            block.across
            and vocabulary.is_derived(caption)
            and not context.settings.measure_is_by_name
        ):
            message = (
                f"{quote(caption)} was left out, as it does not seem to be losses or counts. "
                "To read it, give the file's measure under [data.files]."
            )
            context.note("table_skipped", message, block.number, "warning")
        elif table := _table(block, context):
            yield table


def _table(block: Block, context: Context) -> Table | None:
    if block.across:
        block = with_last_column(block, context)
        _check_headings(block, context)
    header, at_origin = block.header, block.origin or 0
    roles = roles_in(header, context.settings.columns)
    segment = segment_positions(roles, header, False, context.settings.columns)
    names = {f"segment {n}": at for n, at in enumerate(segment)}
    names |= {role: roles[role][0] for role in ("measure", "company", "line") if role in roles}
    volumes = {role: roles[role][0] for role in VOLUMES if role in roles}
    cells, labels = CellList(), dict.fromkeys(names, "")
    down, top = ("development", "origin") if block.is_transposed else ("origin", "development")
    group = {"segment of rows": block.segment} if block.segment else {}
    for number, row in block.rows:
        labels = {role: row[at] or labels[role] for role, at in names.items()} | group
        if any(map(is_total, labels.values())):
            context.note("rows_skipped", "A row of totals was left out.", number)
            continue
        for at in block.across:
            cells.add(number, "value", row[at], **{down: row[at_origin], top: header[at]}, **labels)
        for role, at in volumes.items():
            cells.add(number, role, row[at], origin=row[at_origin], development="", **labels)
    if not cells.amounts or (block.across and "value" not in cells.amounts):
        return None
    used = {at_origin, *block.across, *names.values(), *volumes.values()}
    if unused := [text for at, text in enumerate(header) if text and at not in used]:
        context.note("columns_ignored", f"Not used: {listing(unused)}.", block.number)
    _note_unheaded(block, context)
    headings = {role: header[at] for role, at in (names | volumes).items()}
    headings |= {down: header[at_origin] or down, top: "the top row", "value": "the triangle"}
    table = cells.table(context, headings)
    basis = role_of(header[at_origin])
    return replace(
        table,
        keys={role: found for role, found in table.keys.items() if " " not in role},
        segment=[found for role, found in table.keys.items() if " " in role],
        titles=[*block.titles, *([] if basis in ORIGINS else filter(None, [header[at_origin]]))],
        basis=basis if basis in ORIGINS[1:] else None,
    )


def _note_unheaded(block: Block, context: Context) -> None:
    """Such as a second triangle, beside this one but a few rows down."""
    beyond = range(max(block.across, default=len(block.header)) + 1, len(block.header))
    unheaded = [at for at in beyond if not block.header[at]]
    for number, row in block.rows:
        if sum(bool(NUMBER.fullmatch(row[at])) for at in unheaded) > 1:
            message = (
                "Figures to the right of the triangle were left out. To read another triangle "
                f"there, put its ages in row {block.number} too."
            )
            context.note("table_skipped", message, number, "warning")
            return


def _check_headings(block: Block, context: Context) -> None:
    """Figures among or next to the triangle's belong to it, so their heading has gone wrong."""
    first, last = block.across[0], block.across[-1]
    suspects = [at for at in range(first, last) if at not in block.across]
    suspects += [at for at in (last + 1,) if block.header[at : at + 1] == [""]]
    ages = [age_number(block.header[at]) or 0 for at in block.across[:2]]
    starts_late = len(ages) == 2 and ages[0] > ages[1] - ages[0] > 0
    if block.origin is not None and first - 1 > block.origin:
        heading = block.header[first - 1]
        suspects += [first - 1] * (not heading or (starts_late and role_of(heading) not in VOLUMES))
    for at, (number, row) in itertools.product(suspects, block.rows):
        if NUMBER.fullmatch(row[at]):
            raise context.refusal(
                f"{quote(row[at])} has no age or date above it. Correct the heading in row "
                f"{block.number}, and put quotes round any amount that holds a separator.",
                number,
            )
