"""Headings put where the finder looks for them: all in the row of ages, and as plain ages."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence

from reserving.readers.base.grid import rewritten
from reserving.readers.base.sheets import Row
from reserving.readers.layouts.wide.top_row import NUMBER, across, is_origin
from reserving.readers.values.ages import spans_as_ages
from reserving.readers.values.counting import is_relative, origin_number
from reserving.readers.values.vocabulary import ORIGINS, VOLUMES, english_words, role_of

_FOOTNOTED = re.compile(r"(\d{4}) ?([(\[]\w[)\]]|\d\)|[†‡¹²³⁴])")
_REACH = 3
"""How many rows from the ages a column's heading may be."""


def with_plain_headings(rows: Sequence[Row]) -> list[Row]:
    """A sheet's rows, with `0-12` as 12, and with headings over several rows brought together."""
    tidied = [list(row) for row in rows]
    for row in tidied:
        _end_spans(row)
    for at in range(len(tidied[0]) if tidied else 0):
        column = [row[at] for row in tidied]
        if _end_spans(column) | _drop_footnotes(column):
            for row, text in zip(tidied, column, strict=True):
                row[at] = text
    for at, row in enumerate(tidied):
        if not any(map(is_origin, row[:1])) and len(positions := across(row)) > 1:
            _gather_headings(tidied, at, positions)
    return tidied


def _end_spans(texts: Row) -> bool:
    """Rewrite each run of labels such as `0-12, 12-24`, and say whether there was one."""
    found = False
    for start, text in enumerate(texts):
        if text[:1] in ("0", "1") and (ages := spans_as_ages(texts[start : start + 2])):
            while start + len(ages) < len(texts):
                longer = spans_as_ages(texts[start : start + len(ages) + 1])
                if not longer or longer[-1] in ages:
                    break
                ages = longer
            for at, age in enumerate(ages, start):
                texts[at] = rewritten(texts[at], age)
            found = True
    return found


def _drop_footnotes(texts: Row) -> bool:
    """Rewrite a year such as `2020 (a)` that stands next to the year before or after it."""
    found = False
    for at, text in enumerate(texts):
        if text[:1] in ("1", "2") and (marked := _FOOTNOTED.fullmatch(text)):
            year, near = int(marked[1]), {own[:4] for own in texts[max(at - 1, 0) : at + 2]}
            is_once = sum(own[:4] == marked[1] for own in texts[max(at - 1, 0) : at + 2]) == 1
            if is_once and near & {str(year - 1), str(year + 1)}:
                texts[at], found = rewritten(text, marked[1]), True
    return found


def _is_label(text: str) -> bool:
    return is_origin(text) or is_relative(text) or origin_number(text) is not None


def _gather_headings(rows: list[Row], header: int, positions: Sequence[int]) -> None:
    """Move into the row of ages the headings that stand a little above it or just below it."""
    below = range(header + 1, min(header + _REACH + 2, len(rows)))
    first = next((n for n in below if any(map(NUMBER.fullmatch, rows[n]))), None)
    if first is None:
        return
    filled = [at for at, text in enumerate(rows[first]) if text and at not in positions]
    sides = {at for at in filled if _are_labels([row[at] for row in rows[first : first + 3]])}
    beside = [at for at in filled if not rows[header][at]] if sides else []
    above = range(header - 1, max(header - _REACH, 0) - 1, -1)
    for row in (rows[near] for near in (*range(header + 1, first), *above)):
        if any(map(NUMBER.fullmatch, row)):
            return
        fitting = {at for at in beside if _heads(row[at], at in sides)}
        for at in beside if fitting else ():
            if not rows[header][at] and (at in fitting or at not in sides):
                rows[header][at], row[at] = row[at], ""


def _are_labels(texts: Sequence[str]) -> bool:
    """Whether the first cells of a column are origins. A premium may look like a year."""
    texts = [text for text in texts if text]
    if all(text.isdecimal() and len(text) < 9 for text in texts):
        return all(abs(int(a) - int(b)) == 1 for a, b in itertools.pairwise(texts))
    return _is_label(texts[0])


def _heads(heading: str, is_side: bool) -> bool:
    """Whether a heading is that of origins and stands over them, or that of premium."""
    if is_side:
        return role_of(heading) in ORIGINS or english_words(heading) == "year"
    return role_of(heading) in VOLUMES
