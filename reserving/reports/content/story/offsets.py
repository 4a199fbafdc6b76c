"""Sentences that say when a small total hides large amounts of opposite signs."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from reserving.reports.content.figures import Figures
from reserving.reports.content.wording import origin_labels

_BOOK_SHARE = 0.1
"""An offset is large above this part of `materiality` times the book's prior reserve."""
_HIDDEN_SHARE = 0.5
"""It is worth saying if it is also at least this part of the total that is left."""
_MOST_SENTENCES = 2


def offsets(figures: Figures) -> Iterator[str]:
    """For the drivers in which most is hidden or, if there are none, for the change as a whole."""
    development = figures.book_development
    if figures.is_held:
        # Holding only reverses the other drivers.
        development = development.drop(columns="override", errors="ignore")
    found = [
        _offset(figures, _subject(figures, driver), amounts)
        for driver, amounts in development.items()
    ]
    if not any(found) and len(development.columns) > 1:
        found = [_offset(figures, "The change", development.sum(axis=1))]
    largest_first = sorted(filter(None, found), reverse=True)
    yield from (text for _, text in largest_first[:_MOST_SENTENCES])


def by_place(figures: Figures, amounts: pd.Series) -> Iterator[pd.Series]:
    """Amounts by segment and origin, added by segment (if there are several) and by origin."""
    if amounts.empty:
        return
    by_segment = amounts.groupby("segment").sum()
    if len(by_segment) > 1:
        yield by_segment
    months = figures.class_origin_months if figures.booked else figures.origin_months
    yield amounts.groupby(origin_labels(amounts.index.to_frame(), months).to_numpy()).sum()


def _subject(figures: Figures, driver: str) -> str:
    if driver == "experience":
        return "Experience"
    return f"The change from {figures.period.driver_phrase(driver)}"


def _offset(figures: Figures, subject: str, amounts: pd.Series) -> tuple[float, str] | None:
    """The amount that cancels out, with a sentence that names the largest on each side."""
    reserve = abs(np.nan_to_num(figures.opening_reserve))
    total, large = amounts.sum(), _BOOK_SHARE * figures.settings.materiality * reserve
    if min(amounts.clip(lower=0).sum(), -amounts.clip(upper=0).sum()) <= large:
        return None
    for places in by_place(figures, amounts):
        rises, falls = places[places > 0], places[places < 0]
        cancelled = min(rises.sum(), -falls.sum())
        is_large = cancelled > large and round(cancelled, figures.decimals) > 0
        if is_large and cancelled >= _HIDDEN_SHARE * abs(total):
            sides = sorted([rises, falls], key=lambda side: -abs(side.sum()))
            return cancelled, (
                f"{subject} of {figures.money(total, True)} hides large amounts that offset: "
                f"{_side(figures, sides[0])}, against {_side(figures, sides[1])}."
            )
    return None


def _side(figures: Figures, amounts: pd.Series) -> str:
    largest = amounts.abs().idxmax()
    text = f"{figures.money(amounts[largest], True)} in {largest}"
    rest = amounts.drop(largest)
    if round(rest.sum(), figures.decimals) == 0:
        return text
    where = f"in {rest.index[0]}" if len(rest) == 1 else f"in {len(rest):,} others"
    return f"{text} and {figures.money(rest.sum(), True)} {where}"
