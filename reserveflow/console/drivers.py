"""The terminal's table of a change in ultimate by driver."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from reserveflow.console.terminal import show_table
from reserving.core.amounts import amount
from reserving.reports.content.wording import PeriodName, in_driver_order


def show_drivers(
    movements: pd.DataFrame,
    title: str,
    decimals: int,
    amounts: Sequence[str] = ("amount",),
    period: PeriodName | None = None,
) -> None:
    """Print each driver that moved anything, as the views name it and in words, and the total."""
    columns, period = list(amounts), period or PeriodName("period")
    sums = movements.groupby("driver")[columns].sum()
    moved = movements["driver"][movements[columns].round(decimals).abs().sum(axis=1) > 0]
    lines = [
        (driver, sums.loc[driver], period.driver_phrase(driver, sums.loc[driver].iloc[-1]))
        for driver in in_driver_order(moved)
    ]
    texts = [
        (name, *(amount(value, decimals, True) for value in values), words)
        for name, values, words in [*lines, ("total", sums.sum(), "")]
    ]
    show_table([title, *columns, "from"], texts, total=bool(lines))
