"""Whether a triangle's origins run down its side or across its top."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reserving.core.arrays import Floats
from reserving.core.errors import DataRefused
from reserving.readers.base.context import quote
from reserving.readers.base.grid import lost_among
from reserving.readers.layouts.wide.block import Block
from reserving.readers.values.ages import age_number
from reserving.readers.values.counting import is_relative, origin_number
from reserving.readers.values.dates import in_1900_system, parse_label
from reserving.readers.values.vocabulary import ORIGINS, TIMES, is_prior, role_of


def oriented(block: Block) -> Block:
    """The block, marked as transposed if its labels, captions or shape say that it is."""
    side = [text for text in block.labels if not is_prior(text)]
    if not block.across or not side or block.working or lost_among(side):
        return block
    top = [block.header[at] for at in block.across]
    if block.context.settings.date_system == 1904:
        side, top = ([in_1900_system(text) for text in labels] for labels in (side, top))
    side_is_dated, top_is_dated = (_is_dated(labels[0]) for labels in (side, top))
    side_is_dated |= any(text.startswith("-") for text in side)
    if side_is_dated and top_is_dated:
        return replace(block, transposed=_later_down_the_side(block, side, top))
    if side_is_dated or top_is_dated:
        return replace(block, transposed=top_is_dated and not _starts_later(block))
    return _both_numbered(block, side, top)


def _is_dated(label: str) -> bool:
    return is_relative(label) or not np.isnan(_month(label))


def _month(label: str) -> float:
    period = parse_label(label) or parse_label(label, True)
    return period.month if period else np.nan


def _is_captioned_so(block: Block) -> bool:
    corner = {role_of(text) for text in block.header}
    return bool(corner & set(TIMES)) and not corner & set(ORIGINS)


def _later_down_the_side(block: Block, side: list[str], top: list[str]) -> bool:
    """Of two sets of dates, the valuations are those that come after the origins."""
    held = np.nan_to_num(block.amounts()) != 0
    later = np.subtract.outer([_month(text) for text in side], [_month(text) for text in top])[held]
    down, along = (later > 11).sum(), (later < -11).sum()
    if down == along:
        down, along = (later > 0).sum(), (later < 0).sum()
    if min(down, along) * 4 < max(down, along):
        return bool(down > along)
    return _is_captioned_so(block)


def _starts_later(block: Block) -> bool:
    """Whether each row starts further along, as numbered origins under calendar years do."""
    starts = np.isfinite(block.amounts()).argmax(axis=1)
    top = [_month(block.header[at]) for at in block.across]
    return len(top) > 1 and top[0] < top[1] and len(starts) > 1 and (np.diff(starts) > 0).all()


def _both_numbered(block: Block, side: list[str], top: list[str]) -> Block:
    numbers = [
        age_number(text) if origin_number(text) is None else origin_number(text) for text in side
    ]
    distinct = np.unique(np.array(numbers, float))
    step = float(np.diff(distinct).min()) if len(distinct) > 1 else 1
    top_steps = set(np.diff(np.array([age_number(text) for text in top], float)))
    corner = role_of(block.header[block.origin or 0])
    if top_steps in (set(), {1}, {-1}) and all(origin_number(text) is not None for text in top):
        is_ages = (step >= 3 and distinct[0] <= step) or origin_number(side[0]) is None
        if is_ages or (role_of(block.over_top) in ORIGINS and corner not in ORIGINS):
            return replace(block, transposed=True)
        is_said = corner in ORIGINS or role_of(block.over_top) in TIMES
        if not is_said and develops_downwards(block.amounts()):
            if corner in TIMES:
                return replace(block, transposed=True)
            return replace(block, fault=block.fault or _unclear(block))
    if step != 1:
        message = f"{quote(side[0])} is not an origin. Write it like 2007, 2007Q4 or 2007-07."
        return replace(block, fault=block.fault or block.context.refusal(message, block.rows[0][0]))
    return block


def develops_downwards(amounts: Floats) -> bool:
    """Whether the columns grow as development does, by more than the rows do and ever less."""
    if min(amounts.shape) < 3:
        return False
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.log(np.where(amounts > 0, amounts, np.nan))
    down, along = (
        steps[np.isfinite(steps)] for steps in (logs[1] - logs[0], logs[:, 1] - logs[:, 0])
    )
    if min(len(down), len(along)) < 2:
        return False
    is_steady = (down > 0).all() or (down < 0).all()
    return bool(is_steady and abs(np.median(down)) > 2.5 * np.median(np.abs(along)))


def _unclear(block: Block) -> DataRefused:
    """The refusal of a triangle with no telling labels, whose columns look like its origins."""
    return block.context.refusal(
        "no label says which way the origins run, and the amounts seem to develop down the "
        "columns. Name the cells as a range, with their orientation.",
        block.rows[0][0],
    )
