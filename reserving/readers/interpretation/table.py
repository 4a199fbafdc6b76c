"""The form that every layout is first put in: one row a cell, with each column's role known."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from reserving.core.arrays import Bools, Ints
from reserving.readers.base.account import Account
from reserving.readers.base.context import Context
from reserving.readers.base.sheets import Column, Labels
from reserving.readers.values.vocabulary import TIMES


@dataclass(frozen=True)
class Table:
    """The rows of one table, with dates and amounts still as the file spells them.

    `keys` has `origin`, and may have one of `TIMES`, `close_date`, `measure`, `unit` and
    any of `ATTRIBUTES`. `amounts` is keyed by measure, with `value` for one that the heading does
    not name. `titles` is the text above the table, nearest last.
    """

    context: Context
    rows: Ints
    keys: Mapping[str, Labels]
    amounts: Mapping[str, Column]
    segment: Sequence[Labels] = ()
    claim: Column | None = None
    titles: Sequence[str] = ()
    basis: str | None = None
    name: str | None = None
    others: Sequence[Labels] = field(default_factory=list)
    """Columns of unknown meaning, which may turn out to tell segments apart."""
    account: Account | None = None
    value_heading: str = ""
    """The heading of the one column of amounts, once it has been split by each row's measure."""
    unread: Callable[[Ints], np.ndarray] | None = None
    """For a long table: given some rows' numbers, a hash of each one's other columns."""
    unused: Sequence[str] = ()
    """The headings of a long table that were given no role, which may yet turn out to have one."""
    beside: Sequence[str] = ()
    """The headings of the amounts of a long table's other triangles."""
    is_whole_list: bool = False
    """True for a long table that has all of its sheet's amounts."""

    @property
    def time_role(self) -> str | None:
        return next((role for role in TIMES if role in self.keys), None)

    @property
    def captions(self) -> list[str]:
        """Everything that describes the table, nearest first."""
        return [*reversed(self.titles), self.context.sheet or "", self.context.stem]

    def where(self, keep: Bools) -> Table:
        if keep.all():
            return self
        return replace(
            self,
            rows=self.rows[keep],
            keys={role: labels.where(keep) for role, labels in self.keys.items()},
            amounts={name: column.where(keep) for name, column in self.amounts.items()},
            segment=[labels.where(keep) for labels in self.segment],
            claim=self.claim and self.claim.where(keep),
            others=[labels.where(keep) for labels in self.others],
        )


class CellList:
    """Gathers the cells of a layout made for people, one at a time."""

    def __init__(self) -> None:
        self.rows: list[int] = []
        self.labels: dict[str, list[str]] = {}
        self.amounts: dict[str, dict[int, str]] = {}

    def add(self, row: int, measure: str, text: str, /, **labels: str) -> None:
        if text:
            self.amounts.setdefault(measure, {})[len(self.rows)] = text
            self.rows.append(row)
            for role, label in labels.items():
                self.labels.setdefault(role, []).append(label)

    def table(self, context: Context, headings: Mapping[str, str]) -> Table:
        """The cells as a table. `headings` gives the heading of each role and measure."""
        count = len(self.rows)
        amounts = {
            name: Column.of(headings.get(name, name), [texts.get(at, "") for at in range(count)])
            for name, texts in self.amounts.items()
        }
        keys = {
            role: Column.of(headings.get(role, role), texts).labels()
            for role, texts in self.labels.items()
        }
        return Table(context, np.array(self.rows), keys, amounts)
