"""Several measures under one top row: `paid_12, reported_12`, or a pivot table of two values."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from reserving.readers.base.sheets import Row
from reserving.readers.layouts.wide.block import Numbered
from reserving.readers.layouts.wide.panels import restack
from reserving.readers.layouts.wide.top_row import across, is_top_label
from reserving.readers.values.vocabulary import measure_in

Columns = dict[str, dict[int, str]]
"""By the measure's name as written: the age or date of each of its columns."""

_NAMED_AGE = re.compile(r"(\D{2,40}?)[ _.@]*(\d{1,4}(?: ?m\w*)?)")


def columns_by_measure(above: Row, row: Row) -> Columns:
    """The columns of each measure, if `row` names one in each column of figures."""
    columns: Columns = {}
    top = ""
    for at, text in enumerate(row):
        top = "".join(above[at : at + 1]) or top
        found = _NAMED_AGE.fullmatch(text)
        name, label = found.groups() if found else (text, top)
        if at and name[:1].isalpha() and is_top_label(label) and measure_in(name):
            columns.setdefault(name, {})[at] = label
    triangles = all(len(across(["origin", *tops.values()])) > 2 for tops in columns.values())
    return columns if triangles else {}


def triangle_rows(rows: Sequence[Row]) -> Iterator[Numbered]:
    """A sheet's rows with their numbers, one triangle after another."""
    for at, row in enumerate(rows[:100]):
        if columns := columns_by_measure(rows[at - 1] if at else [], row):
            return _one_by_one(rows, at, columns)
    return restack(rows)


def _one_by_one(rows: Sequence[Row], header: int, columns: Columns) -> Iterator[Numbered]:
    lead, width = min(min(tops) for tops in columns.values()), len(rows[header])
    titles = [(n, row) for n, row in enumerate(rows[:header], 1) if not across(["origin", *row])]
    figures = {at for tops in columns.values() for at in tops}
    after = [at for at in range(max(figures) + 1, width) if rows[header][at]]
    for name, tops in columns.items():
        kept = [*range(lead), *tops, *after]
        yield from titles
        yield header + 1, [name] + [""] * (len(kept) - 1)
        yield header + 1, [tops.get(at, rows[header][at]) for at in kept]
        for number, row in enumerate(rows[header + 1 :], header + 2):
            yield number, [row[at] for at in kept]
