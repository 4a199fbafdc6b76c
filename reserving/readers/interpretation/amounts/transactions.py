"""Signs that the rows of a table of transactions cannot simply be added up."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from reserving.core.periods import month_end
from reserving.readers.base.context import listing, quote
from reserving.readers.base.sheets import Labels
from reserving.readers.interpretation.table import Table
from reserving.readers.values.dates import Calendar, parse_label
from reserving.readers.values.vocabulary import words

DESCRIBES_ROWS = re.compile(
    r"\b(type|code|category|kind|status|currency|ccy|transaction|dr cr|d c|debit credit)$"
)
"""Headings of the unused columns that are looked at."""
_RESERVE = re.compile(r"\b(reserves?|res|rsv|outstanding|o ?s|estimate)\b")
_VOID = re.compile(r"\b(void(ed)?|cancell?ed|stopped)\b")
_DEBIT_AND_CREDIT = re.compile(r"c d|cr d[rb]|credit debit")
_QUIET_DAYS = 4
"""A weekend with a holiday."""


def check_kinds(table: Table, unnamed: bool) -> None:
    """Reserves among payments, several currencies, and cancelled payments.

    `unnamed` says that the amounts' own heading does not give their measure.
    """
    context, columns = table.context, table.context.settings.columns
    untyped = unnamed and "measure" not in table.keys and columns.measure is None
    for labels in table.others:
        heading, kinds = quote(labels.heading), list(filter(None, labels.texts))
        if len({kind.casefold() for kind in kinds}) < 2:
            continue
        if re.search("currency|ccy", words(labels.heading)) and columns.segment is None:
            raise context.refusal(
                f"{heading} has {listing(kinds, 4)}, which cannot be added up. Put it in "
                "data.columns.segment or, if the amounts are converted, list the other columns "
                "of a segment there ([] for none)."
            )
        if untyped and (code := _first(labels, _RESERVE)) is not None:
            raise context.refusal(
                f"{quote(labels.texts[code])} under {heading} looks like a reserve among the "
                'payments. Name the column in data.columns.measure, or set that to "" to add up '
                "every row.",
                table.rows[labels.first(code)],
            )
        if _DEBIT_AND_CREDIT.fullmatch(" ".join(sorted(map(words, kinds)))):
            message = (
                f"{heading} marks debits and credits, but each amount was added with the sign that "
                "it has. If credits are written as positive, give them a minus sign."
            )
            context.note("signs_unread", message, severity="warning")
        if (code := _first(labels, _VOID)) is not None:
            message = f"Rows marked {quote(labels.texts[code])} under {heading} were added up too."
            context.note("void_rows_counted", message, table.rows[labels.first(code)], "warning")


def _first(labels: Labels, pattern: re.Pattern[str]) -> int | None:
    return next((at for at, text in enumerate(labels.texts) if pattern.search(words(text))), None)


def unusual_silence(table: Table, calendar: Calendar, dated: int) -> int:
    """How many days early the transactions stop in their last month, if they never paused so."""
    context, labels = table.context, table.keys.get("transaction_date")
    if not labels or context.settings.valuation_date or (context.as_of or dated) < dated:
        return 0
    periods = filter(None, (parse_label(text, calendar.day_first) for text in labels.texts))
    days: Sequence[int] = sorted(
        month_end(p.month - 1).toordinal() + p.day
        for p in periods
        if p.day and p.month > dated - 24
    )
    silence = month_end(dated).toordinal() - days[-1] if len(days) > 1 else 0
    return silence if silence > np.diff(days).max(initial=_QUIET_DAYS) else 0
