"""Checking that every amount that was read is in the triangles, or was left out for a reason."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from reserving.core.arrays import Bools, Floats
from reserving.readers.base.account import REPEATED, UNEXPLAINED, Account
from reserving.readers.base.context import UNDATED, Reading
from reserving.readers.combining.measures import implied
from warehouse.staging.merge import MEASURES, Merged

_ROUNDING = 1e-9
_KEEP_ONE = "If they are different books or measures, say so for each under [data.files]."


def settle_accounts(
    accounts: Sequence[Account],
    transactions: Sequence[Account],
    merged: Merged,
    cells: pd.DataFrame,
    dropped: Mapping[str, Bools],
) -> None:
    """Close every account, by comparing what is still due with what the cells hold.

    `cells` are the merged ones made cumulative, and `dropped` marks those that go no further,
    by reason. What reached the cells is worked out from them alone, so an amount that any stage
    loses or doubles is `unexplained`. Files of `transactions` are added up together, and so are
    compared together.
    """
    reached: dict[tuple[Account | None, str], float] = {}
    for measure in (name for name in MEASURES if name in merged.staged):
        staged = _staged_amounts(merged, cells, measure, dropped)
        for (table, reason), rows in staged.groupby(["table", "reason"], sort=False):
            reading = merged.ranked[table]
            if not reason:
                key = (None if reading.transactions else reading.account, measure)
                reached[key] = reached.get(key, 0.0) + rows["reached"].sum()
                continue
            for file, own in rows.groupby("file") if reading.transactions else [("", rows)]:
                account = _account_of(reading, transactions, str(file), measure)
                given = int((staged["table"] == table).sum())
                _leave_out(account, measure, reason, own, given)
    groups = [(a, [a]) for a in accounts if a not in transactions] + [(None, list(transactions))]
    for owner, members in groups:
        measures = {name for account in members for name in account.due}
        for measure in measures | {name for account, name in reached if account is owner}:
            _close(members, measure, reached.get((owner, measure), 0.0))


def _staged_amounts(
    merged: Merged, cells: pd.DataFrame, measure: str, dropped: Mapping[str, Bools]
) -> pd.DataFrame:
    """Each amount that a table gave: what the cells hold of it, or else the reason why not."""
    staged, chosen = merged.staged, merged.chosen[measure].to_numpy()
    has, table = chosen >= 0, staged["table"].to_numpy()
    moves = np.array([measure in reading.incremental for reading in merged.ranked])[table]
    moves &= staged["valuation"].to_numpy() != UNDATED
    amount, to_date = staged[measure].to_numpy(), cells[measure].to_numpy()
    step = _increments(cells, measure) if moves.any() else to_date
    cell, winner = np.zeros(len(staged), np.int64), np.arange(len(staged))
    cell[chosen[has]] = np.flatnonzero(has)
    passed = merged.passed_over[merged.passed_over["measure"] == measure]
    winner[passed["id"]] = passed["used_id"]
    cell = cell[winner]
    held = np.where(moves, step[cell], to_date[cell])
    reasons = [""]
    code = np.zeros(len(staged), np.int32)
    for reason, where in dropped.items():
        reasons.append(reason)
        code[where[cell] & (code == 0)] = len(reasons) - 1
    lost = winner != np.arange(len(staged))
    same = np.isclose(amount, held, rtol=_ROUNDING, atol=0)
    code[lost] = len(reasons) + np.where(same, 0, 1 + table[winner])[lost]
    reasons += [REPEATED, *(f"replaced by {r.context.place}" for r in merged.ranked)]
    given = ~np.isnan(amount)
    if implied(measure) in staged:
        is_implied = staged[implied(measure)].fillna(False).to_numpy(bool)
        given &= ~is_implied
    found = pd.DataFrame(
        {
            "table": table,
            "reason": np.array(reasons, object)[code],
            "amount": amount,
            "reached": held,
            "change": np.where(lost, np.abs(amount - held), np.abs(amount)),
            "file": staged["file"],
            "row": staged["row"],
            "is_later": staged["is_later"],
        }
    )
    return found[given]


def _increments(cells: pd.DataFrame, measure: str) -> Floats:
    """Each amount to date less the one before it in its origin."""
    amounts = cells[measure].where(cells["valuation"] != UNDATED)
    origin = cells.groupby(["segment", "origin"], sort=False).ngroup()
    before = amounts.groupby(origin).ffill().groupby(origin).shift()
    return np.asarray(amounts - before.fillna(0.0))


def _account_of(
    reading: Reading, transactions: Sequence[Account], place: str, measure: str
) -> Account | None:
    """Transactions that were added up are entered under the file that gave the first of them."""
    if not reading.transactions:
        return reading.account
    owed = [account for account in transactions if measure in account.due]
    return next((a for a in owed if place.startswith(a.file)), owed[0] if owed else None)


def _leave_out(
    account: Account | None, measure: str, reason: str, rows: pd.DataFrame, given: int
) -> None:
    if account is None or measure not in account.due:
        return
    # Where rows were added up to cells, each cell stands for its share of those rows.
    counted = sum(e.cells for e in account.entries if e.measure == measure and e.is_of_cells)
    count = round(len(rows) / given * (account.due[measure].cells + counted))
    is_replaced = reason.startswith("replaced")
    account.leave_out(
        measure,
        reason,
        count,
        rows["amount"].sum(),
        int(rows["row"].min()),
        harmless=not is_replaced or bool(rows["is_later"].all()),
        size=rows["change"].sum(),
        advice=_KEEP_ONE,
    )
    account.entries[-1] = replace(account.entries[-1], is_of_cells=True)


def _close(members: Sequence[Account], measure: str, reached: float) -> None:
    """Enter what is due as used, and any difference from what `reached` the cells."""
    owed = [account for account in members if measure in account.due]
    if not owed:
        return  # Counts of claims, for one, are worked out and not given.
    scales = [account.scales.get(measure, 1.0) for account in owed]
    due = sum(
        ((account.due[measure].amount or 0.0) + account.absorbed.get(measure, 0.0)) * scale
        for account, scale in zip(owed, scales, strict=True)
    )
    size = sum(a.magnitudes.get(measure, 0.0) * s for a, s in zip(owed, scales, strict=True))
    if not abs(due - reached) <= _ROUNDING * max(size, abs(reached)):
        owed[0].leave_out(measure, UNEXPLAINED, 0, due - reached)
    for account in owed:
        if (entry := account.due.pop(measure)).cells or abs(entry.amount or 0) > _ROUNDING * size:
            account.entries.append(entry)
