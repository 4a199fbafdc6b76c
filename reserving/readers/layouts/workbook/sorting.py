"""Sorting the blocks of a file into its data and the workings that are passed over."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from reserving.readers.interpretation.table import Table
from reserving.readers.layouts.wide.block import Block
from reserving.readers.layouts.wide.blocks import OTHER_TABLE
from reserving.readers.layouts.workbook import loss_ratios, workings
from reserving.readers.layouts.workbook.projections import without_projection
from reserving.readers.layouts.workbook.workings import Verdict
from reserving.readers.values.ratios import names_loss_ratios
from reserving.readers.values.vocabulary import (
    VOLUMES,
    english_words,
    measure_in,
    name_in,
    stated_unit,
)

_GAAP_IBNR = re.compile(r"(?i)expected development on reported")
_CLAIMS_REPORTED = re.compile(r"\b(reported claims|claims reported)\b")
_FAR_BELOW = 5


def sort_blocks(
    blocks: Sequence[Block], tables: Sequence[Table]
) -> tuple[list[Block], dict[Block, Verdict]]:
    """The blocks that are data, in the file's order, and the verdict on each of the others.

    `tables` are the file's long tables. A block that the user named as a range is always data.
    """
    blocks = [workings.with_shared_title(block) for block in blocks]
    found = [block for block in blocks if not block.is_named]
    verdicts = {block: verdict for block in found if (verdict := workings.by_caption(block))}
    data = [block for block in found if block not in verdicts]
    titled = [block for block in verdicts if not block.working]

    # A title that seems to be a working's is overruled for loss ratios beside their premium,
    # and for the only triangle of a file whose measure the user has stated.
    rescued = dict(_as_amounts(titled, data, tables))
    is_alone = len(titled) == 1 and not any(block.across for block in [*data, *rescued])
    if is_alone and titled[0].context.settings.measure_is_by_name:
        rescued = {} if names_loss_ratios(titled[0].caption) else {titled[0]: titled[0]}

    rescued |= _only_premium(verdicts, data, tables)

    copies, kept = workings.by_figures(data)
    given = {
        block.measure or measure_in(block.caption) for block in [*data, *rescued] if block.across
    }
    passed_over = {}
    for block, verdict in (verdicts | copies).items():
        if block not in rescued:
            is_missed = not tables and workings.is_only_source(block, given)
            passed_over[block] = replace(verdict, is_doubtful=True) if is_missed else verdict
    read = [(rescued | kept).get(block, block) for block in blocks if block not in passed_over]
    read = [_with_likelier_measure(without_projection(block), read) for block in read]
    return [loss_ratios.with_untitled_ratios(block) for block in read], passed_over


def _only_premium(
    passed_over: Iterable[Block], data: Sequence[Block], tables: Sequence[Table]
) -> dict[Block, Block]:
    """Tables of results as lists of premium, if the file has none other. One of each is enough."""
    has_premium = any(block.volumes or measure_in(block.caption) in VOLUMES for block in data)
    if has_premium or tables or not data:
        return {}
    lists: dict[tuple[str, ...], Block] = {}
    for block in passed_over:
        if block.working == OTHER_TABLE and block.volumes:
            amounts = (row[at] for _, row in block.rows for at in block.volumes.values())
            lists.setdefault(tuple(amounts), block)
    rescued = {}
    for block in lists.values():
        # The list is of the same book as the triangle above it.
        sheet, number = block.context.sheet, block.number
        above = [b for b in data if b.context.sheet == sheet and b.number <= number]
        if above or len(lists) == 1:
            titles = above[-1].titles if above else block.titles[:-1]
            cells = block.figures()
            rescued[block] = replace(
                block, across=[], working=None, titles=titles, worked_out=cells
            )
        else:
            message = "Its premium differs from another table's. To read it, name it as a range."
            block.context.note("table_skipped", message, number, "warning")
    return rescued


def _with_likelier_measure(block: Block, data: Sequence[Block]) -> Block:
    """The block with its true measure, where the usual words are used in another sense.

    `Reported claims` are counts if they are whole numbers far below the losses. In the table that
    US GAAP prescribes, `incurred` includes IBNR.
    """
    if block.is_named or block.measure or not block.across:
        return block
    caption = english_words(block.caption)
    if measure_in(caption) == "incurred" and any(map(_GAAP_IBNR.search, block.header)):
        return replace(block, measure="carried")
    if not (found := _CLAIMS_REPORTED.search(caption)) or measure_in(caption) != "reported":
        return block
    own = block.amounts()
    losses = [
        np.nanmax(other.amounts(), initial=0)
        for other in data
        if measure_in(other.caption) in ("paid", "incurred")
        and name_in(other.caption).casefold() == name_in(caption.replace(found[0], ""))
        and not any(map(stated_unit, block.captions))
    ]
    is_small = losses and min(losses) > _FAR_BELOW * np.nanmax(own, initial=0)
    is_count = is_small and not (np.nan_to_num(own) % 1).any()
    return replace(block, measure="reported_count") if is_count else block


def _as_amounts(
    titled: Sequence[Block], data: Sequence[Block], tables: Sequence[Table]
) -> Iterator[tuple[Block, Block]]:
    """Each block of loss ratios with its amounts, unless the file has those amounts already."""
    ratios = [block for block in titled if names_loss_ratios(block.caption)]
    for block in ratios:
        measure = loss_ratios.measure_of_ratios(block)
        if any(loss_ratios.gives_same_amounts(other, block, measure) for other in data):
            continue
        if measure and any(measure in table.amounts and table.time_role for table in tables):
            continue
        if premiums := loss_ratios.premiums_for(block, [*data, *ratios], tables):
            measure = measure or block.context.settings.measure
            yield block, loss_ratios.times_premium(block, premiums, measure)
        else:
            message = (
                "These loss ratios have no earned premium beside them. To read them, name their "
                "cells as a range, with the premium's cells in ratios_to."
            )
            block.context.note("table_skipped", message, block.number, "warning")
