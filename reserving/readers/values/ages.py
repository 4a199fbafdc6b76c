"""Development given as a number: months, years, or a count of periods from 0 or 1."""

from __future__ import annotations

import functools
import itertools
import re
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from reserving.core.arrays import Bools, Ints
from reserving.readers.base import limits
from reserving.readers.base.context import Context, quote
from reserving.readers.base.sheets import Labels
from reserving.readers.values.counting import is_relative
from reserving.readers.values.dates import is_period
from reserving.readers.values.languages import in_english

_AGE = re.compile(
    r"(?:(?:dev(?:elopment)?|lag|age|year|yr|period|months?|quarter|qtr|report|d[yqm]|[ae]j"
    r"|[dmqvxy])[ _.]*){0,2}"
    r"(\d{1,4}(?:[.,]\d+)?(?:e[+-]?\d\d?)?)[ -]*(m|mo|mos|mths?|months?|y|yrs?|years?)?\.?",
    re.IGNORECASE,
)
_COUNTING = "zero|one|two|three|four|five|six|seven|eight|nine|ten"
_YEARS_LATER = re.compile(
    rf"(?ai)(?:at )?(?:the )?end of (?:the )?(?:[a-z]+ )?year|(\d\d?|{_COUNTING}) years? later"
)
_ORDINALS = "first|second|third|fourth|fifth|sixth|seventh|eighth|ninth|tenth"
_ORDINAL = re.compile(
    rf"(?i)(?:(\d{{1,3}})(?:st|nd|rd|th|\.|[eè]re|er|[eè]me|e|\.?[º°ªoa])|({_ORDINALS}))"
    r"(?: (?:development )?(?:report|evaluation|valuation|year|quarter|month|period))?"
)
_AFTER_ORIGIN = re.compile(r"(?i)(?:[nt]|ay) ?\+ ?(\d{1,3})")
_SPAN = re.compile(r"(?i)(\d{1,3}) ?(?:-|\u2013|to|à|a|bis) ?(\d{1,3})( ?[^\W\d]+\.?)?")
GRAINS = (12, 6, 3, 1)
_UNITS = (
    (6, r"half"),
    (3, r"q(ua)?r?te?r|^[ad]?q ?\d"),
    (12, r"year|yr|^dy|\dy$"),
    (1, r"month|mth|mos\b|\d ?mo?$"),
)


@functools.lru_cache(maxsize=1 << 14)
def age_number(text: str) -> float | None:
    """The number in an age or a lag, such as `12 months`, `Dev 3` or `2nd report`."""
    text = in_english(text)
    if ordinal := _ORDINAL.fullmatch(text):
        return float(ordinal[1] or _ORDINALS.split("|").index(ordinal[2].lower()) + 1)
    if after := _AFTER_ORIGIN.fullmatch(text):
        return float(after[1])
    if later := _YEARS_LATER.fullmatch(text):
        word = (later[1] or "zero").lower()
        return float(word) if word.isdigit() else _COUNTING.split("|").index(word)
    found = None if is_period(text) else _AGE.fullmatch(text)
    number = float(found[1].replace(",", ".")) if found else None
    return number if number is not None and number <= limits.AGE_MONTHS else None


def spans_as_ages(texts: Sequence[str]) -> list[str] | None:
    """`0-12, 12-24` or `1-12, 13-24` as the ages at which they end, or None for other labels.

    The spans must start with the origin: `12-24, 24-36` are the headings of link ratios.
    """
    found = [span for text in texts if (span := _SPAN.fullmatch(text))]
    spans = sorted({(int(span[1]), int(span[2])) for span in found})
    if len(found) < len(texts) or len(spans) < 2 or any(a >= b for a, b in spans):
        return None
    gaps = {after[0] - before[1] for before, after in itertools.pairwise(spans)}
    start, from_start = spans[0][0], len({first for first, _ in spans}) == 1
    if (start, gaps) not in ((0, {0}), (0, {1}), (1, {1})) and not (from_start and start == 0):
        return None
    short = start == 0 and gaps == {1} and spans[0][1] % 3 == 2
    return [f"{int(span[2]) + short}{span[3] or ''}" for span in found]


def period_named(text: str) -> int | None:
    """The months in the period that a heading such as `Accident quarter` speaks of."""
    text = in_english(text).lower()
    return next((months for months, pattern in _UNITS if re.search(pattern, text)), None)


def grain_of(months: Ints) -> int:
    """The longest period that these months are whole numbers of apart."""
    gap = int(np.gcd.reduce(np.append(months - months[:1], 12)))
    return gap if gap in GRAINS else 1


