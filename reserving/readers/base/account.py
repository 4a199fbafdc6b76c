"""The lines of a file's account: what it holds, and what became of each part of that."""

from __future__ import annotations

from dataclasses import dataclass, field

HELD, USED, UNEXPLAINED = "held", "used", "unexplained"


@dataclass(frozen=True)
class Entry:
    """Some cells of a file, and what became of them: `outcome` is `used` or a reason.

    `heading` is their column, or empty for rows and cells of the sheet as a whole. `amount` is
    their total as the file writes it, and `row` is the first of them.
    """

    outcome: str
    cells: int
    amount: float | None = None
    heading: str = ""
    measure: str | None = None
    row: int | None = None
    rows: int | None = None
    harmless: bool = False
    """True where no figure can be wrong for it, as for a row of totals. It is never warned of."""
    size: float | None = None
    """The amount in question, where that is not `amount`: for a restatement, the change."""
    advice: str = ""


@dataclass(eq=False)
class Account:
    """The account of one table, or of what a sheet has besides its tables.

    `due` is what has been read and not yet left out, and so has to reach the triangles: for
    each measure, its column's heading, the number of cells and their total in the file's units.
    """

    file: str
    sheet: str | None
    entries: list[Entry] = field(default_factory=list)
    due: dict[str, Entry] = field(default_factory=dict)
    scales: dict[str, float] = field(default_factory=dict)
    """What `data.scale` multiplied each measure by."""
    incremental: frozenset[str] = frozenset()
    row: int | None = None
    """The table's first row, which tells it from others on the sheet."""

    def leave_out(
        self,
        measure: str,
        reason: str,
        cells: int | None = None,
        amount: float | None = None,
        row: int | None = None,
        *,
        harmless: bool = False,
        size: float | None = None,
        advice: str = "",
    ) -> None:
        """Take some of a measure off what is due, or all of it. `amount` is after `data.scale`."""
        if (due := self.due.get(measure)) is None:
            return
        scale, left = self.scales.get(measure, 1.0), due.amount or 0.0
        cells = due.cells if cells is None else min(cells, due.cells)
        amount = left if amount is None else amount / scale
        size = None if size is None else size / scale
        row = due.row if row is None else row
        self.entries.append(
            Entry(reason, cells, amount, due.heading, measure, row, None, harmless, size, advice)
        )
        self.due[measure] = Entry(
            USED, due.cells - cells, left - amount, due.heading, measure, due.row
        )
