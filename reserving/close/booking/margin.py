"""Management's margin: the booked figure less the estimate."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.sections.close.adjustments import Booked
from reserving.close.booking.classes import Classes
from reserving.close.booking.currencies import Exchange
from reserving.close.booking.rows import (
    CLASS,
    ROUNDING,
    group_numbers,
    ibnr_rows,
    losses_first,
    unpaid,
)
from reserving.core.amounts import amount, decimals_for
from reserving.core.arrays import Floats, Ints
from reserving.core.errors import UsageError
from reserving.core.findings import findings
from reserving.core.results import Tables

_LARGE_MARGIN = 1.0
"""A margin above this share of the estimate is more likely a slip, such as of units."""


def margin_rows(
    estimate: pd.DataFrame, exchange: Exchange, assumptions: Assumptions, tables: Tables
) -> tuple[list[pd.DataFrame], dict[str, str]]:
    """The rows that bring the estimate to each figure that is booked at this valuation.

    Also gives, for each class that has such a figure, the `reserving_class` that it is stated for.
    """
    stated = [b for b in assumptions.shared.booked if b.valuation_date == exchange.day]
    if not stated:
        return [], {}
    place = f"{assumptions.name}: the booked figure at {exchange.day}"
    if exchange.is_mixed:
        raise UsageError(
            f"{place} needs a reporting currency. Give it and its rates in [currency]."
        )
    rows = losses_first(estimate)
    figure = _figure_of_each_row(stated, Classes(rows, assumptions.former_names), place)
    rows, figure = rows[figure >= 0], figure[figure >= 0]
    rates = exchange.rates(rows["currency"])
    net, gross = (unpaid(rows, basis) * rates for basis in ("net", "gross"))
    booked = np.array([(b.net_unpaid, b.gross_unpaid) for b in stated], dtype=float).T
    booked *= exchange.rates(pd.Series([b.currency for b in stated], dtype="str"))
    booked_net, booked_gross = booked
    for name in rows["segment"][np.isnan(net)]:
        raise UsageError(
            f"{place} cannot be set against an estimate: {name} has no net unpaid amount. Give its "
            "paid losses, or leave its class out."
        )
    for name in rows["segment"][np.isnan(gross) & np.isfinite(booked_gross[figure])]:
        raise UsageError(f"{place} gives gross_unpaid, but {name} has no gross data. Remove it.")
    estimates = np.bincount(figure, net).astype(float)
    margin = booked_net - estimates
    gross_margin = np.where(
        np.isnan(booked_gross), margin, booked_gross - np.bincount(figure, gross)
    )
    leading = np.unique(figure, return_index=True)[1]
    segments = rows["segment"].to_numpy()[leading]
    tables.add("findings", *_questions(stated, estimates, margin, segments, rates[leading]))

    held, shares = _shares(rows, figure, net)
    shares, own = shares / rates[held], figure[held]
    margins = ibnr_rows(
        rows.iloc[held],
        # The margin has a gross amount only where the losses under it have one.
        gross_margin[own] * shares + 0 * gross[held],
        margin[own] * shares,
        component="margin",
        kind="margin",
        reason=[stated[number].reason for number in own],
    )
    names = np.array([b.reserving_class for b in stated], dtype=object)[figure]
    return [margins], dict(zip(rows["reserving_class"].tolist(), names, strict=True))


def _figure_of_each_row(stated: Sequence[Booked], classes: Classes, place: str) -> Ints:
    """The position in `stated` of the figure that each row is in, or -1."""
    figure = np.full(len(classes.numbers), -1)
    for number, booked in enumerate(stated):
        own = classes.required(booked.reserving_class, place)
        for twice in classes.numbers[own & (figure >= 0)]:
            name = classes.names[twice]
            raise UsageError(f"{place} is given twice for {name}. Keep one [[booked]] for it.")
        figure[own] = number
    return figure


def _shares(rows: pd.DataFrame, figure: Ints, net: Floats) -> tuple[Ints, Floats]:
    """A row for each class and origin that holds some of a margin, and its share.

    A margin is shared by net reserves. Where there are none, it goes to the newest origin.
    """
    group = group_numbers(rows, [*CLASS, "origin"])
    first = np.unique(group, return_index=True)[1]
    own, origins = figure[first], rows["origin"].iloc[first]
    is_newest = (origins == origins.groupby(own).transform("max")).to_numpy()
    weights = np.maximum(np.bincount(group, net), 0.0)
    weights = np.where(np.bincount(own, weights)[own] > 0, weights, is_newest)
    shares = weights / np.bincount(own, weights)[own]
    return first[shares > 0], shares[shares > 0]


def _questions(
    stated: Sequence[Booked],
    estimates: Floats,
    margins: Floats,
    segments: np.ndarray,
    rates: Floats,
) -> Iterator[pd.DataFrame]:
    """Warnings of figures that are below the estimate, far above it, or net above gross."""

    def compared(number: int) -> str:
        estimate, name = estimates[number], stated[number].reserving_class
        decimals, whose = decimals_for([estimate]), "" if name == "*" else f" of {name}"
        return (
            f"The booked reserve{whose} is {amount(estimate + margins[number], decimals)}, against "
            f"an estimate of {amount(estimate, decimals)}."
        )

    check = " Check that it is the unpaid amount, in the units and currency of the ledger."
    for rule, where, advice in (
        ("booked_below_estimate", margins < -ROUNDING * np.abs(estimates), ""),
        ("margin_large", margins > _LARGE_MARGIN * np.abs(estimates), check),
    ):
        texts = [compared(number) + advice for number in np.flatnonzero(where).tolist()]
        yield findings(rule, "warning", texts, segments[where], None, (margins / rates)[where])
    above = [b.gross_unpaid is not None and b.net_unpaid > b.gross_unpaid for b in stated]
    text = "The booked net_unpaid is above gross_unpaid. Check that they are the right way round."
    yield findings("net_above_gross", "warning", text, segments[above])
