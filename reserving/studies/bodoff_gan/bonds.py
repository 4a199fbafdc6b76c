"""Reading a user's bonds or reinsurance quotes."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

import numpy as np
import pandas as pd

from reserving.core.arrays import Floats, finite
from reserving.readers.base.context import listing, quote
from reserving.readers.values.vocabulary import words
from reserving.studies.bodoff_gan.perils import BUCKETS, Risk, classify
from reserving.studies.user_table import BASIS_POINT, PER_CENT, UserTable, read_table

_ROLES = {
    "spread": [
        r"((risk|issue|issuance|initial|final) )?spread( at issue| over \w+)?|risk margin",
        r"rate on line|rol",
        r"coupon( rate)?",
    ],
    "expected_loss": [
        r"((annual|annualised|annualized|modell?ed|initial) )*(expected loss|el)",
        r"loss on line|lol|aal|(average annual|annual average) loss",
    ],
    "premium": [r"((annual|quoted|deposit|risk) )?premium|quote"],
    "limit": [r"(aggregate )?limit", r"((bond|issue|tranche) )?(size|amount)|principal|notional"],
    "peril": [r"(covered )?perils?( covered)?|risks? perils?( covered)?|peril (and )?zone"],
    "zone": [r"zones?", r"regions?|territory|geography|country"],
    "bucket": [r"bucket"],
    "date": [
        r"(issue|issuance|inception|quote) date|date( of issue)?|issued|inception",
        r"(issue |issuance )?year",
    ],
}
_EXAMPLE = "expected_loss and spread, or expected_loss, premium and limit"
_ON_LINE = ("loss on line", "lol")
_UNIT_NAMES = {1.0: "shares", PER_CENT: "per cent", BASIS_POINT: "basis points"}
_MULTIPLES = (0.5, 100)
"""The typical spread over expected loss lies between these, unless their units differ."""


def read_bonds(path: Path, dated: bool = False) -> tuple[pd.DataFrame, list[str]]:
    """The bonds, with `spread` and `expected_loss` as shares of the limit, and notes on them.

    If `dated`, each also has its `month` of issue.
    """
    table = read_table(path, _ROLES, _suffices, _EXAMPLE)
    spread, loss = _prices(table)
    table.refuse(loss < 0, "expected_loss", "is below zero. Correct it.")
    fix = "Write the whole column one way, such as 0.0525 or 5.25%."
    price = "spread" if "spread" in table else "premium"
    table.refuse(spread < 0, price, "is below zero. Correct it.")
    table.refuse(spread > 1, price, f"is more than the whole limit. {fix}")
    known = np.isfinite(spread + loss)
    _check_units(table, spread[known], loss[known], price)
    table.refuse(loss > 1, "expected_loss", f"is more than the whole limit. {fix}")
    table.note("left out, for want of a price or an expected loss.", ~known)
    table.note("the price is below the expected loss. It is used: check its unit.", spread < loss)

    bonds = pd.DataFrame(_risks(table))
    for zone, given in pd.Series(table.texts("zone")).groupby(bonds["zone"]):
        if len(names := sorted(set(given.str.title()) - {""})) > 1:
            table.note(f"{listing(names)} were read as one zone, {zone}.")
    bonds.insert(0, "row", table.rows)
    bonds.insert(1, "described_as", table.texts("peril"))
    bonds = bonds.assign(expected_loss=loss, spread=spread)
    if dated and "date" not in table:
        raise table.context.refusal("--period needs dates. Add a column headed issue_date.")
    if dated:
        bonds["month"] = [period.month for period in table.dates("date")]
    return bonds[known], table.notes


def _suffices(roles: Collection[str]) -> bool:
    return "expected_loss" in roles and ("spread" in roles or {"premium", "limit"} <= set(roles))


def _prices(table: UserTable) -> tuple[Floats, Floats]:
    """The spreads and the expected losses, as shares of the limit."""
    numbers = table.numbers("spread" if "spread" in table else "premium", "expected_loss")
    loss, loss_units = numbers["expected_loss"], table.cell_units("expected_loss")
    stated = table.heading_unit("expected_loss")
    if "spread" in table:
        spread_units = table.cell_units("spread")
        unit = _spread_unit(table, numbers["spread"][np.isnan(spread_units)])
        spread = numbers["spread"] * finite(spread_units, unit)
        in_money = "limit" in table and unit != BASIS_POINT and _typical(loss) > 100
        if stated is None and table.heading_unit("spread") and _are_shares(loss * unit, spread):
            table.note(f"{quote(table.headings['expected_loss'])} was read in shares.")
        elif stated is None or stated == table.heading_unit("spread"):
            stated = unit
    else:
        spread, is_rate = numbers["premium"] / _limits(table), stated is not None
        in_money = not is_rate and words(table.headings["expected_loss"]) not in _ON_LINE
    if in_money and np.isnan(loss_units).all():
        table.note(f"{quote(table.headings['expected_loss'])} was read as amounts, like the limit.")
        return spread, loss / _limits(table)
    return spread, loss * finite(loss_units, stated or 1.0)


def _are_shares(loss: Floats, spread: Floats) -> bool:
    """Whether expected losses, once put in the spread's unit, are too small to have been in it."""
    return _typical(spread) > _MULTIPLES[1] * _typical(loss)


def _spread_unit(table: UserTable, spreads: Floats) -> float:
    """The unit of spreads that have no sign of their own. None is typically under 0.6%, so those
    are shares even under "Spread %", which is how a spreadsheet stores them."""
    typical, stated = _typical(spreads), table.heading_unit("spread")
    if np.isnan(typical):
        return stated or 1.0
    by_size = 1.0 if typical < 1 else PER_CENT if typical < 100 else BASIS_POINT
    unit = 1.0 if typical < 0.6 else stated or by_size
    if unit != (stated or 1.0):
        table.note(f"{quote(table.headings['spread'])} was read in {_UNIT_NAMES[unit]}.")
    return unit


def _limits(table: UserTable) -> Floats:
    limits = table.numbers("limit")["limit"]
    table.refuse(limits <= 0, "limit", "is not above zero. Correct it.")
    return limits


def _check_units(table: UserTable, spread: Floats, loss: Floats, price: str) -> None:
    multiple = _typical(spread[loss > 0] / loss[loss > 0])
    if multiple < _MULTIPLES[0] or multiple > _MULTIPLES[1]:
        raise table.context.refusal(
            f"{quote(table.headings[price])} is typically {multiple:.3g} times "
            f"{quote(table.headings['expected_loss'])}, so their units seem to differ. Write both "
            "in one unit, or put % after each percentage."
        )


def _risks(table: UserTable) -> list[Risk]:
    buckets = [words(text).replace("nonpeak", "non peak") for text in table.texts("bucket")]
    buckets = [text.replace(" ", "_") for text in buckets]
    unknown = ~np.isin(buckets, ["", *BUCKETS])
    table.refuse(unknown, "bucket", f"is not one of {', '.join(BUCKETS)}. Correct it.")
    return list(map(classify, table.texts("peril"), table.texts("zone"), buckets))


def _typical(values: Floats) -> float:
    values = values[np.isfinite(values)]
    return float(np.median(values)) if len(values) else np.nan
