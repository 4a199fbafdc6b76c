"""Schedule P of the NAIC annual statement, Parts 1 to 4, as it is printed.

Part 1 gives premium, Part 2 carried ultimates (they include bulk and IBNR), Part 3 paid losses and
Part 4 the bulk. Reported losses are Part 2 less Part 4, and are never taken from Part 2 alone.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from reserving.readers.base.context import Context, quote
from reserving.readers.base.grid import lost_among, lost_refusal, placed, rewritten
from reserving.readers.base.sheet_account import SheetAccount
from reserving.readers.base.sheets import Row
from reserving.readers.interpretation.table import CellList, Table
from reserving.readers.layouts.wide.top_row import across
from reserving.readers.values.dates import is_period
from reserving.readers.values.vocabulary import is_prior, is_total, measure_in, name_in, words

_PART = re.compile(
    r"(?i)(?<![a-z])(?:part|pt)[ _.-]*([1-7])(?:([a-z])|[ -]([a-z])(?= -|$))?(?![a-z\d])(.*)"
)
_SIGNS = re.compile(r"sched(ule)? ?p\b|years in which|\bxxx\b")
_MEASURES = {2: "carried", 3: "paid", 4: "bulk"}
_BANNERS = {
    2: "incurred net losses and defen",
    3: "cumulative paid net losses and defen",
    4: "bulk and ibnr reserves on net losses",
}
_PREMIUMS = {"premium_direct": "direct", "premium_ceded": "ceded", "premium": r"\bnet\b"}
_PRINTED = {"one_year": r"\b(one|1) y(ea)?r\b", "two_year": r"\b(two|2) y(ea)?r(s(?! in))?\b"}
_SUMMARY = "summary"


@dataclass
class _Section:
    """One part of one line. `code` is the line's letter, with any section's number."""

    context: Context
    part: int
    code: str
    name: str
    number: int | None
    above: list[Row] = field(default_factory=list)
    rows: list[tuple[int, str, Row]] = field(default_factory=list)

    def headings(self) -> list[str]:
        """The text above each column, however many rows it is spread over."""
        return [words(" ".join(column)) for column in zip(*self.above, strict=True)]


def is_schedule_p(head: Sequence[Row], context: Context) -> bool:
    lines = [" ".join(row) for row in head]
    places = [context.sheet or "", context.stem]
    has_part = any(map(_PART.search, lines + places)) or any(map(_banner, lines))
    if not has_part or any(_SIGNS.search(words(text)) for text in lines + places):
        return has_part
    # An exhibit may have parts and a Prior row too, but it is headed by ages.
    has_ages = any(len(at := across(row)) > 2 and not is_period(row[at[0]]) for row in head[:20])
    has_prior = any(is_prior(text) for row in head for text in row[:3])
    return has_prior and not (has_ages and not any(map(_banner, lines)))


def _banner(text: str) -> int | None:
    return next((part for part, banner in _BANNERS.items() if banner in words(text)), None)


def read_schedule_p(sheets: Sequence[tuple[Context, Sequence[Row]]]) -> Iterator[Table]:
    """A table for each line on each sheet of one file."""
    sheets = [(context, placed(rows)) for context, rows in sheets]
    accounts = {context.sheet: SheetAccount(rows, context) for context, rows in sheets}
    sections = [s for context, rows in sheets for s in _sections(rows, context) if s.rows]
    names = {s.code: s.name for s in reversed(sections) if s.name and s.code}
    lines: dict[tuple[str | None, str], list[_Section]] = {}
    for section in sections:
        sheet = section.context.sheet
        stacked = any(s.context.sheet == sheet and s.part != section.part for s in sections)
        name = names.get(section.code) or section.name or section.code.upper()
        name = name or (name_in(sheet or "") if stacked else "")
        lines.setdefault((sheet, name), []).append(section)
    itemised = any(name.lower() != _SUMMARY for _, name in lines)
    for (_, name), parts in lines.items():
        context, cells = parts[0].context, CellList()
        if itemised and name.lower() == _SUMMARY:
            message = "The summary was left out, as it would count the lines twice."
            context.note("table_skipped", message, parts[0].number)
            continue
        for section in parts:
            if section.part == 1:
                _premiums(section, cells)
            elif section.part in _MEASURES:
                _triangle(section, cells)
            else:
                context.note("table_skipped", f"Part {section.part} is not read.", section.number)
        if any(s.part == 1 for s in parts) and not set(_PREMIUMS) & set(cells.amounts):
            message = "Part 1 was left out: it has no columns headed Premiums Earned."
            context.note("table_skipped", message, parts[0].number, "warning")
        amounts = [text for texts in cells.amounts.values() for text in texts.values()]
        headers = [text for s in parts if s.part in _MEASURES for row in s.above for text in row]
        if context.sheet and (lost := lost_among([*headers, *amounts])):
            raise lost_refusal(lost, context)
        accounts[context.sheet].use(amounts)
        if cells.rows:
            above = [" ".join(row) for section in parts for row in section.above]
            titles = [text for text in above if re.search(r"(?i)omitted|thousands|000s", text)]
            headings = {measure: f"Part {part}" for part, measure in _MEASURES.items()}
            table = cells.table(context, {**headings, "development": "the top row"})
            yield replace(table, titles=["cumulative", *titles[:1]], name=name or None)
    for account in accounts.values():
        account.close("other parts of the schedule", harmless=True)


def _sections(rows: Sequence[Row], context: Context) -> list[_Section]:
    start = _section(context.sheet or "", context, None) or _section(context.stem, context, None)
    sections = [replace(start, name="") if start and not context.sheet else start] if start else []
    for number, row in enumerate(map(_without_leaders, rows), 1):
        text = " ".join(filter(None, row))
        current = sections[-1] if sections else None
        label = None if across(_years(row)) else _label(row)
        if label and current:
            if not is_total(label):
                current.rows.append((number, label, row))
        elif len(text) < 200 and (titled := _section(text, context, number)):
            if current and not current.rows and current.part == titled.part:
                titled.code = titled.code or current.code
                titled.name = titled.name or current.name
            titled.above.append([text] + [""] * (len(row) - 1))
            sections.append(titled)
        elif (part := _banner(text)) and (not current or current.part != part):
            sections.append(_Section(context, part, "", "", number, [row]))
        elif current and text:
            _check_not_data(current, row, number)
            if current.rows:
                current = replace(current, number=number, above=[], rows=[])
                sections.append(current)
            if found := re.match(r"(?i)section (\d)\b", text):
                current.code = current.code.rstrip("123456789") + found[1]
                current.name = f"{re.sub(r'(?i) - section .*', '', current.name)} - {text}"
            current.above.append(row)
    return sections


def _section(title: str, context: Context, number: int | None) -> _Section | None:
    found = _PART.search(title)
    if not found or re.match(r"(?i)\W*(note|see|source)", title):
        return None
    after = re.sub(r"(?i)\(?\$?0+s? omitted\)?|\(continued\)", "", found[4])
    pieces = [piece.strip(" -_:") for piece in re.split(r" [-\u2013\u2014] ", after)]
    name = " - ".join(
        p for p in pieces if p and not measure_in(p) and "analysis of" not in words(p)
    )
    if number is None and context.sheet:
        name = name or name_in(re.sub(r"(?i)sched(ule)?[ _]?p\b", "", title[: found.start()]))
    section = re.search(r"(?i)section (\d)", name)
    code = (found[2] or found[3] or "").lower() + (section[1] if section else "")
    return _Section(context, int(found[1]), code, name, number)


def _without_leaders(row: Row) -> Row:
    """A row without the dots that a statement fills each cell out with."""
    return [rewritten(text, re.sub(r"^(\. ?){2,}|( ?\.){2,}$", "", text).strip()) for text in row]


def _years(row: Row) -> Row:
    """A row of years without the columns' numbers: `3 2000` as `2000`."""
    return [re.sub(r"^\d{1,2} (?=(19|20)\d\d$)", "", text) for text in row]


