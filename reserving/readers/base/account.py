"""The lines of a file's account: what it holds, and what became of each part of that."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

HELD, USED, UNEXPLAINED = "held", "used", "unexplained"
READ, LABELS = "read", "labels"
"""The outcomes of rows whose amounts were read, and of cells that say what an amount is."""
LATER = "after the valuation date"
NOT_USED = "column not used"
NOT_A_NUMBER = "not a number"
REPEATED = "given more than once"
MATERIAL = 0.005
"""An amount that is at least this share of its column is material."""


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
    """True where no figure can be wrong for it, or where a finding of its own already says so."""
    size: float | None = None
    """The amount in question, where that is not `amount`: for a restatement, the change."""
    advice: str = ""
    is_of_cells: bool = False
    """True if it was left out after the table's rows had been added up to cells."""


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
    magnitudes: dict[str, float] = field(default_factory=dict)
    """Each measure's total without signs, against which a difference is judged."""
    absorbed: dict[str, float] = field(default_factory=dict)
    """By measure, what a second column or a change of sign added to it. That is due too."""
    counts_rows: bool = False
    """True for the one account that keeps the rows of a long table."""
    row: int | None = None
    """The table's first row, which tells it from others on the sheet."""

    def rename(self, old: str, new: str) -> None:
        """Record that one measure was read as another, to which it is added."""
        if (due := self.due.pop(old, None)) is None:
            return
        if old in self.absorbed:
            self.absorbed[new] = self.absorbed.get(new, 0.0) + self.absorbed.pop(old)
        if new in self.due:
            # From here on the two columns cannot be told apart, so the first stands for both.
            self.entries.append(replace(due, measure=new))
            self.absorbed[new] = self.absorbed.get(new, 0.0) + (due.amount or 0.0)
            due = self.due[new]
        self.due[new] = replace(due, measure=new)
        self.scales.setdefault(new, self.scales.get(old, 1.0))
        self.magnitudes[new] = self.magnitudes.get(new, 0.0) + self.magnitudes.pop(old, 0.0)

    def take_over(self, other: Account) -> None:
        """Answer for another table's amounts, which have been added to this one's cells."""
        for measure in [name for name in other.due if name in self.due]:
            due = other.due.pop(measure)
            other.entries.append(due)
            ratio = other.scales.get(measure, 1.0) / self.scales.get(measure, 1.0)
            added = ((due.amount or 0.0) + other.absorbed.get(measure, 0.0)) * ratio
            self.absorbed[measure] = self.absorbed.get(measure, 0.0) + added
        for measure in list(other.due):
            other.entries.append(other.due.pop(measure))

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
