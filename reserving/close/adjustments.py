"""Named amounts of IBNR that the data does not show, such as a storm in the last week."""

from __future__ import annotations

from datetime import date

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.sections.adjustments import Adjustment
from reserving.close.rows import (
    BASES,
    CLASS,
    KEY,
    LEVELS,
    ibnr_rows,
    in_classes,
    losses_first,
    origin_months,
)
from reserving.close.treaties import covers
from reserving.core.errors import UsageError
from reserving.core.findings import findings
from reserving.core.periods import month_number, month_start, origin_label, parse_period
from reserving.core.results import Tables


def adjustment_rows(
    projected: pd.DataFrame, day: date, assumptions: Assumptions, tables: Tables
) -> list[pd.DataFrame]:
    """The rows of this valuation's adjustments. Those of one name, class and origin are added."""
    stated = [a for a in assumptions.shared.adjustments if a.valuation_date == day]
    if not stated:
        return []
    ordered = losses_first(projected)
    rows = pd.concat(
        [_row(a, ordered, day, assumptions, tables) for a in stated], ignore_index=True
    )
    twice = rows[rows.duplicated([*KEY, "net_ultimate", "reason"])]
    texts = [
        f"The adjustment {name!r} is stated twice, and counts twice." for name in twice["component"]
    ]
    tables.add(
        "findings",
        findings(
            "adjustment_repeated", "warning", texts, twice["segment"], None, twice["net_ultimate"]
        ),
    )
    groups = rows.groupby(KEY, dropna=False, sort=False)
    for column in (f"{basis}_{level}" for basis in BASES for level in LEVELS):
        rows[column] = groups[column].transform("sum", skipna=False)
    reasons = groups["reason"].transform(lambda own: "; ".join(own.dropna().unique()) or None)
    return [rows.assign(reason=reasons.astype("str")).drop_duplicates(KEY)]


def class_rows(rows: pd.DataFrame, pattern: str, place: str) -> np.ndarray:
    """Which rows a stated amount is for. One with no class would be lost, so it is refused."""
    chosen = in_classes(rows, pattern)
    if not chosen.any():
        names = sorted(rows["reserving_class"].unique())
        known = f"The classes are {', '.join(names[:10])}{' and others' * (len(names) > 10)}."
        raise UsageError(f"{place} is for {pattern!r}, which matches no reserving class. {known}")
    return chosen


def _row(
    adjustment: Adjustment, rows: pd.DataFrame, day: date, assumptions: Assumptions, tables: Tables
) -> pd.DataFrame:
    place = f"{assumptions.name}: the adjustment {adjustment.name!r}"
    own = _one_class(adjustment, rows, place)
    if (own["component"].str.lower() == adjustment.name.lower()).any():
        raise UsageError(f"{place} has the name of one of its class's triangles. Choose another.")
    origin = np.datetime64(_origin(adjustment, own, day, place), "M").astype("datetime64[s]")
    gross, ceded, net = adjustment.gross, adjustment.ceded, adjustment.net
    is_silent = ceded is None and net is None
    if gross is None:
        is_known = ceded is not None or own["gross_ultimate"].notna().any()
        gross = (net or 0.0) + (ceded or 0.0) if is_known else np.nan
    if net is None:
        net = gross - (ceded or 0.0)
    labels = {"component": adjustment.name, "kind": "adjustment", "reason": adjustment.reason}
    row = ibnr_rows(own.iloc[:1], gross, net, origin=origin, **labels)
    if is_silent and (names := [t.name for t in assumptions.shared.treaties if covers(t, row)[0]]):
        text = (
            f"The adjustment {adjustment.name!r} is all retained, though the treaty {names[0]!r} "
            "covers its origin. Give its ceded amount, or ceded = 0."
        )
        found = findings("adjustment_not_ceded", "warning", text, row["segment"], None, gross)
        tables.add("findings", found)
    return row


def _one_class(adjustment: Adjustment, rows: pd.DataFrame, place: str) -> pd.DataFrame:
    own = rows[class_rows(rows, adjustment.reserving_class, place)]
    names = own["reserving_class"].unique()
    if len(names) > 1:
        raise UsageError(
            f"{place} matches {len(names)} classes, such as {names[0]} and {names[1]}, and an "
            "amount belongs to one. Give each class its own adjustment, with its reserving_class."
        )
    currencies = ", ".join(sorted(own["currency"].dropna().unique())) or "no named currency"
    if adjustment.currency:
        own = own[own["currency"] == adjustment.currency]
    if len(own.drop_duplicates(CLASS)) != 1:
        raise UsageError(
            f"{place} is for {names[0]}, which is written in {currencies}. An adjustment is in its "
            "class's currency: say which with its currency key."
        )
    return own


def _origin(adjustment: Adjustment, own: pd.DataFrame, day: date, place: str) -> int:
    """The first month of the origin that begins in the period, or else of the one that holds it.

    The origin need have no losses yet.
    """
    length, known = int(own["origin_months"].iloc[0]), int(origin_months(own)[0])
    period, valuation = parse_period(adjustment.origin), month_number(day)
    begun = [month for month in period if (month - known) % length == 0 and month <= valuation]
    if period[0] > valuation:
        raise UsageError(f"{place} is for {adjustment.origin}, which begins after {day}.")
    if len(begun) > 1:
        example = origin_label(month_start(begun[-1]), length)
        raise UsageError(
            f"{place} is for {adjustment.origin}, which holds {len(begun)} origins. Name one, such "
            f'as origin = "{example}".'
        )
    return begun[0] if begun else period[0] - (period[0] - known) % length
