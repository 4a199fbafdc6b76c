"""Triangles of figures that no row of ages or column of origins led to."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from reserving.core.addresses import Rectangle
from reserving.readers.base.context import Context
from reserving.readers.base.grid import Cell, cells_among
from reserving.readers.base.sheets import Row
from reserving.readers.layouts.wide.block import Block
from reserving.readers.layouts.wide.orientation import develops_downwards
from reserving.readers.layouts.workbook import workings
from reserving.readers.layouts.workbook.descriptions import Description, describe_block
from reserving.readers.layouts.workbook.ranges import block_at
from reserving.readers.layouts.workbook.staircases import find_staircases
from reserving.readers.values.dates import is_period


@dataclass(frozen=True)
class Unlabelled:
    """A triangle found by its shape.

    It `is_plain` if nothing stands where its missing labels would be, and it is then read.
    Otherwise it is only offered to the user, as a range.
    """

    cells: Rectangle
    block: Block
    is_plain: bool
    transposed: bool

    def describe(self) -> Description:
        description = describe_block(self.block)
        description.read_as = "not read"
        description.why = "it is shaped like a triangle, but its labels were not recognised"
        for own in description.ranges if self.transposed else ():
            own["orientation"] = "origins_across"
        return description


def unlabelled_triangles(
    rows: Sequence[Row], blocks: Sequence[Block], context: Context
) -> list[Unlabelled]:
    """The triangles of a sheet that are in none of its sound blocks."""
    taken = {
        cell.address
        for block in blocks
        if not block.fault or workings.by_caption(block)
        for _, row in [*block.rows, *block.summaries]
        for cell in cells_among(row[at] for at in block.across)
    }
    taken |= {cell.address for block in blocks for cell in cells_among(block.labels)}
    rest = [["" if isinstance(t, Cell) and t.address in taken else t for t in row] for row in rows]
    found = []
    for cells in find_staircases(rest):
        unnoted = replace(context, notes=[])
        block = block_at(rows, cells, unnoted, transposed=False)
        turned = block_at(rows, cells, unnoted, transposed=True)
        is_dated = is_period(block.origins[0])
        transposed = not is_dated and (
            is_period(turned.origins[0]) or develops_downwards(block.amounts())
        )
        is_plain = not blocks and not transposed and not _has_unread_labels(rows, cells, block)
        if is_plain:
            block = block_at(rows, cells, context, transposed=False)
        elif workings.by_caption(block) or workings.looks_like_link_ratios(block.amounts(), block):
            continue
        found.append(Unlabelled(cells, turned if transposed else block, is_plain, transposed))
    return found


def _has_unread_labels(rows: Sequence[Row], cells: Rectangle, block: Block) -> bool:
    """Whether text that could not be read stands along the top or down the side."""
    above = rows[cells.top - 1][cells.left : cells.right + 1] if cells.top else []
    beside = [rows[row][cells.left - 1] for row in cells.rows] if cells.left else []
    return any(
        sum(map(bool, texts)) > 1 and not cells_among(read)
        for texts, read in ((above, block.header[1:]), (beside, block.origins))
    )
