"""The steps from the opening booked reserve to the closing one, as a reader has them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from reserving.close.booking.rows import KEY
from reserving.reports.content.gross_and_net import Line, added
from reserving.reports.content.wording import BESIDE_DEVELOPMENT, PeriodName, paid_in_period


@dataclass(frozen=True)
class Step(Line):
    """A line of the roll-forward. `phrase` names it in a sentence."""

    phrase: str = ""


def without_transfers(movements: pd.DataFrame, roll_forward: pd.DataFrame) -> pd.DataFrame:
    """The movements of all but the rows that left or joined the data, which incurred nothing."""
    is_transfer = pd.Series(True, roll_forward.index)
    for basis in ("gross", "net"):
        opening, incurred, paid, closing = (
            roll_forward[f"{basis}_{step}"].fillna(0.0)
            for step in ("opening", "incurred", "paid", "closing")
        )
        is_transfer &= (opening * closing == 0) & (incurred == 0) & (paid == 0)
    transfers = roll_forward[is_transfer & roll_forward["net_closing"].notna()]
    came_or_went = movements.set_index(KEY).index.isin(transfers.set_index(KEY).index)
    # A row that stays at nil may still have drivers, which then offset each other.
    has_developed = ~movements["driver"].isin(BESIDE_DEVELOPMENT) & (movements["net"].abs() > 0)
    stayed = movements[has_developed].set_index(KEY).index
    came_or_went &= ~movements.set_index(KEY).index.isin(stayed)
    return movements[~(came_or_went & movements["driver"].isin(BESIDE_DEVELOPMENT))]


def steps_between(
    rolled: Mapping[str, pd.Series],
    movements: pd.DataFrame,
    period: PeriodName,
    is_estimated: bool,
    is_whole: bool,
) -> list[Step]:
    """The totals of ledger_roll_forward, with what was incurred split by ledger_movements.

    It `is_whole` if every row has paid losses, and so is in the roll-forward.
    """
    drivers, periods = movements["driver"], period.many

    def step(name: str, phrase: str, amounts: pd.Series) -> Step:
        return Step(name, amounts, phrase=phrase)

    def of_driver(name: str, driver: str) -> Step:
        return step(name, period.driver_phrase(driver), added(movements[drivers == driver]))

    development = added(movements[~drivers.isin(BESIDE_DEVELOPMENT)])
    incurred = [
        step(f"Change in prior {periods}", f"the change in prior {periods}", development),
        of_driver(f"New {periods} and exposure", "new_origin"),
        of_driver("Adjustments", "adjustment"),
        of_driver("Unallocated expenses (ULAE)", "ulae"),
        of_driver("Management's margin", "margin"),
    ]
    rest = "Other changes in ultimate" if is_whole else "Less changes where payments are unknown"
    transfers = "Reserves that left or joined the data"
    return [
        step("Exchange rates", "exchange rates", rolled["exchange"]),
        *incurred,
        step(rest, "other changes", rolled["incurred"] - sum(own.amounts for own in incurred)),
        step(paid_in_period(is_estimated), "payments", -rolled["paid"]),
        step(transfers, transfers.lower(), -rolled["transferred"]),
    ]
