"""Ranges of cells that the user names, read as blocks without any guess at where they are."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from reserving.assumptions.sections.inputs.data import CellRange
from reserving.core.addresses import Rectangle, cell_name
from reserving.readers.base.context import Context
from reserving.readers.base.grid import LOST
from reserving.readers.base.sheets import Row
from reserving.readers.layouts.wide.block import Block
from reserving.readers.layouts.wide.top_row import (
    NUMBER,
    across,
    is_figure,
    is_origin,
    is_statistic,
    is_top_label,
)
from reserving.readers.layouts.workbook.loss_ratios import times_premium
from reserving.readers.values.counting import is_relative, origin_number
from reserving.readers.values.dates import is_period, parse_label
from reserving.readers.values.vocabulary import ORIGINS, VOLUMES, is_prior, is_total, role_of

_LABEL_REACH = 12
"""How many rows or columns from its amounts a range's labels may be."""


def named_block(rows: Sequence[Row], named: CellRange, context: Context) -> Block:
    """The block in a range of a sheet, with the labels beside it or else counted ones."""
    context = replace(context, settings=context.settings.for_range(named))
    cells = _within_sheet(rows, Rectangle.parse(named.cells), context)
    is_list = named.measure in VOLUMES and (cells.left == cells.right or cells.top == cells.bottom)
    transposed = cells.left < cells.right if is_list else named.orientation == "origins_across"
    block = block_at(rows, cells, context, transposed, is_list)
    block.is_named = True
    if named.ratios_to:
        premiums = _within_sheet(rows, Rectangle.parse(named.ratios_to), context)
        amounts = [rows[row][column] for row in premiums.rows for column in premiums.columns]
        block = times_premium(block, amounts, named.measure)
    return block


def _within_sheet(rows: Sequence[Row], cells: Rectangle, context: Context) -> Rectangle:
    """The part of a range that is not blank. A range may leave room for later diagonals."""
    held = [
        (row, column)
        for row in range(cells.top, min(cells.bottom + 1, len(rows)))
        for column in range(cells.left, min(cells.right + 1, len(rows[row])))
        if rows[row][column]
    ]
    if not held:
        raise context.refusal(f"there is nothing in {cells}. Correct the range's cells.")
    return Rectangle(cells.top, cells.left, *Rectangle.around(held)[2:])


def block_at(
    rows: Sequence[Row], cells: Rectangle, context: Context, transposed: bool, is_list: bool = False
) -> Block:
    """The block whose amounts fill a rectangle. Its origins are always put down the side."""
    titles = _titles(rows, cells)
    if transposed:
        rows = [list(column) for column in zip(*rows[: cells.bottom + 2], strict=True)]
        cells = Rectangle(cells.left, cells.top, cells.right, cells.bottom)
    cells = cells if is_list else _without_labels(rows, cells)
    body = [n for n in cells.rows if any(rows[n][: cells.right + 1])]
    columns = [at for at in cells.columns if any(rows[n][at] for n in cells.rows)]
    side = _nearest(cells.left, lambda at: _are_origins([rows[n][at] for n in body]))
    body = [n for n in body if side is not None or any(rows[n][at] for at in columns)]
    top = _nearest(cells.top, lambda n: _are_ages([rows[n][at] for at in columns], rows[n]))
    lengths = [sum(is_figure(rows[n][at]) and rows[n][at] != "0" for at in columns) for n in body]
    labels = None if side is None else [rows[n][side] for n in body]
    origins = _origins(labels, lengths, context)
    ages = [str(at - cells.left + 1) if top is None else rows[top][at] for at in columns]
    corner = "" if top is None or side is None else rows[top][side]
    header = [corner if role_of(corner) in ORIGINS else "origin", *ages]
    numbers = [cells.left + 1] * len(body) if transposed else [n + 1 for n in body]
    block = Block(context, titles, header, list(range(1, len(header))), numbers[0], origin=0)
    block.rows = [
        (number, [origin, *(rows[n][at] for at in columns)])
        for number, origin, n in zip(numbers, origins, body, strict=True)
    ]
    if is_list:
        block.header, block.across = [header[0], context.settings.measure or ""], []
    elif top is None:
        message = (
            "No ages stand beside these cells, so they were counted from the first period. If "
            "not, set first_age_months and development_months."
        )
        context.note("ages_inferred", message, numbers[0])
    _note_continued(rows, cells, side, top, context, transposed)
    return block


def _nearest(start: int, fits: Callable[[int], bool]) -> int | None:
    return next((at for at in range(start - 1, -1, -1) if fits(at)), None)


