"""The reserving class of tables that are named by their sheets and titles."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from reserving.readers.base.context import NO_SEGMENT, Reading
from reserving.readers.interpretation.components.labels import TRIANGLE_KEYS
from reserving.readers.interpretation.components.wording import Part, part_in, parts_of
from reserving.readers.interpretation.names.sheet_segments import tell_apart
from reserving.readers.interpretation.table import Table
from reserving.readers.values.vocabulary import AMOUNTS, name_in


def with_ceded_sheets(tables: Sequence[Table]) -> list[Table]:
    """The tables, with those on a sheet such as `RI`, beside one named `Gross`, titled as ceded."""
    parts = _sheet_parts(tables)
    return [
        replace(table, titles=["Ceded", *table.titles])
        if sheet and parts[sheet].reinsurance == "ceded" and not part_in(sheet).reinsurance
        else table
        for table, sheet in ((table, table.context.sheet) for table in tables)
    ]


def _sheet_parts(tables: Sequence[Table]) -> dict[str, Part]:
    sheets = {table.context.sheet for table in tables if table.context.sheet}
    return parts_of(sorted(sheets), tables[0].context.settings.component_names)


def name_classes(tables: Sequence[Table], readings: Sequence[Reading]) -> list[Reading]:
    """`tell_apart` for a file with components: `Motor gross` and `Motor ALAE` are both Motor.

    Of tables that differ only in their component or reinsurance, one speaks for the rest.
    """
    sheets = _sheet_parts(tables)
    plain = [_without_parts(table, sheets) for table in tables]
    spokesmen: dict[tuple[object, ...], list[int]] = {}
    speaker = list(range(len(tables)))
    taken: set[tuple[int, frozenset[object]]] = set()
    for at, (table, reading) in enumerate(zip(plain, readings, strict=True)):
        if set(reading.rows["segment"].cat.categories) != {NO_SEGMENT}:
            continue
        names = [name_in(caption).casefold() for caption in table.captions]
        key = (*filter(None, names), frozenset(AMOUNTS) & set(reading.rows), reading.dated)
        triangle = frozenset((k, v) for k in TRIANGLE_KEYS for v in reading.rows[k].cat.categories)
        # Untitled tables take their class from the one above, so the nearest is the likeliest.
        earlier = spokesmen.setdefault(key, [])
        if earlier and (earlier[-1], triangle) not in taken:
            speaker[at] = earlier[-1]
        else:
            earlier.append(at)
        taken.add((speaker[at], triangle))
    speaking = sorted(set(speaker))
    named = tell_apart([plain[at] for at in speaking], [readings[at] for at in speaking])
    by_account = {reading.account: reading for reading in named}
    found = []
    for at, reading in enumerate(readings):
        if (heard := by_account.get(readings[speaker[at]].account)) is None:
            continue
        if speaker[at] == at:
            found.append(heard)
        else:
            name = heard.rows["segment"].cat.categories
            segment = reading.rows["segment"].cat.rename_categories(name)
            found.append(replace(reading, rows=reading.rows.assign(segment=segment)))
    return found


def _without_parts(table: Table, sheets: dict[str, Part]) -> Table:
    context, own = table.context, table.context.settings.component_names
    sheet = context.sheet and sheets[context.sheet].rest
    return replace(
        table,
        context=context.within(sheet, context.separator),
        titles=[part_in(title, own).rest for title in table.titles],
    )
