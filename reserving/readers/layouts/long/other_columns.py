"""The columns of a long table that hold no amounts that are read: what is in them, and its size."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from reserving.core.addresses import cell_name
from reserving.core.arrays import Ints
from reserving.readers.base.account import HELD, LABELS, NOT_USED, Entry
from reserving.readers.base.sheets import Column, Row, Sheet, cell_text
from reserving.readers.formats.parquet import ParquetSheet
from reserving.readers.formats.text_files import TextSheet
from reserving.readers.interpretation.accounting import filled, total_of
from reserving.readers.interpretation.components.unread import note_unread
from reserving.readers.interpretation.components.wording import part_in
from reserving.readers.values.vocabulary import MONEY, english_words, measure_in, role_of

_CHUNK = 50_000
_MONEY = re.compile(
    r"\b(paid|payments?|incurred|reported|loss(es)?|amounts?|amt|reserves?|outstanding|case|costs?"
    r"|fees?|expenses?|indemnity|medical|recover\w*|premiums?|salvage|subro\w*|a?lae|dcc|ceded)\b"
)
_NOT_AN_INPUT = re.compile(
    r"%|\b(date|dt|year|yr|month|quarter|period|lag|id|no|number|counts?|code|type|flag|status"
    r"|ratios?|factors?|rate|percent|average|severit\w+|limit|deductible|posted|prior|previous"
    r"|expected|projected|selected|ultimate|ibnr|level|insured|polic(y|ies)|zip|postcode|row|index"
    r"|key|seq\w*|version|time\w*|unnamed)\b|posted reserve"
)
_OF_PERIOD = re.compile(r"\b(to date|(in|during|this|current|by|at)( the)? (year|quarter|month))\b")


@dataclass(frozen=True)
class OtherColumns:
    """The columns below a header that are not held in memory, since nothing is read from them."""

    sheet: Sheet
    header_row: int
    header: Row
    positions: Sequence[int]

    def batches(self) -> Iterator[list[Column]]:
        """The columns a few thousand rows at a time, so that long notes cost no memory."""
        sheet, positions = self.sheet, self.positions
        if not positions:
            return
        if isinstance(sheet, TextSheet | ParquetSheet) and (
            fast := sheet.fast_batches(self.header_row, self.header, positions)
        ):
            for arrays in fast:
                yield [Column("", [values]) for values in arrays]
            return
        body = itertools.islice(sheet.raw_rows(), self.header_row, None)
        while rows := list(itertools.islice(body, _CHUNK)):
            yield [
                Column.of("", [cell_text(row[at]) if at < len(row) else "" for row in rows])
                for at in positions
            ]

    def hashes(self, rows: Ints) -> np.ndarray:
        """A number for each of some rows, equal only where these columns are alike."""
        found, start = np.zeros(len(rows), np.uint64), self.header_row + 1
        for columns in self.batches():
            values = [column.values for column in columns]
            low, high = np.searchsorted(rows, [start, start + len(values[0])])
            wanted = pa.array(rows[low:high] - start)
            frame = pd.DataFrame({n: v.take(wanted).to_pandas() for n, v in enumerate(values)})
            found[low:high] = pd.util.hash_pandas_object(frame, index=False)
            start += len(values[0])
        return found


def enter_other_columns(
    loaded: Mapping[int, Column],
    labels: set[int],
    rest: OtherColumns,
    amounts: Sequence[str],
    by_claim: bool,
) -> None:
    """Enter in the sheet's account each column of labels, and each that is not used.

    `loaded` and `rest` are all the columns but those of amounts, whose measures are `amounts`.
    """
    context, header = rest.sheet.context, rest.header
    unused = {*loaded, *rest.positions} - labels
    sized = {at for at in unused if _may_be_money(header[at], by_claim)}
    cells = dict.fromkeys(sorted((*loaded, *rest.positions)), 0)
    totals: dict[int, float] = {}
    batches = (dict(zip(rest.positions, columns, strict=True)) for columns in rest.batches())
    for columns in itertools.chain([loaded], batches):
        for at, column in columns.items():
            cells[at] += int(filled(column).sum())
            if at in sized and (total := total_of(column, context)) is not None:
                totals[at] = totals.get(at, 0.0) + total
    unread = [at for at, total in totals.items() if total and part_in(header[at]).is_said]
    note_unread((header[at] for at in sorted(unread)), context)
    told = set() if context.settings.components else set(unread)
    account = context.open_account(rest.header_row + 1)
    for at, count in cells.items():
        if not count:
            continue
        heading = header[at] or f"column {cell_name((0, at))[:-1]}"
        role = role_of(header[at]) or ""
        turned_off = getattr(context.settings.columns, role, None) is not None
        # A second column of a measure that was read is another view of it, such as its increments.
        twin = {"incurred": "reported", "reported": "incurred"}.get(role)
        covered = role in amounts or twin in amounts
        covered |= role in ("case", "incurred") and "paid" in amounts and len(amounts) > 1
        covered |= "premium" in amounts and "premium" in english_words(heading)
        harmless = at in told or turned_off or (covered and not part_in(header[at]).is_said)
        outcome = LABELS if at in labels else NOT_USED
        advice = "To read it, name it in data.columns."
        account.entries += [
            Entry(HELD, count, heading=heading),
            Entry(outcome, count, totals.get(at), heading, harmless=harmless, advice=advice),
        ]


def _may_be_money(heading: str, by_claim: bool) -> bool:
    """Beside a triangle's cells, unknown figures may be amounts. A claim has many other figures."""
    if role_of(heading) in MONEY:
        return True
    text = english_words(heading) + " %" * ("%" in heading)
    if measure_in(heading) in MONEY:
        text = _OF_PERIOD.sub("", text)
    named = _MONEY.search(text) or part_in(heading).is_said
    is_unknown = len(text) > 1 and not by_claim and not role_of(heading)
    return bool((named or is_unknown) and not _NOT_AN_INPUT.search(text))
