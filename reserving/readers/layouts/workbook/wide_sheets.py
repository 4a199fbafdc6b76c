"""The sheets of one file that are laid out for people, read together.

No sheet is read until all have been seen, since only the others show that a block is a working.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from reserving.assumptions.sections.inputs.data import CellRange
from reserving.core.addresses import Rectangle
from reserving.core.errors import DataRefused
from reserving.core.findings import Severity
from reserving.readers.base.context import Context, Reading
from reserving.readers.base.grid import lost_among, lost_refusal, placed
from reserving.readers.base.sheet_account import SheetAccount
from reserving.readers.base.sheets import Row, Sheet, padded
from reserving.readers.interpretation.table import Table
from reserving.readers.layouts.long import tables as long
from reserving.readers.layouts.long.part_columns import plain_header
from reserving.readers.layouts.schedule_p import is_schedule_p
from reserving.readers.layouts.unrecognised import unrecognised
from reserving.readers.layouts.wide.block import Block
from reserving.readers.layouts.wide.headings import with_plain_headings
from reserving.readers.layouts.wide.top_row import across
from reserving.readers.layouts.wide.triangles import blocks_of, table_of
from reserving.readers.layouts.workbook import descriptions, workings
from reserving.readers.layouts.workbook.descriptions import Description
from reserving.readers.layouts.workbook.ranges import named_block
from reserving.readers.layouts.workbook.sorting import sort_blocks
from reserving.readers.layouts.workbook.titles import check_one_measure
from reserving.readers.layouts.workbook.unlabelled import Unlabelled, unlabelled_triangles
from reserving.readers.layouts.workbook.workings import Verdict
from reserving.readers.values.book_names import is_working_name
from reserving.readers.values.dates import date_in
from reserving.readers.values.vocabulary import DEVELOPING, TIMES, VOLUMES, is_derived, measure_in

_SMALLEST_TRIANGLE = 6
_LONGEST_UNKNOWN = 5_000
"""The most rows that a sheet of no known shape may have, to be searched for triangles."""


def _first_rows(sheet: Sheet) -> list[Row]:
    """The first rows of a sheet that is too long to search, or else nothing."""
    rows = list(itertools.islice(sheet.rows(), _LONGEST_UNKNOWN + 1))
    return padded(rows[:100]) if len(rows) > _LONGEST_UNKNOWN else []


def _heads_results(head: Sequence[Row], header: int) -> bool:
    """Whether a list's headings, which may take three rows, speak of things worked out."""
    above = (row for row in head[max(header - 2, 0) : header] if sum(map(bool, row)) > 1)
    headings = itertools.chain(head[header], *above)
    return any(is_derived(text) or measure_in(text) == "carried" for text in headings)


@dataclass
class _Page:
    """One sheet: its cells, its blocks, and any other triangles of figures."""

    context: Context
    rows: list[Row]
    account: SheetAccount
    blocks: list[Block] = field(default_factory=list)
    unread: list[Unlabelled] = field(default_factory=list)
    is_named: bool = False


