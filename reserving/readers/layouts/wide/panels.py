"""Tables that stand side by side on a sheet, put one under another."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence

from reserving.readers.base.sheets import Row
from reserving.readers.layouts.wide.block import Numbered
from reserving.readers.layouts.wide.top_row import (
    LINK,
    NUMBER,
    across,
    heads_volumes,
    is_origin,
    is_statistic,
    is_top_label,
)
from reserving.readers.values.ages import age_number
from reserving.readers.values.counting import is_relative
from reserving.readers.values.dates import parse_label
from reserving.readers.values.vocabulary import is_derived, is_total, measure_in

_PLAIN = re.compile(r"([0-9]+(\.[0-9]+(e0)?)?)?")


def panel_starts(row: Row) -> list[int]:
    """Where each table's figures start, if this row heads a triangle and more beside it."""
    first = next((at for at, text in enumerate(row) if is_top_label(text)), 0)
    if not first:
        return []
    if row.count(row[first]) == 1 and all(map(_PLAIN.fullmatch, row[first:])):
        # A shortcut for the usual row of amounts, in which no label can come twice.
        numbers = [float(text) for text in row[first:] if text]
        if numbers.count(numbers[0]) == 1:
            return []
    labels = [
        (age_number(text), parse_label(text), parse_label(text, True), is_relative(text) and text)
        for text in row
    ]
    again = [at for at in range(first, len(row)) if labels[at] == labels[first]]
    others = [
        at
        for at in range(first + 2, len(row))
        if (LINK.fullmatch(row[at]) and not LINK.fullmatch(row[at - 1]))
        or heads_volumes(row[at - 1 : at + 1])
    ]
    starts = sorted({*again, *others})
    ends = dict(itertools.pairwise([*starts, len(row)]))
    if len(starts) < 2 or any(len(across([*row[:first], *row[at : ends[at]]])) < 2 for at in again):
        return []
    return starts


def side_by_side(rows: Sequence[Row]) -> list[Sequence[Row]]:
    """A sheet cut at a blank column, where the triangles either side start in different rows."""
    blank = [not any(column) for column in zip(*rows, strict=True)]
    for gap in range(1, len(blank)):
        if blank[gap] and not blank[gap - 1]:
            left = [[*row[:gap], *[""] * (len(row) - gap)] for row in rows]
            right = [[*[""] * gap, *row[gap:]] for row in rows]
            if (tops := _top_rows(right)) and (others := _top_rows(left)) and tops - others:
                return [left, *side_by_side(right)]
    return [rows]


def _top_rows(rows: Sequence[Row]) -> set[int]:
    """The rows that head a triangle with origins of its own."""
    filled = [(at, row) for at, row in enumerate(rows) if any(row)]
    return {
        at
        for (at, row), (_, below) in itertools.pairwise(filled)
        if len(found := across(row) or panel_starts(row)) > 1
        and any(map(is_origin, below[: found[0]]))
    }


def restack(rows: Sequence[Row]) -> Iterator[Numbered]:
    """The rows with their numbers: of tables side by side, all the left one's come first."""
    numbered, done = list(enumerate(rows, 1)), 0
    for at, row in enumerate(rows):
        if at < done or not (starts := panel_starts(row)):
            continue
        top = _titles_start(rows, at, done)
        ends = (n for n in range(at + 1, len(rows)) if _is_header(rows[n], starts[0]))
        end = next(ends, len(rows))
        end = _titles_start(rows, end, at + 1) if end < len(rows) else end
        yield from numbered[done:top]
        yield from _panels(numbered[top:at], numbered[at:end], starts)
        done = end
    yield from numbered[done:]


def _is_header(row: Row, first: int) -> bool:
    return not any(map(is_origin, row[:first])) and bool(across(row) or panel_starts(row))


def _titles_start(rows: Sequence[Row], header: int, floor: int) -> int:
    while header > floor and not any(map(NUMBER.fullmatch, rows[header - 1])):
        header -= 1
    return header


def _panels(
    titles: Sequence[Numbered], body: Sequence[Numbered], starts: Sequence[int]
) -> Iterator[Numbered]:
    """The rows of each table in turn. One with no origins of its own shares the first one's."""
    rows = [row for _, row in body]
    edges = [(0, True), *(_edge(rows, *pair, starts[0]) for pair in itertools.pairwise(starts))]
    cuts = [*(cut for cut, _ in edges), len(rows[0])]
    shared = _shared_titles(titles, cuts[1])
    for (cut, has_origins), start, end in zip(edges, starts, cuts[1:], strict=True):
        lead = 0 if has_origins else starts[0]
        for number, row in titles:
            own = row if number in shared else row[cut:end]
            yield number, own + [""] * (len(row) - len(own))
        for number, row in body:
            if has_origins or any(row[cut:end]):
                own = [*row[:lead], *row[cut:end]]
                if has_origins and any(own) and not any(row[cut:start]):
                    own[0] = _summary_label(row[: starts[0]])
                yield number, own + [""] * (len(row) - len(own))


def _summary_label(lead: Row) -> str:
    """The label of a row of totals or averages, which often stands on the far left only."""
    return next((text for text in lead if is_total(text) or is_statistic(text)), "")


def _edge(rows: Sequence[Row], before: int, start: int, first: int) -> tuple[int, bool]:
    """The column at which a table begins, and whether it has a column of origins."""
    header = rows[0]
    last = max(
        at
        for at in range(before, start)
        if at == before or is_top_label(header[at]) or LINK.fullmatch(header[at])
    )
    between = range(last + 1, start)
    gap = next((at for at in reversed(between) if not any(row[at] for row in rows)), None)
    for at in reversed(between):
        repeats = any(all(row[at] == row[n] for row in rows[1:]) for n in range(first))
        labels = sum(is_origin(row[at]) or (repeats and bool(row[at])) for row in rows)
        if labels > sum(bool(row[at]) for row in rows) / 2:
            same = start - first > last and header[start - first : start] == header[:first]
            return gap if gap is not None and gap < at else start - first if same else at, True
    return start if gap is None else gap, False


def _shared_titles(titles: Sequence[Numbered], cut: int) -> set[int]:
    """Titles over the first table that speak for all: above the others' own, and of no measure."""
    above = itertools.takewhile(lambda title: not any(title[1][cut:]), titles)
    texts = {number: " ".join(row) for number, row in above}
    return {n for n, text in texts.items() if not measure_in(text) and not is_derived(text)}
