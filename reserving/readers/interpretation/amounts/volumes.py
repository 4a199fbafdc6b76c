"""Premium and exposure along an origin's row: amounts to date, or each period's own."""

from __future__ import annotations

import pandas as pd

from reserving.readers.base.context import UNDATED, quote
from reserving.readers.interpretation.table import Table
from reserving.readers.values.vocabulary import DEVELOPING, VOLUMES, stated_cumulative


def settle_volumes(
    rows: pd.DataFrame, table: Table, incremental: frozenset[str]
) -> tuple[pd.DataFrame, frozenset[str]]:
    """The rows, and the volumes that are incremental.

    Beside incremental losses a premium is usually just repeated, so the amounts have to decide.
    """
    context, moving = table.context, set()
    dated = rows["valuation"] != UNDATED
    captions = table.captions if not set(DEVELOPING) & set(rows) else []
    for name in (name for name in VOLUMES if name in rows and rows[name][dated].count()):
        heading = table.amounts[name].heading
        said = (stated_cumulative(text) for text in [heading, *captions])
        stated = next((s for s in said if s is not None), None)
        cells = rows[dated & rows[name].notna()].sort_values("valuation", kind="stable")
        origins = cells.groupby(["segment", "origin"], observed=True)[name]
        ends = origins.agg(["last", "max", "size"]).query("size > 1")
        dwindles = ends["last"].clip(lower=0).sum() < ends["max"].clip(lower=0).sum() / 2
        later = cells[name][origins.cumcount() > 0]
        if stated is False:
            moving.add(name)
        elif stated or not dwindles:
            continue
        elif not later.any():
            rows = rows.assign(**{name: rows[name].mask(rows.index.isin(later.index))})
            message = f"{quote(heading)} is at each origin's first age only, and holds at the rest."
            context.note("cumulative_inferred", message)
        elif incremental or context.settings.cumulative is False:
            moving.add(name)
            message = f"{quote(heading)} dwindles with age, so it was read as incremental."
            context.note("cumulative_inferred", message, severity="warning")
        else:
            message = (
                f"{quote(heading)} dwindles with age, and its latest amount was used. If it is "
                'each period\'s own, put "incremental" in its heading.'
            )
            context.note("cumulative_inferred", message, severity="warning")
    return rows, frozenset(moving)
