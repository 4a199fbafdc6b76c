"""A table's own date, and which of its rows are known at the valuation date."""

from __future__ import annotations

import contextlib
from dataclasses import replace

import numpy as np

from reserving.core.arrays import Bools, Ints
from reserving.core.errors import DataRefused
from reserving.core.periods import month_end, month_number
from reserving.readers.base.account import LATER
from reserving.readers.base.context import PRIOR, UNDATED, quote
from reserving.readers.interpretation.accounting import (
    without,
)
from reserving.readers.interpretation.table import Table
from reserving.readers.interpretation.time.timeline import (
    Timeline,
    last_diagonal,
    read_timeline,
    stated_date,
)
from reserving.readers.values.ages import age_number
from reserving.readers.values.numbers import has_figure
from reserving.readers.values.vocabulary import VOLUMES


def timeline_of(table: Table) -> tuple[Timeline, bool]:
    """The table's dates, and whether its origins are shorter than `data.origin_months`."""
    context, months = table.context, table.context.settings.origin_months
    if months and months > 1 and not table.claim and table.time_role != "transaction_date":
        unstated = context.settings.model_copy(update={"origin_months": None})
        trial = replace(context, settings=unstated, notes=[])
        with contextlib.suppress(DataRefused):
            time = read_timeline(replace(table, context=trial))
            gaps = np.diff(np.unique(time.origin[time.origin != PRIOR]))
            # One mistyped date among annual origins does not make them quarters.
            usual = int(np.median(gaps)) if len(gaps) > 1 else months
            own = time.origin_months or usual
            if not time.by_claim and own < months and not (months % own or (gaps % own).any()):
                context.notes.extend(trial.notes)
                return time, True
    return read_timeline(table), False


def date_rows(
    table: Table, time: Timeline, incremental: bool, transactions: bool
) -> tuple[Ints, int, Bools]:
    """Each row's valuation, the table's own date, and the rows that are not mere padding."""
    context, valuation, origin = table.context, time.valuation, time.origin
    if transactions:
        stated = context.settings.valuation_date
        dated = month_number(stated) if stated else int(valuation.max())
        return valuation, dated, valuation <= dated
    figures, filled = np.zeros((2, len(origin)), bool)
    for name, column in table.amounts.items():
        if name not in VOLUMES or not set(table.amounts) - set(VOLUMES):
            figures |= has_figure(column)
            filled |= column.matches(r"\d|^\W*[-\x{2013}\x{2014}]\W*$")
    undated = valuation == UNDATED
    keep = (figures | undated | (valuation >= origin)) & ~(undated & (origin == PRIOR))
    months = np.unique(valuation[keep & ~undated & (filled | figures)])
    if not len(months):
        # Of two lists of premium by origin, the one that reaches a later origin is the newer.
        return valuation, stated_date(table) or int(origin.max()), keep & undated
    dated = int(months[-1])
    ages = (valuation - origin)[keep & filled]
    newest = origin[keep & filled] == origin[keep & filled].max(initial=PRIOR)
    square = len(months) > 1 and not newest.all() and ages[newest].max() == ages.max()
    if figures.any() and (square or not incremental):
        written = valuation[keep & filled][newest].min(initial=dated)
        # A nil newest year is a year, unless every amount to date has fallen to nil with it.
        dated = int(max(valuation[figures].max(), written if incremental else PRIOR))
        if dated < months[-1] and (context.as_of is None or context.as_of > dated):
            message = f"Cells after {month_end(dated)} are all zero, so were taken as blank."
            context.note("zeros_as_blank", message, severity="warning")
    if (
        square
        and context.as_of is None
        and len(np.unique(origin[figures & (valuation == dated)])) == 1
    ):
        _note_square(table, origin[keep & filled], valuation[keep & filled], dated)
    keep &= (valuation <= dated) | (~filled & ~figures & context.rolls_forward & (not incremental))
    if not time.exact:
        previous = int(months[months < dated].max(initial=dated - 12))
        true = last_diagonal(table, dated, previous)
        valuation, dated = np.where(valuation == dated, true, valuation), true
    return valuation, dated, keep


def _note_square(table: Table, origin: Ints, valuation: Ints, dated: int) -> None:
    diagonal = int(valuation[origin == origin.max()].min())
    if diagonal < dated and len(np.unique(origin)) > 2:
        message = (
            f"Every origin runs to the same age, so the data is dated {month_end(dated)}. If the "
            f"lower half is projected or hindsight, give --as-of {month_end(diagonal)}."
        )
        table.context.note("square_triangle", message, severity="warning")


def known_rows(
    table: Table, origin: Ints, valuation: Ints, keep: Bools, transactions: bool
) -> tuple[Table, Ints, Ints]:
    """The rows to keep that are known at the valuation date, with their origins and valuations."""
    as_of = table.context.as_of
    later = ~keep if transactions else np.zeros(len(keep), bool)
    if as_of is not None:
        later |= (valuation > as_of) | (origin > as_of)
    prior = ~keep & ~later & (origin == PRIOR)
    table = without(table, later, LATER, harmless=True)
    table = without(table, prior[~later], "a Prior row with no dates", harmless=True)
    table = without(table, ~keep[~later & ~prior], "placeholders outside the triangle")
    keep = keep & ~later
    return table, origin[keep], valuation[keep]


def check_order(table: Table, origin: Ints, valuation: Ints) -> None:
    """Refuse an amount with no date, one before its origin, and an age that its dates belie."""
    role, undated = table.time_role, valuation == UNDATED
    if role is None and undated.all():
        return
    for name, column in table.amounts.items():
        if name not in VOLUMES and undated.any() and (bad := undated & has_figure(column)).any():
            heading = quote(table.keys[role or "origin"].heading)
            raise table.context.refusal(
                f"{heading} is blank. Fill it in, or remove the row.", table.rows[bad.argmax()]
            )
    if (early := ~undated & (valuation < origin)).any():
        at, labels = int(early.argmax()), table.keys["origin"]
        raise table.context.refusal(
            f"an amount at {month_end(int(valuation[at]))} comes before its origin, "
            f"{quote(labels.texts[labels.codes[at]])}. Correct one of the two dates.",
            table.rows[at],
        )
    if role == "valuation_date" and "age_months" in table.keys:
        labels = table.keys["age_months"]
        given = labels.spread([age_number(text) for text in labels.texts], float)
        actual = valuation - origin + 1
        if (bad := (np.abs(given - actual) > 0) & (origin != PRIOR) & ~undated).any():
            at = int(bad.argmax())
            raise table.context.refusal(
                f"{quote(labels.heading)} is {given[at]:g}, but the dates make it {actual[at]}. "
                'Correct the row, or set data.columns.age_months = "" to go by the dates.',
                table.rows[at],
            )
