"""What Prefect's UI shows of a version: its reserve, movement, findings and report.

Each is a page of Markdown, in which every name and message is escaped.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from reserving.core.findings import describe, summarise
from reserving.core.shell import printable
from reserving.reports.content.booked import Line
from reserving.reports.content.figures import AMOUNTS, Figures
from reserving.reports.content.story.narrative import story
from reserving.reports.content.wording import in_driver_order
from warehouse.packs.writing import PAGE, WORKBOOK

_ROWS = 25
_LONGEST_FINDING = 600
_MARKUP = re.compile(r"[\\`*\[\]|~#!$]|(?<![^\W_])_|_(?![^\W_])|^[-+=]|(?<=^\d)[.)](?= )")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
_LINK = re.compile(r"(?<=:)(?=//)|(?<=www)(?=\.)|(?<=\w@)", re.IGNORECASE)


class Page(NamedTuple):
    kind: str
    title: str
    blocks: list[str]


def version_pages(figures: Figures, name: str) -> list[Page]:
    return [
        Page("findings", f"Findings of {name}", list(_findings(figures.findings))),
        Page("movement", f"Movement to {name}", list(_movement(figures))),
        Page("reserves", f"Reserves of {name}", list(_reserves(figures))),
    ]


def pack_page(folder: Path, name: str) -> Page:
    return Page("report", f"Review pack of {name}", list(_paths(folder)))


def refusal_page(findings: pd.DataFrame) -> Page:
    return Page("findings", "Findings that stopped the run", list(_findings(findings)))


def escaped(text: object) -> str:
    """Text that Markdown shows as it is: never as a link, a picture, a tag or a table's edge."""
    marked = _MARKUP.sub(r"\\\g<0>", printable(str(text)).strip()).translate(_ENTITIES)
    # A character with no width keeps an address from being made into a link.
    return _LINK.sub("\N{WORD JOINER}", marked)


def _reserves(figures: Figures) -> Iterator[str]:
    if booked := figures.booked:
        currency = figures.likeness.reporting_currency
        yield _exhibit(figures, f"reserve in {currency}" if currency else "reserve", booked.bridge)
        for level in booked.levels:
            lines = [*booked.largest(level, _ROWS), Line("total", booked.total)]
            yield _exhibit(figures, level, lines)
    elif not figures.alike:
        yield _amounts(figures, "segments in", figures.like_totals, with_total=False)
        yield escaped(figures.likeness.why_no_total)
    elif len(figures.segments) == 1:
        yield _amounts(figures, figures.period.one, figures.origins.set_index("label")[::-1])
    else:
        yield _amounts(figures, "segment", figures.segments)


def _movement(figures: Figures) -> Iterator[str]:
    yield from map(escaped, story(figures))
    title = f"change in ultimate since {figures.report_data.prior_date}"
    if figures.booked and figures.booked.drivers:
        yield _exhibit(figures, title, figures.booked.drivers)
    elif figures.alike and figures.report_data.prior_date:
        sums = figures.book_movements.sum()
        rows = [(name, sums[name]) for name in in_driver_order(sums.index)]
        texts = [[name, figures.money(v, True)] for name, v in [*rows, ("total", sums.sum())]]
        yield _table([title, "amount"], texts)


def _findings(findings: pd.DataFrame) -> Iterator[str]:
    if findings.empty:
        yield "There are none."
        return
    rows = [
        [row.severity, row.rule, describe(row)[:_LONGEST_FINDING], f"{row.count:,}"]
        for row in summarise(findings).itertuples()
    ]
    yield _table(["severity", "rule", "example", "count"], rows, texts=3)


def _paths(pack: Path) -> Iterator[str]:
    for label, name in (("Report", PAGE), ("Workbook", WORKBOOK)):
        path = printable(str(pack / name))
        fence = "`" * (1 + max(map(len, re.findall("`+", path)), default=0))
        yield f"{label}: {fence} {path} {fence}"


def _amounts(figures: Figures, key: str, table: pd.DataFrame, with_total: bool = True) -> str:
    table = table[AMOUNTS].dropna(axis=1, how="all")
    rows = list(table[:_ROWS].itertuples())
    if len(rest := table[_ROWS:]) and with_total:
        rows.append((f"{len(rest):,} more", *rest.sum(min_count=1)))
    if with_total:
        rows.append(("total", *table.sum()))
    return _table([key, *table.columns], [[name, *map(figures.money, v)] for name, *v in rows])


def _exhibit(figures: Figures, title: str, lines: Sequence[Line]) -> str:
    assert figures.booked is not None
    bases = figures.booked.bases
    rows = [[line.name, *(figures.money(line.amounts[b]) for b in bases)] for line in lines]
    return _table([title, *bases], rows)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]], texts: int = 1) -> str:
    """A table whose first columns are text, and the rest numbers."""

    def line(cells: Iterable[str]) -> str:
        return f"| {' | '.join(cells)} |"

    alignment = [":--"] * texts + ["--:"] * (len(header) - texts)
    body = (line([*map(escaped, row[:texts]), *row[texts:]]) for row in rows)
    return "\n".join([line(map(escaped, header)), line(alignment), *body])