def read_ages(
    role: str,
    labels: Labels,
    origins: Ints,
    origin_months: int,
    rows: Ints,
    context: Context,
    held: Callable[[], Bools],
) -> Ints:
    """Each row's age in months. `held` gives the rows that have an amount other than zero."""
    texts = spans_as_ages(labels.texts) or labels.texts
    if any(_AFTER_ORIGIN.fullmatch(text) for text in texts):
        texts = ["0" if is_relative(text) else text for text in texts]
    parsed = [age_number(text) for text in texts]
    if None in parsed:
        code = parsed.index(None)
        raise context.refusal(
            f"{quote(labels.texts[code])} under {quote(labels.heading)} is not an age of 1 to "
            f"{limits.AGE_MONTHS:,} months, nor a lag. Correct it.",
            rows[labels.first(code)],
        )
    numbers = np.array(parsed)
    said = [in_english(text).lower() for text in (labels.heading, texts[0])]
    unit = next((u for u, pattern in _UNITS if any(re.search(pattern, s) for s in said)), None)
    distinct = np.unique(numbers)
    step = np.diff(distinct).min() if len(distinct) > 1 else distinct[0]
    in_quarters = len(distinct) > 1 and (np.diff(distinct) == 4).all()
    spaced = (step >= 3 and role != "lag" and not in_quarters) or step in (3, 6, 12)
    if role == "age_months" or unit == 1 or spaced:
        ages = numbers + (context.settings.first_lag == 0) * max(step, 1)
        if role != "age_months":
            context.note("ages_inferred", f"{quote(labels.heading)} was read as months.")
    elif (numbers % 1).any():
        ages = numbers * 12
        context.note("ages_inferred", f"{quote(labels.heading)} was read as years.")
    else:
        year_ends = in_quarters and distinct[0] == 4 and context.settings.first_lag is None
        first = 1 if year_ends else _first_lag(distinct[0], labels, context)
        unit = unit or _lag_length(labels, numbers, origins, origin_months, context, held)
        ages = (numbers - first) * unit + (context.settings.first_age_months or unit)
        context.note(
            "ages_inferred",
            f"{quote(labels.heading)} was read as periods of {unit} months counted from {first}. "
            "If not, set data.development_months and data.first_lag.",
        )
    wrong = (ages < 1) | (ages > limits.AGE_MONTHS) | (np.abs(ages - ages.round()) > 0.05)
    if wrong.any():
        code = int(wrong.argmax())
        fix = "If 0 is the first period, set data.first_lag = 0." if not ages[code] else ""
        raise context.refusal(
            f"{quote(labels.texts[code])} under {quote(labels.heading)} is not an age of 1 to "
            f"{limits.AGE_MONTHS:,} whole months from the origin's start. {fix or 'Correct it.'}",
            rows[labels.first(code)],
        )
    return np.asarray(labels.spread(ages.round(), np.int32))


def _first_lag(lowest: float, labels: Labels, context: Context) -> int:
    if context.settings.first_lag is not None:
        return context.settings.first_lag
    if lowest > 1:
        raise context.refusal(
            f"{quote(labels.heading)} starts at {lowest:g}, so it could count from 0 or from 1. "
            "Set data.first_lag, or name the column in data.columns.age_months if it is months."
        )
    return int(lowest)


def _lag_length(
    labels: Labels,
    numbers: np.ndarray,
    origins: Ints,
    origin_months: int,
    context: Context,
    held: Callable[[], Bools],
) -> int:
    """The months in one lag, from how many lags younger each origin is than the one before.

    `data.development_months` decides, unless an even staircase shows shorter lags. It then asks
    for them to be rolled up.
    """

    def drops_among(rows: Bools | slice) -> np.ndarray:
        last = pd.Series(labels.spread(numbers)[rows]).groupby(origins[rows]).max()
        return np.asarray(-np.diff(last.to_numpy()) / (np.diff(last.index) / origin_months))

    drops = drops_among(slice(None))
    if stated := context.settings.development_months:
        is_even = len(drops) > 1 and drops.min() == drops.max() > 0
        shown = origin_months / drops[0] if is_even else stated
        return int(shown) if shown in GRAINS and shown < stated else stated
    if not (drops > 0).any():
        # Zeros may fill out a triangle. Only an even staircase of amounts is taken to show that.
        drops = drops_among(held())
        is_even = len(drops) > 1 and drops.min() == drops.max() > 0
        if not is_even or origin_months / drops[0] not in GRAINS:
            return origin_months
    drops = drops[(drops > 0).argmax() :]
    lags = float(np.sort(drops[drops >= 0])[(np.count_nonzero(drops >= 0) - 1) // 2])
    if lags and origin_months / lags in GRAINS:
        return int(origin_months / lags)
    raise context.refusal(
        f"the length of a period under {quote(labels.heading)} cannot be told from the shape of "
        "the triangle. Set data.development_months to 12, 6, 3 or 1."
    )
