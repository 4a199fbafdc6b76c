"""The ledger as every return starts from it: by reserving class, with its cash flows."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.former_names import Merges
from reserving.assumptions.sections.close.returns import ReturnsSettings
from reserving.assumptions.sections.values.discounting import Discounting
from reserving.close.booking.ledger import Ledger
from reserving.close.booking.rows import CLASS, group_numbers, is_of_family, losses_first
from reserving.close.payments import Payments, part_curves
from reserving.close.sums import sum_by
from reserving.core.arrays import Bools, Floats, Ints, divide, finite
from reserving.core.findings import Severity, findings
from reserving.core.results import Tables
from reserving.data.book import Book
from reserving.ranges.groups import Groups
from reserving.valuation.selection import Selection
from reserving.valuation.yield_curves import Curves, yield_curve

GROSS_AND_NET = ("gross", "net")


def is_margin(rows: pd.DataFrame) -> Bools:
    return (rows["kind"] == "margin").to_numpy()


def is_ulae(rows: pd.DataFrame) -> Bools:
    """The rows of `[ulae]`, and those of a triangle of it."""
    return is_of_family(rows["component"], "ulae")


def return_curves(parts: pd.DataFrame, assumptions: Assumptions, day: date, section: str) -> Curves:
    """Each part's yield curve in a return: that of its own section, or else of `[cashflows]`."""
    settings: Discounting | None = getattr(assumptions.shared, section)
    if settings is None or not settings.is_stated:
        return part_curves(parts, assumptions, day)
    index, named = pd.factorize(parts["currency"], use_na_sentinel=False)
    currencies = [None if pd.isna(name) else name for name in named]
    curves = (yield_curve(settings, day, name, assumptions, section) for name in currencies)
    return Curves(tuple(curves), index)


