"""Paragraph 100: from the opening liability for incurred claims to the closing one."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from reserving.close.booking.rows import CLASS, KEY, group_numbers, origin_months
from reserving.close.comparing.published import typed
from reserving.close.comparing.transfers import transfers
from reserving.close.sums import sum_by
from reserving.core.arrays import Bools, Floats, finite
from reserving.core.periods import month_number
from reserving.returns.booked import GROSS_AND_NET, Booked
from reserving.returns.development.calendar import Calendar
from reserving.returns.ifrs17.liability import NAME, Liability
from reserving.returns.ifrs17.opening import Opening, openings, spread
from reserving.returns.reasons import reasons
from reserving.returns.stored import Stored

ITEMS = (
    "opening",
    "incurred_claims",
    "changes_in_estimates",
    "ulae",
    "unwinding",
    "curve_change",
    "exchange",
    "paid",
    "transferred",
    "closing",
)
"""All but the last add up to the last."""
_LEFT_OUT = "The liability leaves it out, and transferred has what is known at the other date."


def ifrs17_movements(
    booked: Booked, closing: Mapping[str, Liability], stored: Stored, calendar: Calendar
) -> pd.DataFrame:
    """The rows of `ifrs17_movements`: gross, ceded and net, for each class that has them."""
    pair, opening = _Pair(booked, stored, calendar), openings(booked, stored)
    values, adjustments = {}, {}
    for basis in GROSS_AND_NET:
        values[basis] = pair.present_values(basis, opening[basis], closing[basis])
        adjustments[basis] = pair.risk_adjustments(opening[basis], closing[basis])
    for amounts in (values, adjustments):
        amounts["ceded"] = _transferring(amounts["gross"] - amounts["net"])

    day, frames = stored.valuation.valuation_date, []
    first_time = (
        f"The valuation at {day} did not make this return, so it has no risk adjustment. Run it "
        "again with ifrs17 in returns.make."
    )
    for basis in ("gross", "ceded", "net"):
        known = np.flatnonzero(np.isfinite(values[basis][:, [0, -1]]).any(axis=1))
        at, item = np.repeat(known, len(ITEMS)), np.tile(np.arange(len(ITEMS)), len(known))
        value, adjustment = values[basis][at, item] + 0.0, adjustments[basis][at, item] + 0.0
        is_first = np.isnan(adjustment) & (item == 0) & (NAME not in stored.valuation.tables)
        is_unknown = np.isnan(value + adjustment) & ~is_first
        frames.append(
            pair.classes.iloc[at].assign(
                prior_valuation_date=pd.Timestamp(day),
                reinsurance=basis,
                item=pd.array(ITEMS, dtype="str")[item],
                present_value=value,
                risk_adjustment=adjustment,
                liability=finite(value, 0.0) + finite(adjustment, 0.0),
                reason=reasons(
                    (is_first, first_time),
                    (is_unknown, "The amount is unknown at this date: see its ifrs17 view."),
                    (is_first | is_unknown, _LEFT_OUT),
                ),
            )
        )
    return pd.concat(frames, ignore_index=True)


def _transferring(items: Floats) -> Floats:
    """Items shaped (class, item), where a class with an unknown end has only a transfer."""
    moved = np.zeros(items.shape)
    moved[:, [0, -1]] = items[:, [0, -1]]
    moved[:, ITEMS.index("transferred")] = finite(items[:, -1], 0.0) - finite(items[:, 0], 0.0)
    return np.where(np.isnan(items).any(axis=1, keepdims=True), moved, items)


class _Pair:
    """The opening and closing ledgers, added up to the rows of both."""

    def __init__(self, booked: Booked, stored: Stored, calendar: Calendar) -> None:
        self.booked, self.stored = booked, stored
        before, after, names = stored.rows, booked.rows, [*KEY, "kind"]
        # A class that goes on has today's currency, even if it named none then.
        today = before["number"].map(booked.classes["currency"])
        before = before.assign(currency=before["currency"].where(before["number"] < 0, today))
        both = pd.concat([typed(after[names]), typed(before[names])], ignore_index=True)
        place = group_numbers(both, names)
        keys = both.iloc[np.unique(place, return_index=True)[1]]
        self.new, self.old, self.size = place[: len(after)], place[len(after) :], len(keys)
        self.class_of = group_numbers(keys, CLASS)
        self.classes = keys[CLASS].iloc[np.unique(self.class_of, return_index=True)[1]]
        self.rate_changes = stored.rate_changes(booked)
        opened = stored.valuation.valuation_date
        current_year = calendar.year_of(month_number(opened) + 1)
        self.is_current = calendar.year_of(origin_months(keys)) >= current_year
        self.is_ulae = (keys["kind"] == "ulae").to_numpy()
        was, now = (np.bincount(own, minlength=self.size) > 0 for own in (self.old, self.new))
        self.is_transferred = transfers(keys, was, now, opened)

    def present_values(self, basis: str, opening: Opening, closing: Liability) -> Floats:
        """The items of the present value, shaped (class, item)."""
        paid = self._after(self.booked.rows[f"{basis}_paid"].to_numpy(dtype=float))
        paid -= self._restated(self.stored.rows[f"{basis}_paid"].to_numpy(dtype=float))
        known = {
            "unwinding": self._restated(opening.unwinding),
            "curve_change": self._restated(opening.curve_change),
            "paid": -paid,
        }
        return self._items(opening.present_value, closing.present_values, known, self.is_ulae)

    def risk_adjustments(self, opening: Opening, closing: Liability) -> Floats:
        """The items of the risk adjustment. None of its change is treated as finance."""
        by_row = spread(closing.risk_adjustment, self.booked.class_of, closing.present_values)
        return self._items(opening.risk_adjustment, by_row, {}, np.zeros(self.size, dtype=bool))

    def _items(
        self, opening: Floats, closing: Floats, known: Mapping[str, Floats], is_ulae: Bools
    ) -> Floats:
        """What the `known` items leave unexplained is a new claim, or a change of estimate.

        The ledger has no payments of ULAE, so the change in that reserve is an item of its own.
        """
        before, restated = sum_by(self.old, opening, self.size), self._restated(opening)
        after = self._after(closing)
        known = {name: np.where(self.is_transferred, 0.0, own) for name, own in known.items()}
        transferred = np.where(self.is_transferred, after - restated, 0.0)
        rest = after - restated - transferred - sum(known.values())
        items = {
            **known,
            "opening": before,
            "incurred_claims": np.where(self.is_current & ~is_ulae, rest, 0.0),
            "changes_in_estimates": np.where(self.is_current | is_ulae, 0.0, rest),
            "ulae": np.where(is_ulae, rest, 0.0),
            "exchange": restated - before,
            "transferred": transferred,
            "closing": after,
        }
        by_row = np.column_stack([items.get(name, np.zeros(self.size)) for name in ITEMS])
        return _transferring(sum_by(self.class_of, by_row, len(self.classes)))

    def _restated(self, opening: Floats) -> Floats:
        return sum_by(self.old, opening * self.rate_changes, self.size)

    def _after(self, closing: Floats) -> Floats:
        return sum_by(self.new, closing, self.size)
