"""The identities of the ledger, checked before it is published. A failure is a fault of ours."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from expectations.rules import between
from expectations.runner import run_rules
from reserving.close.booking.rows import BASES, CLASS, KEY, group_numbers

_TOLERANCE = 1e-9
"""Sums must tie to this share of the largest amount of their class."""
_AMOUNTS = ("paid", "case", "ibnr", "unpaid", "ultimate")

_Gaps = tuple[str, pd.DataFrame, pd.Series]
"""An identity in words, some rows, and how far each is from it. NaN is an unknown amount."""


def check_ledger(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """A critical finding for each identity that fails, naming the class where it fails most."""
    return run_rules(
        largest_gaps(tables),
        [
            between(
                "ledger_does_not_add",
                "critical",
                "In the ledger of {reserving_class}, it is not so that {identity}.",
                "gap",
                high=_TOLERANCE,
            )
        ],
    )


def largest_gaps(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """For each identity, its largest gap as a share of the size of the class that has it."""
    sized = [tables[name] for name in ("ledger", "ledger_movements") if name in tables]
    sizes = pd.concat(
        rows.filter(regex="^(gross|ceded|net)").abs().max(axis=1).set_axis(rows["reserving_class"])
        for rows in sized
    )
    size, found = sizes.groupby(level=0).max(), []
    for identity, rows, gaps in _identities(tables):
        apart = (gaps.abs() > 0).to_numpy()
        names = rows["reserving_class"][apart]
        scale = size.reindex(names).to_numpy()
        shares = gaps.abs().to_numpy()[apart] / np.where(scale > 0, scale, 1.0)
        worst = (names.iloc[shares.argmax()], shares.max()) if apart.any() else ("any class", 0.0)
        found.append((identity, *worst))
    return pd.DataFrame(found, columns=["identity", "reserving_class", "gap"])


def _identities(tables: Mapping[str, pd.DataFrame]) -> Iterator[_Gaps]:
    ledger = tables["ledger"]
    for name in _AMOUNTS:
        yield f"gross less ceded is net {name}", ledger, _less_ceded(ledger, f"_{name}")
    for basis in BASES:
        paid, case, ibnr, unpaid, ultimate = (ledger[f"{basis}_{name}"] for name in _AMOUNTS)
        yield f"{basis} paid and unpaid add to the ultimate", ledger, paid + unpaid - ultimate
        yield f"{basis} case and IBNR add to the unpaid", ledger, case + ibnr - unpaid
    yield from _ties_to_reserves(tables)
    if "ledger_roll_forward" in tables:
        yield from _movement(tables)
    if (allocations := tables.get("allocations")) is not None:
        for name in ("gross_ibnr", "net_ibnr"):
            yield f"allocations add to {name}", *_difference(allocations, name, ledger, name, KEY)
    if (flows := tables.get("ledger_cashflows")) is not None:
        yield "gross less ceded is net in the cash flows", flows, _less_ceded(flows)
        known = ledger[ledger["net_unpaid"].notna()]
        for basis in ("gross", "net"):
            gaps = _difference(flows, basis, known, f"{basis}_unpaid", [*CLASS, "component"])
            yield f"the cash flows add to the {basis} reserve", *gaps


def _ties_to_reserves(tables: Mapping[str, pd.DataFrame]) -> Iterator[_Gaps]:
    """Every selected ultimate reaches the ledger, at its weight and its rate."""
    ledger, sources = tables["ledger"], tables.get("ledger_sources")
    reserves = tables["reserves"][["segment", "origin", "ultimate"]]
    projected = ledger[ledger["kind"] == "projection"]
    if sources is None:
        reserves = reserves.rename(columns={"segment": "reserving_class"})
        gaps = _difference(reserves, "ultimate", ledger, "net_ultimate", ["reserving_class"])
        yield "the net ultimate is the selected one", *gaps
        return
    rows = sources.merge(reserves).merge(projected[[*KEY, "exchange_rate"]])
    yield "every selected ultimate is in it", rows[:1], pd.Series([len(reserves) - len(rows)])
    under_treaty = tables.get("treaty_recoveries", projected[:0])[KEY]
    for basis in ("gross", "net"):
        rows["weighted"] = rows[f"{basis}_weight"] * rows["ultimate"] * rows["exchange_rate"]
        keys, gaps = _difference(rows, "weighted", projected, f"{basis}_ultimate", KEY)
        if basis == "net":
            # A stop loss is not a weight. There, net follows from gross and ceded.
            gaps[
                keys.merge(under_treaty.drop_duplicates(), "left", indicator=True)["_merge"]
                == "both"
            ] = 0
        yield f"the {basis} ultimate follows from the selected ones", keys, gaps


def _movement(tables: Mapping[str, pd.DataFrame]) -> Iterator[_Gaps]:
    ledger, roll = tables["ledger"], tables["ledger_roll_forward"]
    drivers = tables.get("ledger_movements")
    if drivers is not None:
        yield "gross less ceded is net in each driver", drivers, _less_ceded(drivers)
    for basis in BASES:
        names = ("opening", "exchange", "incurred", "paid", "transferred", "closing")
        opening, exchange, incurred, paid, transferred, closing = (
            roll[f"{basis}_{n}"] for n in names
        )
        if closing.isna().all() and opening.isna().all():
            continue
        gaps = opening.fillna(0) + exchange + incurred - paid - transferred - closing.fillna(0)
        yield f"the {basis} opening reserve rolls forward to the closing one", roll, gaps
        ends = _difference(roll, f"{basis}_closing", ledger, f"{basis}_unpaid", ["reserving_class"])
        yield f"the {basis} roll-forward closes at the reserve", *ends
        if drivers is not None:
            # A row that left or joined the data, or is unknown at one end, has no incurred.
            is_moved = (opening * closing == 0) & (paid == 0) & (incurred == 0)
            left_out = opening.isna() | closing.isna() | is_moved
            whole = roll.assign(incurred=incurred.mask(left_out, np.inf))
            others = drivers[drivers["driver"] != "exchange"]
            keys, gaps = _difference(others, basis, whole, "incurred", KEY)
            yield f"the {basis} drivers add to the change", keys, gaps.replace(-np.inf, 0.0)


def _less_ceded(rows: pd.DataFrame, suffix: str = "") -> pd.Series:
    return rows[f"gross{suffix}"] - rows[f"ceded{suffix}"] - rows[f"net{suffix}"]


def _difference(
    parts: pd.DataFrame, part: str, wholes: pd.DataFrame, whole: str, keys: list[str]
) -> tuple[pd.DataFrame, pd.Series]:
    """The keys of either table, and for each the sum of the parts less that of the wholes."""
    both = pd.concat([parts[keys], wholes[keys]], ignore_index=True)
    group = group_numbers(both, keys)
    amounts = np.concatenate([parts[part].fillna(0.0), -wholes[whole].fillna(0.0)])
    first = both.iloc[np.unique(group, return_index=True)[1]].reset_index(drop=True)
    return first, pd.Series(np.bincount(group, amounts))
