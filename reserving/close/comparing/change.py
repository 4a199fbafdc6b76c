"""Two ledgers side by side, for comparing versions and for trying other assumptions."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import pandas as pd

from reserving.close.booking.rows import BASES
from reserving.close.comparing.movement import compare_ledgers
from reserving.close.comparing.published import Published

_OPPOSITE = {"new_origin": "dropped_origin", "dropped_origin": "new_origin"}


@dataclass(frozen=True)
class LedgerChange:
    """Rows of `ledger` before and after, and the rows of `ledger_movements` between them."""

    before: pd.DataFrame
    after: pd.DataFrame
    movements: pd.DataFrame

    @classmethod
    def between(
        cls, before: Published, after: Published, movements: pd.DataFrame
    ) -> LedgerChange | None:
        """The change, given the segments' `movements`. It is None if both ledgers are plain."""
        if before.sources is None and after.sources is None:
            return None
        drivers = compare_ledgers(before, after, movements)["ledger_movements"]
        return cls(before.ledger, after.ledger, drivers)

    @property
    def has_amounts(self) -> bool:
        """False where either is a book of several currencies with no rates."""
        return all(rows["exchange_rate"].notna().all() for rows in (self.before, self.after))

    def undone(self) -> LedgerChange:
        """The same change, from the later ledger back to the earlier one."""
        amounts = {basis: 0.0 - self.movements[basis] for basis in BASES}
        drivers = self.movements["driver"].replace(_OPPOSITE)
        return LedgerChange(
            self.after, self.before, self.movements.assign(driver=drivers, **amounts)
        )

    def only(self, classes: Collection[str]) -> LedgerChange:
        """The rows of some reserving classes."""
        frames = (self.before, self.after, self.movements)
        return LedgerChange(*(rows[rows["reserving_class"].isin(classes)] for rows in frames))
