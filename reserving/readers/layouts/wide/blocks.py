"""Finding the blocks of a sheet, by going down its rows."""

from __future__ import annotations

import itertools
import re
import statistics
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from reserving.core.errors import DataRefused
from reserving.readers.base.context import Context, quote
from reserving.readers.base.grid import LOST
from reserving.readers.base.sheets import Row
from reserving.readers.layouts.long.tables import roles_in, segment_positions
from reserving.readers.layouts.wide.block import Block, Numbered, rough_figure
from reserving.readers.layouts.wide.orientation import oriented
from reserving.readers.layouts.wide.top_row import (
    LINK,
    NUMBER,
    across,
    heads_volumes,
    is_figure,
    is_origin,
    is_statistic,
    is_top_label,
)
from reserving.readers.values.ages import age_number
from reserving.readers.values.counting import is_relative, origin_number, periods_back
from reserving.readers.values.dates import is_period
from reserving.readers.values.vocabulary import (
    DEVELOPING,
    ORIGINS,
    TIMES,
    VOLUMES,
    english_words,
    is_derived,
    is_prior,
    is_result,
    is_total,
    measure_in,
    role_of,
)

LINK_RATIOS, OTHER_TABLE = "link ratios", "a table that is not a triangle"
_RATIO_SIZE = 50
"""Fractions below this are ratios, in a block whose amounts are many times larger."""


def find_blocks(rows: Iterable[Numbered], context: Context) -> list[Block]:
    """The blocks of a sheet, in the order of its rows."""
    finder = _Finder(context)
    for number, row in rows:
        filled = [text for text in row if text]
        if filled and not _numbers_columns(filled):
            finder.add(number, row, filled)
    blocks = [block if block.rows else _premium_across(block) for block in finder.blocks]
    return [oriented(part) for b in blocks if b.rows for part in _parts(_with_side_title(b))]


def _premium_across(block: Block) -> Block:
    """Origins in a row with their premium under them, as a list that runs down."""
    origins = [block.header[at] for at in block.across]
    listed = [
        (number, label, row)
        for number, row in [*block.strays, *block.summaries]
        for label in row[: min(block.across, default=0)]
        if role_of(label) in VOLUMES
    ]
    if not listed or not all(map(is_period, origins)):
        return block
    rows = [
        (listed[0][0], [origin, *(row[at] for _, _, row in listed)])
        for origin, at in zip(origins, block.across, strict=True)
    ]
    header = ["origin", *(label for _, label, _ in listed)]
    return Block(block.context, block.titles, header, [], block.number, 0, rows)


def _with_side_title(block: Block) -> Block:
    """The block with a measure that stands once at its side, as in a merged cell, as its title."""
    for at in range(block.origin or 0):
        texts = {row[at] for _, row in block.rows} - {""}
        if not block.header[at] and len(texts) == 1 and measure_in(title := texts.pop()):
            return replace(block, titles=[*block.titles, title])
    return block