class WideSheets:
    """Gathers a file's sheets of triangles, and then gives the tables that are data."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self.pages: list[_Page] = []
        self.summaries: list[tuple[Sheet, Sequence[Row], int]] = []
        self.described: dict[int, Description] = {}
        """What is known of each table, by the identity of its context."""

    def takes(self, sheet: Sheet, head: Sequence[Row]) -> bool:
        """Whether a sheet is one of these, though its first rows might pass for a long table."""
        context = sheet.context
        if self._ranges_on(context):
            return True
        if is_schedule_p(head, context):
            return False
        for row in head:
            roles = long.roles_in(plain_header(row, context.settings), context.settings.columns)
            if long.is_header(roles) and set(roles) & set(TIMES):
                return False
        blocks = blocks_of(with_plain_headings(padded(head)), replace(context, notes=[]))
        return any(len(b.across) > 1 and len(b.rows) > 1 and not b.working for b in blocks)

    def holds_back(self, sheet: Sheet, head: Sequence[Row], header: int) -> bool:
        """Keep for later a list of results or of undated losses, which triangles make needless."""
        context = sheet.context
        roles = set(long.roles_in(head[header], context.settings.columns))
        captions = [*map(" ".join, head[:header]), context.sheet or "", context.stem]
        is_dated = context.settings.valuation_date or any(map(date_in, captions))
        is_summary = (
            context.sheet is not None
            and not roles & set(TIMES)
            and bool(roles & set(DEVELOPING))
            and (not is_dated or ("claim" not in roles and _heads_results(head, header)))
        )
        if is_summary:
            self.summaries.append((sheet, head, header))
        return is_summary

    def add(self, sheet: Sheet, is_recognised: bool) -> None:
        """Find the blocks of a sheet. A long sheet of unknown shape is not looked through."""
        context, rows = sheet.context, [] if is_recognised else _first_rows(sheet)
        cells = placed(rows or sheet.all_rows())
        page = _Page(context, with_plain_headings(cells), SheetAccount(cells, context))
        if ranges := self._ranges_on(context):
            for one, other in itertools.combinations([Rectangle.parse(r.cells) for r in ranges], 2):
                if one.overlaps(other):
                    raise context.refusal(f"the ranges {one} and {other} overlap. Correct one.")
            page.blocks = [named_block(page.rows, named, context) for named in ranges]
            page.is_named = True
        elif not rows:
            page.blocks = blocks_of(page.rows, context)
            found = unlabelled_triangles(page.rows, page.blocks, context)
            page.blocks += [triangle.block for triangle in found if triangle.is_plain]
            page.unread = [triangle for triangle in found if not triangle.is_plain]
        self.pages.append(page)

    def tables(self, others: Sequence[Table]) -> list[Table]:
        """The file's tables: the `others` that it has, and each block that is data."""
        if any(block.across for page in self.pages for block in page.blocks):
            self._add_summaries_with_premium()
        blocks = [block for page in self.pages for block in page.blocks if block.figures()]
        data, passed_over = sort_blocks(blocks, others)
        described = {block: descriptions.describe_block(block) for block in data}
        self.context.blocks.extend(described.values())
        for block, verdict in passed_over.items():
            self._pass_over(block, verdict, is_offered=not data and not others)
        for page in self.pages:
            self.context.blocks.extend(triangle.describe() for triangle in page.unread)
        tables = [*others, *self._summaries(any(block.across for block in data))]
        tables = [self._with_description(t, descriptions.describe_table(t)) for t in tables]
        self.context.blocks.extend(self.described.values())
        is_alone = sum(bool(block.across) for block in data) == 1
        try:
            for block in data:
                self._refuse_fault(block, described[block], is_alone)
            self._check_measures(described)
            for block in data:
                if table := table_of(block, self._page(block).account):
                    tables.append(self._with_description(table, described[block]))
            for page in self.pages:
                self._close(page, is_all=not tables)
        except DataRefused as refusal:
            raise self._with_way_forward(refusal) from None
        return tables

    def describe(
        self, tables: Sequence[Table], readings: Sequence[Reading], kept: Sequence[Reading]
    ) -> None:
        """Record what each table was read as. `kept` are the readings once segments are named."""
        named = {(id(reading.context), id(reading.account)): reading for reading in kept}
        for table, reading in zip(tables, readings, strict=True):
            description = self.described[id(table.context)]
            if outcome := named.get((id(reading.context), id(reading.account))):
                descriptions.complete(description, outcome)
            else:
                description.read_as, description.ranges = "left out", []
                description.why = "other triangles have the same losses"

    def _with_description(self, table: Table, description: Description) -> Table:
        """The table with a context of its own, by which its description is found again."""
        table = replace(table, context=replace(table.context))
        self.described[id(table.context)] = description
        return table

    def _check_measures(self, described: dict[Block, Description]) -> None:
        """Check the stated measure. If it is refused, no range may suggest it."""
        try:
            check_one_measure(list(described))
        except DataRefused:
            for block, description in described.items():
                titled = block.measure or measure_in(block.caption)
                for own in description.ranges[:1] if block.across else ():
                    own["measure"] = titled or descriptions.UNKNOWN
                    description.read_as, description.why = "not read", "its measure is in doubt"
            raise

    def _with_way_forward(self, refusal: DataRefused) -> DataRefused:
        """A refusal that points to `validate`, if that has ranges to offer which would help."""
        offered = any(own.ranges for own in self.context.blocks if own.file == self.context.file)
        if not offered or any(lost_among(row) for page in self.pages for row in page.rows):
            return refusal
        lead = "" if "as a range" in str(refusal) else " Or name the cells as a range."
        return DataRefused(f"{refusal}{lead} `reserveflow validate` prints the ranges to paste.")

    def _ranges_on(self, context: Context) -> list[CellRange]:
        sheet = (context.sheet or "").strip().casefold()
        return [
            named
            for named in context.settings.ranges or ()
            if not sheet or (named.sheet or sheet).strip().casefold() == sheet
        ]

    def _page(self, block: Block) -> _Page:
        return next(page for page in self.pages if page.context.sheet == block.context.sheet)

    def _pass_over(self, block: Block, verdict: Verdict, is_offered: bool) -> None:
        """Leave a block out. `is_offered` suggests its range, in case the verdict is wrong."""
        context, account = block.context, self._page(block).account
        message = f"{block.rectangle()} was left out as {verdict.reason}: {verdict.why}."
        if verdict.is_doubtful:
            message += " To read it, name its cells as a range."
        severity: Severity = "warning" if verdict.is_doubtful else "info"
        context.note("table_skipped", message, block.number, severity)
        account.label([*block.header, *block.labels])
        cells = (text for _, row in [*block.rows, *block.summaries, *block.strays] for text in row)
        account.leave_out(verdict.reason, cells, harmless=not verdict.is_doubtful)
        place = str(block.rectangle())
        read_as = f"left out as {verdict.reason}"
        description = Description(context.file, context.sheet, place, read_as, verdict.why)
        if is_offered and workings.holds_amounts(block) and not block.working:
            description.ranges = descriptions.suggested_ranges(block, None)
        self.context.blocks.append(description)

    def _refuse_fault(self, block: Block, description: Description, is_alone: bool) -> None:
        if block.fault:
            description.read_as, description.why = "not read", "of the fault below"
            raise block.fault
        if block.doubt:
            description.read_as, description.why = "not read", "of the doubt below"
            raise block.doubt
        is_guessed = is_alone and block.across and not block.is_named and not block.premiums
        if is_guessed and workings.looks_like_link_ratios(block.amounts(), block):
            description.read_as, description.why = "not read", "the figures fall towards 1"
            raise block.context.refusal(
                f"{block.rectangle()} looks like link ratios, not amounts. Give the triangle that "
                "they come from or, if they are amounts, name their cells as a range.",
                block.number,
            )

    def _add_summaries_with_premium(self) -> None:
        """Look through the lists of results that have premium, which may be the file's only one."""
        for summary in list(self.summaries):
            sheet, head, header = summary
            roles = long.roles_in(head[header], sheet.context.settings.columns)
            if set(VOLUMES) & set(roles) and _heads_results(head, header):
                self.summaries.remove(summary)
                self.add(sheet, is_recognised=True)

    def _summaries(self, has_triangles: bool) -> Iterator[Table]:
        for sheet, head, header in self.summaries:
            if not has_triangles:
                yield from long.read_long(sheet, head[:header], head[header])
                continue
            context, cells = sheet.context, placed(sheet.all_rows())
            is_results = _heads_results(head, header)
            why = (
                f"it lists {'results by origin' if is_results else 'losses'}, with no ages or dates"
            )
            message = f"The sheet was left out as workings: {why}."
            if not is_results:
                message += " If it is a newer diagonal, give its date in data.valuation_date."
            context.note("table_skipped", message, header + 1, "info" if is_results else "warning")
            SheetAccount(cells, context).close("workings", harmless=True)
            read_as, rows = "left out as workings", f"rows 1 to {len(cells):,}"
            self.context.blocks.append(Description(context.file, context.sheet, rows, read_as, why))

    def _close(self, page: _Page, is_all: bool) -> None:
        """Account for the rest of a sheet. Refuse it if the file has nothing else to read."""
        context = page.context
        sheet = context.sheet or ""
        is_working = is_derived(sheet) or is_working_name(sheet)
        for triangle in page.unread:
            if lost := lost_among(triangle.block.figures()):
                raise lost_refusal(lost, context)
            if not is_all:
                message = (
                    f"{triangle.cells} is shaped like a triangle, but its labels were not "
                    "recognised. To read it, name its cells as a range."
                )
                context.note("table_skipped", message, severity="info" if is_working else "warning")
        lost = [] if page.blocks else lost_among(text for row in page.rows for text in row)
        is_data = measure_in(sheet) and not is_working and len(lost) >= _SMALLEST_TRIANGLE
        if lost and (is_all or is_data):
            raise lost_refusal(lost, context)
        is_likeliest = page.unread or not any(other.unread or other.blocks for other in self.pages)
        if not page.blocks and is_all and is_likeliest:
            raise unrecognised(page.rows[:100], context)
        if not page.blocks and not page.unread:
            has_figures = page.account.count_figures() >= _SMALLEST_TRIANGLE and not is_working
            severity: Severity = "warning" if has_figures else "info"
            context.note("table_skipped", "No table was recognised.", severity=severity)
            rows = f"rows 1 to {len(page.rows):,}"
            why = "no table was recognised"
            self.context.blocks.append(
                Description(context.file, context.sheet, rows, "left out", why)
            )
        for row in page.rows:
            if page.account.is_open(row) and across(row):
                page.account.label(row)
        reason = "outside the named ranges" if page.is_named else "outside the tables"
        page.account.close(reason, harmless=page.is_named or is_working)
