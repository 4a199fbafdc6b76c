"""Which segment, and which measure, each row of a table belongs to."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from reserving.core.arrays import Ints
from reserving.data.attributes import ATTRIBUTES
from reserving.readers.base import limits
from reserving.readers.base.context import NO_SEGMENT, listing, quote
from reserving.readers.base.sheets import Column, Labels, categories
from reserving.readers.interpretation.accounting import enter, enter_as_labels
from reserving.readers.interpretation.components.labels import TRIANGLE_KEYS, constant
from reserving.readers.interpretation.components.unread import note_unread
from reserving.readers.interpretation.components.wording import part_in
from reserving.readers.interpretation.table import Table
from reserving.readers.values.vocabulary import AMOUNTS, is_derived, measure_in, role_of, words

_PART_2 = r"\bpart ?2[a-z]?\b|incurred net losses and defen[sc]e"


def name_measures(table: Table) -> Table:
    """The table with its `value` column given to the measure or measures that it holds."""
    amounts = dict(table.amounts)
    value = amounts.pop("value", None)
    if value and "measure" in table.keys:
        amounts |= _by_row(table, value)
        table = replace(table, value_heading=value.heading)
    elif value:
        amounts[_measure_of(table, value)] = value
    settings = table.context.settings
    if "incurred" in amounts and "carried" not in amounts:
        in_part_2 = any(re.search(_PART_2, words(title)) for title in table.titles)
        if settings.measure == "carried" or in_part_2:
            amounts["carried"] = amounts.pop("incurred")
    return replace(table, amounts=amounts)


def _measure_of(table: Table, value: Column) -> str:
    context, settings = table.context, table.context.settings
    if settings.measure and settings.measure_is_by_name:
        return settings.measure
    dated_by = table.keys.get("transaction_date")
    for caption in [*table.captions, *([dated_by.heading] if dated_by else [])]:
        plain = part_in(caption, settings.component_names).rest if settings.components else caption
        if (measure := measure_in(plain)) and not is_derived(plain):
            message = f"The amounts were read as {measure}, from {quote(caption)}."
            overruled = settings.measure not in (None, measure) and measure != "incurred"
            if overruled:
                message += f" To read them as {settings.measure}, say so under [data.files]."
            doubt = overruled or measure_in(context.sheet or "") not in (None, measure)
            context.note("measure_inferred", message, severity="warning" if doubt else "info")
            return settings.measure or measure if measure == "incurred" else measure
    if settings.measure:
        return settings.measure
    component = table.keys.get("component")
    if component and set(component.texts) <= {"salvage", "subrogation"}:
        return "paid"
    raise context.refusal(
        f"nothing says whether {quote(value.heading)} holds paid or reported losses. Say which "
        'with --measure, or with measure = "paid" or "reported" under [data].'
    )


def _by_row(table: Table, value: Column) -> dict[str, Column]:
    labels = table.keys["measure"]
    measures = [role if (role := role_of(text)) in AMOUNTS else None for text in labels.texts]
    unknown = [text for text, measure in zip(labels.texts, measures, strict=True) if not measure]
    if unknown and (table.time_role == "transaction_date" or not any(measures)):
        raise table.context.refusal(
            f"{listing(unknown)} under {quote(labels.heading)} is not a measure such as paid or "
            f"case. Rename it, or {_way_out(table, unknown)}",
            table.rows[labels.first(measures.index(None))],
        )
    if unknown:
        message = f"Rows were left out, as these are not known measures: {listing(unknown)}."
        table.context.note("rows_skipped", message, severity="warning")
        note_unread(unknown, table.context)
        left = labels.spread([measure is None for measure in measures], bool)
        enter(table, "value", value, left, "not a known measure", harmless=True)
    columns = {}
    for text, measure in zip(labels.texts, measures, strict=True):
        if measure and measure not in columns:
            chosen = pa.array(labels.spread([other == measure for other in measures]))
            columns[measure] = Column(text, pc.if_else(chosen, value.values, None).chunks)
    return columns


def _way_out(table: Table, unknown: Sequence[str]) -> str:
    """What else can be done about labels that name no measure."""
    if table.context.settings.components:
        return f'name its component, as in data.component_names.alae = ["{unknown[0]}"].'
    if any(part_in(text).is_said for text in unknown):
        return "set data.components = true to read it as a component of its own."
    if table.time_role == "transaction_date":
        return 'set data.columns.measure = "" to add up every row.'
    return 'set data.columns.measure = "" if the column means something else.'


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


def combinations(columns: Sequence[Ints]) -> tuple[Ints, Ints]:
    """A number for each row's combination of codes, and the first row that has each number."""
    varying = [codes for codes in columns if len(codes) and codes.min() < codes.max()]
    count = len(columns[0])
    if not varying:
        return np.zeros(count, np.int8), np.arange(min(count, 1))
    combined: Any = pd.factorize(varying[0])[0]
    for codes in varying[1:]:
        low, size = int(codes.min()), int(codes.max()) - int(codes.min()) + 1
        combined = pd.factorize(combined * size + (codes.astype(np.int64) - low))[0]
    firsts = np.empty(combined.max() + 1, np.int64)
    firsts[combined[::-1]] = np.arange(count - 1, -1, -1)
    return combined.astype(np.int32), firsts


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
    enter_as_labels(table.context, [labels.heading for labels in chosen])
    table.context.note(
        "segments_inferred",
        f"Segments were told apart by {listing(labels.heading for labels in chosen)}, and totals "
        "add them all up. To choose the columns, set data.columns.segment.",
        severity="warning",
    )
    return chosen
