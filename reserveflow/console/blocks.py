"""What `validate` shows of each sheet and block: its cells, what it was read as, and a preview."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

import numpy as np
import pandas as pd

from reserveflow.console.terminal import say, show_table
from reserving.assumptions.sections.inputs.data import DataSettings
from reserving.core.periods import month_start, origin_label
from reserving.data.cells import Source
from reserving.readers.base.context import UNDATED
from reserving.readers.layouts.suggested_ranges import suggested_toml
from reserving.readers.layouts.workbook.descriptions import UNKNOWN, Description
from reserving.readers.values.ages import grain_of
from reserving.readers.values.vocabulary import DEVELOPING

_PREVIEWS = 6
"""How many blocks, over all files, are shown with their figures."""
_LISTED = 40
"""How many blocks of one file are listed."""
_ENDS = 2
"""A preview has this many origins, and ages, from each end of the triangle."""
_GAP = "..."
_WIDTH = 120


def show_blocks(
    blocks: Sequence[Description],
    sources: Sequence[Source],
    settings: DataSettings,
    as_of: int | None,
    refused: bool = False,
) -> None:
    """List the blocks of each file, followed by the ranges that would name its triangles."""
    previews = 0
    for source in sources:
        own = [block for block in blocks if block.file == source.name]
        if not own:
            continue
        say(source.name, "bold")
        for block in own[:_LISTED]:
            sheet = f"sheet {block.sheet}, " if block.sheet else ""
            line = f"  {sheet}{block.cells}: {block.read_as}, because {block.why}."
            say(textwrap.fill(line, _WIDTH, subsequent_indent="    ", break_on_hyphens=False))
            if block.rows is not None and previews < _PREVIEWS:
                previews += _show_preview(block.rows)
        if len(own) > _LISTED:
            say(f"  ... and {len(own) - _LISTED:,} more blocks.")
        if (refused or len(own) <= _LISTED) and (
            toml := suggested_toml(source, own, settings, as_of)
        ):
            fill = f", fill in each {UNKNOWN}" if f'"{UNKNOWN}"' in toml else ""
            say(f"To name these cells yourself, paste this into reserveflow.toml{fill} and correct")
            say("anything that is wrong:\n")
            say(toml)
        else:
            say()


def _show_preview(rows: pd.DataFrame) -> bool:
    """Print the corners of a block's first triangle, and say whether it has one."""
    dated = rows[rows["valuation"] != UNDATED]
    measure = next((name for name in DEVELOPING if name in dated and dated[name].count()), None)
    if measure is None:
        return False
    cells = dated[dated[measure].notna()]
    keys = [name for name in ("segment", "component", "reinsurance", "currency") if name in cells]
    labels = cells[keys].astype(str).fillna("")
    cells = cells[(labels == labels.iloc[0]).all(axis=1)]
    ages = (cells["valuation"] - cells["origin"] + 1).rename("age")
    triangle = cells.groupby(["origin", ages])[measure].sum().unstack()
    months = int(cells["origin_months"].max()) or grain_of(triangle.index.to_numpy())
    decimals = 0 if np.nanmax(np.abs(triangle.to_numpy())) >= 100 else 2

    def figure(origin: int | None, age: int | None) -> str:
        amount = np.nan if origin is None or age is None else triangle.at[origin, age]
        return "" if np.isnan(amount) else f"{amount:,.{decimals}f}"

    shown = _ends(triangle.columns.tolist())
    show_table(
        [f"    {measure}", *(_GAP if age is None else str(age) for age in shown)],
        [
            [
                f"    {_GAP if origin is None else origin_label(month_start(origin), months)}",
                *(figure(origin, age) for age in shown),
            ]
            for origin in _ends(triangle.index.tolist())
        ],
    )
    return True


def _ends(values: list[int]) -> list[int | None]:
    """The first few and the last few values, with None for those between."""
    if len(values) <= 2 * _ENDS + 2:
        return [*values]
    return [*values[: _ENDS + 1], None, *values[-_ENDS:]]
