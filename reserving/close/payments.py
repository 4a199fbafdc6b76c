"""When the booked reserve will be paid, gross and net.

A projected row is paid as its segments are. Whatever has no triangle of its own (an adjustment,
ULAE, a margin or a stop loss recovery) follows the losses of its class and origin.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.close.booking.rows import CLASS, group_numbers, origin_months
from reserving.close.sums import sum_by
from reserving.core.arrays import Floats, Ints, finite
from reserving.data.triangles import month_ends
from reserving.valuation.payments import Timing, timing
from reserving.valuation.selection import Selection
from reserving.valuation.yield_curves import Curves, segment_curves

_GROUP = [*CLASS, "component", "has_gross"]
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Payments:
    """A ledger's unpaid amounts in parts, and when each part is paid.

    `parts` has the ledger's `row`, the `segment` and `origin` whose timing it has, its `currency`,
    and its `gross` and `net` amounts in the reporting currency. The first parts are the ledger's
    sources, in their order. `shares` are shaped (part, period). `ends` and `middles` are as in
    `Timing`. Periods overlap where batches' lengths differ.
    """

    table: pd.DataFrame
    parts: pd.DataFrame
    ends: Ints
    middles: Floats
    shares: Floats

    @classmethod
    def of(
        cls,
        table: pd.DataFrame,
        sources: pd.DataFrame,
        leading: pd.Series,
        selections: Sequence[Selection],
        assumptions: Assumptions,
    ) -> Payments:
        """The payments of a ledger, from its `table`, `sources` and `leading` segments."""
        parts = _parts(table, sources, leading)
        ends, middles, shares = _side_by_side([timing(s, assumptions) for s in selections])
        return cls(table, parts, ends, middles, shares[parts["source"].to_numpy()])

    def curves(self, assumptions: Assumptions, day: date) -> Curves:
        """Each part's yield curve under `[cashflows]`."""
        return part_curves(self.parts, assumptions, day)

    def by_row(self, basis: str, factors: Floats | float = 1.0) -> Floats:
        """Gross or net payments shaped (row, period), times factors shaped (part, period).

        They are NaN for a row whose unpaid amount is unknown.
        """
        paid = finite(self.parts[basis].to_numpy(), 0.0)[:, None] * self.shares * factors
        unknown = 0 * self.table[f"{basis}_unpaid"].to_numpy()[:, None]
        return sum_by(self.parts["row"].to_numpy(), paid, len(self.table)) + unknown


def part_curves(parts: pd.DataFrame, assumptions: Assumptions, day: date) -> Curves:
    """The yield curve under `[cashflows]` of each row's `segment`, `origin` and `currency`."""
    segment = group_numbers(parts, ["segment", "currency"])
    named = parts.iloc[np.unique(segment, return_index=True)[1]]
    origins, origin = np.unique(origin_months(parts), return_inverse=True)
    currencies = named["currency"].to_numpy(dtype=object)
    curves = segment_curves(assumptions, day, named["segment"].tolist(), origins, currencies)
    return Curves(curves.distinct, curves.index[segment, origin])


def pay_out(payments: Payments, curves: Curves) -> pd.DataFrame:
    """The `ledger_cashflows` view."""
    table, discount = payments.table, curves.discount(payments.middles)
    labels = table[[*CLASS, "component"]].assign(has_gross=table["gross_unpaid"].notna())
    group = group_numbers(labels, _GROUP)
    labels = labels.iloc[np.unique(group, return_index=True)[1]]
    known = table["net_unpaid"].notna().to_numpy()[:, None]
    sums = {
        basis + suffix: sum_by(
            group, finite(payments.by_row(basis, factors), 0.0) * known, len(labels)
        )
        for basis in ("gross", "net")
        for suffix, factors in (("", np.ones(1)), ("_present_value", discount))
    }
    row, period = np.nonzero((sums["gross"] != 0) | (sums["net"] != 0))
    amounts = {name: total[row, period] for name, total in sums.items()}
    flows = labels.iloc[row].assign(period_end=month_ends(payments.ends[period]), **amounts)
    flows = flows.groupby([*_GROUP, "period_end"], dropna=False, as_index=False).sum()
    for suffix in ("", "_present_value"):
        flows[f"gross{suffix}"] = flows[f"gross{suffix}"].where(flows["has_gross"])
        flows[f"ceded{suffix}"] = flows[f"gross{suffix}"] - flows[f"net{suffix}"]
    return flows.drop(columns="has_gross")


def _side_by_side(timings: Sequence[Timing]) -> tuple[Ints, Floats, Floats]:
    """Every period in which any batch pays, and each source's shares in them."""
    shares = [own.shares[own.present] for own in timings]
    used = [(own != 0).any(axis=0) | (np.arange(own.shape[1]) == 0) for own in shares]
    periods = [np.column_stack([t.middles, t.ends])[u] for t, u in zip(timings, used, strict=True)]
    distinct, place = np.unique(np.concatenate(periods), axis=0, return_inverse=True)
    places = np.split(place.ravel(), np.cumsum([len(own) for own in periods])[:-1])
    whole, start = np.zeros((sum(map(len, shares)), len(distinct))), 0
    for own, is_used, columns in zip(shares, used, places, strict=True):
        whole[start : start + len(own), columns] = own[:, is_used]
        start += len(own)
    return distinct[:, 1].astype(np.int64), distinct[:, 0], whole


def _parts(table: pd.DataFrame, sources: pd.DataFrame, leading: pd.Series) -> pd.DataFrame:
    """The ledger's unpaid amounts in parts, each with the `source` whose timing it has."""
    row = sources["row"].to_numpy()
    unpaid = sources["unpaid"].to_numpy() * table["exchange_rate"].to_numpy()[row]
    own = pd.DataFrame({"row": row, "source": np.arange(len(row))})
    rest = pd.DataFrame(
        {"row": np.arange(len(table)), "source": _followed(table, sources, leading)}
    )
    for basis in ("gross", "net"):
        own[basis] = sources[f"{basis}_weight"].to_numpy() * unpaid
        whole = table[f"{basis}_unpaid"].to_numpy()
        left = whole - np.bincount(row, finite(own[basis].to_numpy(), 0.0), len(table))
        rest[basis] = np.where(np.abs(left) <= _ROUNDING * np.abs(whole), 0.0, left)
    is_left = (rest[["gross", "net"]].fillna(0.0) != 0).any(axis=1)
    parts = pd.concat([own, rest[is_left]], ignore_index=True)
    source = parts["source"].to_numpy()
    return parts.assign(
        segment=sources["segment"].array[source],
        origin=table["origin"].to_numpy()[row[source]],
        currency=table["currency"].array[parts["row"].to_numpy()],
    )


def _followed(table: pd.DataFrame, sources: pd.DataFrame, leading: pd.Series) -> np.ndarray:
    """For each row, the source that is its leading segment at the nearest origin."""
    origins = table["origin"]
    sources = sources[["segment"]].assign(
        origin=origins.to_numpy()[sources["row"]], source=np.arange(len(sources))
    )
    rows = pd.DataFrame({"segment": leading, "origin": origins}).reset_index(names="row")
    found = pd.merge_asof(
        *(frame.astype({"segment": "str"}).sort_values("origin") for frame in (rows, sources)),
        on="origin",
        by="segment",
        direction="nearest",
    )
    return found.sort_values("row")["source"].to_numpy()
