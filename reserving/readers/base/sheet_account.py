"""The account of a sheet that is laid out for people: what became of each cell, by its address."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from reserving.core.findings import Severity
from reserving.readers.base.context import Context, rough_amount
from reserving.readers.base.grid import UNSAVED, Cell, cells_among, describe_lost, lost_among
from reserving.readers.base.sheets import Row


class SheetAccount:
    """The cells of a sheet that have been neither read nor left out for a reason."""

    def __init__(self, rows: Sequence[Row], context: Context) -> None:
        self.context = context
        self.open = {cell.address: cell for row in rows for cell in cells_among(row)}
        self.labels: list[Cell] = []
        self.lost: list[Cell] = []

    def use(self, texts: Iterable[str]) -> list[Cell]:
        """Take cells off the account, and return those that were still on it."""
        taken = (self.open.pop(cell.address, None) for cell in cells_among(texts))
        return [cell for cell in taken if cell is not None]

    def label(self, texts: Iterable[str]) -> None:
        self.labels += self.use(texts)

    def leave_out(
        self, reason: str, texts: Iterable[str], harmless: bool, heading: str = ""
    ) -> None:
        """Enter some cells in the file's account, with the reason that they are not read."""
        if cells := self.use(texts):
            self.lost += lost_among(cells)
            self.context.leave_out(reason, cells, cells[0].address[0] + 1, heading, harmless)

    def is_open(self, row: Row) -> bool:
        """Whether some of a row's cells are still to be accounted for."""
        return any(cell.address in self.open for cell in cells_among(row))

    def count_figures(self) -> int:
        return sum(rough_amount(cell) is not None for cell in self.open.values())

    def close(self, reason: str, harmless: bool) -> None:
        """Enter the labels, and whatever figures are left."""
        rest = list(self.open.values())
        figures = [cell for cell in rest if rough_amount(cell) is not None or lost_among([cell])]
        self.leave_out(reason, figures, harmless)
        self.label(rest)
        # Years and ages are not amounts, so they are counted without being added up.
        self.context.leave_out("labels", ("label" for _ in self.labels), harmless=True)
        if self.lost:
            message = f"In cells that were not read, {describe_lost(self.lost)}"
            severity: Severity = "warning" if UNSAVED in figures and not harmless else "info"
            self.context.note("spreadsheet_errors", message, severity=severity)
