"""Dates and periods as people spell them."""

from __future__ import annotations

import calendar
import functools
import re
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from reserving.core.arrays import Ints
from reserving.core.periods import month_number
from reserving.readers.base import limits
from reserving.readers.base.context import Context, quote
from reserving.readers.base.sheets import Labels
from reserving.readers.values.languages import in_english, month_named, without_accents

_MONTHS = "january february march april may june july august september october november december"
_PREFIX = re.compile(
    r"^(?:(?:accident|policy|underwriting|report|calendar) (?:year|quarter)|as (?:of|at)|[apurc]y"
    r"|(?:year|au|al|zum|uwy)(?= \d)"
    r"|(?:ye(?:ar[ -]end)?|@|at|x(?=\d{4}))(?= ?\d))[ :_-]*"
)
_TIME = re.compile(r"[t ]\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([ap]m|z|utc|[+-]\d\d:?\d\d)?$")
_NUMERIC_DATE = re.compile(r"(\d{1,2})[-/. ]+(\d{1,2})[-/. ]+(\d{4}|\d\d)")
_DAY = r"(\d{1,2}[/.]\d{1,2}[/.]\d{2,4}|\d{4}-\d\d-\d\d)"
_DATE_RANGE = re.compile(rf"{_DAY} ?(?:-|\u2013|to) ?{_DAY}")
_SPLIT_YEAR = re.compile(r"(?:fy ?)?(\d{4}) ?[-/] ?(\d{4}|\d\d)")
_SERIAL_ZERO = date(1899, 12, 30)
_SERIAL = re.compile(r"[1-7]\d{4}(\.\d+(e0)?)?")
_DAYS_TO_1904 = 1462
_NUMBERED_PART = re.compile(r"((?:19|20)\d\d)[-/. _]?0?([1-4])(?:e0)?")
_PART_NAMES = (
    (r"(?<=\d)(?:st|nd|rd|th|er|eme|e|\.?[º°o]|\.)(?= ?(?:quarter|half|q\b|hj))", ""),
    (r" ?(?<![a-z])(?:quarter|qtr|trim|t)(?![a-z])\.? ?", "q"),
    (r" ?(?<![a-z])(?:half year|half|sem|hj|hy|s)(?![a-z])\.? ?", "h"),
)
"""Other names for quarters and half-years, as in `2023T4`, `S1 2023` and `1st quarter 2023`."""


class Period(NamedTuple):
    """`months` is 12, 6 or 3 where the label says so, else 0. `day` is 0 unless it is a date."""

    month: int
    months: int = 0
    day: int = 0
    fiscal: bool = False

    @property
    def ends_month(self) -> bool:
        year, month = divmod(self.month, 12)
        return self.day == calendar.monthrange(1970 + year, month + 1)[1]


@functools.lru_cache(maxsize=1 << 16)
def parse_label(text: str, day_first: bool = False) -> Period | None:
    """The period or day that a label names, taking years as calendar years."""
    if len(text) > 40:
        return None
    text = _TIME.sub("", _PREFIX.sub("", without_accents(in_english(text)).strip("'* ")))
    if re.search("[a-z]", text):
        for pattern, letter in _PART_NAMES:
            text = re.sub(pattern, letter, text)
    try:
        period = _parse(text.removeprefix("fy").strip(), day_first, text.startswith("fy"))
    except (ValueError, OverflowError):
        return None
    return period if period and 1970 + period.month // 12 in limits.YEARS else None


def in_1900_system(text: str) -> str:
    """A serial date that counts from 1904, as one that counts from 1900. Other text is kept."""
    return str(int(float(text)) + _DAYS_TO_1904) if _SERIAL.fullmatch(text) else text


def is_period(text: str) -> bool:
    """Whether a label is a date or a period, with the day and month in either order."""
    return bool(parse_label(text) or parse_label(text, True))


def _parse(text: str, day_first: bool, fiscal: bool) -> Period | None:
    if re.fullmatch(r"\d[,. ]\d{3}(\.0+)?", text):
        text = text[0] + text[2:5]
    elif re.fullmatch(r"\d+\.0+|\d+(\.\d+)?e[+-]?\d{1,2}|\d{5}\.\d+", text):
        if float(text) % 1 and float(text) < 10_000:
            return None
        text = str(int(float(text)))
    if re.fullmatch(r"\d{4}", text) or (fiscal and re.fullmatch(r"\d\d", text)):
        return Period(_month(text, 1), 12, fiscal=fiscal)
    if re.fullmatch(r"[1-7]\d{4}", text):
        return _day(_SERIAL_ZERO + timedelta(int(text)))
    for pattern in (
        r"(?P<year>\d{4}|\d\d)[-/ _]*(?P<kind>[qh])(?P<number>[1-4])",
        r"(?P<year>\d{4})[-/ _]+(?P<number>[1-4])(?P<kind>[qh])",
        r"(?P<kind>[qh])(?P<number>[1-4])[-/ _']*(?P<year>\d{4}|\d\d)",
        r"(?P<number>[1-4])(?P<kind>[qh])[-/ _']*(?P<year>\d{4}|\d\d)",
    ):
        if part := re.fullmatch(pattern, text):
            months = 3 if part["kind"] == "q" else 6
            first = _month(part["year"], (int(part["number"]) - 1) * months + 1)
            return Period(first, months, fiscal=fiscal)
    if (split := _split_year(text)) and (fiscal or int(text[-2:]) not in range(1, 13)):
        return split
    if found := re.fullmatch(r"(\d{4})(?:[-/m ](\d{1,2})|\.?(\d\d))", text):
        return Period(_month(found[1], int(found[2] or found[3])))
    if found := re.fullmatch(r"(\d{1,2})[-/.](\d{4})", text):
        return Period(_month(found[2], int(found[1])))
    if found := re.fullmatch(r"(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})|(\d{4})(\d\d)(\d\d)", text):
        return _day(date(*(int(part) for part in found.groups() if part)))
    if found := _NUMERIC_DATE.fullmatch(text):
        day, month = (found[1], found[2]) if day_first else (found[2], found[1])
        return _day(date(_year(found[3]), int(month), int(day)))
    if found := _DATE_RANGE.fullmatch(text):
        return _range_start(*(parse_label(day, day_first) for day in found.groups()))
    return _split_year(text) or _with_month_name(text)


