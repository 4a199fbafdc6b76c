"""A column that says which measure each row holds, under a heading that does not show it."""

from __future__ import annotations

import re
from dataclasses import replace

from reserving.readers.base.sheets import Labels
from reserving.readers.interpretation.components.wording import part_in
from reserving.readers.interpretation.table import Table
from reserving.readers.values import vocabulary
from reserving.readers.values.vocabulary import AMOUNTS, LOSSES, english_words, role_of

_HEADINGS = re.compile(
    r"(data |line )?(field|item|kpi|indicator|statistic|attribute)( name)?"
    r"|(measure|metric|variable) name"
)
_MOST_LABELS = 200


def measure_named(label: str) -> str | None:
    """The measure that a row's label names, such as `paid_loss` or `Motor paid`."""
    if (role := role_of(label)) in AMOUNTS:
        return role
    return None if vocabulary.is_derived(label, True) else vocabulary.measure_in(label)


def with_measure_column(table: Table) -> Table:
    """The table with such a column as its `measure` key, if the amounts' heading names none.

    Otherwise its premium and its reported losses would each become a segment of paid losses.
    """
    stated = table.context.settings.columns.measure is not None
    if stated or "measure" in table.keys or set(table.amounts) != {"value"}:
        return table
    candidates = [labels for labels in table.others if len(labels.texts) <= _MOST_LABELS]
    for labels in (*candidates, *table.segment):
        if len(labels.texts) > _MOST_LABELS:
            continue
        measures = [measure_named(text) for text in labels.texts]
        known = set(measures) - {None}
        is_plain = all(role_of(text) in AMOUNTS for text in labels.texts)
        by_labels = bool(known & set(LOSSES)) and (len(known) > 1 or is_plain)
        if table.time_role == "transaction_date":
            # A reserve among transactions may be a balance, so it is read only when asked for.
            found = by_labels and "case" not in known and len(known) > 1
        elif any(labels is other for other in table.segment):
            found = by_labels and len(known) > 1
        else:
            found = by_labels or bool(_HEADINGS.fullmatch(english_words(labels.heading)))
        if found:
            return _adopted(table, labels, measures)
    return table


def _adopted(table: Table, labels: Labels, measures: list[str | None]) -> Table:
    """`Motor paid` and `Home paid` are one measure of two segments."""
    settings = table.context.settings
    texts, names = [], []
    for text, measure in zip(labels.texts, measures, strict=True):
        rest = part_in(text, settings.component_names).rest if settings.components else text
        name = vocabulary.name_in(rest) if measure and role_of(rest) is None else ""
        unnamed = " ".join(word for word in text.split() if word not in name.split())
        is_clear = not measure or role_of(rest) == measure or role_of(unnamed) == measure
        texts.append(unnamed if is_clear or settings.components else measure or text)
        names.append(name)
    named = {name for name, measure in zip(names, measures, strict=True) if measure}
    segment = [other for other in table.segment if other is not labels]
    if len(named) > 1 and all(named):
        segment.append(replace(labels, texts=[name or min(named) for name in names]))
    message = f"{labels.heading!r} was read as each row's measure."
    table.context.note("measure_inferred", message)
    return replace(
        table,
        keys={**table.keys, "measure": replace(labels, texts=texts)},
        segment=segment,
        others=[other for other in table.others if other is not labels],
    )
