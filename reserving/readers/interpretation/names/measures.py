"""Which measure each amount of a table is."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from reserving.readers.base.context import listing, quote
from reserving.readers.base.sheets import Column
from reserving.readers.interpretation.accounting import enter
from reserving.readers.interpretation.components.unread import note_unread
from reserving.readers.interpretation.components.wording import part_in
from reserving.readers.interpretation.table import Table
from reserving.readers.values.vocabulary import (
    AMOUNTS,
    is_derived,
    measure_in,
    remarks_last,
    role_of,
    words,
)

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
    for caption in remarks_last([*table.captions, *([dated_by.heading] if dated_by else [])]):
        plain = part_in(caption, settings.component_names).rest if settings.components else caption
        if (measure := measure_in(plain)) and not is_derived(plain):
            if measure == "incurred" and settings.measure in ("reported", "carried"):
                measure = settings.measure
            message = f"The amounts were read as {measure}, from {quote(caption)}."
            if overruled := settings.measure not in (None, measure):
                message += f" To read them as {settings.measure}, say so under [data.files]."
            doubt = overruled or measure_in(context.sheet or "") not in (None, measure)
            context.note("measure_inferred", message, severity="warning" if doubt else "info")
            return measure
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
    columns_named = table.context.settings.columns
    stated = {words(text): name for name in AMOUNTS if (text := getattr(columns_named, name))}
    roles = [stated.get(words(text)) or role_of(text) for text in labels.texts]
    measures = [role if role in AMOUNTS else None for role in roles]
    unknown = [text for text, measure in zip(labels.texts, measures, strict=True) if not measure]
    if unknown and (table.time_role == "transaction_date" or not any(measures)):
        raise table.context.refusal(
            f"{listing(unknown)} under {quote(labels.heading)} is not a measure such as paid or "
            f'case. Say which it is, as in data.columns.paid = "{unknown[0]}", or '
            f"{_way_out(table, unknown)}",
            table.rows[labels.first(measures.index(None))],
        )
    if unknown:
        message = (
            f"Rows were left out, as these are not known measures: {listing(unknown)}. To read "
            f'one, say which it is, as in data.columns.reported = "{unknown[0]}".'
        )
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
