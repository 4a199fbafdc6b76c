"""Wide triangles: a row an origin, with ages, lags or dates across the top."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from reserving.readers.base.context import Context, listing, quote
from reserving.readers.base.grid import cells_among, lost_among, lost_refusal
from reserving.readers.base.sheet_account import SheetAccount
from reserving.readers.base.sheets import Row
from reserving.readers.interpretation.table import CellList, Table
from reserving.readers.layouts.long.tables import (
    attribute_roles,
    roles_in,
    segment_positions,
    with_class_column,
)
from reserving.readers.layouts.wide.block import Block
from reserving.readers.layouts.wide.blocks import find_blocks
from reserving.readers.layouts.wide.interleaved import triangle_rows
from reserving.readers.layouts.wide.last_column import with_last_column
from reserving.readers.layouts.wide.panels import side_by_side
from reserving.readers.layouts.wide.top_row import LINK, NUMBER, OPEN_AGE, is_figure, is_origin
from reserving.readers.values.ages import age_number
from reserving.readers.values.vocabulary import (
    ORIGINS,
    TIMES,
    VOLUMES,
    is_derived,
    is_prior,
    is_result,
    is_total,
    role_of,
)


def blocks_of(rows: Sequence[Row], context: Context) -> list[Block]:
    """Each block of a sheet, left to right and top to bottom."""
    return [b for part in side_by_side(rows) for b in find_blocks(triangle_rows(part), context)]


def table_of(block: Block, account: SheetAccount) -> Table | None:
    """A block's cells as a table, with the rest of the block entered in the sheet's account."""
    context, settings = block.context, block.context.settings
    block = _without_lost_cells(block, account)
    if block.across and not block.is_named:
        block = with_last_column(block, context)
        _check_headings(block, context)
    header, at_origin, volumes = block.header, block.origin or 0, block.volumes
    roles = with_class_column(roles_in(header, settings.columns), header, settings)
    segment = segment_positions(roles, header, False, settings.columns)
    names = {f"segment {n}": at for n, at in enumerate(segment)}
    names |= {r: roles[r][0] for r in ("measure", *attribute_roles(settings)) if r in roles}
    names |= {f"other {at}": at for at in _other_labels(block, names.values())}
    if lost := lost_among(row[at] for _, row in block.rows for at in names.values()):
        raise lost_refusal(lost, context)
    cells, labels = CellList(), dict.fromkeys(names, "")
    down, top = ("development", "origin") if block.transposed else ("origin", "development")
    group = {"segment of rows": block.segment} if block.segment else {}
    value, totals = block.measure or "value", []
    account.label(
        [*header, *(row[at] for _, row in block.rows for at in (at_origin, *names.values()))]
    )
    for number, row in block.rows:
        labels = {role: row[at] or labels[role] for role, at in names.items()} | group
        if any(map(is_total, labels.values())):
            totals.append((number, row))
            continue
        for at in block.across:
            cells.add(number, value, row[at], **{down: row[at_origin], top: header[at]}, **labels)
        for role, at in volumes.items():
            cells.add(number, role, row[at], origin=row[at_origin], development="", **labels)
    for number, row in block.strays:
        kind = role_of(row[at_origin]) if block.transposed and not names else None
        for at in block.across if kind in VOLUMES else ():
            cells.add(number, kind or "", row[at], origin=header[at], development="", **labels)
    if not cells.amounts or (block.across and value not in cells.amounts):
        return None
    account.use(text for texts in cells.amounts.values() for text in texts.values())
    for number, row in [*totals, *block.summaries]:
        label = next((text for text in row if text and not is_figure(text)), None)
        context.note("rows_skipped", f"{quote(label) if label else 'A row'} was left out.", number)
        account.leave_out("totals and averages", row, harmless=True)
    account.leave_out("workings", block.worked_out, harmless=True)
    _leave_out_columns(
        block, {at_origin, *block.across, *names.values(), *volumes.values()}, account
    )
    headings = {role: header[at] for role, at in (names | volumes).items()}
    captioned = role_of(block.over_top) in (ORIGINS if block.transposed else TIMES)
    headings |= {down: header[at_origin] or down, top: "the top row", value: "the triangle"}
    if captioned and (block.transposed or not is_origin(block.labels[-1])):
        headings[top] = block.over_top
    table = cells.table(context, headings)
    basis = role_of(block.over_top if captioned and block.transposed else header[at_origin])
    corner = [] if role_of(header[at_origin]) in ORIGINS else filter(None, [header[at_origin]])
    return replace(
        table,
        keys={role: found for role, found in table.keys.items() if " " not in role},
        segment=[found for role, found in table.keys.items() if role.startswith("segment ")],
        others=[found for role, found in table.keys.items() if role.startswith("other ")],
        titles=[*block.titles, *map(str, corner)],
        basis=basis if basis in ORIGINS[1:] else None,
    )


def _other_labels(block: Block, known: Collection[int]) -> list[int]:
    """Columns of words before a triangle, if its origins repeat and they may be the reason."""
    rows = [row for _, row in block.rows]
    described = [(row[block.origin or 0], *(row[at] for at in known)) for row in rows]
    if len(set(described)) == len(described):
        return []
    return [
        at
        for at in range(min(block.across, default=0))
        if at != block.origin and at not in known and rows[0][at] and not is_figure(rows[0][at])
    ]


def _without_lost_cells(block: Block, account: SheetAccount) -> Block:
    """The block without lost cells that only fill the future. Any other lost cell is refused."""
    columns = [block.origin or 0, *block.volumes.values()]
    if block.across:
        after = block.across[-1] + 1
        columns += [after] if OPEN_AGE.fullmatch("".join(block.header[after : after + 1])) else []
    lost = lost_among([*block.header, *(row[at] for _, row in block.rows for at in columns)])
    inside = lost_among(block.figures()) if block.across else []
    if block.context.sheet is None and block.across:
        # In a text file, #N/A is a blank, unless it is all that an origin has.
        has_amounts = np.isfinite(block.amounts()).any(axis=1).all()
        lost = [cell for cell in lost if cell != "#N/A"]
        if not lost and has_amounts and all(cell == "#N/A" for cell in inside):
            return block
    if lost or (inside and not _fill_the_future(block)):
        raise lost_refusal([*lost, *inside], block.context)
    account.leave_out("errors after the latest diagonal", inside, harmless=True)
    gone = {cell.address for cell in inside}
    rows = [
        (number, ["" if any(c.address in gone for c in cells_among([t])) else t for t in row])
        for number, row in (block.rows if gone else ())
    ]
    return replace(block, rows=rows) if gone else block


def _fill_the_future(block: Block) -> bool:
    """Whether the lost cells are all those after the latest diagonal, as =NA() for a chart is."""
    rows = [[row[at] for at in block.across] for _, row in block.rows]
    lengths = []
    for row in zip(*rows, strict=True) if block.transposed else rows:
        lengths.append(len(row) - len(lost_among(row)))
        if lost_among(row[: lengths[-1]]) or not any(map(NUMBER.fullmatch, row)) or not row[-1]:
            return False
    steps = {abs(a - b) for a, b in itertools.pairwise(lengths)} - {0}
    return len(steps) == 1 and min(lengths) <= min(steps)


def _leave_out_columns(block: Block, used: set[int], account: SheetAccount) -> None:
    """Account for the headed columns that are not read."""
    unused = [at for at, text in enumerate(block.header) if text and at not in used]
    if unused:
        message = f"Not used: {listing(block.header[at] for at in unused)}."
        block.context.note("columns_ignored", message, block.number)
    for _, row in block.rows:
        if is_prior(row[block.origin or 0]):
            aged = (row[at] for at in unused if OPEN_AGE.fullmatch(block.header[at]))
            account.leave_out("a Prior row with no dates", aged, harmless=False)
    for at in unused:
        heading, cells = block.header[at], [row[at] for _, row in block.rows]
        if cells == block.labels:
            account.label(cells)
        account.leave_out("a column that is not used", cells, is_result(heading), heading)


def _check_headings(block: Block, context: Context) -> None:
    """Refuse figures among or next to the triangle's that have no age or date above them."""
    first, last = block.across[0], block.across[-1]
    between = [at for at in range(first, last) if at not in block.across]
    suspects = [at for at in between if not _heads_ratios(block.header[at])]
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


def _heads_ratios(heading: str) -> bool:
    return bool(LINK.fullmatch(heading)) or is_derived(heading)
