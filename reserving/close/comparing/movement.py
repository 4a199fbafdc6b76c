"""How the ledger moved between two valuations: its ultimates by driver, and its reserves.

Everything here works from published rows, so it serves any two versions. The change in a row is
taken in this order:

1. `exchange`: the earlier ultimate times the change in rate. The rest is at the later rate.
2. Its segments' drivers, times their earlier weights. An unchanged quota share therefore takes its
   share of each driver.
3. `reinsurance`: what is left, which is a change of treaty or a stop loss's response.

A row that comes or goes is a `new_origin` or a `dropped_origin`. An adjustment, ULAE and a margin
each have a driver of their own.
"""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from reserving.close.booking.rows import BASES, KEY, group_numbers
from reserving.close.comparing.published import Published, typed
from reserving.close.comparing.transfers import transfers
from reserving.core.arrays import Bools, Floats, Ints, finite

_ROUNDING = 1e-11


def compare_ledgers(
    before: Published, after: Published, movements: pd.DataFrame, opened: date | None = None
) -> dict[str, pd.DataFrame]:
    """`ledger_movements` and `ledger_roll_forward`. `movements` has the segments' drivers.

    `opened` is the date of `before`, if that is an earlier valuation.
    """
    pair = _Pair.of(before, after)
    return {
        "ledger_movements": _drivers(pair, movements),
        "ledger_roll_forward": _roll_forward(pair, opened),
    }


@dataclass(frozen=True)
class _Side:
    """One valuation's ledger on the rows of both. `place` is where each of its own rows went."""

    published: Published
    place: Ints
    size: int

    @property
    def present(self) -> Bools:
        return np.bincount(self.place, minlength=self.size) > 0

    def amounts(self, name: str) -> Floats:
        """Gross, ceded and net, shaped (row, 3): zero for a row that it lacks, NaN if unknown."""
        sums = []
        for basis in BASES:
            values = self.published.ledger[f"{basis}_{name}"].to_numpy(float)
            known = np.bincount(self.place, np.isfinite(values), self.size) > 0
            total = np.bincount(self.place, finite(values, 0.0), self.size)
            sums.append(np.where(known | ~self.present, total, np.nan))
        return np.column_stack(sums)

    @property
    def rates(self) -> Floats:
        rates = np.full(self.size, np.nan)
        rates[self.place] = self.published.ledger["exchange_rate"]
        return rates

    @property
    def sources(self) -> pd.DataFrame:
        """Each segment's origin, with its weights and the `row` that it belongs to."""
        ledger, sources = self.published.ledger, self.published.sources
        if sources is None:
            named = ledger[["reserving_class", "origin"]].set_axis(["segment", "origin"], axis=1)
            found = named.assign(row=self.place, gross_weight=np.nan, net_weight=1.0)
            return found[(ledger["kind"] == "projection").to_numpy()]
        rows = ledger[KEY].assign(row=self.place)[(ledger["kind"] == "projection").to_numpy()]
        return typed(sources).merge(typed(rows).drop_duplicates(KEY), on=KEY)


@dataclass(frozen=True)
class _Pair:
    """Two ledgers side by side. `rate_change` is each row's later rate over its earlier one."""

    keys: pd.DataFrame
    before: _Side
    after: _Side
    rate_change: Floats

    @classmethod
    def of(cls, before: Published, after: Published) -> _Pair:
        before, after = before.named_like(after), after.named_like(before)
        columns = [*KEY, "kind"]
        both = pd.concat([typed(p.ledger[columns]) for p in (after, before)], ignore_index=True)
        place = group_numbers(both, columns)
        keys = both.iloc[np.unique(place, return_index=True)[1]].reset_index(drop=True)
        new = _Side(after, place[: len(after.ledger)], len(keys))
        old = _Side(before, place[len(after.ledger) :], len(keys))
        # A row that has gone takes its currency's rate from those that remain, if any do.
        rates = pd.Series(new.rates).groupby(group_numbers(keys, ["currency"])).transform("first")
        return cls(keys, old, new, finite(rates.to_numpy() / old.rates, 1.0))


