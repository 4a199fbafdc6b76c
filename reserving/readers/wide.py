"""Wide triangles: a row an origin, with ages, lags or dates across the top."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from reserving.readers import vocabulary
from reserving.readers.ages import age_number
from reserving.readers.context import Context, listing, quote
from reserving.readers.dates import is_period, parse_label
from reserving.readers.long import roles_in, segment_positions
from reserving.readers.sheets import Row
from reserving.readers.table import CellList, Table
from reserving.readers.vocabulary import ORIGINS, TIMES, VOLUMES, is_prior, is_total, role_of

_NUMBER = re.compile(r"[^\w]*\d[\d\W]*(e[-+]?\d+)?")
_LINK = re.compile(r"\d{1,3} ?(-|:|to|/) ?(\d{1,3}|ult\w*)", re.IGNORECASE)
_STATISTIC = re.compile(
    r"(?i)\b(av(era)?g\w*|mean|median|weighted|selected|selection|latest|diagonal|all|cdf|m(in|ax)\w*)\b"
)


@dataclass
class _Block:
    titles: list[str]
    header: Row
    across: list[int]
    number: int
    origin: int | None = None
    rows: list[tuple[int, Row]] = field(default_factory=list)


def is_origin(text: str) -> bool:
    return is_period(text) or is_prior(text)


def across(row: Row) -> list[int]:
    """The positions of the ages or dates, if this row heads a triangle; otherwise nothing."""
    ages: dict[int, float] = {}
    dates: dict[int, float] = {}
    for at, text in enumerate(row):
        if not text:
            continue
        if (age := age_number(text)) is not None:
            ages[at] = age
        elif period := parse_label(text) or parse_label(text, True):
            if text.isdigit() and len(text) == 5 and not period.ends_month:
                return []
            dates[at] = period.month * 31 + period.day
        elif _NUMBER.fullmatch(text) or is_prior(text):
            return []
    found = ages or dates
    first = next((text for text in row if text), "")
    if (
        not found
        or (ages and dates)
        or is_total(first)
        or (_STATISTIC.search(first) and len(first) < 20)
    ):
        return []
    steps = [b - a for a, b in itertools.pairwise(found.values())]
    named = any(role_of(text) in ORIGINS for text in row)
    if not (all(step > 0 for step in steps) or all(step < 0 for step in steps)):
        return []
    if not named and (not steps or 0 in found or max(map(abs, steps)) > (24 if ages else 745)):
        return []
    return list(found)


def read_wide(rows: Sequence[Row], context: Context) -> Iterator[Table]:
    """Each triangle of a sheet, top to bottom."""
    for block in _blocks(rows, context):
        captions = [block.header[block.origin or 0], *reversed(block.titles), context.sheet or ""]
        telling = (c for c in captions if vocabulary.measure_in(c) or vocabulary.is_derived(c))
        caption = next(telling, "")
        if vocabulary.is_derived(caption) and not context.settings.measure_is_by_name:
            message = (
                f"{quote(caption)} was left out, as it does not seem to be losses or counts. "
                "To read it, give the file's measure under [data.files]."
            )
            context.note("table_skipped", message, block.number, "warning")
        elif table := _table(block, context):
            yield table


def _blocks(rows: Sequence[Row], context: Context) -> list[_Block]:
    blocks: list[_Block] = []
    block: _Block | None = None
    titles: list[str] = []
    for number, row in enumerate(rows, 1):
        filled = [text for text in row if text]
        if not filled:
            continue
        in_rows = block and block.origin is not None and _is_label(block, row[block.origin])
        if not in_rows and (positions := across(row)):
            if block and not block.rows:
                titles = [*block.titles, *titles]
            block = _Block(titles, row, positions, number)
            blocks.append(block)
            titles = []
        elif block and (in_rows or _find_origin(block, row, context)):
            block.rows.append((number, row))
            block.titles += titles if len(block.rows) == 1 else []
            titles = []
        elif not any(map(_NUMBER.fullmatch, filled)) or not blocks:
            heads_other_table = block and block.rows and len(filled) > 1 and _heads_table(filled)
            if heads_other_table:
                context.note("table_skipped", "This table is not a triangle.", number, "warning")
                block = None
            titles.append(" ".join(filled))
        elif sum(bool(_LINK.fullmatch(text)) for text in filled) > 1:
            context.note("table_skipped", "Link ratios were left out.", number)
            block = None
        elif block:
            _skip_summary(block, row, number, context)
    return [block for block in blocks if block.rows]


def _heads_table(cells: Sequence[str]) -> bool:
    return any(role_of(text) in ORIGINS for text in cells)


def _is_transposed(block: _Block) -> bool:
    roles = {role_of(text) for text in block.header}
    return (
        bool(roles & set(TIMES))
        and not roles & set(ORIGINS)
        and is_period(block.header[block.across[0]])
    )


def _is_label(block: _Block, text: str) -> bool:
    return (
        age_number(text) is not None or is_origin(text)
        if _is_transposed(block)
        else is_origin(text)
    )


def _find_origin(block: _Block, row: Row, context: Context) -> bool:
    """Whether this is a block's first row of data, which also shows where the origins are."""
    if block.origin is not None:
        return False
    roles = roles_in(block.header, context.settings.columns)
    named = [at for role in ORIGINS for at in roles.get(role, [])]
    before = [at for at in range(min(block.across)) if role_of(block.header[at]) not in VOLUMES]
    block.origin = next((at for at in named or before[::-1] if _is_label(block, row[at])), None)
    return block.origin is not None


