"""Which segment each row of a table belongs to."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from reserving.core.arrays import Ints
from reserving.data.attributes import ATTRIBUTES
from reserving.readers.base import limits
from reserving.readers.base.context import NO_SEGMENT, listing, quote
from reserving.readers.base.sheets import Labels, categories
from reserving.readers.interpretation.accounting import enter_as_labels
from reserving.readers.interpretation.components.labels import TRIANGLE_KEYS, constant
from reserving.readers.interpretation.names.two_measures import refuse_measures_as_segments
from reserving.readers.interpretation.table import Table


def name_segments(table: Table, cell: Sequence[Ints]) -> dict[str, pd.Categorical]:
    """Each row's reserving class, as `segment`, with its attributes and any allocation unit.

    `cell` is the row's origin and valuation, if it has one.
    """
    context, count = table.context, len(table.rows)
    within = _within_class(table)
    finer = {labels.heading for labels in within}
    parts = [
        labels for labels in table.segment if any(labels.texts) and labels.heading not in finer
    ]
    for labels in parts:
        if "" in labels.texts:
            raise context.refusal(
                f"{quote(labels.heading)} is blank. Fill it in on every row, or list the columns "
                "that make a segment in data.columns.segment.",
                table.rows[labels.first(labels.texts.index(""))],
            )
    if cell and context.settings.columns.segment is None:
        parts += _telling_columns(table, [*parts, *within], cell)
    if context.settings.segment:
        parts.insert(0, constant("", context.settings.segment, count))
    codes: Any = np.zeros(count, np.int8)
    names = [NO_SEGMENT]
    for position, labels in enumerate(parts):
        size = len(labels.texts)
        if position:
            codes, pairs = pd.factorize(codes.astype(np.int64) * size + labels.codes)
        else:
            codes, pairs = labels.codes, range(size)
        fix = "List fewer columns in data.columns.segment."
        limits.enforce(context.place, len(pairs), limits.SEGMENTS, "segments", fix)
        before = [f"{name}/" if position else "" for name in names]
        names = [before[pair // size] + _tidy(labels.texts[pair % size]) for pair in pairs]
    named = {"segment": categories(codes, names)}
    for role in (*ATTRIBUTES, *(["unit"] if "unit" in table.keys else [])):
        known = table.keys.get(role) or constant("", "", count)
        texts = [text or table.name if role == "line" else text for text in known.texts]
        named[role] = categories(known.codes, texts)
    return named


def _within_class(table: Table) -> list[Labels]:
    """The columns that tell apart the rows of one class, and so are no part of its name."""
    roles = (*TRIANGLE_KEYS, "unit") if table.context.settings.components else ("unit",)
    return [table.keys[role] for role in roles if role in table.keys]


def _tidy(name: str) -> str:
    """A name, with a code that a spreadsheet has turned into 86.0 or 8.6E+01 put back to 86."""
    if re.fullmatch(r"\d{1,15}\.0+|\d(\.\d+)?[eE]\+[01]?\d", name) and float(name).is_integer():
        return str(int(float(name)))
    return name


def _telling_columns(table: Table, parts: Sequence[Labels], cell: Sequence[Ints]) -> list[Labels]:
    """Where most cells appear more than once, the other text columns that tell them apart."""
    measure = [table.keys["measure"].codes] if "measure" in table.keys else []

    def repeats(columns: Sequence[Labels]) -> float:
        keys = [*cell, *measure, *(labels.codes for labels in columns)]
        return float(pd.DataFrame(dict(enumerate(keys))).duplicated(keep=False).mean())

    spare = [table.keys[role] for role in ATTRIBUTES if role in table.keys]
    others = [
        labels for labels in [*spare, *table.others] if len(labels.texts) > 1 and all(labels.texts)
    ]
    if not others or (share := repeats(parts)) < 0.5:
        return []
    chosen: list[Labels] = []
    for labels in sorted(others, key=lambda labels: (len(labels.texts), labels.heading)):
        if len(labels.texts) <= len(table.rows) / 3 and repeats([*parts, *chosen, labels]) < share:
            chosen.append(labels)
            share = repeats([*parts, *chosen])
    if share:
        return []
    for labels in chosen:
        refuse_measures_as_segments(table, labels, cell)
    enter_as_labels(table.context, [labels.heading for labels in chosen])
    table.context.note(
        "segments_inferred",
        f"Segments were told apart by {listing(labels.heading for labels in chosen)}, and totals "
        "add them all up. To choose the columns, set data.columns.segment.",
        severity="warning",
    )
    return chosen
