"""An earlier valuation's ledger, under today's classes."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from reserving.close.booking.rows import CLASS
from reserving.close.comparing.published import Published, typed
from reserving.core.arrays import Floats, divide, finite
from reserving.data.cells import Cells
from reserving.movement.regrouping.ledger import regroup_ledger
from reserving.movement.regrouping.successors import Regrouping, find_regrouping
from reserving.returns.booked import Booked
from reserving.valuation.prior import Prior


@dataclass(frozen=True)
class Stored:
    """A valuation as it was stored, and its ledger as it compares with today's.

    `ledger` is as it was published. `rows` are its rows after renames, merges and splits, in
    today's reporting currency at that date's rates. Each has the `stored_row` that it comes from,
    and the `number` of its class today, which is -1 if the class has gone.
    """

    valuation: Prior
    ledger: pd.DataFrame
    rows: pd.DataFrame
    regrouping: Regrouping

    @classmethod
    def of(cls, valuation: Prior, booked: Booked, today: Cells) -> Stored:
        assumptions, day = booked.assumptions, valuation.valuation_date
        segments, names = valuation.tables["segments"], assumptions.former_names
        ledger = valuation.tables.get("ledger")
        if ledger is None:
            ledger = Published.of(None, None, valuation.selections, segments).ledger
        ledger = typed(ledger).reset_index(drop=True)
        rows = ledger.assign(stored_row=ledger.index)
        same_rules = (valuation.assumptions or {}).get("claims") == assumptions.document.get(
            "claims"
        )
        regrouping = find_regrouping(segments, day, today, names, same_rules)
        if regrouping or names:
            marked = replace(valuation, tables={"ledger": rows})
            rows = regroup_ledger(marked, segments, today, regrouping, names)["ledger"]
        now = Published(booked.rows)
        rows = (
            Published(rows).restated(now, assumptions.shared.currency, day).named_like(now).ledger
        )
        classes = typed(booked.classes[CLASS]).assign(number=np.arange(len(booked.classes)))
        if classes["currency"].isna().all():
            classes = classes.drop(columns="currency")
        rows = typed(rows).merge(classes, "left")
        return cls(
            valuation, ledger, rows.fillna({"number": -1}).astype({"number": int}), regrouping
        )

    def rate_changes(self, booked: Booked) -> Floats:
        """What brings each row to today's exchange rate. It is 1 for a class that has gone."""
        today = np.append(booked.classes["exchange_rate"].to_numpy(), np.nan)[self.rows["number"]]
        return finite(today / self.rows["exchange_rate"].to_numpy(), 1.0)

    def shared_out(self, values: Floats, basis: str) -> Floats:
        """Amounts by row of `ledger` as amounts by row of `rows`, shared as the reserve is."""
        place, name = self.rows["stored_row"].to_numpy(), f"{basis}_unpaid"
        whole = self.ledger[name].to_numpy(dtype=float)[place]
        shares = divide(self.rows[name].to_numpy(dtype=float), whole)
        return values[place] * finite(shares, 1 / np.bincount(place)[place])
