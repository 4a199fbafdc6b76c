"""Margins and adjustments that were released only because they were stated for the prior date."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from reserving.reports.content.figures import Figures
from reserving.reports.content.wording import count, long_date, series

_NAMED = 3
_KEYS = ["reserving_class", "component"]


def releases(figures: Figures) -> Iterator[str]:
    """A sentence on the margins that are gone since the prior valuation, and one on adjustments."""
    booked, since = figures.booked, figures.report_data.prior_date
    if booked is None or since is None:
        return
    then, now = long_date(since), long_date(figures.report_data.valuation_date)
    moved, held = booked.moved, pd.MultiIndex.from_frame(booked.ledger[_KEYS])
    gone = moved[~pd.MultiIndex.from_frame(moved[_KEYS]).isin(held)]

    # A class with no reserve has no share of a margin, even of one that is booked.
    reserves = booked.ledger.groupby("reserving_class")["net"].sum()
    margins = gone[(gone["driver"] == "margin") & (gone["reserving_class"].map(reserves) > 0)]
    if round(margin := -margins["net"].sum(), figures.decimals):
        yield (
            f"The margin of {figures.money(margin)} that was held for "
            f"{_named(margins['reserving_class'], 'class')} at {then} has been released, because "
            f"no booked figure is stated for {now}. To keep it, state one under [[booked]]."
        )
    adjustments = gone[gone["driver"] == "adjustment"]
    if round(adjusted := -adjustments["net"].sum(), figures.decimals):
        yield (
            f"Net adjustments of {figures.money(adjusted)} at {then} "
            f"({_named(adjustments['component'], 'adjustment')}) have been reversed, because they "
            f"are not stated for {now}."
        )


def _named(names: pd.Series, noun: str) -> str:
    distinct = sorted(names.unique())
    return series(distinct) if len(distinct) <= _NAMED else count(len(distinct), noun)
