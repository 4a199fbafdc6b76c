"""The rows of a long table that are not data: totals, notes, units and later headers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from reserving.core.arrays import Bools
from reserving.readers.base.context import quote
from reserving.readers.base.sheets import Column
from reserving.readers.interpretation.accounting import total_of, without
from reserving.readers.interpretation.components.wording import currency_in, part_in
from reserving.readers.interpretation.table import Table
from reserving.readers.values import vocabulary
from reserving.readers.values.counting import origin_number, periods_back
from reserving.readers.values.dates import is_period
from reserving.readers.values.vocabulary import role_of, words


def data_rows(table: Table, columns: Mapping[int, Column]) -> Table:
    """The table without blank rows, notes, totals, a row of units, or the header over again."""
    context, origins = table.context, table.keys["origin"]
    total = np.zeros(len(table.rows), bool)
    for labels in [*table.keys.values(), *table.segment]:
        marks = [vocabulary.is_total(text) for text in labels.texts]
        if any(marks) and not all(marks):
            total |= labels.spread(marks)
    counted = [origin_number(t) is not None or periods_back(t) is not None for t in origins.texts]
    odd = origins.spread(
        [not (is_period(t) or vocabulary.is_prior(t)) for t in origins.texts], bool
    )
    if 2 * sum(counted) > len(counted):
        odd &= ~origins.spread(counted, bool)
    suspects = table.where(odd)
    figures = np.zeros(len(suspects.rows), bool)
    titles = list(table.titles)
    for column in suspects.amounts.values():
        cells = column.labels()
        units = [vocabulary.stated_unit(text) is not None for text in cells.texts]
        titles += [text for text, unit in zip(cells.texts, units, strict=True) if unit]
        figures |= column.matches(r"^[^\pL]*[1-9]") & ~cells.spread(units, bool)
    if table.claim and odd.any():
        claims = table.claim.where(odd).labels()
        total[odd] |= claims.spread([vocabulary.is_total(text) for text in claims.texts], bool)
    if odd[-1:].any() and figures[-1] and not origins.texts[origins.codes[-1]]:
        total[-1] |= _ends_with_sum(table, ~odd & ~total)
    remark = odd.copy()
    remark[odd] = ~figures
    remark &= ~total
    worded = remark & origins.spread([text != "" for text in origins.texts], bool)
    if worded.any():
        _refuse_other_header(table, columns, worded, ~odd)
        message = f"Rows with no origin and no amounts were left out: {int(worded.sum()):,}."
        context.note("rows_skipped", message, table.rows[worded.argmax()])
    if total.any():
        message = f"Rows of totals were left out: {int(total.sum()):,}."
        context.note("rows_skipped", message, table.rows[total.argmax()], "warning")
    if (total | remark).all():
        raise context.refusal("there are no rows of data under the header. Export it again.")
    table = without(table, total, "totals", harmless=True)
    return replace(without(table, remark[~total], "blank or a note"), titles=titles)


def _ends_with_sum(table: Table, is_data: Bools) -> bool:
    """Whether each amount in the last row is the sum of those in the rows of data."""
    is_last = np.arange(len(is_data)) == len(is_data) - 1
    for column in table.amounts.values():
        last, rest = (total_of(column.where(rows), table.context) for rows in (is_last, is_data))
        if last is not None and not np.isclose(last, rest or 0.0, rtol=1e-4):
            return False
    return True


def _refuse_other_header(
    table: Table, columns: Mapping[int, Column], worded: Bools, is_data: Bools
) -> None:
    """Below a header that differs from the first, each amount would be read as something else."""
    last_data = len(is_data) - 1 - int(is_data[::-1].argmax())
    worded = worded & (np.arange(len(worded)) < last_data)
    first = [column.heading for column in columns.values()]
    known = set(map(words, first))
    labels = [column.where(worded).labels() for column in columns.values()]
    for at, number in enumerate(table.rows[worded]):
        texts = [found.texts[found.codes[at]] for found in labels]
        if sum(bool(text and (words(text) in known or role_of(text))) for text in texts) < 2:
            continue
        for heading, text in zip(first, texts, strict=True):
            if _meaning(heading) != _meaning(text):
                raise table.context.refusal(
                    f"this looks like a second header, with {quote(text)} where the first has "
                    f"{quote(heading)}. Save the rows from here on as a file of their own, or "
                    "give both parts the same columns in the same order.",
                    number,
                )


def _meaning(heading: str) -> tuple[object, ...]:
    part = part_in(heading)
    return (
        role_of(heading) or words(heading),
        (part.component, part.reinsurance, currency_in(heading)),
        (vocabulary.stated_unit(heading), vocabulary.stated_cumulative(heading) is False),
    )
