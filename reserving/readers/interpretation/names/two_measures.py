"""Telling two books from two measures of one book, where their names are not understood."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from reserving.core.arrays import Floats, Ints
from reserving.readers.base.context import listing, quote
from reserving.readers.base.sheets import Labels
from reserving.readers.interpretation.table import Table
from reserving.readers.values.languages import without_accents
from reserving.readers.values.numbers import read_amounts
from reserving.readers.values.vocabulary import AMOUNTS, measure_in, role_of, words

_CLASS_WORDS = re.compile(
    r"\b(auto\w*|motor|[mt]?tpl|casco|fleet|home\w*|house\w*|property|fire|liab\w*|casualty|marine"
    r"|aviation|cargo|engineering|energy|health|medical|accident|travel|pet|credit|surety|cyber"
    r"|workers|wc|comp|gl|el|pi|bi|pd|umbrella|commercial|personal|professional|mal\w*|other"
    r"|rc|incendie|habitation|dommages|sante|kfz|kasko|\w*haftpflicht|feuer|unfall|sach|hogar"
    r"|incendios?|salud|treaty|layer|segment|class|line|lob|company|region|portfolio)\b"
)
_SMALLER = 200
"""Whole numbers this many times smaller than the other triangle's are probably claim counts."""
_MOST_MEASURES = 8


def class_words(name: str) -> frozenset[str]:
    """The words of a name that speak of a class of business, such as `motor`."""
    return frozenset(_CLASS_WORDS.findall(without_accents(words(name))))


def are_two_measures(first: Floats, second: Floats) -> bool:
    """Whether two triangles, by origin and age, look like different measures of one book.

    Paid losses close in on reported losses, and counts are far smaller than either. Case reserves
    fall and premium stays level, while losses grow.
    """
    if first.shape != second.shape or first.shape[1] < 2:
        return False
    slower, faster = sorted((_growth(first), _growth(second)))
    if (slower < 0.8 or slower == 1) and faster > 1.1:
        return True
    low, high = sorted((first, second), key=lambda amounts: float(np.nansum(amounts)))
    known = (np.nan_to_num(low) > 0) & (np.nan_to_num(high) > 0)
    if not known[:, 0].any() or not known[:, 1:].any():
        return False
    shares = np.where(known, low, 0) / np.where(known, high, 1)
    by_age = [
        np.median(own[held]) for own, held in zip(shares.T, known.T, strict=True) if held.any()
    ]
    closes_in = (shares <= 1.02).mean() > 0.9 and by_age[-1] > max(0.6, 1.1 * by_age[0])
    is_counts = max(by_age) < 1 / _SMALLER and not (low[known] % 1).any()
    return bool(closes_in or is_counts)


def _growth(amounts: Floats) -> float:
    """The usual ratio of an origin's latest amount to its first."""
    rows = (row[np.nan_to_num(row) > 0] for row in amounts)
    return float(np.median([row[-1] / row[0] for row in rows if len(row) > 1] or [np.nan]))


def refuse_measures_as_segments(table: Table, labels: Labels, cell: Sequence[Ints]) -> None:
    """Refuse a column that seems to name measures, if `--measure` would make them segments.

    `cell` is each row's origin and valuation.
    """
    context, [column, *others] = table.context, table.amounts.values()
    is_said = role_of(column.heading) in AMOUNTS or any(map(measure_in, table.captions))
    if is_said or others or len(labels.texts) > _MOST_MEASURES:
        return
    if all(map(class_words, labels.texts)):
        return
    amounts = read_amounts({"": column}, table.rows, replace(context, notes=[]))[""]
    cells = pd.Series(amounts).groupby([cell[0], cell[1] - cell[0], labels.codes]).sum(min_count=1)
    triangles = [own.unstack().to_numpy() for _, own in cells.unstack().items()]
    if any(itertools.starmap(are_two_measures, itertools.combinations(triangles, 2))):
        raise context.refusal(
            f"{listing(labels.texts)} under {quote(labels.heading)} look like different measures "
            f'of one book. If they are, set data.columns.measure = "{labels.heading}" and say '
            f'which is which, as in data.columns.paid = "{labels.texts[0]}". If they are different '
            "books, list the column in data.columns.segment."
        )
