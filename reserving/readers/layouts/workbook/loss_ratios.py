"""Triangles of loss ratios, which reinsurers publish beside the premium, turned into amounts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reserving.readers.base.grid import lost_among, lost_refusal, rewritten
from reserving.readers.base.limits import JUMP
from reserving.readers.base.sheets import Column, cell_text
from reserving.readers.interpretation.table import Table
from reserving.readers.layouts.wide.block import Block, rough_figure
from reserving.readers.layouts.workbook.workings import looks_like_link_ratios
from reserving.readers.values.numbers import read_amounts
from reserving.readers.values.ratios import (
    FRACTIONS_BELOW,
    LOSS_RATIO,
    PERCENTAGES_ABOVE,
    amounts_from_ratios,
    names_loss_ratios,
    ratio_words,
)
from reserving.readers.values.vocabulary import (
    LOSSES,
    english_words,
    measure_in,
    name_in,
    role_of,
    stated_unit,
)

_MOST_PERCENT = 200
"""The largest usual loss ratio that a table of percentages would show."""


def measure_of_ratios(block: Block) -> str | None:
    """The losses that a block of loss ratios is of, going by its captions."""
    for caption in block.captions:
        if (measure := measure_in(caption)) in LOSSES:
            return measure
    return None


def gives_same_amounts(block: Block, ratios: Block, measure: str | None) -> bool:
    """Whether a triangle holds the amounts that a block of loss ratios was worked out from."""
    own = measure_in(block.caption)
    if not block.across or (measure and own and _family(own) != _family(measure)):
        return False
    name = name_in(LOSS_RATIO.sub("", ratio_words(ratios.context.sheet or "")))
    return not name or name == name_in(english_words(block.context.sheet or ""))


def _family(measure: str) -> str:
    return "reported" if measure == "incurred" else measure


def premiums_for(
    block: Block, others: Sequence[Block], tables: Sequence[Table]
) -> list[str] | None:
    """Each origin's premium: from beside the block, or the one list in its sheet or its file."""
    if (at := _premium_column(block)) is not None:
        return [row[at] for _, row in block.rows]
    for _, row in block.strays if block.transposed else ():
        if role_of(row[block.origin or 0]) in ("premium", "premium_direct"):
            return [row[at] for at in block.across]
    lists = [
        (other.context.sheet, {row[other.origin or 0]: row[at] for _, row in other.rows})
        for other in others
        if (at := _premium_column(other)) is not None
    ]
    for table in tables:
        if "premium" in table.amounts and not table.segment and not table.time_role:
            origins, amounts = table.keys["origin"], table.amounts["premium"].labels()
            texts = (labels.spread(labels.texts, object) for labels in (origins, amounts))
            lists.append((table.context.sheet, dict(zip(*texts, strict=True))))
    near = [own for sheet, own in lists if sheet == block.context.sheet]
    found = near or [own for _, own in lists]
    if not found or any(own != found[0] for own in found):
        return None
    return [found[0].get(origin, "") for origin in block.origins]


def _premium_column(block: Block) -> int | None:
    volumes = {} if block.transposed else block.volumes
    return volumes.get("premium", volumes.get("premium_direct"))


def times_premium(block: Block, premiums: Sequence[str], measure: str | None) -> Block:
    """The block with each ratio multiplied by its origin's premium."""
    context = block.context
    if len(premiums) != len(block.origins):
        raise context.refusal(
            f"ratios_to has {len(premiums):,} cells, but the range has {len(block.origins):,} "
            "origins. Give one premium for each."
        )
    if lost := lost_among(premiums):
        raise lost_refusal(lost, context)
    texts = [row[at] for _, row in block.rows for at in block.across]
    down, along = np.indices((len(block.rows), len(block.across))).reshape(2, -1)
    origins = along if block.transposed else down
    rows = np.full(len(premiums), block.number)
    premium = read_amounts({"premium": Column.of("premium", premiums)}, rows, context)["premium"]
    amounts = amounts_from_ratios(
        ["" if lost_among([text]) else text for text in texts],
        premium[origins],
        origins,
        np.array([number for number, _ in block.rows])[down],
        context,
    ).reshape(len(block.rows), -1)
    multiplied = []
    for (number, row), own in zip(block.rows, amounts, strict=True):
        row = list(row)
        for at, amount in zip(block.across, own, strict=True):
            if not lost_among([row[at]]):
                row[at] = rewritten(row[at], cell_text(float(amount)))
        multiplied.append((number, row))
    return replace(block, rows=multiplied, measure=measure, premiums=premiums)


def with_untitled_ratios(block: Block) -> Block:
    """The block as amounts, if only its figures show that it holds ratios to the premium beside it.

    A % sign or the file's name is proof. Fractions are a strong sign. Percentages could be amounts
    in thousands, so the user is asked.
    """
    at = _premium_column(block)
    if at is None or not block.across or block.is_named or block.premiums or block.fault:
        return block
    context, amounts = block.context, block.amounts()
    premiums = [row[at] for _, row in block.rows]
    highest = np.nan_to_num(amounts).max(axis=1, initial=0)
    sizes = np.nan_to_num([rough_figure(text, context) for text in premiums])
    if not highest.any() or not sizes.any() or looks_like_link_ratios(amounts, block):
        return block
    usual = np.median(highest[highest > 0])
    is_apart = np.median(sizes[sizes != 0]) > JUMP * usual
    if any("%" in text for text in block.figures()) or (
        is_apart and names_loss_ratios(context.stem)
    ):
        measure = block.measure or measure_of_ratios(block) or measure_in(context.stem)
        return times_premium(block, premiums, measure)
    if not is_apart or any(map(stated_unit, block.captions)) or context.settings.scale:
        return block
    if usual < FRACTIONS_BELOW and (np.nan_to_num(amounts) % 1).any():
        message = (
            f"{block.rectangle()} holds fractions beside a far larger premium, so they were read "
            "as loss ratios. If they are amounts, name their cells as a range, with their scale."
        )
        context.note("ratios_multiplied", message, block.number, "warning")
        return times_premium(block, premiums, block.measure)
    if PERCENTAGES_ABOVE <= usual <= _MOST_PERCENT:
        doubt = context.refusal(
            f"beside their premium, the figures in {block.rectangle()} could be loss ratios in "
            "percent, or amounts in other units. Name their cells as a range: with ratios_to if "
            "they are ratios, or else with their scale in its place.",
            block.number,
        )
        return replace(times_premium(block, premiums, block.measure), doubt=doubt)
    return block
