"""When the booked reserve will be paid, gross and net.

A projected row is paid as its segments are. Whatever has no triangle of its own (an adjustment,
ULAE, a margin or a stop loss recovery) follows the losses of its class and origin.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from reserving.close.ledger import Ledger
from reserving.close.rows import CLASS, group_numbers
from reserving.core.arrays import finite
from reserving.data.triangles import month_ends
from reserving.valuation.payments import Schedule

_GROUP = [*CLASS, "component", "has_gross"]
_ROUNDING = 1e-12


def pay_out(ledger: Ledger, schedules: Iterable[Schedule]) -> pd.DataFrame:
    """The `ledger_cashflows` view, from each batch's schedule in the order of the selections."""
    items, frames, start = _items(ledger), [], 0
    for schedule in schedules:
        segment, origin = np.nonzero(schedule.present)
        own = items[items["source"].between(start, start + len(segment) - 1)]
        at, start = own["source"].to_numpy() - start, start + len(segment)
        shares, discount = schedule.shares[segment[at], origin[at]], schedule.discount[origin[at]]
        group = group_numbers(own, _GROUP)
        labels = own[_GROUP].iloc[np.unique(group, return_index=True)[1]]
        sums = {}
        for basis in ("gross", "net"):
            for suffix, factors in (("", shares), ("_present_value", shares * discount)):
                sums[basis + suffix] = total = np.zeros((len(labels), shares.shape[1]))
                np.add.at(total, group, finite(own[basis].to_numpy(), 0.0)[:, None] * factors)
        row, period = np.nonzero((sums["gross"] != 0) | (sums["net"] != 0))
        amounts = {name: total[row, period] for name, total in sums.items()}
        frames.append(
            labels.iloc[row].assign(period_end=month_ends(schedule.ends[period]), **amounts)
        )
    flows = pd.concat(frames).groupby([*_GROUP, "period_end"], dropna=False, as_index=False).sum()
    for suffix in ("", "_present_value"):
        flows[f"gross{suffix}"] = flows[f"gross{suffix}"].where(flows["has_gross"])
        flows[f"ceded{suffix}"] = flows[f"gross{suffix}"] - flows[f"net{suffix}"]
    return flows.drop(columns="has_gross")


def _items(ledger: Ledger) -> pd.DataFrame:
    """The ledger's unpaid amounts in parts, each with the `source` whose timing it has."""
    table, sources = ledger.table, ledger.sources
    row = sources["row"].to_numpy()
    unpaid = sources["unpaid"].to_numpy() * table["exchange_rate"].to_numpy()[row]
    parts = pd.DataFrame({"row": row, "source": np.arange(len(row))})
    rest = pd.DataFrame({"row": np.arange(len(table)), "source": _followed(ledger)})
    for basis in ("gross", "net"):
        parts[basis] = sources[f"{basis}_weight"].to_numpy() * unpaid
        whole = table[f"{basis}_unpaid"].to_numpy()
        left = whole - np.bincount(row, finite(parts[basis].to_numpy(), 0.0), len(table))
        rest[basis] = np.where(np.abs(left) <= _ROUNDING * np.abs(whole), 0.0, left)
    items = pd.concat([parts, rest], ignore_index=True)
    labels = table[[*CLASS, "component"]].assign(has_gross=table["gross_unpaid"].notna())
    items = items.join(labels, on="row")
    return items[table["net_unpaid"].notna().to_numpy()[items["row"]]]


def _followed(ledger: Ledger) -> np.ndarray:
    """For each row, the source that is its leading segment at the nearest origin."""
    origins = ledger.table["origin"]
    sources = ledger.sources[["segment"]].assign(
        origin=origins.to_numpy()[ledger.sources["row"]], source=np.arange(len(ledger.sources))
    )
    rows = pd.DataFrame({"segment": ledger.leading, "origin": origins}).reset_index(names="row")
    found = pd.merge_asof(
        *(frame.astype({"segment": "str"}).sort_values("origin") for frame in (rows, sources)),
        on="origin",
        by="segment",
        direction="nearest",
    )
    return found.sort_values("row")["source"].to_numpy()
