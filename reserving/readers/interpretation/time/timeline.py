"""When each row of a table is: its origin and its valuation, as months."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reserving.core.arrays import Ints
from reserving.core.periods import month_end, month_number
from reserving.readers.base.context import PRIOR, UNDATED, listing, quote
from reserving.readers.base.sheets import Labels
from reserving.readers.interpretation.table import Table
from reserving.readers.interpretation.time.counted_origins import count_origins, holds_amount
from reserving.readers.values.ages import age_number, grain_of, read_ages, spans_as_ages
from reserving.readers.values.dates import Calendar, Period, date_in
from reserving.readers.values.vocabulary import DEVELOPING, is_prior

_AS_OF = re.compile(
    r"(?i:\bas (of|at)\b|valu(ed|ation)|evaluated|\bstand\b|stichtag|arr[eê]t[eé]|\bcierre\b)"
    r"|\b(au|al|zum) \d"
)
_NEAR_MONTH_END = 25
"""Books that close on the last working day or the last Friday close on this day or later."""


@dataclass(frozen=True)
class Timeline:
    """Each row's origin and valuation.

    `origin_months` is 0 unless the labels or the settings give it.
    `by_claim` says that rows are single claims or payments, to be added up. `exact` says that
    the valuations were given as dates, not worked out from years or ages.
    """

    origin: Ints
    valuation: Ints
    origin_months: int
    by_claim: bool
    exact: bool
    calendar: Calendar


def read_timeline(table: Table) -> Timeline:
    """The origin and valuation of each row of a table."""
    role = table.time_role
    dates = [table.keys[key] for key in ("origin", role or "", "close_date") if key in table.keys]
    calendar = Calendar(dates, table.rows, table.context)
    if counted := count_origins(table, calendar, lambda: stated_date(table)):
        origin, origin_months, by_claim = counted.origin, counted.months, table.claim is not None
        if counted.valuation is not None:
            return Timeline(origin, counted.valuation, origin_months, by_claim, False, calendar)
    else:
        origin, origin_months, by_claim = _origins(table, calendar)
    if role is None:
        valuation = np.full(len(origin), _only_date(table))
        return Timeline(origin, valuation, origin_months, by_claim, True, calendar)
    dated = table.keys[role].spread([text != "" for text in table.keys[role].texts], bool)
    labels, rows, origins = table.keys[role].where(dated), table.rows[dated], origin[dated]
    valuation = np.full(len(origin), UNDATED, np.int32)
    numbers = sum(
        age_number(text) is not None for text in spans_as_ages(labels.texts) or labels.texts
    )
    exact = False
    if role in ("age_months", "lag") or (role == "development" and numbers > len(labels.texts) / 2):
        real = origins != PRIOR
        if not real.all():
            message = "The Prior row has ages but no dates, so it was left out."
            table.context.note("prior_row_skipped", message, rows[real.argmin()], "warning")
        if real.any():
            grain = origin_months or grain_of(np.unique(origins[real]))
            ages = read_ages(
                role,
                labels.where(real),
                origins[real],
                grain,
                rows[real],
                table.context,
                lambda: holds_amount(table)[dated][real],
            )
            valuation[np.flatnonzero(dated)[real]] = origins[real] + ages - 1
    elif labels.texts:
        periods = calendar.periods(labels, rows)
        exact = all(period.months != 12 for period in periods)
        if role == "transaction_date":
            valuation[dated] = labels.spread(
                [p.month + max(p.months, 1) - 1 for p in periods], np.int32
            )
        else:
            valuation[dated] = _valuations(table, labels, periods, origins, rows)
    return Timeline(origin, valuation, origin_months, by_claim, exact, calendar)


def _origins(table: Table, calendar: Calendar) -> tuple[Ints, int, bool]:
    context, settings = table.context, table.context.settings
    real = table.keys["origin"].spread([not is_prior(t) for t in table.keys["origin"].texts], bool)
    labels, rows = table.keys["origin"].where(real), table.rows[real]
    periods = calendar.periods(labels, rows)
    lengths = {period.months for period in periods} - {0}
    starts = np.array([period.month for period in periods], np.int64)
    at_starts = all(period.day <= 1 for period in periods)
    at_ends = bool(periods) and all(period.ends_month for period in periods)
    by_claim = (
        table.claim is not None
        or table.time_role == "transaction_date"
        or not (at_starts or at_ends)
    )
    months = settings.origin_months or (max(lengths) if lengths else 12 * by_claim)
    if any(n > months if by_claim else n != months for n in lengths):
        odd = next(code for code, p in enumerate(periods) if p.months not in (0, months))
        raise context.refusal(
            f"{quote(labels.texts[odd])} is not an origin of {months} months. Give a table's "
            "origins one length, and check data.origin_months.",
            rows[labels.first(odd)],
        )
    if lengths and (other := [code for code, p in enumerate(periods) if not p.months]):
        raise context.refusal(
            f"{quote(labels.texts[other[0]])} is not written like the other origins. Correct it.",
            rows[labels.first(other[0])],
        )
    if by_claim:
        starts -= (starts - (settings.year_end_month or 0)) % months
    elif at_ends or (not any(p.day for p in periods) and _are_last_months(starts, months, table)):
        length = months or grain_of(starts)
        starts -= length - 1
        message = f"{quote(labels.heading)} was read as the ends of {length}-month origins."
        context.note("origins_inferred", message)
    origin: Any = np.full(len(real), PRIOR, np.int32)
    origin[real] = labels.spread(starts, np.int32)
    return origin, months, by_claim


def _are_last_months(starts: Ints, months: int, table: Table) -> bool:
    """Whether origins are named by their last month, as the quarters Mar-07 and Jun-07 are."""
    length = months or grain_of(starts)
    end = table.context.settings.year_end_month or 12
    return len(starts) > 1 and length > 1 and not ((starts + 1 - end) % length).any()


def _valuations(
    table: Table, labels: Labels, periods: Sequence[Period], origins: Ints, rows: Ints
) -> Ints:
    context, settings = table.context, table.context.settings
    for code, period in enumerate(periods):
        if 1 < period.day < _NEAR_MONTH_END and settings.cumulative is not False:
            raise context.refusal(
                f"{quote(labels.texts[code])} is not a month-end. Correct it or, if the rows are "
                "payments, name the column in data.columns.transaction_date.",
                rows[labels.first(code)],
            )
    early = [
        t for t, p in zip(labels.texts, periods, strict=True) if p.day > 1 and not p.ends_month
    ]
    if early:
        context.note("dates_inferred", f"Read as the end of the month: {listing(early, 3)}.")
    last = np.array([period.month + max(period.months, 1) - 1 for period in periods])
    if any(period.months or period.day > 1 for period in periods):
        return np.asarray(labels.spread(last))
    month = labels.spread(last)
    real = origins != PRIOR
    step = settings.development_months or (grain_of(last) if len(last) > 1 else 0)
    meaning = settings.valuation_labels or _label_meaning(
        table, (month - origins)[real], step, all(period.day for period in periods)
    )
    if meaning == "period_start" and not step:
        step = settings.origin_months or grain_of(np.unique(origins[real]))
    shift = {"month": 0, "period_start": step - 1, "next_day": -1}[meaning]
    context.note(
        "dates_inferred",
        f"{quote(labels.texts[0])} was read as valued at {month_end(int(last[0]) + shift)}. "
        "If not, set data.valuation_labels.",
    )
    return np.asarray(month + shift)


def _label_meaning(table: Table, elapsed: Ints, step: int, are_days: bool) -> str:
    """Whether 2007-10-01 means October, the quarter that it starts, or the night before."""
    if step == 1 or (elapsed % (step or 3)).any():
        return "month"
    if step and not elapsed.all():
        return "period_start"
    if are_days and elapsed.all():
        return "next_day"
    raise table.context.refusal(
        "each valuation is the first month of a period, so it could mean that month or the whole "
        'period. Set data.valuation_labels to "month" or "period_start", or give month-end dates.'
    )


def _only_date(table: Table) -> int:
    """The valuation of a table that has no column for it."""
    if not set(DEVELOPING) & set(table.amounts):
        return UNDATED
    month = stated_date(table)
    if month is None:
        raise table.context.refusal(
            "nothing says when the amounts were valued. Add a valuation_date or age_months column, "
            "name one in data.columns, or give the date in data.valuation_date."
        )
    return month


def stated_date(table: Table) -> int | None:
    """The month that the settings, a title, the sheet's name or the file's name gives."""
    context = table.context
    if context.settings.valuation_date:
        return month_number(context.settings.valuation_date)
    for caption in [*_as_of_titles(table), *table.captions[-2:]]:
        if period := date_in(caption):
            message = f"Taken as valued at {month_end(period.month)}, from {quote(caption)}."
            context.note("dates_inferred", message)
            return period.month
    return None


def _as_of_titles(table: Table) -> list[str]:
    """The titles that say when the data was valued. Others may say when it was printed."""
    return [title for title in table.titles if _AS_OF.search(title)]


def last_diagonal(table: Table, dated: int, previous: int) -> int:
    """The true date of a last diagonal that is labelled with a year or an age, yet stops short."""
    context, stated = table.context, table.context.settings.valuation_date
    if stated is None:
        _check_captions(table, dated, previous)
        return dated
    if month_number(stated) <= previous:
        raise context.refusal(
            f"data.valuation_date is {stated}, but the last diagonal is after "
            f"{month_end(previous)}. Correct it, or set it for one file under [data.files]."
        )
    if month_number(stated) < dated:
        context.note("dates_inferred", f"The last diagonal was taken as valued at {stated}.")
    return min(dated, month_number(stated))


def _check_captions(table: Table, dated: int, previous: int) -> None:
    """Refuse a table whose name or title gives a date inside its last period."""
    context, as_of_titles = table.context, _as_of_titles(table)
    for caption in table.captions:
        if not (period := date_in(caption)):
            continue
        clash = f"{quote(caption)} gives {month_end(period.month)}, but by its labels the last "
        clash += f"diagonal is at {month_end(dated)}."
        if period.month < dated and (period.month > previous or caption in as_of_titles):
            raise context.refusal(
                f"{clash} Give that diagonal's date in data.valuation_date or, if all diagonals "
                "are short, head the columns with their true ages, such as 9, 21, 33."
            )
        if period.month > dated and caption in as_of_titles:
            message = f"{clash} Check the ages and, for fiscal years, data.year_end_month."
            context.note("dates_inferred", message, severity="warning")
