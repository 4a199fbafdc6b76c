"""What `validate` shows of each block: where it is, what it was read as and why."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from reserving.core.addresses import Rectangle
from reserving.core.periods import month_start, origin_label
from reserving.readers.base.context import NO_SEGMENT, PRIOR, Reading, listing, quote
from reserving.readers.base.grid import cells_among
from reserving.readers.interpretation.table import Table
from reserving.readers.layouts.wide.block import Block, rough_figure
from reserving.readers.values.dates import parse_label
from reserving.readers.values.vocabulary import AMOUNTS, VOLUMES, measure_in, words

UNKNOWN = "?"
"""Stands in a suggested range for what only the user knows. It is refused until it is filled in."""
_PREVIEWED_ROWS = 100_000
_LARGEST_RATIO = 10


@dataclass(eq=False)
class Description:
    """One block or table of a file. `ranges` are the settings that would name its cells."""

    file: str
    sheet: str | None
    cells: str
    read_as: str
    why: str
    is_read: bool = False
    is_table: bool = False
    """True for a long table or Schedule P, which no range can name."""
    is_incremental: bool = False
    ranges: list[dict[str, Any]] = field(default_factory=list)
    rows: pd.DataFrame | None = None
    """The cells that it gave, if they are few enough to keep for a preview."""


def describe_block(block: Block) -> Description:
    """A block that is to be read, as far as is known before its dates and amounts are."""
    context, settings = block.context, block.context.settings
    titled = block.measure or measure_in(block.caption) or measure_in(context.stem)
    measure = settings.measure if settings.measure_is_by_name else titled or settings.measure
    if block.is_named:
        why = "it is named as a range"
    elif not block.across:
        why = f"it is headed {listing(block.header[at] for at in block.volumes.values())}"
    elif measure and (measure != titled or settings.measure_is_by_name):
        why = "that is the stated measure"
    elif measure:
        why = f"it is called {quote(block.caption or context.stem)}"
    else:
        why = "no title gives its measure"
    why += ", and its ratios were multiplied by premium" * bool(block.premiums)
    what = f"a triangle of {measure}" if measure else "a triangle"
    description = Description(
        context.file, context.sheet, str(block.rectangle()), what if block.across else "a list", why
    )
    if not block.is_named and not block.fault and _is_one_rectangle(block):
        description.ranges = suggested_ranges(block, measure)
    return description


def _is_one_rectangle(block: Block) -> bool:
    """Whether a range could name a block: no origin repeats, and no column of ratios is in it."""
    inside = range(min(block.across, default=0), max(block.across, default=0))
    strays = (row[at] for _, row in block.rows for at in inside if at not in block.across)
    has_ratios = any(0 < rough_figure(text, block.context) < _LARGEST_RATIO for text in strays)
    return len(set(block.origins)) == len(block.origins) and not has_ratios


def suggested_ranges(block: Block, measure: str | None) -> list[dict[str, Any]]:
    """The ranges that name a block's triangle and its columns of premium."""
    settings = block.context.settings
    periods = [period for text in block.origins if (period := parse_label(text))]
    first: str | None = settings.first_origin
    if periods and all(period.months and not period.fiscal for period in periods):
        first = origin_label(month_start(min(periods).month), periods[0].months)
    elif not periods and not first and not settings.valuation_date:
        first = UNKNOWN
    ranges = []
    if block.across and (cells := block.rectangle()):
        orientation = "origins_across" if block.transposed else "origins_down"
        own = {"measure": measure or UNKNOWN, "first_origin": first, "orientation": orientation}
        if block.premiums:
            # A range can name only premiums that stand beside it, in the origins' order.
            rows = [*block.rows, *block.strays]
            beside = {cell.address for _, row in rows for cell in cells_among(row)}
            premiums = [cell.address for cell in cells_among(block.premiums)]
            if not premiums or not beside.issuperset(premiums):
                return []
            own["ratios_to"] = str(Rectangle.around(premiums))
        ranges.append({"cells": str(cells), **own})
    for role, at in block.volumes.items():
        if amounts := cells_among(row[at] for _, row in block.rows):
            cells = Rectangle.around(cell.address for cell in amounts)
            is_whole = len(amounts) == len(block.rows)
            ranges.append(
                {"cells": str(cells), "measure": role, "first_origin": first if is_whole else None}
            )
    return [
        {key: value for key, value in {"sheet": block.context.sheet, **own}.items() if value}
        for own in ranges
    ]


def describe_table(table: Table) -> Description:
    """A long table or a part of Schedule P, by its rows and the headings that were read."""
    context = table.context
    headed = {role: labels.heading for role, labels in table.keys.items()}
    headed |= {role: column.heading for role, column in table.amounts.items()}
    said = [
        f"{quote(text)} is {role}" for role, text in headed.items() if words(text) != words(role)
    ]
    why = ", ".join(said) or "its headings say so"
    rows = f"rows {table.rows.min():,} to {table.rows.max():,}"
    return Description(context.file, context.sheet, rows, "a table", why, is_table=True)


def complete(description: Description, reading: Reading) -> None:
    """Add to a description what reading the block showed: its measures, segment and origins."""
    rows = reading.rows
    description.is_read, description.is_incremental = True, bool(reading.incremental)
    measures = [name for name in AMOUNTS if name in rows]
    segments = rows["segment"].cat.categories.tolist()
    kind = (
        "transactions of" if reading.transactions else "incremental" if reading.incremental else ""
    )
    said = [f"{kind} {', '.join(measures)}".strip()]
    if segments != [NO_SEGMENT]:
        said.append(f"for {listing(segments, 3)}")
    if not 0 < len(rows) <= _PREVIEWED_ROWS or reading.transactions:
        description.read_as = " ".join(said)
        return
    description.rows = rows = rows[rows["origin"] != PRIOR]
    stated: dict[str, Any] = {"segment": segments[0]} if segments != [NO_SEGMENT] else {}
    parts = {}
    for name in ("reinsurance", "component", "currency"):
        if name in rows and len(found := rows[name].dropna().unique()) == 1:
            parts[name] = found[0]
    description.read_as = " ".join([*said, *([f"({' '.join(parts.values())})"] * bool(parts))])
    for own in description.ranges if len(rows) else ():
        own |= stated | parts
        if own["measure"] not in VOLUMES and reading.incremental:
            own["cumulative"] = False
        if own.get("first_origin") == UNKNOWN:
            months = int(rows["origin_months"].iloc[0]) or 12
            own["first_origin"] = origin_label(month_start(int(rows["origin"].min())), months)
    if len(segments) > 1:
        description.ranges = []
