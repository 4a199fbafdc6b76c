"""The prior valuation's ledger under today's classes. Rows that fall together are left apart."""

from __future__ import annotations

import numpy as np
import pandas as pd

from reserving.assumptions.former_names import FormerNames
from reserving.data.attributes import LOSS, completed
from reserving.data.cells import Cells
from reserving.movement.regrouping.successors import Regrouping, Split
from reserving.valuation.prior import Prior

_ROW = ["reserving_class", "component"]
_BASES = ("gross", "ceded", "net")


def regroup_ledger(
    prior: Prior, before: pd.DataFrame, today: Cells, regrouping: Regrouping, names: FormerNames
) -> dict[str, pd.DataFrame]:
    """Those of `ledger` and `ledger_sources` that the prior valuation has."""
    old, new = (completed(rows).set_index("segment") for rows in (before, today.segments))
    found = {}
    if (ledger := prior.tables.get("ledger")) is not None:
        found["ledger"] = _ledger(ledger, old, new, regrouping, names)
    if (sources := prior.tables.get("ledger_sources")) is not None:
        rows = regrouping.rows(sources, [])
        known = rows["segment"].isin(new.index)
        for name in _ROW:
            rows[name] = rows["segment"].map(new[name]).where(known, rows[name])
        rows["reserving_class"] = rows["reserving_class"].map(names.now)
        # Merged segments are one segment now, and it must be counted once.
        keys = ["reserving_class", "currency", "origin", "component", "segment"]
        found["ledger_sources"] = rows.groupby(keys, dropna=False, as_index=False).mean()
    return found


def _ledger(
    ledger: pd.DataFrame,
    old: pd.DataFrame,
    new: pd.DataFrame,
    regrouping: Regrouping,
    names: FormerNames,
) -> pd.DataFrame:
    ledger, found = ledger.reset_index(drop=True), []
    waiting = pd.Series(True, ledger.index)
    # A row follows its gross or net triangle, and a ceded one only if there is no other.
    for segment in sorted(regrouping.splits, key=lambda s: old.loc[s, "reinsurance"] == "ceded"):
        was, split = old.loc[segment], regrouping.splits[segment]
        of_class = ledger["reserving_class"] == was["reserving_class"]
        if pd.notna(was["currency"]):
            of_class &= ledger["currency"] == was["currency"]
        own = of_class & (ledger["component"] == was["component"])
        if was["component"] == LOSS and not split.shares_premium:
            own |= of_class & (ledger["kind"] != "projection")
        for part, rows in _shared(ledger[own & waiting], split).items():
            component = rows["component"].mask(
                rows["kind"] == "projection", new.loc[part, "component"]
            )
            found.append(
                rows.assign(reserving_class=new.loc[part, "reserving_class"], component=component)
            )
        waiting &= ~own
    rest = ledger[waiting].copy()
    for was_named, now_named in regrouping.renamed.items():
        was, component = old.loc[was_named], new.loc[now_named, "component"]
        if was["component"] != component:
            rest.loc[(rest[_ROW] == was[_ROW]).all(axis=1), "component"] = component
    rest["reserving_class"] = rest["reserving_class"].map(names.now)
    return pd.concat([rest, *found], ignore_index=True)


def _shared(rows: pd.DataFrame, split: Split) -> dict[str, pd.DataFrame]:
    """Rows by part: ultimates by the split's key, and amounts to date as the data has them."""
    origins = rows["origin"]
    shares = split.shares_of(origins)

    def shares_of(measure: str) -> pd.DataFrame:
        own = split.amounts[measure].reindex(shares.index).fillna(0.0)
        return own.div(own.sum(axis=1).replace(0.0, np.nan), axis=0).fillna(shares)

    found = {}
    for part in split.parts:
        of_ultimate, of_paid, of_reported = (
            table[part].to_numpy() for table in (shares, shares_of("paid"), shares_of("reported"))
        )
        columns: dict[str, pd.Series] = {}
        for basis in _BASES:
            whole = rows[f"{basis}_ultimate"]
            ultimate, paid = whole * of_ultimate, rows[f"{basis}_paid"] * of_paid
            reported = (whole - rows[f"{basis}_ibnr"]) * of_reported
            columns |= {
                f"{basis}_paid": paid,
                f"{basis}_case": reported - paid,
                f"{basis}_ibnr": ultimate - reported,
                f"{basis}_unpaid": ultimate - paid,
                f"{basis}_ultimate": ultimate,
            }
        found[part] = rows.assign(**columns)
    return found