def _range_start(first: Period | None, last: Period | None) -> Period | None:
    """7/1/2020-6/30/2021, or -7/1/2021, is the origin that starts on its first day."""
    if not (first and last and first.day == 1 and (last.ends_month or last.day == 1)):
        return None
    return first if last.month + last.ends_month - first.month in (3, 6, 12) else None


def _with_month_name(text: str) -> Period | None:
    parts = re.findall(r"[a-z]+|\d+", re.sub(r"(?<=\d)(st|nd|rd|th|er)\b|\bdel?\b", "", text))
    numbers = [part for part in parts if part.isdigit()]
    words = [part for part in parts if not part.isdigit()]
    if len(words) != 1 or len(words[0]) < 3 or len(numbers) not in (1, 2):
        return None
    month = next((n for n, name in enumerate(_MONTHS.split(), 1) if name.startswith(words[0])), 0)
    month = month or month_named(words[0])
    year, *day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    if len(year) not in (2, 4):
        return None
    return _day(date(_year(year), month, int(day[0]))) if day else Period(_month(year, month))


def _split_year(text: str) -> Period | None:
    """2019/20. `day` of -1 marks a year that is known to be named by its start."""
    found = _SPLIT_YEAR.fullmatch(text.lower())
    if found and str(int(found[1]) + 1).endswith(found[2]):
        return Period(_month(found[1], 1), 12, -1, fiscal=True)
    return None


def _are_quarters(texts: Sequence[str]) -> bool:
    """20074 and 2007.4 are quarters. 2007-04 is one only if 2007-03 and 2008-01 lie either side."""
    if not all(re.fullmatch(r"(19|20)\d\d[-/.]?0?[1-4]", text) for text in texts):
        return False
    found = {(int(text[:4]), int(text[-1])) for text in texts}
    turns = any({(year, 3), (year, 4), (year + 1, 1)} <= found for year, _ in found)
    return turns or all(re.fullmatch(r"\d{4}\.?\d", text) for text in texts)


def _numbered_part(labels: Labels) -> str | None:
    """`H` or `Q` if labels such as 2022-02 number the halves or the quarters of a year.

    The heading may say so. Otherwise the numbers must start again after 2, or after 4.
    """
    found = [_NUMBERED_PART.fullmatch(text) for text in labels.texts if text[:1].isdigit()]
    periods = {(int(number[1]), int(number[2])) for number in found if number}
    if not periods or None in found:
        return None
    heading, numbers = in_english(labels.heading).lower(), {number for _, number in periods}
    says_quarter = re.search(r"q(ua)?r?te?r|\b[acu]q\b", heading)
    if says_quarter:
        return "Q" if 2 in numbers or {3, 4} <= numbers else None
    turns = any({(year, 2), (year + 1, 1)} <= periods for year, _ in periods)
    if max(numbers) <= 2 and (turns or re.search(r"half|semest|\bhy\b", heading)):
        return None if "month" in heading else "H"
    turns = any({(year, 3), (year, 4), (year + 1, 1)} <= periods for year, _ in periods)
    return "Q" if turns else None


def _year(text: str) -> int:
    return int(text) if len(text) == 4 else int(text) + (1900 if int(text) >= 60 else 2000)


def _month(year: str, month: int) -> int:
    return month_number(date(_year(year), month, 1))


def _day(day: date) -> Period:
    return Period(month_number(day), 0, day.day)


