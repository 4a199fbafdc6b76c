"""From the amounts that files give to the measures that methods use."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from reserving.readers.base.account import Account
from reserving.readers.base.context import (
    Reading,
)
from reserving.readers.interpretation.components.reinsurance import note_mixed_bases
from reserving.readers.values.vocabulary import AMOUNTS, MONEY


def implied(measure: str) -> str:
    """The column that marks the amounts of a measure that were worked out, and not given."""
    return f"implied_{measure}"


def reconcile(readings: Sequence[Reading], transactions: Sequence[Account]) -> list[Reading]:
    """Tables in one unit, with "incurred" named as what it is and implied measures added.

    `transactions` are the accounts of all the files that have been added up to some of them.
    """
    _refuse_mixed_units(readings)
    note_mixed_bases(readings)
    named = [_with_implied(_name_incurred(reading, readings)) for reading in readings]
    is_carried = any(r.transactions and "bulk" in r.rows for r in readings)
    for account in transactions:
        account.rename("incurred", "carried" if is_carried else "reported")
    return named


def derive(cells: pd.DataFrame) -> pd.DataFrame:
    """Blanks filled in from other measures: reported is paid plus case, or carried less bulk."""
    for name, left, sign, right in (
        ("reported", "paid", 1, "case"),
        ("reported", "carried", -1, "bulk"),
        ("carried", "reported", 1, "bulk"),
        ("paid", "reported", -1, "case"),
        ("premium", "premium_direct", -1, "premium_ceded"),
        ("closed_count", "reported_count", -1, "open_count"),
        ("reported_count", "closed_count", 1, "open_count"),
    ):
        if left in cells and right in cells and cells[right].notna().any():
            implied = cells[left] + sign * cells[right]
            cells = cells.assign(
                **{name: cells[name].fillna(implied) if name in cells else implied}
            )
    return cells


def _with_implied(reading: Reading) -> Reading:
    rows = reading.rows
    if "premium_direct" in rows and not {"premium", "premium_ceded"} & set(rows):
        message = "Gross premium is used, as there is no other. The losses should be gross too."
        reading.context.note("measure_inferred", message, severity="warning")
        rows = rows.rename(columns={"premium_direct": "premium"})
        if reading.account:
            reading.account.rename("premium_direct", "premium")
        if "premium_direct" in reading.incremental:
            reading = replace(reading, incremental=reading.incremental | {"premium"})
    if "case" in rows and "reported" not in rows:
        message = "Reserves were read as case reserves, without IBNR, and added to paid losses."
        reading.context.note("measure_inferred", message)
    if reading.incremental:
        return replace(reading, rows=rows)
    derived = derive(rows)
    marks = {
        implied(name): derived[name].notna() & (rows[name].isna() if name in rows else True)
        for name in AMOUNTS
        if name in derived and derived[name].count() > (rows[name].count() if name in rows else 0)
    }
    return replace(reading, rows=derived.assign(**marks))


def _name_incurred(reading: Reading, readings: Sequence[Reading]) -> Reading:
    """A table with "incurred" as carried if a bulk reserve is shown beside it, or as reported."""
    if "incurred" not in reading.rows:
        return reading
    segments = reading.rows["segment"].unique()
    with_bulk = any(
        "bulk" in other.rows
        and "carried" not in other.rows
        and other.dated == reading.dated
        and other.rows["segment"][other.rows["bulk"].notna()].isin(list(segments)).any()
        for other in readings
    )
    name = "carried" if with_bulk else "reported"
    meaning = "there is a bulk reserve" if with_bulk else "there is no bulk reserve"
    reading.context.note("measure_inferred", f"Incurred was read as {name}, since {meaning}.")
    rows = reading.rows
    amounts = rows[name].fillna(rows["incurred"]) if name in rows else rows["incurred"]
    if reading.account:
        if name in rows and len(both := rows["incurred"][rows[name].notna()].dropna()):
            reason = f"{name} is given too"
            change = (both - rows[name]).abs().sum()
            reading.account.leave_out("incurred", reason, len(both), both.sum(), size=change)
        reading.account.rename("incurred", name)

    def renamed(names: frozenset[str]) -> frozenset[str]:
        return frozenset(name if other == "incurred" else other for other in names)

    return replace(
        reading,
        rows=rows.drop(columns="incurred").assign(**{name: amounts}),
        incremental=renamed(reading.incremental),
        assumed=renamed(reading.assumed),
    )


def _refuse_mixed_units(readings: Sequence[Reading]) -> None:
    stated = [(u, r) for r in readings if set(MONEY) & set(r.rows) for u in sorted(r.units)]
    for unit, reading in stated:
        if unit != stated[0][0]:
            raise reading.context.refusal(
                f"amounts are stated in units of {unit:,g}, but {stated[0][1].context.place} has "
                f"units of {stated[0][0]:,g}. Use one unit, or set scale under [data.files]."
            )
