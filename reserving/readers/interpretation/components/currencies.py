"""Transactions in several currencies, which are never added up unasked."""

from __future__ import annotations

import numpy as np
import pandas as pd

from reserving.readers.base.context import listing, quote
from reserving.readers.base.sheets import categories, combinations
from reserving.readers.interpretation.table import Table


def one_currency_a_segment(
    table: Table, segment: pd.Categorical, currency: pd.Categorical
) -> pd.Categorical:
    """Each transaction's currency, unless a segment has several and nothing says what to do.

    With `data.components` each currency is a triangle of its own. Without it, a list in
    `data.columns.segment` that leaves the currency out says that the amounts are converted.
    """
    context = table.context
    if context.settings.components or len(currency.categories) < 2:
        return currency
    _, firsts = combinations([segment.codes, currency.codes])
    named = firsts[currency.codes[firsts] >= 0]
    if not pd.Series(segment.codes[named]).duplicated().any():
        return currency
    mixed = f"{quote(table.keys['currency'].heading)} has {listing(currency.categories, 4)}"
    converted = 'If the amounts are already in one currency, set data.columns.currency = "".'
    if context.settings.columns.segment is None:
        raise context.refusal(
            f"{mixed}, which cannot be added up. To give each currency its own triangle, set "
            f"data.components = true. {converted}"
        )
    message = (
        f"{mixed}. They were added up as they stand, since data.columns.segment leaves that column "
        f"out. To keep them apart, list it there. {converted}"
    )
    context.note("currencies_added", message, severity="warning")
    return categories(np.zeros(len(currency), np.int8), [None])
