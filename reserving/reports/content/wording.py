"""How the pack writes names, dates and shares."""

from __future__ import annotations

import math
from collections.abc import Sequence
from datetime import date

import pandas as pd

from reserving.core.amounts import amount
from reserving.core.periods import origin_label

DRIVER_NAMES = {
    "restatement": ("Restated data", "restated data"),
    "experience": ("Experience", "losses emerging {side} expectation"),
    "method": ("Method weights", "changes in the weights on methods"),
    "premium": ("Premium", "revised premium or exposure"),
    "pattern": ("Pattern", "revised development factors"),
    "tail": ("Tail", "revised tails"),
    "loss_ratio": ("Loss ratios", "revised expected loss ratios"),
    "recovery_rate": ("Recoveries", "revised recovery rates"),
    "override": ("Overrides", "overridden ultimates"),
    "new_origin": ("New origins", "new origins"),
    "dropped_origin": ("Dropped origins", "origins that left the data"),
    "residual": ("Unexplained", "an unexplained remainder"),
}
"""Each driver as a heading, and as part of a sentence."""
OTHER_ORIGINS = ("new_origin", "dropped_origin")
"""The drivers that are not development of prior origins."""


def figure(value: float | None, decimals: int, signed: bool = False) -> str:
    """An amount with a true minus sign, and a dash where there is none."""
    return amount(value, decimals, signed).replace("-", "\N{MINUS SIGN}") or "\N{EN DASH}"


def percent(share: float, decimals: int = 1, signed: bool = False) -> str:
    return f"{figure(100 * share, decimals, signed)}%" if math.isfinite(share) else "\N{EN DASH}"


def percentile(share: float) -> str:
    """Such as "at the 62nd percentile". The far ends are not given to a false precision."""
    if not 0.01 <= share <= 0.99:
        return "below the 1st percentile" if share < 0.01 else "above the 99th percentile"
    n = round(100 * share)
    suffix = "th" if 10 < n < 14 else {1: "st", 2: "nd", 3: "rd"}.get(n % 10, "th")
    return f"at the {n}{suffix} percentile"


def long_date(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def series(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def origin_labels(rows: pd.DataFrame, origin_months: pd.Series) -> pd.Series:
    """The label of each row's origin. One of a segment that has left the data is a month."""
    months = rows["segment"].map(origin_months).fillna(1).astype(int)
    codes, kinds = pd.MultiIndex.from_arrays([rows["origin"], months]).factorize()
    labels = pd.array([origin_label(day.date(), length) for day, length in kinds], dtype="str")
    return pd.Series(labels[codes], index=rows.index)
