"""A column that follows a triangle's ages or dates, and may hold the end of its last diagonal."""

from __future__ import annotations

import re
from dataclasses import replace

from reserving.readers.base.context import Context, quote
from reserving.readers.base.sheets import Row
from reserving.readers.layouts.wide.block import Block
from reserving.readers.layouts.wide.top_row import NUMBER, OPEN_AGE
from reserving.readers.values.ages import age_number
from reserving.readers.values.vocabulary import is_derived, is_prior, role_of, stated_cumulative

_ULTIMATE = re.compile(r"(?i)(to )?ult(imate)?\.?")
_PART_YEAR = re.compile(r"(?i)(19|20)\d\d|\d\d?m\b|ytd|\b[qh][1-4]|current")


def with_last_column(block: Block, context: Context) -> Block:
    """The block with `120+` or `Ult` as the next age, if it holds the oldest origin's latest."""
    at = block.across[-1] + 1
    heading = "".join(block.header[at : at + 1])
    if not heading or block.transposed:
        return block
    rows = [(n, row) for n, row in block.rows if not is_prior(row[block.origin or 0])]
    given = [(n, row) for n, row in rows if NUMBER.fullmatch(row[at]) and _is_figure(row[at])]
    ages = [age_number(block.header[n]) for n in block.across[-2:]]
    if given and ages[-1] is None:
        _refuse_part_year(heading, block, context)
    open_age = OPEN_AGE.fullmatch(heading)
    if not given or len(ages) < 2 or ages[0] is None or ages[1] is None:
        return block
    if not open_age and not (_ULTIMATE.fullmatch(heading) and _is_cumulative(block, context)):
        return block
    age, origins = 2 * ages[1] - ages[0], {row[block.origin or 0] for _, row in given}
    younger = [row for _, row in rows if row[block.origin or 0] not in origins]
    reach = _reach(younger, block.across)
    developed = all(row[at - 1] for _, row in given) and reach > len(block.across)
    follows = not open_age or float(open_age[1] or open_age[2]) in (ages[1], age)
    if developed and follows and len(origins) == 1 and reach == len(block.across) + 1:
        message = f"{quote(heading)} was read as {age:g}, the oldest origin's latest age."
        context.note("ages_inferred", message, block.number, "warning")
        label = re.sub(r"\d[\d.,]*(e[-+]?\d+)?", f"{age:g}", block.header[at - 1], count=1)
        header = [*block.header[:at], label, *block.header[at + 1 :]]
        return replace(block, header=header, across=[*block.across, at])
    if open_age and developed:
        raise context.refusal(
            f"the amounts under {quote(heading)} could be at any later age. Give each age a "
            "column of its own or, if they are all at one age, head the column with it.",
            given[0][0],
        )
    if open_age or developed:
        message = f"{quote(heading)} was left out, as an estimate rather than an amount to date."
        context.note("columns_ignored", message, block.number, "warning")
    return block


def _is_figure(text: str) -> bool:
    return bool(re.search("[1-9]", text))


def _is_cumulative(block: Block, context: Context) -> bool:
    captions = [*block.titles, context.sheet or "", context.stem]
    return False not in (context.settings.cumulative, *map(stated_cumulative, captions))


def _reach(rows: list[Row], across: list[int]) -> int:
    """How many columns the origin before these would fill, going by their staircase."""
    padded = all(re.search(r"\d|^-$", row[across[-1]]) for row in rows)
    filled = re.compile("[1-9]" if padded else r"\d|^-$")
    lengths = {
        max((n for n, at in enumerate(across, 1) if filled.search(row[at])), default=0)
        for row in rows
    }
    longest, *shorter = sorted(lengths - {0}, reverse=True) or [-1]
    return longest + (longest - shorter[0] if shorter else 1)


def _refuse_part_year(heading: str, block: Block, context: Context) -> None:
    """Refuse a heading such as `2024 YTD`: without it, the data would be valued a year early."""
    worked_out = is_derived(heading) or re.search(r"(?i)ult|total|change|prem|reserve", heading)
    if _PART_YEAR.search(heading) and not role_of(heading) and not worked_out:
        raise context.refusal(
            f"{quote(heading)} follows the dates but is not one. Head the column with its "
            "valuation date, such as 2007-09-30, or remove it.",
            block.number,
        )
