"""Sharing each row's IBNR among units that are finer than its class, such as states."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from reserving.assumptions.sections.close.allocation import AllocationSettings
from reserving.close.booking.ledger import Ledger
from reserving.close.booking.rows import CLASS, KEY, group_numbers, losses_first
from reserving.core.findings import findings
from reserving.core.results import Result, Tables

NO_UNIT = "(none)"
"""The unit of a class whose data has none."""
_EQUAL = "equal shares"


def allocate(ledger: Ledger, units: pd.DataFrame, settings: AllocationSettings) -> Result[None]:
    """The `allocations` view. `units` has each segment's keys by origin and unit.

    A row goes by its own triangle's key, or else by that of its class's losses. A unit whose key is
    negative gets nothing.
    """
    table = ledger.table
    rows = table[[*KEY, "kind"]].assign(segment=ledger.leading, row=np.arange(len(table)))
    classes = group_numbers(rows, CLASS)
    first = losses_first(rows.assign(number=classes)).drop_duplicates("number")
    rows["losses"] = first.set_index("number")["segment"].reindex(classes).to_numpy()
    rows["segment"] = rows["segment"].where(rows["kind"] == "projection", rows["losses"])
    keys: list[str] = list(dict.fromkeys([settings.key, *settings.fallback]))

    found = []
    for name, on, weights in _candidates(_positive(units, keys, ledger), keys):
        for source in ("segment", "losses"):
            wanted = rows[["row", "origin"]].assign(segment=rows[source])
            shared = wanted.merge(weights, on=on)
            totals = shared.groupby("row")["weight"].transform("sum")
            shared = shared.assign(share=shared["weight"] / totals, allocated_by=name)[totals > 0]
            found.append(shared[["row", "unit", "share", "allocated_by"]])
            rows = rows[~rows["row"].isin(shared["row"])]
    found.append(rows[["row"]].assign(unit=NO_UNIT, share=1.0, allocated_by="no units"))
    shares = pd.concat(found).sort_values(["row", "unit"], ignore_index=True)

    allocations = table[KEY].iloc[shares["row"]].reset_index(drop=True).join(shares)
    for column in ("gross_ibnr", "net_ibnr"):
        allocations[column] = _exactly(table[column].to_numpy(), shares)
    tables = Tables()
    tables.add("allocations", allocations.drop(columns="row"))
    tables.add("findings", *_fallbacks(allocations, ledger, settings.key))
    return Result(None, tables.collect())


def _positive(units: pd.DataFrame, keys: list[str], ledger: Ledger) -> pd.DataFrame:
    """The keys, with zero for one that is missing or negative."""
    amounts = units.reindex(columns=keys).astype(float).fillna(0.0).clip(lower=0.0)
    labels = units[["segment", "origin", "unit"]].astype({"segment": "str", "unit": "str"})
    return labels.astype({"origin": ledger.table["origin"].dtype}).join(amounts)


def _candidates(
    units: pd.DataFrame, keys: list[str]
) -> Iterator[tuple[str, list[str], pd.DataFrame]]:
    """The ways to share, in the order tried: a name, the columns that it goes by, and weights."""
    for key in keys:
        yield (
            key,
            ["segment", "origin"],
            units[["segment", "origin", "unit"]].assign(weight=units[key]),
        )
    overall = units.groupby(["segment", "unit"], as_index=False)[keys].sum()
    for key in keys:
        yield (
            f"{key} of all origins",
            ["segment"],
            overall[["segment", "unit"]].assign(weight=overall[key]),
        )
    yield _EQUAL, ["segment"], overall[["segment", "unit"]].assign(weight=1.0)


def _exactly(totals: np.ndarray, shares: pd.DataFrame) -> np.ndarray:
    """Each row's total times its units' shares. Its largest unit takes up any rounding."""
    row = shares["row"].to_numpy()
    amounts = totals[row] * shares["share"].to_numpy()
    largest = shares.groupby("row")["share"].idxmax().to_numpy()
    amounts[largest] += totals - np.bincount(row, amounts)
    return amounts + 0.0


def _fallbacks(allocations: pd.DataFrame, ledger: Ledger, key: str) -> Iterator[pd.DataFrame]:
    """A finding for each segment whose IBNR was not all shared by the key that was asked for."""
    rows = allocations.assign(segment=ledger.leading.to_numpy()[allocations["row"]])
    rows["amount"] = rows["net_ibnr"] / ledger.table["exchange_rate"].to_numpy()[rows["row"]]
    other = rows[(rows["allocated_by"] != key) & (rows["amount"].abs() > 0)]
    totals = other.groupby(["segment", "allocated_by"])["amount"].sum()
    for (segment, used), amount in totals.items():
        text = f"Where no unit has any {key}, IBNR is allocated by {used}. See allocated_by."
        if used == "no units":
            text = f"Its data has no column of allocation.by, so its IBNR is all under {NO_UNIT}."
        by_a_key = used not in (_EQUAL, "no units")
        yield findings(
            "allocation_fallback", "info" if by_a_key else "warning", text, segment, None, amount
        )
    if not ledger.is_mixed:
        text = "It has no reported losses, so it has no IBNR to allocate."
        unknown = rows.loc[rows["net_ibnr"].isna(), "segment"].unique()
        yield findings("allocation_incomplete", "warning", text, unknown)