class _Finder:
    """Sorts each row into a top row, a row of the open block, a title or a summary."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self.blocks: list[Block] = []
        self.block: Block | None = None
        self.titles: list[Row] = []
        self.stray: Numbered | None = None
        """A row after the last origin, which is a fault only if more origins follow it."""

    def add(self, number: int, row: Row, filled: Sequence[str]) -> None:
        if self.block and number <= self.block.number:
            self.block, self.titles = None, []
        block = self.block
        links = [at for at, text in enumerate(row) if LINK.fullmatch(text)]
        if block and block.origin is not None and _is_label(block, row[block.origin]):
            self._add_row(block, number, row)
        elif block and _is_subtotal(block, filled):
            self.titles.append([filled[0]])
        elif block and block.origin is None and _find_origin(block, row):
            self._add_row(block, number, row)
        elif block and _is_next_measure(block, row):
            at = block.origin or 0
            self._add_row(block, number, [*row[:at], block.rows[-1][1][at], *row[at + 1 :]])
        elif block and _is_between_rows(block, row):
            block.summaries.append((number, row))
        elif (positions := across(row)) or heads_volumes(row):
            self._open(number, row, positions)
        elif len(links) > 1:
            self._open(number, row, links).working = LINK_RATIOS
        elif not any(map(is_figure, filled)) or not self.blocks:
            if positions := _other_table(block, row):
                self._open(number, row, positions).working = OTHER_TABLE
            self.titles.append(row)
        elif block:
            self._add_summary(block, number, row)

    def _open(self, number: int, row: Row, positions: list[int]) -> Block:
        before = self.block.titles if self.block and not self.block.rows else []
        over = [text for above in self.titles[-1:] for text in above[min(positions, default=0) :]]
        over_top = next((text for text in over if role_of(text) in (*ORIGINS, *TIMES)), "")
        titles = [*before, *self._take_titles()]
        self.block = Block(self.context, titles, row, positions, number, over_top=over_top)
        self.blocks.append(self.block)
        self.stray = None
        return self.block

    def _take_titles(self) -> list[str]:
        titles, self.titles = self.titles, []
        return [" ".join(filter(None, row)) for row in titles]

    def _add_row(self, block: Block, number: int, row: Row) -> None:
        label = row[block.origin or 0]
        if block.working and block.rows and self.titles:
            self.block = None
            return
        starts_again = bool(block.rows) and label == block.rows[0][1][block.origin or 0]
        if starts_again and not self.titles and _is_ratio_sized(block, row):
            origin, block = block.origin, self._open(number - 1, block.header, block.across)
            block.origin = origin
        if self.stray:
            block.fault = block.fault or _not_an_origin(block, *self.stray)
        if titles := self._take_titles():
            block.headings[len(block.rows)] = titles
        block.rows.append((number, row))

    def _add_summary(self, block: Block, number: int, row: Row) -> None:
        """Pass over totals and averages. Any other row of amounts may be a mistyped origin."""
        labels = [
            text
            for at, text in enumerate(row)
            if text and (at not in block.across or is_total(text))
        ]
        columns = block.across or block.volumes.values()
        if not any(is_figure(row[at]) for at in columns) and not any(map(is_total, labels)):
            return
        named = [text for text in labels if not NUMBER.fullmatch(text)]
        is_named = any(is_total(t) or is_statistic(t) or is_result(t) for t in named)
        is_premium = any(role_of(text) in VOLUMES for text in named)
        if is_named or block.working or _is_ratio_sized(block, row) or _is_sum(block, row):
            block.summaries.append((number, row))
        elif is_premium or _has_ended(block):
            block.strays.append((number, row))
            self.stray = self.stray or (None if is_premium else (number, row))
        else:
            block.fault = block.fault or _not_an_origin(block, number, row)


def _is_label(block: Block, text: str) -> bool:
    """Whether a text goes on with the labels down a block's side."""
    if is_origin(text) or LOST.fullmatch(text):
        return True
    first = next((row[block.origin or 0] for _, row in block.rows[:2][::-1]), "")
    if is_relative(text):
        return not is_period(first)
    if is_period(first) or is_relative(first) or not _is_counted(text):
        return False
    is_dated = any(is_period(block.header[at]) for at in block.across[:1])
    return is_dated or is_prior(first) or _wording(text) == _wording(first)


def _is_next_measure(block: Block, row: Row) -> bool:
    """Whether a row with no origin gives another measure of the origin above it."""
    if (
        not block.rows
        or row[block.origin or 0]
        or not any(is_figure(row[at]) for at in block.across)
    ):
        return False
    pairs = [(block.rows[-1][1][at], row[at]) for at in range(block.origin or 0, block.across[0])]
    return any(a != b and {role_of(a), role_of(b)} <= set(DEVELOPING) for a, b in pairs)


def _is_between_rows(block: Block, row: Row) -> bool:
    """Whether a row holds link ratios among the amounts, with no label or one that says so."""
    label = row[block.origin or 0]
    return (not label or is_derived(label)) and _is_ratio_sized(block, row)


def _is_counted(text: str) -> bool:
    return any(count(text) is not None for count in (origin_number, periods_back, age_number))


def _wording(label: str) -> str:
    return re.sub(r"-?\d+(st|nd|rd|th)?|s\b", "", label)


def _find_origin(block: Block, row: Row) -> bool:
    """Whether this is a block's first row of figures, which also shows where its labels are."""
    roles = roles_in(block.header, block.context.settings.columns)
    named = [at for role in ORIGINS for at in roles.get(role, [])]
    years = [at for at, text in enumerate(block.header) if english_words(text) == "year"]
    named = named or [at for at in years if row[at]]
    lead = range(min(block.across, default=0))
    before = [at for at in lead if role_of(block.header[at]) not in VOLUMES][::-1]
    dated = [at for at in named or before if is_origin(row[at])]
    counted = [at for at in named or before if is_relative(row[at]) or _is_counted(row[at])]
    has_figures = any(is_figure(row[at]) for at in block.across or block.volumes.values())
    if across(row) and any(role_of(text) in ORIGINS for text in row):
        return False
    block.origin = next(iter(dated + counted * has_figures), None)
    return block.origin is not None


def _numbers_columns(cells: Sequence[str]) -> bool:
    """Whether a row numbers the columns, as an exhibit's (1), (2) or a return's C0010, C0020."""
    if all(re.fullmatch(r"C\d{4}", text) for text in cells):
        return True
    return len(cells) > 2 and all(text == f"({n})" for n, text in enumerate(cells, 1))