def _drivers(pair: _Pair, movements: pd.DataFrame) -> pd.DataFrame:
    old, new = pair.before.amounts("ultimate"), pair.after.amounts("ultimate")
    was, still = pair.before.present, pair.after.present
    kind, every = pair.keys["kind"].to_numpy(dtype=object), np.arange(len(old))
    restated = old * pair.rate_change[:, None]
    change = new - restated

    rows, drivers, amounts, followed = _segment_drivers(pair, movements)
    amounts = np.where(np.isnan(change[rows]), np.nan, amounts)
    explained = np.column_stack([np.bincount(rows, finite(a, 0.0), len(old)) for a in amounts.T])
    rest = change - explained
    size = np.fmax.reduce(np.abs(np.column_stack([old, new, explained])), axis=1, keepdims=True)
    rest = np.where(np.abs(rest) <= _ROUNDING * size, 0.0, rest)
    reason = np.select(
        [kind != "projection", ~was, ~still, followed],
        [kind, "new_origin", "dropped_origin", "reinsurance"],
        "restatement",
    )
    # An amount that only one valuation knows, such as gross where the other is net, is restated.
    one_sided = np.where(
        np.isnan(old) != np.isnan(new), finite(new, 0) - finite(restated, 0), np.nan
    )
    one_sided[~(was & still)] = np.nan
    parts = [
        (every, np.full(len(old), "exchange", dtype=object), restated - old),
        (every, np.where(kind == "projection", "restatement", kind), one_sided),
        (rows, drivers, amounts),
        (every, reason, rest),
    ]
    rows, drivers, amounts = (np.concatenate(part) for part in zip(*parts, strict=True))
    moved = np.flatnonzero((finite(amounts, 0.0) != 0).any(axis=1))
    moved = moved[np.argsort(rows[moved], kind="stable")]
    values = dict(zip(BASES, amounts[moved].T + 0.0, strict=True))
    found = pair.keys[KEY].iloc[rows[moved]].reset_index(drop=True)
    return found.assign(driver=pd.array(drivers[moved], dtype="str"), **values)


def _segment_drivers(
    pair: _Pair, movements: pd.DataFrame
) -> tuple[Ints, np.ndarray, Floats, Bools]:
    """The drivers of the segments that are behind the same row in both valuations.

    Gives the row, driver and gross, ceded and net amounts of each, and which rows have any such
    segment. Salvage that is now given with the other sign is not the same segment.
    """
    keys, weights = ["segment", "origin", "row"], ["gross_weight", "net_weight"]
    old, new = (typed(side.sources[keys + weights]) for side in (pair.before, pair.after))
    # Classes that have since been merged were ceded at the mean of their shares, near enough:
    # the difference falls to `reinsurance`.
    if old.duplicated(keys).any():
        old = old.groupby(keys, as_index=False).mean()
    same = old.merge(new, on=keys, suffixes=("", "_now"))
    now = same[[f"{name}_now" for name in weights]].to_numpy()
    same = same[~(same[weights].to_numpy() * now < 0).any(axis=1)]
    moved = typed(
        movements.loc[movements["amount"] != 0, ["segment", "origin", "driver", "amount"]]
    )
    found = moved.merge(same, on=["segment", "origin"])
    sums = found[weights].mul(found["amount"] * pair.after.rates[found["row"]], axis=0)
    group = group_numbers(found, ["row", "driver"])
    first = found.iloc[np.unique(group, return_index=True)[1]]
    gross, net = (np.bincount(group, sums[name], len(first)) for name in weights)
    followed = np.bincount(same["row"], minlength=len(pair.keys)) > 0
    amounts = np.column_stack([gross, gross - net, net]).astype(float)
    return first["row"].to_numpy(), first["driver"].to_numpy(dtype=object), amounts, followed


def _roll_forward(pair: _Pair, opened: date | None) -> pd.DataFrame:
    before, after, rate_change = pair.before, pair.after, pair.rate_change[:, None]
    opening, closing = before.amounts("unpaid"), after.amounts("unpaid")
    restated = opening * rate_change
    moved = transfers(pair.keys, before.present, after.present, opened)[:, None]
    # A reserve that leaves or joins the data, or that only one valuation knows, is not run off.
    transferred = moved | np.isnan(opening + closing)
    was, still = before.present[:, None], after.present[:, None]
    unknown = np.where((was & np.isfinite(opening)) | (still & np.isfinite(closing)), 0.0, np.nan)

    def change(name: str) -> Floats:
        return np.where(transferred, 0.0, after.amounts(name) - before.amounts(name) * rate_change)

    parts = {
        "opening": opening,
        "exchange": finite(restated - opening, 0.0),
        "incurred": change("ultimate"),
        "paid": change("paid"),
        "transferred": np.where(transferred, finite(restated, 0.0) - finite(closing, 0.0), 0.0),
        "closing": closing,
    }
    values = {
        f"{basis}_{name}": amounts[:, i] + unknown[:, i]
        for i, basis in enumerate(BASES)
        for name, amounts in parts.items()
    }
    return pair.keys[KEY].assign(**values)
