"""Finding the triangles on a sheet, each with its titles, its top row and its rows of origins."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from reserving.readers.base.context import Context, quote
from reserving.readers.base.sheets import Row
from reserving.readers.layouts.long.tables import roles_in, segment_positions
from reserving.readers.layouts.wide.panels import Numbered
from reserving.readers.layouts.wide.top_row import (
    LINK,
    NUMBER,
    STATISTIC,
    across,
    heads_volumes,
    is_origin,
)
from reserving.readers.values.ages import age_number
from reserving.readers.values.dates import is_period
from reserving.readers.values.vocabulary import (
    ORIGINS,
    TIMES,
    VOLUMES,
    is_derived,
    is_total,
    measure_in,
    role_of,
)


@dataclass
class Block:
    """`across` is empty for a list of premium. `headings` is the text before a row, by position."""

    titles: list[str]
    header: Row
    across: list[int]
    number: int
    origin: int | None = None
    rows: list[Numbered] = field(default_factory=list)
    headings: dict[int, list[str]] = field(default_factory=dict)
    segment: str | None = None

    @property
    def is_transposed(self) -> bool:
        roles = {role_of(text) for text in self.header}
        return (
            bool(roles & set(TIMES))
            and not roles & set(ORIGINS)
            and any(is_period(self.header[at]) for at in self.across[:1])
        )

    @property
    def is_pivot(self) -> bool:
        return "row labels" in map(str.lower, self.header)

    def is_label(self, text: str) -> bool:
        return is_origin(text) or (age_number(text) is not None and self.is_transposed)


def find_blocks(rows: Iterable[Numbered], context: Context) -> list[Block]:
    blocks: list[Block] = []
    block: Block | None = None
    titles: list[str] = []
    for number, row in rows:
        filled = [text for text in row if text]
        if not filled or _numbers_columns(filled):
            continue
        if block and number <= block.number:
            block, titles = None, []
        in_rows = block and block.origin is not None and block.is_label(row[block.origin])
        if block and not in_rows and _is_subtotal(block, filled):
            titles.append(filled[0])
        elif not in_rows and ((positions := across(row)) or heads_volumes(row)):
            if block and not block.rows:
                titles = [*block.titles, *titles]
            block = Block(titles, row, positions, number)
            blocks.append(block)
            titles = []
        elif block and (in_rows or _find_origin(block, row, context)):
            if titles:
                block.headings[len(block.rows)] = titles
            block.rows.append((number, row))
            titles = []
        elif not any(map(NUMBER.fullmatch, filled)) or not blocks:
            if block and block.rows and len(filled) > 1 and _heads_table(filled):
                context.note("table_skipped", "This table is not a triangle.", number, "warning")
                block = None
            titles.append(" ".join(filled))
        elif sum(bool(LINK.fullmatch(text)) for text in filled) > 1:
            context.note("table_skipped", "Link ratios were left out.", number)
            block, titles = None, []
        elif block:
            _skip_summary(block, row, number, context)
    return [part for block in blocks if block.rows for part in _parts(block, context)]


def _numbers_columns(cells: Sequence[str]) -> bool:
    """An exhibit's (1), (2), (3)."""
    return len(cells) > 2 and all(text == f"({n})" for n, text in enumerate(cells, 1))


def _heads_table(cells: Sequence[str]) -> bool:
    return any(role_of(text) in ORIGINS for text in cells)


def _is_subtotal(block: Block, cells: Sequence[str]) -> bool:
    """A compact pivot table starts each segment with its name and its totals."""
    return (
        block.is_pivot
        and (not block.rows or 0 in block.headings)
        and bool(re.search(r"[^\W\d]", cells[0]))
        and not (is_origin(cells[0]) or is_total(cells[0]) or cells[0].lower() == "row labels")
        and all(map(NUMBER.fullmatch, cells[1:]))
    )


def _find_origin(block: Block, row: Row, context: Context) -> bool:
    """Whether this is a block's first row of data, which also shows where the origins are."""
    if block.origin is not None:
        return False
    roles = roles_in(block.header, context.settings.columns)
    named = [at for role in ORIGINS for at in roles.get(role, [])]
    lead = range(min(block.across, default=0))
    before = [at for at in lead if role_of(block.header[at]) not in VOLUMES]
    block.origin = next((at for at in named or before[::-1] if block.is_label(row[at])), None)
    return block.origin is not None


def _skip_summary(block: Block, row: Row, number: int, context: Context) -> None:
    labels = [text for at, text in enumerate(row) if text and at not in block.across]
    words = [text for text in labels if not NUMBER.fullmatch(text)]
    figures = block.across or [at for at, t in enumerate(block.header) if role_of(t) in VOLUMES]
    if any(is_total(t) or STATISTIC.search(t) or is_derived(t) for t in words):
        context.note("rows_skipped", f"{quote(words[0])} was left out.", number)
    elif any(NUMBER.fullmatch(row[at]) for at in figures):
        label = row[block.origin] if block.origin is not None else next(iter(labels), "")
        raise context.refusal(
            f"{quote(label) if label else 'a blank'} is not an origin. Write it like 2007, 2007Q4 "
            "or 2007-07, or remove the row.",
            number,
        )


def _parts(block: Block, context: Context) -> Iterator[Block]:
    """Where the origins start again under a heading, it names a measure or a segment."""
    columns, first = context.settings.columns, block.headings.get(0, [])
    roles = roles_in(block.header, columns)
    later = {at: texts for at, texts in block.headings.items() if at}
    repeats = len({row[block.origin or 0] for _, row in block.rows}) < len(block.rows)
    labelled = "measure" in roles or segment_positions(roles, block.header, False, columns)
    if labelled or not later or not (repeats or block.is_pivot):
        yield replace(block, titles=[*block.titles, *first])
        return
    bounds = [0, *later, len(block.rows)]
    by_measure = all(any(measure_in(t) or is_derived(t) for t in texts) for texts in later.values())
    for start, end in itertools.pairwise(bounds):
        texts, rows = block.headings.get(start, []), block.rows[start:end]
        if by_measure:
            above = [title for title in block.titles if not start or not measure_in(title)]
            yield replace(block, titles=[*above, *texts], rows=rows)
        elif texts and (len(texts) == 1 or not start):
            yield replace(block, titles=[*block.titles, *first[:-1]], rows=rows, segment=texts[-1])
        else:
            raise context.refusal(
                "the origins repeat, but not each time under one name. Give the segments in a "
                "column of their own, as a pivot table's tabular form does.",
                rows[0][0],
            )
