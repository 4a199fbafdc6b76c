"""A triangle whose lower half was filled in by a chain ladder, in the same cells."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reserving.core.arrays import Bools, Floats
from reserving.readers.layouts.wide.block import Block

_FEWEST_ORIGINS = 4


def without_projection(block: Block) -> Block:
    """The block without the cells after its latest diagonal, if one set of factors gave them."""
    amounts = block.amounts()
    size = len(amounts)
    if block.is_named or size < _FEWEST_ORIGINS or amounts.shape != (size, size):
        return block
    future = np.add.outer(range(size), range(size)) >= size
    if len(block.rows) != size or not (amounts > 0).all() or not _is_projected(amounts, future):
        return block
    rows = [(number, list(row)) for number, row in block.rows]
    projected = []
    for down, along in zip(*np.nonzero(future), strict=True):
        row, at = rows[down][1], block.across[along]
        projected.append(row[at])
        row[at] = ""
    message = (
        "The cells after the latest diagonal were left out as a projection, since every origin "
        "has the same factors there. To read them, name the square as a range."
    )
    block.context.note("table_skipped", message, block.number)
    return replace(block, rows=rows, worked_out=projected)


def _is_projected(amounts: Floats, future: Bools) -> bool:
    """Whether origins develop alike after the diagonal, up to rounding, and unalike before it."""
    links, later = amounts[:, 1:] / amounts[:, :-1], future[:, 1:]
    rounding = 0.5 if not (amounts % 1).any() else 0.005
    slack = 2 * links * rounding * (1 / amounts[:, 1:] + 1 / amounts[:, :-1])
    is_alike = np.abs(links - links[-1]) <= np.maximum(slack, slack[-1])
    moves = np.abs(links[-1, 1:3] - 1) > 10 * slack[-1, 1:3]
    return bool(is_alike[later].all() and moves.all() and is_alike[~later].mean() < 0.5)