def _label(row: Row) -> str | None:
    """`2. 1998....` as `1998`, whether the row's number has a cell of its own or not."""
    cells = [text for text in row if text]
    for text in [*cells[:2], *cells[-1:]]:
        label = re.sub(r"^\d{1,2}[.)] ?(?=\D|\d{4})|^\d{1,2} (?=\D|\d{4})|[. ]+$", "", text)
        numbered = text != label or text in cells[:2]
        if is_prior(label) or is_total(label) or (numbered and _is_year(label)):
            return label
    return None


def _is_year(text: str) -> bool:
    return bool(re.fullmatch(r"\d{4}(\.0)?", text)) and is_period(text)


def _check_not_data(section: _Section, row: Row, number: int) -> None:
    """Refuse a row of amounts whose year is mistyped, which would pass for a heading."""
    figures = sum(bool(re.fullmatch(r"\W*\d[\d\W]*", text)) for text in row)
    numbered = [text for text in row if text.isdigit()]
    counts_columns = figures == len(numbered) and all(int(text[:9]) < 40 for text in numbered)
    if figures > 1 and not counts_columns and not across(_years(row)):
        label = next(text for text in row if text)
        raise section.context.refusal(
            f"{quote(label)} in Part {section.part} is not a year. Write it like '2. 1998'.", number
        )


def _premiums(section: _Section, cells: CellList) -> None:
    """Add the premiums earned, which are the first columns headed direct, ceded and net."""
    headings = section.headings()
    headings = [
        "" if re.search("incurred|percentage|schedule", text) else text for text in headings
    ]
    if not any("premium" in text for text in headings):
        return
    positions = {}
    for name, pattern in _PREMIUMS.items():
        found = [at for at, text in enumerate(headings) if re.search(pattern, text)]
        positions[name] = [at for at in found if "premium" in headings[at]] or found
    if not any(positions.values()):
        positions["premium"] = [at for at, text in enumerate(headings) if "premium" in text]
    for number, label, row in section.rows:
        for name, found in positions.items():
            if found and not is_prior(label):
                cells.add(number, name, row[found[0]], origin=label, development="")


def _triangle(section: _Section, cells: CellList) -> None:
    headers = [(row, across(row)) for row in map(_years, section.above)]
    headers = [(row, found) for row, found in headers if found]
    dated = [(row, found) for row, found in headers if is_period(row[found[0]])]
    if not headers:
        raise section.context.refusal(
            f"Part {section.part} has no row of calendar years above its amounts. Add one.",
            section.rows[0][0],
        )
    header, positions = (dated or headers)[-1]
    columns = [(_MEASURES[section.part], at, header[at]) for at in positions]
    if section.part == 2 and dated:
        latest = max(header[at] for at in positions)
        for name, pattern in _PRINTED.items():
            found = [at for at, text in enumerate(section.headings()) if re.search(pattern, text)]
            columns += [(name, at, latest) for at in found[:1]]
    for number, label, row in section.rows:
        for name, at, year in columns:
            cells.add(number, name, row[at], origin=label, development=year)