class Calendar:
    """Reads the date columns of one table, which share an order of day and month."""

    def __init__(self, columns: Iterable[Labels], rows: Ints, context: Context) -> None:
        self.rows, self.context = rows, context
        order, columns = context.settings.date_order, list(columns)
        self.numbered_part = next(filter(None, map(_numbered_part, columns)), None)
        self.day_first = order == "day_first" if order else self._infer_order(columns)

    def periods(self, labels: Labels, rows: Ints) -> list[Period]:
        """A period for each of the column's texts."""
        texts = labels.texts
        if self.context.settings.date_system == 1904:
            texts = [in_1900_system(text) for text in texts]
        periods = self._by_column(labels) or [parse_label(t, self.day_first) for t in texts]
        fiscal = bool(re.search(r"fiscal|\bfy\b", labels.heading, re.IGNORECASE))
        for code, period in enumerate(periods):
            if period is None:
                text = labels.texts[code]
                raise self.context.refusal(
                    f"{quote(text) if text else 'a blank'} under {quote(labels.heading)} is not a "
                    f"date or a period from {limits.YEARS[0]} to {limits.YEARS[-1]}. Write it like "
                    "2007, 2007Q4 or 2007-12-31.",
                    rows[labels.first(code)],
                )
        return [self._fiscal(period, fiscal, labels) for period in periods if period]

    def _by_column(self, labels: Labels) -> Sequence[Period | None]:
        """Spellings that only a whole column gives away: 2011-12 as a year, 20074 as a quarter."""
        texts = labels.texts
        if len(texts) > 1 and all(split := [_split_year(text) for text in texts]):
            return split
        found = [number for text in texts if (number := _NUMBERED_PART.fullmatch(text))]
        is_monthly = "month" in in_english(labels.heading).lower()
        part = _numbered_part(labels) or (None if is_monthly else self.numbered_part)
        if not found or len(found) < len(texts):
            return []
        if part != "H" or any(number[2] > "2" for number in found):
            part = "Q" if part == "Q" or _are_quarters(texts) else None
        if not part:
            return []
        name = "half-year" if part == "H" else "quarter"
        message = f"Labels such as {quote(texts[0])} were read as a year and a {name}."
        self.context.note("dates_inferred", message)
        return [parse_label(f"{number[1]}{part}{number[2]}") for number in found]

    def _fiscal(self, period: Period, fiscal: bool, labels: Labels) -> Period:
        settings = self.context.settings
        if not period.fiscal and period.months != 12:
            return period
        end = settings.year_end_month
        if end is None and (fiscal or period.fiscal):
            raise self.context.refusal(
                f"{quote(labels.heading)} holds fiscal years, such as {quote(labels.texts[0])}. "
                "Give their last month in data.year_end_month, such as 6 for June."
            )
        if end in (None, 12):
            return Period(period.month, period.months)
        named_by = "start" if period.day else settings.year_named_by or period.fiscal * "end"
        if not named_by:
            raise self.context.refusal(
                f"{quote(labels.texts[0])} could be the year in which a fiscal year starts or the "
                'year in which it ends. Set data.year_named_by to "start" or "end".'
            )
        return Period(period.month + (end or 0) - 12 * (named_by == "end"), period.months)

    def _infer_order(self, columns: Iterable[Labels]) -> bool:
        seen: dict[str, tuple[str, Labels, int]] = {}
        for labels in columns:
            for code, text in enumerate(labels.texts):
                if _NUMERIC_DATE.search(text):
                    by_day, by_month = parse_label(text, True), parse_label(text)
                    if by_day != by_month:
                        kind = "either" if by_day and by_month else "day" if by_day else "month"
                        seen.setdefault(kind, (text, labels, code))
        found = {k: (quote(t), self.rows[c.first(code)]) for k, (t, c, code) in seen.items()}
        if "day" in found and "month" in found:
            raise self.context.refusal(
                f"{found['day'][0]} has the day first, but {found['month'][0]} in row "
                f"{found['month'][1]} has the month first. Write all the dates one way.",
                found["day"][1],
            )
        for kind in ("day", "month"):
            if kind in found:
                message = f"Dates were read with the {kind} first, as in {found[kind][0]}."
                self.context.note("dates_inferred", message, found[kind][1])
                return kind == "day"
        if found:
            raise self.context.refusal(
                f"{found['either'][0]} could have the day or the month first. Set data.date_order "
                'to "day_first" or "month_first".',
                found["either"][1],
            )
        return False


def date_in(text: str) -> Period | None:
    """A month-end or a quarter in a title or a file name, where it can be read only one way."""
    spelled = (
        r"\d{4}-\d\d-\d\d|\d{8}|\d{1,2}[-/.]\d{1,2}[-/.](?:\d{4}|\d\d)|\d{4}[-_ ]?q[1-4]"
        r"|q[1-4][-_ ]?\d{4}|[1-4]q(?:\d{4}|\d\d)|\d{4}[-_ ]?t[1-4]\b|\bt[1-4][-_ ]\d{4}"
        r"|\d{1,2}(?:st|th|\.)?[- ](?:de )?[a-z]{3,10}[,.]?[- ](?:del? )?\d{4}"
        r"|[a-z]{3,9}\.? \d{1,2}(?:st|th)?,? \d{4}|(?<=as of |as at )[a-z]{3,9}\.? \d{4}"
    )
    for label in re.findall(rf"(?<!\d)(?:{spelled})(?!\d)", without_accents(text)):
        period = parse_label(label) or parse_label(label, True)
        if period and (period.ends_month or not period.day):
            return Period(period.month + max(period.months, 1) - 1)
    return None
