"""A block: one table of a sheet, with its titles, its top row and its rows of figures."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from reserving.core.addresses import Rectangle
from reserving.core.arrays import Floats
from reserving.core.errors import DataRefused
from reserving.readers.base.context import Context, rough_amount
from reserving.readers.base.grid import Cell, cells_among
from reserving.readers.base.sheets import Row
from reserving.readers.layouts.long.tables import roles_in
from reserving.readers.values.vocabulary import VOLUMES, is_derived, is_prior, is_remark, measure_in

_PLAIN = re.compile(r"-?[0-9]+(\.([0-9]{1,2}|[0-9]+e0))?")
Numbered = tuple[int, Row]
"""A row, with its number on the sheet."""


@dataclass(eq=False)
class Block:
    """A triangle, a list of premium, or a table of workings.

    `across` has the positions of the figures under the top row, and is empty for a list of
    premium. `origin` is the position of the labels down the side, which are ages or dates if
    the block is `transposed`. `headings` is the text before a row, by the row's position.
    """

    context: Context
    titles: list[str]
    header: Row
    across: list[int]
    number: int
    origin: int | None = None
    rows: list[Numbered] = field(default_factory=list)
    headings: dict[int, list[str]] = field(default_factory=dict)
    summaries: list[Numbered] = field(default_factory=list)
    """Rows of totals and averages, which are not read."""
    strays: list[Numbered] = field(default_factory=list)
    """Other rows of amounts after the last origin, which nothing explains."""
    worked_out: Sequence[str] = ()
    """Cells of the block that are workings, such as a projection after the latest diagonal."""
    segment: str | None = None
    transposed: bool = False
    over_top: str = ""
    """The caption of the top row, such as `Development year`."""
    fault: DataRefused | None = None
    """What is wrong with the block. It stops a run only if the block is to be read."""
    doubt: DataRefused | None = None
    """A question that stops a run, and that the block's suggested range would answer."""
    working: str | None = None
    """What the block is, if it is known not to be data."""
    measure: str | None = None
    """The measure, once it is settled by something other than the titles."""
    shares_title: bool = False
    """True for amounts under a title such as `Paid losses and development factors`."""
    is_named: bool = False
    """True for a block that the user named as a range."""
    premiums: Sequence[str] = ()
    """The cells that the block's loss ratios have been multiplied by, one for each origin."""

    @property
    def is_pivot(self) -> bool:
        return "row labels" in map(str.lower, self.header)

    @property
    def labels(self) -> list[str]:
        return [row[self.origin or 0] for _, row in self.rows]

    @property
    def origins(self) -> list[str]:
        return [self.header[at] for at in self.across] if self.transposed else self.labels

    @property
    def volumes(self) -> dict[str, int]:
        """The positions of the columns of premium and exposure."""
        roles = roles_in(self.header, self.context.settings.columns)
        return {role: roles[role][0] for role in VOLUMES if role in roles}

    @property
    def captions(self) -> list[str]:
        """What describes the block within its file, nearest first."""
        return [self.header[self.origin or 0], *reversed(self.titles), self.context.sheet or ""]

    @property
    def caption(self) -> str:
        """The nearest caption that says what the figures are, or an empty text."""
        components = bool(self.context.settings.components)
        titles = [text for text in self.captions if not is_remark(text)]
        said = [text for text in titles if measure_in(text) or is_derived(text, components)]
        if not said and not measure_in(self.context.stem):
            said = [text for text in self.captions if measure_in(text) and not is_derived(text)]
        return next(iter(said), "")

    def figures(self) -> list[Cell]:
        """The cells that are not blank under the top row, or in a list's columns of amounts."""
        columns = self.across or self.volumes.values()
        return cells_among(row[at] for _, row in self.rows for at in columns)

    def rectangle(self) -> Rectangle | None:
        """Where the figures stand."""
        cells = self.figures()
        return Rectangle.around(cell.address for cell in cells) if cells else None

    def amounts(self) -> Floats:
        """The figures by origin and age, read roughly: good for comparing blocks, no more."""
        rows = [row for _, row in self.rows if not is_prior(row[self.origin or 0])]
        found = [[rough_figure(row[at], self.context) for at in self.across] for row in rows]
        amounts = np.array(found, float).reshape(len(rows), len(self.across))
        return amounts.T if self.transposed else amounts


def rough_figure(text: str, context: Context) -> float:
    """A cell's number, or NaN. Where semicolons part the values, 1.234 is over a thousand."""
    if not text:
        return math.nan
    if _PLAIN.fullmatch(text):
        return float(text)
    decimal = context.settings.decimal
    if decimal == "," or (
        not decimal and context.separator == ";" and not re.search(r",\d+\.", text)
    ):
        text = re.sub(r"\.(?=\d{3}\b)", "", text).replace(",", ".")
    amount = rough_amount(text.removesuffix("%"))
    return math.nan if amount is None else amount
