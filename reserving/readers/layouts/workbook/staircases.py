"""Triangles found by their shape alone, where the labels are missing or cannot be read."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence

from reserving.core.addresses import Rectangle
from reserving.readers.base.sheets import Row
from reserving.readers.layouts.wide.top_row import across, is_figure
from reserving.readers.values.dates import is_period

_FEWEST_ROWS = 3


def find_staircases(rows: Sequence[Row]) -> list[Rectangle]:
    """The rectangles of amounts whose rows grow steadily shorter, or steadily longer."""
    runs = [dict(_runs(row)) for row in rows]
    found: list[Rectangle] = []
    for order in (range(len(rows)), range(len(rows) - 1, -1, -1)):
        taken: set[tuple[int, int]] = set()
        for position, top in enumerate(order):
            for left in runs[top]:
                if (top, left) not in taken:
                    steps = _steps(runs, order[position:], left)
                    taken |= {(row, left) for row in steps}
                    if (cells := _without_labels(rows, steps, left)) and cells not in found:
                        found.append(cells)
    return sorted(found)


def _runs(row: Row) -> Iterator[tuple[int, int]]:
    """The first and last column of each run of figures, without the zeros that pad its end."""
    for is_run, group in itertools.groupby(enumerate(row), lambda cell: is_figure(cell[1])):
        cells = list(group)
        held = [at for at, text in cells if re.search(r"[1-9]|^#(?!N/A)", text)]
        if is_run and held:
            yield cells[0][0], held[-1]


def _steps(runs: Sequence[dict[int, int]], order: range, left: int) -> dict[int, int]:
    """Where each row ends, for as long as none is longer than the row before it."""
    ends: dict[int, int] = {}
    last = None
    for row in order:
        end = runs[row].get(left)
        has_stepped = len(ends) > 1 and last != next(iter(ends.values()))
        if end is None or (last is not None and (end > last or (end == last and has_stepped))):
            break
        ends[row] = last = end
    return ends


def _without_labels(rows: Sequence[Row], ends: dict[int, int], left: int) -> Rectangle | None:
    """The amounts of a staircase, if it is regular and its newest origin has just begun."""
    order = list(ends)
    if len(order) < _FEWEST_ROWS:
        return None
    first = rows[order[0]][left : ends[order[0]] + 1]
    if (_counts(first) or _counts(first[1:])) and ends[order[0]] <= ends[order[1]]:
        order = order[1:]
    left += _counts([rows[row][left] for row in order])
    drops = [ends[a] - ends[b] for a, b in itertools.pairwise(order) if ends[a] > ends[b]]
    if len(drops) < _FEWEST_ROWS - 1 or len(set(drops[1:])) > 1 or drops[0] > drops[-1]:
        return None
    right = ends[order[0]]
    top = across(["origin", *rows[min(order) - 1][left : right + 1]]) if min(order) else []
    if len(top) > 1 and top[-1] == right - left + 1:
        left += top[0] - 1
    elif not 0 < ends[order[-1]] - left + 1 <= drops[-1]:
        return None
    return Rectangle(min(order), left, max(order), right)


def _counts(texts: Sequence[str]) -> bool:
    """Whether some figures are labels: periods one after another, or numbers in even steps."""
    if len(texts) < 2 or not all(re.fullmatch(r"\d{1,8}(\.0)?", text) for text in texts):
        return len(texts) > 1 and all(is_period(text) and not text.isdigit() for text in texts)
    numbers = [int(float(text)) for text in texts]
    steps = {after - before for before, after in itertools.pairwise(numbers)}
    if steps in ({1}, {-1}):
        return min(numbers) <= 1 or all(map(is_period, texts))
    return steps in ({3}, {6}, {12}) and numbers[0] <= min(steps)
