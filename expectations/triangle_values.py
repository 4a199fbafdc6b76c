"""Whether the amounts look like losses and premiums, all in one unit."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from expectations.rules import CELL, Check, between, never
from reserving.assumptions.section import MEASURES
from reserving.readers.base.limits import JUMP

_CENTS = 50.0
_FAR_ABOVE = 2
_FEWEST_ORIGINS = 3
_FEWEST_MOVING = 4
_NOISE = 1e-9
_MOST_RATIO = 3.0
_FEWEST_RATIOS = 6


def checks(cells: pd.DataFrame) -> Iterator[Check]:
    origin = cells.groupby(["segment", "origin"], sort=False).ngroup()
    amounts = cells[[*MEASURES, "premium"]]
    before = amounts.groupby(origin).ffill().groupby(origin).shift()
    ratios = (amounts / before).where((amounts > 0) & (before > 0))
    yield _cells(cells, before, ratios)
    yield _diagonals(cells, ratios)
    yield _latest(cells, origin)
    yield _ratios(cells)


def is_jump(ratios: pd.DataFrame) -> pd.DataFrame:
    return (ratios > JUMP) | (ratios < 1 / JUMP)


def _cells(cells: pd.DataFrame, before: pd.DataFrame, ratios: pd.DataFrame) -> Check:
    noise = _NOISE * cells["paid"].abs()
    jumps = is_jump(ratios)
    rows = cells[["segment", "origin", "age_months", "paid", "reported", "file", "row"]].assign(
        before=before["paid"],
        case=cells["case"] + noise,
        payments=cells["paid"] - before["paid"] + noise,
        lowest=np.fmin(cells["paid"], cells["reported"]),
        open_count=cells["reported_count"] - cells["closed_count"],
        jumps=jumps.any(axis=1),
        measure=jumps.columns[jumps.to_numpy().argmax(axis=1)],
    )
    messages = {
        "paid_above_reported": (
            "case",
            "paid of {paid:,.12g} is above reported of {reported:,.12g}.",
        ),
        "falling_paid": ("payments", "cumulative paid falls from {before:,.12g} to {paid:,.12g}."),
        "negative_losses": ("lowest", "cumulative losses are {lowest:,.12g}."),
        "closed_above_reported": ("open_count", "more claims are closed than reported."),
    }
    jump = f"{CELL}: {{measure}} changes more than {JUMP:.0f}-fold. Check its units."
    return rows, [
        *(
            between(name, "warning", f"{CELL}: {text}", column, 0, allow_missing=True)
            for name, (column, text) in messages.items()
        ),
        never("jump", "warning", jump, "jumps"),
    ]


def _diagonals(cells: pd.DataFrame, ratios: pd.DataFrame) -> Check:
    """Diagonals on which most origins change hundreds of times over, as development never does."""
    keys = [cells["segment"], cells["valuation_date"]]
    jumped, compared = is_jump(ratios).groupby(keys).sum(), ratios.groupby(keys).count()
    changed = (jumped >= 2) & (jumped > 0.75 * compared)
    leapt = ((ratios > _CENTS) | (ratios < 1 / _CENTS)).groupby(keys).sum()
    cents = ((leapt >= 3) & (leapt > 0.75 * compared)).any(axis=1) & ~changed.any(axis=1)
    losses = ratios[list(MEASURES)]
    moved = (losses.notna() & (losses != 1)).any(axis=1).groupby(keys).sum()
    is_last = ~moved.index.get_level_values(0).duplicated(keep="last")
    was_busy = moved.groupby(level=0).shift() >= _FEWEST_MOVING
    copied = is_last & was_busy & (moved == 0) & (compared[list(MEASURES)].max(axis=1) > 0)
    rows = cells.groupby(keys)[["file", "row"]].first().assign(cents=cents, copied=copied)
    rows = rows.assign(changed=changed.any(axis=1), measure=changed.idxmax(axis=1)).reset_index()
    message = (
        f"At {{valuation_date:%Y-%m-%d}}, {{measure}} changes more than {JUMP:.0f}-fold in nearly "
        "every origin, like a change of units. Convert it, or set scale under [data.files]."
    )
    hundredfold = (
        f"At {{valuation_date:%Y-%m-%d}}, amounts change more than {_CENTS:.0f}-fold in nearly "
        "every origin. Check their units: are they cents?"
    )
    unchanged = (
        "At {valuation_date:%Y-%m-%d}, no origin's losses have moved since the date before. Check "
        "that the last diagonal was refreshed."
    )
    return rows, [
        never("diagonal_unchanged", "warning", unchanged, "copied"),
        never("units_changed", "critical", message, "changed"),
        never("jump", "warning", hundredfold, "cents"),
    ]


def _latest(cells: pd.DataFrame, origin: pd.Series) -> Check:
    rows = cells.groupby(origin)[["segment", "origin", *MEASURES, "premium", "file", "row"]].last()
    loss = rows["reported"].fillna(rows["paid"])
    sums = rows[[*MEASURES, "premium"]].assign(loss=loss).groupby(rows["segment"])
    total, given = sums.transform("sum"), sums.transform("count") > 0
    total = total.where(total > 0)
    proportions = pd.DataFrame(
        {
            "losses and premium": total["loss"] / total["premium"],
            "paid and reported losses": total["paid"] / total["reported"],
        }
    )
    paying = cells["segment"][cells["paid"].abs() > 0].unique()
    first = ~rows["segment"].duplicated()
    typical = loss.where(loss > 0).groupby(rows["segment"]).transform("median")
    is_above = (rows["paid"] > _FAR_ABOVE * rows["reported"]) & (rows["reported"] > 0)
    is_mostly_above = is_above.groupby(rows["segment"]).transform("mean") > 0.75
    is_mostly_above &= is_above.groupby(rows["segment"]).transform("sum") >= _FEWEST_ORIGINS
    is_mostly_above &= ~is_jump(proportions)["paid and reported losses"]
    rows = rows.assign(
        unpriced=given["premium"] & ~(rows["premium"] > 0) & (loss > 0),
        unpaid=first & given["paid"] & ~rows["segment"].isin(paying),
        apart=first & is_jump(proportions).any(axis=1),
        pair=is_jump(proportions).idxmax(axis=1),
        too_small=first & is_mostly_above,
        outsize=loss > JUMP * typical,
    )
    unpriced = "{origin:%Y-%m} has losses but no positive premium."
    apart = f"In total, {{pair}} are more than {JUMP:.0f} times apart. Check their units."
    outsize = (
        f"{{origin:%Y-%m}} has over {JUMP:.0f} times the median origin's losses. Check its units."
    )
    too_small = (
        "In most origins, paid is over twice reported, so those cannot be reported losses. If they "
        "are claim counts, case reserves or in other units, say so in data.columns or a range."
    )
    return rows, [
        never("reported_too_small", "critical", too_small, "too_small"),
        never("losses_without_premium", "warning", unpriced, "unpriced"),
        never("no_payments", "warning", "Nothing has been paid in any origin.", "unpaid"),
        never("units_differ", "warning", apart, "apart"),
        never("jump", "warning", outsize, "outsize"),
    ]


def _ratios(cells: pd.DataFrame) -> Check:
    """Losses that are all small fractions, with no premium of their size, may be ratios."""
    loss = cells["paid"].fillna(cells["reported"])
    rows = cells.assign(loss=loss.abs(), fraction=loss % 1 > 0).groupby("segment")
    rows = rows.agg(
        file=("file", "first"),
        row=("row", "first"),
        largest=("loss", "max"),
        fractions=("fraction", "sum"),
        premium=("premium", "max"),
    ).reset_index()
    small = (rows["largest"] <= _MOST_RATIO) & (rows["fractions"] >= _FEWEST_RATIOS)
    # A small segment beside large ones is in their units.
    small &= ~(rows["premium"] <= _CENTS * rows["largest"]) & (small.mean() >= 0.5)
    message = (
        "No loss is above {largest:,.3g}, so these may be loss ratios or development factors, "
        "which cannot be reserved as amounts. If they are in millions, set data.scale."
    )
    beside = (
        "No loss is above {largest:,.3g}, beside premium of up to {premium:,.0f}. If these are "
        "loss ratios, put the premium in the same table. If they are in other units, set scale "
        "for their file under [data.files]."
    )
    has_premium = rows["premium"].notna()
    return rows.assign(alone=small & ~has_premium, beside=small & has_premium), [
        never("looks_like_ratios", "warning", message, "alone"),
        never("ratios_beside_premium", "critical", beside, "beside"),
    ]