def _other_table(block: Block | None, row: Row) -> list[int]:
    """The positions of the headings, if a row of words heads a table with premium or a new one."""
    filled = [at for at, text in enumerate(row) if text]
    origins = [
        at for at in filled if role_of(row[at]) in ORIGINS or english_words(row[at]) == "year"
    ]
    if not block or not block.rows:
        has_premium = origins and any(role_of(row[at]) in VOLUMES for at in filled)
        return [at for at in filled if at > origins[0]] if has_premium and not block else []
    if len(filled) > 1 and (origins or len(set(filled) & set(block.across)) > 1):
        return [at for at in filled if at > max(origins[:1] or [block.origin or 0])]
    return []


def _is_subtotal(block: Block, cells: Sequence[str]) -> bool:
    """Whether a row starts a segment of a compact pivot table, with its name and its totals."""
    return (
        block.is_pivot
        and (not block.rows or 0 in block.headings)
        and bool(re.search(r"[^\W\d]", cells[0]))
        and not (is_origin(cells[0]) or is_total(cells[0]) or cells[0].lower() == "row labels")
        and not (block.origin is None and is_top_label(cells[0]))
        and all(map(NUMBER.fullmatch, cells[1:]))
    )


def _sizes(block: Block, row: Row) -> list[float]:
    figures = (abs(rough_figure(row[at], block.context)) for at in block.across)
    return [figure for figure in figures if figure > 0]


def _is_ratio_sized(block: Block, row: Row) -> bool:
    """Whether a row holds small fractions, in a block of far larger amounts."""
    own = _sizes(block, row)
    if not own or max(own) > _RATIO_SIZE or not any(figure % 1 for figure in own):
        return False
    usual = [figure for _, above in block.rows[:10] for figure in _sizes(block, above)]
    ends_near_one = 0.5 < own[-1] < 3 and min(own) > 0.5
    return ends_near_one and bool(usual) and statistics.median(usual) > _RATIO_SIZE * own[-1]


def _is_sum(block: Block, row: Row) -> bool:
    """Whether a row with no label adds up the columns, as its first two figures show."""
    if len(block.rows) < 2 or len(block.across) < 2 or row[block.origin or 0]:
        return False
    own = [rough_figure(row[at], block.context) for at in block.across[:2]]
    return bool(np.allclose(own, np.nansum(block.amounts()[:, :2], axis=0), rtol=1e-3))


def _has_ended(block: Block) -> bool:
    """Whether a triangle has come to its newest origin, which has just one amount."""
    counts = [len(_sizes(block, row)) for _, row in block.rows[-2:]]
    return counts == [2, 1] and len(block.rows) > 2


def _not_an_origin(block: Block, number: int, row: Row) -> DataRefused:
    labels = [text for at, text in enumerate(row) if text and at not in block.across]
    label = row[block.origin] if block.origin is not None else next(iter(labels), "")
    return block.context.refusal(
        f"{quote(label) if label else 'a blank'} is not an origin. Write it like 2007, 2007Q4 "
        "or 2007-07, or remove the row.",
        number,
    )


def _parts(block: Block) -> Iterator[Block]:
    """A block cut where its origins start again under a heading: a measure or a segment."""
    columns, first = block.context.settings.columns, block.headings.get(0, [])
    roles = roles_in(block.header, columns)
    later = {at: texts for at, texts in block.headings.items() if at}
    repeats = len(set(block.labels)) < len(block.rows)
    labelled = "measure" in roles or segment_positions(roles, block.header, False, columns)
    if labelled or not later or not (repeats or block.is_pivot):
        yield replace(block, titles=[*block.titles, *first])
        return
    bounds = [0, *later, len(block.rows)]
    by_measure = all(any(measure_in(t) or is_derived(t) for t in texts) for texts in later.values())
    for start, end in itertools.pairwise(bounds):
        texts, rows = block.headings.get(start, []), block.rows[start:end]
        part = (
            replace(block, rows=rows, summaries=[], strays=[])
            if start
            else replace(block, rows=rows)
        )
        if by_measure:
            above = [title for title in block.titles if not start or not measure_in(title)]
            yield replace(part, titles=[*above, *texts])
        elif texts and (len(texts) == 1 or not start):
            yield replace(part, titles=[*block.titles, *first[:-1]], segment=texts[-1])
        else:
            fault = block.context.refusal(
                "the origins repeat, but not each time under one name. Give the segments in a "
                "column of their own, as a pivot table's tabular form does.",
                rows[0][0],
            )
            yield replace(part, fault=fault)