def _skip_summary(block: _Block, row: Row, number: int, context: Context) -> None:
    labels = [text for at, text in enumerate(row) if text and at not in block.across]
    words = [text for text in labels if not _NUMBER.fullmatch(text)]
    if any(is_total(t) or _STATISTIC.search(t) or vocabulary.is_derived(t) for t in words):
        context.note("rows_skipped", f"{quote(words[0])} was left out.", number)
    elif any(_NUMBER.fullmatch(row[at]) for at in block.across):
        label = row[block.origin] if block.origin is not None else next(iter(labels), "")
        raise context.refusal(
            f"{quote(label) if label else 'a blank'} is not an origin. Write it like 2007, 2007Q4 "
            "or 2007-07, or remove the row.",
            number,
        )


def _table(block: _Block, context: Context) -> Table | None:
    _check_headings(block, context)
    header, at_origin = block.header, block.origin or 0
    roles = roles_in(header, context.settings.columns)
    segment = segment_positions(roles, header, False, context.settings.columns)
    names = {f"segment {n}": at for n, at in enumerate(segment)}
    names |= {role: roles[role][0] for role in ("measure", "company", "line") if role in roles}
    volumes = {role: roles[role][0] for role in VOLUMES if role in roles}
    cells, labels = CellList(), dict.fromkeys(names, "")
    down, top = ("development", "origin") if _is_transposed(block) else ("origin", "development")
    for number, row in block.rows:
        labels = {role: row[at] or labels[role] for role, at in names.items()}
        if any(map(is_total, labels.values())):
            context.note("rows_skipped", "A row of totals was left out.", number)
            continue
        for at in block.across:
            cells.add(number, "value", row[at], **{down: row[at_origin], top: header[at]}, **labels)
        for role, at in volumes.items():
            cells.add(number, role, row[at], origin=row[at_origin], development="", **labels)
    if "value" not in cells.amounts:
        return None
    used = {at_origin, *block.across, *names.values(), *volumes.values()}
    if unused := [text for at, text in enumerate(header) if text and at not in used]:
        context.note("columns_ignored", f"Not used: {listing(unused)}.", block.number)
    headings = {role: header[at] for role, at in (names | volumes).items()}
    headings |= {down: header[at_origin] or down, top: "the top row", "value": "the triangle"}
    table = cells.table(context, headings)
    basis = role_of(header[at_origin])
    return replace(
        table,
        keys={role: found for role, found in table.keys.items() if " " not in role},
        segment=[found for role, found in table.keys.items() if " " in role],
        titles=[*block.titles, *([] if basis in ORIGINS else filter(None, [header[at_origin]]))],
        basis=basis if basis in ORIGINS[1:] else None,
    )


def _check_headings(block: _Block, context: Context) -> None:
    """Figures among or next to the triangle's belong to it, so their heading has gone wrong."""
    first, last = block.across[0], block.across[-1]
    suspects = [at for at in range(first, last) if at not in block.across]
    suspects += [at for at in (last + 1,) if block.header[at : at + 1] == [""]]
    ages = [age_number(block.header[at]) or 0 for at in block.across[:2]]
    starts_late = len(ages) == 2 and ages[0] > ages[1] - ages[0] > 0
    if block.origin is not None and first - 1 > block.origin:
        heading = block.header[first - 1]
        suspects += [first - 1] * (not heading or (starts_late and role_of(heading) not in VOLUMES))
    for at, (number, row) in itertools.product(suspects, block.rows):
        if _NUMBER.fullmatch(row[at]):
            raise context.refusal(
                f"{quote(row[at])} has no age or date above it. Correct the heading in row "
                f"{block.number}, and put quotes round any amount that holds a separator.",
                number,
            )
