"""Saying why a sheet was not recognised as any shape."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from reserving.core.errors import DataRefused
from reserving.readers.base.context import Context, listing, quote
from reserving.readers.base.sheets import Row
from reserving.readers.layouts.long import tables as long
from reserving.readers.layouts.wide.top_row import NUMBER, is_origin, is_top_label
from reserving.readers.values.ages import age_number
from reserving.readers.values.vocabulary import ORIGINS

_PASS_OVER = "To pass over a file, set ignore = true under [data.files]."


def unrecognised(head: Sequence[Row], context: Context) -> DataRefused:
    if (at := _over_a_triangle(head)) is not None:
        return context.refusal(f"{_fault_in_top_row(head[at])} {_PASS_OVER}", at + 1)
    roles = [set(long.roles_in(row, context.settings.columns)) for row in head]
    at = max(range(len(head)), key=lambda n: (len(roles[n]), any(head[n])))
    what, key = ("losses", "paid") if roles[at] & set(ORIGINS) else ("origins", "origin")
    return context.refusal(
        f"no column of {what} was recognised among {listing(filter(None, head[at]))}. Name it in "
        f"data.columns.{key}, or lay out a triangle with origins down the side and ages "
        f"across the top. {_PASS_OVER}",
        at + 1,
    )


def _over_a_triangle(head: Sequence[Row]) -> int | None:
    """The row above the first two origins, if their rows of figures grow shorter."""
    filled = [(at, [text for text in row if text]) for at, row in enumerate(head) if any(row)]
    for (at, top), (_, first), (_, second) in zip(filled, filled[1:], filled[2:], strict=False):
        if is_origin(first[0]) and is_origin(second[0]) and first[0] != second[0]:
            figures = [sum(bool(NUMBER.fullmatch(t)) for t in row[1:]) for row in (first, second)]
            return at if len(top) > 2 and figures[0] > figures[1] > 0 else None
    return None


def _fault_in_top_row(row: Row) -> str:
    texts = [text for text in row if text][1:]
    if not any(map(is_top_label, texts)):
        return (
            f"this looks like a triangle, but {listing(texts, 3)} are not ages, lags or dates. "
            "Head each column with its age in months, such as 12, 24, 36."
        )
    ages = [(text, age) for text in texts if (age := age_number(text)) is not None]
    falls = [(a, b) for (a, before), (b, after) in itertools.pairwise(ages) if after <= before]
    where = f": {quote(falls[0][1])} follows {quote(falls[0][0])}" if falls else ""
    return (
        f"this looks like a triangle, but the headings across its top are not in order{where}. "
        "Correct them, and start triangles that stand side by side at the same age."
    )