@dataclass
class Booked:
    """One valuation's ledger by class. The returns add their rows and findings to `tables`."""

    ledger: Ledger
    book: Book
    selections: Sequence[Selection]
    assumptions: Assumptions
    tables: Tables = field(default_factory=Tables)

    @property
    def day(self) -> date:
        return self.ledger.valuation_date

    @property
    def rows(self) -> pd.DataFrame:
        return self.ledger.table

    @property
    def settings(self) -> ReturnsSettings:
        return self.assumptions.shared.returns or ReturnsSettings()

    @cached_property
    def class_of(self) -> Ints:
        """Each row's place in `classes`."""
        return group_numbers(self.rows, CLASS)

    @cached_property
    def classes(self) -> pd.DataFrame:
        """Each class's name, currency, company, `exchange_rate`, leading `segment`, and the `line`
        under which the returns show it.
        """
        rows = losses_first(self.rows.assign(number=self.class_of, segment=self.ledger.leading))
        first = rows.iloc[np.unique(rows["number"], return_index=True)[1]].reset_index(drop=True)
        stated, names = self.settings.lines, first["reserving_class"]
        entry = self.entries(stated, "returns.lines")
        lines = pd.Series(np.array([*stated.values(), None], dtype=object)[entry], dtype="str")
        line = lines.fillna(first["line"].astype("str")).fillna(names)
        return first[[*CLASS, "company", "exchange_rate", "segment"]].assign(line=line)

    @cached_property
    def company_of(self) -> Ints:
        """A number for each class's company. Those that name none are one company."""
        return group_numbers(self.classes, ["company"])

    @cached_property
    def payments(self) -> Payments:
        ledger = self.ledger
        return Payments.of(
            ledger.table, ledger.sources, ledger.leading, self.selections, self.assumptions
        )

    def by_class(self, values: Floats, where: Bools | None = None) -> Floats:
        """Sums over all or some rows of the ledger. A class with an unknown amount has NaN."""
        chosen = slice(None) if where is None else where
        return sum_by(self.class_of[chosen], values[chosen], len(self.classes))

    def unpaid(self, basis: str, where: Bools | None = None) -> Floats:
        """Each class's gross or net reserve, in all or some of its rows."""
        return self.by_class(self.rows[f"{basis}_unpaid"].to_numpy(dtype=float), where)

    @property
    def reserve(self) -> Floats:
        """Each class's part of `sum(net_unpaid)`, which passes over amounts that are unknown."""
        return self.rows["net_unpaid"].groupby(self.class_of).sum(min_count=1).to_numpy(dtype=float)

    def present_values(self, basis: str, curves: Curves) -> Floats:
        """Each row's discounted payments. A margin is no expected payment, and has none."""
        payments = self.payments
        values = payments.by_row(basis, curves.discount(payments.middles)).sum(axis=1)
        return np.where(is_margin(self.rows), 0 * values, values)

    def source_discounts(self, curves: Curves) -> Floats:
        """The present value of one unit of each source's reserve."""
        payments = self.payments
        values = (payments.shares * curves.discount(payments.middles)).sum(axis=1)
        return divide(values, payments.shares.sum(axis=1), 1.0)[: len(self.ledger.sources)]

    def values_left(self, basis: str, curves: Curves) -> Floats:
        """What each class's later payments will be worth after 0, 1, 2 and more years.

        It is shaped (class, year), without any margin, at the forward rates of the curves.
        """
        payments, row = self.payments, self.payments.parts["row"].to_numpy()
        starts = np.arange(0, payments.middles.max(), 12, dtype=np.float64)
        amounts = finite(payments.parts[basis].to_numpy(), 0.0) * ~is_margin(self.rows)[row]
        values = amounts[:, None] * payments.shares * curves.discount(payments.middles)
        left = values @ (payments.middles[:, None] > starts) / curves.discount(starts)
        unknown = 0 * self.unpaid(basis)[:, None]
        return sum_by(self.class_of[row], left, len(self.classes)) + unknown

    def groups(self, *levels: Ints) -> tuple[Groups, list[slice]]:
        """Groups of the ledger's rows from numbers by class, and where each level is among them.

        A class with a negative number is in no group of that level.
        """
        counts = [int(level.max()) + 1 for level in levels]
        starts = np.cumsum([0, *counts])
        of = [np.where(n < 0, -1, n + start) for n, start in zip(levels, starts, strict=False)]
        table = pd.DataFrame({"level": np.repeat(range(len(levels)), counts)})
        places = [slice(start, start + count) for start, count in zip(starts, counts, strict=False)]
        return Groups(table.assign(name=table.index), np.column_stack(of)[self.class_of]), places

    def entries(self, patterns: Iterable[str], key: str, merges: Merges = "part") -> Ints:
        """For each class, the place of the entry of a table that covers it, or -1.

        An entry for the class itself wins, then one for a former name, then the last pattern. `key`
        names the table in a warning of any entry that covers no class.
        """
        names = self.rows["reserving_class"].iloc[np.unique(self.class_of, return_index=True)[1]]
        former, known = self.assumptions.former_names, set(names)
        chosen: dict[str, tuple[int, int]] = {}
        unused = []
        for place, pattern in enumerate(patterns):
            if not (covered := former.meant_by(pattern, known, merges)):
                unused.append(f"{key} names {pattern!r}, which matches no reserving class.")
            for name in covered:
                closeness = 2 if name == pattern else int(pattern in former.mapping)
                chosen[name] = max(chosen.get(name, (0, -1)), (closeness, place))
        source = self.assumptions.name
        self.tables.add("findings", findings("assumption_unused", "warning", unused, None, source))
        return np.array([chosen.get(name, (0, -1))[1] for name in names])

    def warn(
        self,
        rule: str,
        text: str,
        where: Bools,
        amount: Floats | None = None,
        severity: Severity = "warning",
    ) -> None:
        """A finding for each marked class. `amount` is by class, in the reporting currency."""
        classes = self.classes[where]
        own = None if amount is None else amount[where] / classes["exchange_rate"].to_numpy()
        self.tables.add("findings", findings(rule, severity, text, classes["segment"], None, own))
