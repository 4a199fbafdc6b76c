"""What the terminal shows of the returns."""

from __future__ import annotations

import pandas as pd

from reserveflow.console.terminal import say, show_table
from reserving.core.amounts import amount, decimals_for
from reserving.reports.content.figures import Figures
from reserving.reports.content.returns import overview


def show_returns(figures: Figures) -> None:
    """Print the way from the booked reserve to each return's net total."""
    if (returns := overview(figures)) is None:
        return
    say()
    lines = returns.lines(lambda value, signed: amount(value, figures.decimals, signed))
    rows = [[name, *cells] for name, cells in lines]
    show_table(["Returns", *returns.bridge.columns], rows, total=True)
    for remark in returns.remarks:
        say(remark.replace("\N{MINUS SIGN}", "-"))


def show_returns_tried(totals: pd.DataFrame | None) -> None:
    """Print each return's net total as it was published and as a what-if has it."""
    if totals is None:
        return
    decimals = decimals_for(totals.to_numpy().ravel().tolist())
    rows = [
        [name, amount(then, decimals), amount(now, decimals), amount(now - then, decimals, True)]
        for name, then, now in totals.itertuples()
    ]
    say()
    show_table(["Net liability in the return", *totals.columns, "change"], rows)
