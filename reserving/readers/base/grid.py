"""Cells that know where they stand, however a sheet's rows are cut up and put together again."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from reserving.core.addresses import Address, cell_name
from reserving.core.errors import DataRefused
from reserving.readers.base.context import Context

UNSAVED = "#UNSAVED!"
"""Stands in a cell for a formula that was saved without its result."""
LOST = re.compile(r"#(N/A|NV|N/D|[¡¿]?[A-Z_/0]{3,12}[!?]|GETTING_DATA)|Err:\d{3}|#{3,}")
"""An unsaved formula, or a spreadsheet's error in any language."""
_NAMED = 8


class Cell(str):
    """A cell's text, with its address."""

    __slots__ = ("address",)
    address: Address

    def __new__(cls, text: str, address: Address) -> Cell:
        cell = super().__new__(cls, text)
        cell.address = address
        return cell

    def __getnewargs__(self) -> tuple[str, Address]:  # type: ignore[override]
        return str(self), self.address


def placed(rows: Sequence[Sequence[str]]) -> list[list[str]]:
    """A sheet's rows, in which every cell that is not blank knows its address."""
    return [
        [text and Cell(text, (down, along)) for along, text in enumerate(row)]
        for down, row in enumerate(rows)
    ]


def rewritten(cell: str, text: str) -> str:
    """Other text in the place of a cell."""
    return Cell(text, cell.address) if text and isinstance(cell, Cell) else text


def cells_among(texts: Iterable[str]) -> list[Cell]:
    """Those texts that stand in a cell, as opposed to blanks and labels that were worked out."""
    return [text for text in texts if isinstance(text, Cell)]


def lost_among(texts: Iterable[str]) -> list[Cell]:
    """The cells that hold an error or an unsaved formula."""
    return [cell for cell in cells_among(texts) if LOST.fullmatch(cell)]


def describe_lost(cells: Sequence[Cell]) -> str:
    """Which cells are lost, and how to get their values back."""
    sentences = []
    unsaved = [cell_name(cell.address) for cell in cells if cell == UNSAVED]
    errors = [f"{cell_name(cell.address)} ({cell})" for cell in cells if cell != UNSAVED]
    if unsaved:
        sentences.append(
            f"formulas were saved without their values in {_first_few(unsaved)}. Open the "
            "workbook in Excel or LibreOffice, let it calculate, and save it."
        )
    if errors:
        sentences.append(
            f"{'There' if unsaved else 'there'} are errors in {_first_few(errors)}. Correct the "
            "formulas, or clear the cells if the amounts are unknown."
        )
    return " ".join(sentences)


def lost_refusal(cells: Sequence[Cell], context: Context) -> DataRefused:
    """The refusal of a table that has lost cells."""
    return context.refusal(describe_lost(sorted(distinct(cells), key=lambda cell: cell.address)))


def distinct(cells: Iterable[Cell]) -> list[Cell]:
    """The cells, with each address once."""
    return list({cell.address: cell for cell in cells}.values())


def _first_few(names: Sequence[str]) -> str:
    more = f" and {len(names) - _NAMED:,} more cells" if len(names) > _NAMED else ""
    return ", ".join(names[:_NAMED]) + more
