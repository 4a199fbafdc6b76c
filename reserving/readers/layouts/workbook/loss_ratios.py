"""Triangles of loss ratios, which reinsurers publish beside the premium, turned into amounts."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reserving.readers.base.grid import lost_among, lost_refusal, rewritten
from reserving.readers.base.sheets import Column, cell_text
from reserving.readers.interpretation.table import Table
from reserving.readers.layouts.wide.block import Block
from reserving.readers.values.numbers import read_amounts
from reserving.readers.values.vocabulary import (
    LOSSES,
    english_words,
    is_derived,
    measure_in,
    name_in,
)

LOSS_RATIO = re.compile(
    r"\b((loss|claims?|paid|incurred|reported) ratios?|lrs?"
    r"|(as )?(a )?(ratios? to|percent(age)? of) (net |gross )?(earned )?premiums?)\b"
)
_FRACTIONS_BELOW, _PERCENTAGES_ABOVE = 3, 10
"""The usual latest loss ratio, by which 0.65 is told from 65."""


def _ratio_words(caption: str) -> str:
    return english_words(caption.replace("%", " percent "))


def is_loss_ratios(block: Block) -> bool:
    """Whether a block's caption says that it holds actual loss ratios."""
    text = _ratio_words(block.caption)
    rest = re.sub(r"\bpercent\b", "", LOSS_RATIO.sub("", text))
    return bool(LOSS_RATIO.search(text)) and not is_derived(rest) and "ultimate" not in rest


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
    name = name_in(LOSS_RATIO.sub("", _ratio_words(ratios.context.sheet or "")))
    return not name or name == name_in(english_words(block.context.sheet or ""))


def _family(measure: str) -> str:
    return "reported" if measure == "incurred" else measure


def premiums_for(
    block: Block, others: Sequence[Block], tables: Sequence[Table]
) -> list[str] | None:
    """Each origin's premium: from beside the block, or the one list in its sheet or its file."""
    if (at := _premium_column(block)) is not None:
        return [row[at] for _, row in block.rows]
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
    numbers = np.repeat([number for number, _ in block.rows], len(block.across))
    bare = ["" if lost_among([text]) else text.removesuffix("%").strip() for text in texts]
    ratios = read_amounts({"ratio": Column.of("the loss ratios", bare)}, numbers, context)["ratio"]
    ratios = ratios.reshape(len(block.rows), -1)
    rows = np.full(len(premiums), block.number)
    premium = read_amounts({"premium": Column.of("premium", premiums)}, rows, context)["premium"]
    by_origin = ratios.T if block.transposed else ratios
    if (unknown := np.isnan(premium) & (np.nan_to_num(by_origin) != 0).any(axis=1)).any():
        raise context.refusal(
            f"{block.origins[int(unknown.argmax())]} has loss ratios but no premium to multiply "
            "them by. Fill it in.",
            block.number,
        )
    whole = 100 if any("%" in text for text in texts) else _whole(by_origin, block)
    amounts = by_origin * premium[:, None] / whole
    amounts = amounts.T if block.transposed else amounts
    multiplied = []
    for (number, row), own in zip(block.rows, amounts, strict=True):
        row = list(row)
        for at, amount in zip(block.across, own, strict=True):
            if not lost_among([row[at]]):
                row[at] = rewritten(row[at], cell_text(float(f"{amount:.12g}")))
        multiplied.append((number, row))
    message = f"Loss ratios were multiplied by each origin's premium, with {whole} for 100%."
    context.note("ratios_multiplied", message, block.number)
    return replace(block, rows=multiplied, measure=measure, premiums=premiums)


def _whole(ratios: np.ndarray, block: Block) -> int:
    """What stands for 100%: 1 if the ratios are fractions, and 100 if they are percentages."""
    highest = np.nan_to_num(ratios).max(axis=1)
    usual = float(np.median(highest[highest > 0])) if (highest > 0).any() else 0.0
    if _FRACTIONS_BELOW < usual < _PERCENTAGES_ABOVE or usual > 1000:
        raise block.context.refusal(
            f"the loss ratios are about {usual:,.1f}, which is neither like 0.65 nor like 65. "
            "Write them with a % sign or, if they are amounts, name their cells as a range.",
            block.number,
        )
    return 100 if usual >= _PERCENTAGES_ABOVE else 1
