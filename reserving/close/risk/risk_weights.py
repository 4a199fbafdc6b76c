"""How much of each segment's range is in the ledger's gross reserve, or in its net one.

A segment counts at its exchange rate, salvage counts negatively, and a quota share takes its share
off. Where net is gross less ceded, it has the gross range in proportion to the two reserves:
setting one range against the other would cancel risks that need not move together.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from reserving.close.booking.ledger import Ledger
from reserving.close.booking.projected import CEDED
from reserving.core.arrays import Bools, Floats, divide, finite

_SIZES = ["gross_ultimate", "net_ultimate", "net_paid"]
_WELL_DEFINED = 0.5
"""A ratio of reserves is used unless their origins cancel to less than this share of their size."""


def source_weights(ledger: Ledger, basis: str) -> Floats:
    """What one unit of each source adds to gross or net, in the reporting currency."""
    sources = ledger.sources
    rates = ledger.table["exchange_rate"].to_numpy()[sources["row"]]
    return finite(sources[f"{basis}_weight"].to_numpy() * rates, 0.0)


def ranged_segments(
    ledger: Ledger,
    segments: pd.DataFrame,
    basis: str,
    rows: Bools | None = None,
    discounts: Floats | None = None,
) -> pd.DataFrame:
    """The segments that carry the range of some rows of the ledger, by default of all.

    `segments` is as `describe_segments` gives it. The result has `selected` and `carried` as they
    count in the ledger, and the `scale` and `shift` that take a segment's own outcomes there.
    `stop_loss` is the part of `selected` that is recoveries under a stop loss. It is held fixed.

    With a discount factor for each of the ledger's sources, all of these are present values. If the
    segments' own amounts are discounted already, their `discount` column says by how much.
    """
    if ledger.is_plain and rows is None:
        return segments
    sources, row = ledger.sources, ledger.sources["row"].to_numpy()
    weight = source_weights(ledger, basis) * (1 if rows is None else rows[row])
    discounts = np.ones(len(row)) if discounts is None else discounts
    own = segments.index.get_indexer(pd.Index(sources["segment"]))
    is_offset = (sources["reinsurance"] == CEDED).to_numpy() & (basis == "net")
    is_carrier = (weight != 0) & ~is_offset
    leading = np.full(len(ledger.table), -1)
    leading[row[is_carrier]] = own[is_carrier]
    carrier = np.where(is_offset, leading[row], own)
    counted = (weight != 0) & (carrier >= 0)

    def total(values: Floats, by: np.ndarray = carrier, where: Bools = counted) -> Floats:
        return np.bincount(by[where], values[where], len(segments)).astype(float)

    unpaid, whole = sources["unpaid"].to_numpy(), segments["selected"].to_numpy()
    linear = total(weight * unpaid * discounts)
    already = np.asarray(segments.get("discount", 1.0))
    size = already * total(np.abs(unpaid), own, np.ones(len(own), dtype=bool))
    count = total(np.ones(len(own)), own, is_carrier)
    usual = divide(total(weight * discounts, own, is_carrier), count * already)
    scale = np.where(np.abs(whole) > _WELL_DEFINED * size, divide(linear, whole), usual)

    held = ledger.table[f"{basis}_unpaid"].fillna(ledger.table[f"{basis}_ibnr"]).to_numpy()
    rest = finite(held - np.bincount(row, weight * unpaid, len(held)), 0.0)
    rounding = 1e-9 * np.fmax.reduce(ledger.table[_SIZES].abs().to_numpy(), axis=1)
    is_recovery = (leading >= 0) & (np.abs(rest) > rounding) & (basis == "net")
    rest[row[is_carrier]] *= discounts[is_carrier]
    stop_loss = total(rest, leading, is_recovery)
    found = segments.assign(
        selected=linear + stop_loss,
        carried=total(weight * sources["carried"].to_numpy() * discounts),
        scale=scale,
        shift=linear + stop_loss - scale * whole,
        stop_loss=stop_loss,
    )
    return found[count > 0]
