"""Sorting the blocks of a file into its data and the workings that are passed over."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from reserving.readers.interpretation.table import Table
from reserving.readers.layouts.wide.block import Block
from reserving.readers.layouts.workbook import loss_ratios, workings
from reserving.readers.layouts.workbook.workings import Verdict
from reserving.readers.values.ratios import names_loss_ratios
from reserving.readers.values.vocabulary import measure_in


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
    return [loss_ratios.with_untitled_ratios(block) for block in read], passed_over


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