def _are_origins(texts: Sequence[str]) -> bool:
    """Whether some cells are origins in order, which amounts that look like years are not."""
    texts = [text for text in texts if not is_prior(text)]
    if all(map(is_relative, texts)):
        return bool(texts)
    if all(map(is_period, texts)):
        periods = [parse_label(text) or parse_label(text, True) for text in texts]
        steps = np.diff([period.month for period in periods if period])
        in_order = (steps > 0).all() or (steps < 0).all()
        in_order &= not len(steps) or np.median(np.abs(steps)) <= 12
        return bool(in_order) or not all(text.isdigit() for text in texts)
    numbers = [number for text in texts if (number := origin_number(text)) is not None]
    return len(numbers) == len(texts) > 1 and set(np.diff(numbers)) in ({1}, {-1})


def _are_ages(texts: Sequence[str], row: Row) -> bool:
    found = across(["", *texts]) or (len(texts) == 1 and not any(map(is_period, row[:1])))
    return bool(found) and len(across(["origin", *texts])) == len(texts)


def _without_labels(rows: Sequence[Row], cells: Rectangle) -> Rectangle:
    """A range without its first row and column, where the user has included the labels."""
    top, left = rows[cells.top], cells.left
    inner = [text for text in top[left + 1 : cells.right + 1] if text]
    has_headings = not any(map(is_figure, inner)) or (
        not is_figure(top[left]) and not is_origin(top[left]) and _are_ages(inner, top)
    )
    if left and not is_origin(top[left - 1]) and cells.top < cells.bottom:
        over_origins = is_origin(rows[cells.top + 1][left - 1])
        has_headings |= over_origins and _are_ages([top[left], *inner], top)
    if inner and has_headings and cells.top < cells.bottom:
        cells = cells._replace(top=cells.top + 1)
    first = [rows[n][left] for n in cells.rows if any(rows[n][left : cells.right + 1])]
    has_labels = not any(map(is_figure, first)) or (len(first) > 1 and _are_origins(first))
    is_labelled = left and _are_origins([rows[n][left - 1] for n in cells.rows])
    if has_labels and not is_labelled and left < cells.right and any(first):
        cells = cells._replace(left=left + 1)
    return cells


def _origins(labels: list[str] | None, lengths: Sequence[int], context: Context) -> list[str]:
    """The sheet's own labels, unless `first_origin` says otherwise. Else the rows' numbers."""
    first = context.settings.first_origin
    periods = [parse_label(text) for text in labels or () if not is_prior(text)]
    oldest = min((period for period in periods if period), default=None)
    stated = parse_label(first) if first else None
    if labels and (not stated or not oldest or oldest.month == stated.month):
        return labels
    newest_first = (
        periods[-1] == oldest if oldest and len(periods) > 1 else lengths[0] < lengths[-1]
    )
    numbers = iter(range(len(lengths), 0, -1) if newest_first else range(1, len(lengths) + 1))
    return [
        text if is_prior(text) else str(next(numbers)) for text in labels or [""] * len(lengths)
    ]


def _titles(rows: Sequence[Row], cells: Rectangle) -> list[str]:
    """The lines of words just above a range, which may give its units or its date."""
    titles: list[str] = []
    for row in reversed(rows[max(cells.top - _LABEL_REACH, 0) : cells.top]):
        own = [text for text in row[max(cells.left - 1, 0) : cells.right + 1] if text]
        if len(own) > 2 and not titles and not is_origin(own[0]):
            continue
        if any(map(NUMBER.fullmatch, own)):
            break
        titles += [" ".join(own)] * bool(own)
    return titles[::-1]


def _note_continued(
    rows: Sequence[Row],
    cells: Rectangle,
    side: int | None,
    top: int | None,
    context: Context,
    transposed: bool,
) -> None:
    """Warn where the triangle goes on past the range, as it will when a diagonal is added."""
    beyond = []
    for row in rows[cells.bottom + 1 : cells.bottom + 2]:
        label = row[cells.left - 1 if side is None else side] if cells.left else ""
        is_summary = is_total(label) or is_statistic(label)
        is_short = not any(map(is_figure, row[cells.right : cells.right + 1]))
        if is_figure(row[cells.left]) and not is_summary and (is_short or is_origin(label)):
            beyond.append((cells.bottom + 1, cells.left))
    after = cells.right + 1
    if top is not None and after < len(rows[top]) and is_top_label(rows[top][after]):
        first = rows[cells.top][after]
        continues = len(across(["", *rows[top][after - 2 : after + 1]])) == 3
        if continues and is_figure(first) and not LOST.fullmatch(first):
            beyond.append((cells.top, after))
    for address in beyond[:1]:
        name = cell_name(address[::-1] if transposed else address)
        message = f"The amounts go on past the range, at {name}. If they belong to it, widen it."
        context.note("range_outgrown", message, severity="warning")
