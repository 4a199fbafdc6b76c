"""Named amounts of IBNR that the data does not show, such as a storm in the last week."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.sections.close.adjustments import Adjustment
from reserving.close.booking.classes import Classes
from reserving.close.booking.rows import (
    BASES,
    CLASS,
    KEY,
    LEVELS,
    ibnr_rows,
    losses_first,
    origin_months,
)
from reserving.core.arrays import Floats, divide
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
    places = [f"{assumptions.name}: the adjustment {a.name!r}" for a in stated]
    like = _leading_rows(stated, places, projected, assumptions)
    periods = zip(stated, like["origin_months"], origin_months(like).tolist(), places, strict=True)
    origins = [_origin(a, int(length), known, day, place) for a, length, known, place in periods]
    gross, net = _gross_and_net(stated, like["has_gross"].to_numpy())
    rows = ibnr_rows(
        like,
        gross,
        net,
        origin=np.array(origins, dtype="datetime64[M]").astype("datetime64[s]"),
        component=[a.name for a in stated],
        kind="adjustment",
        reason=[a.reason for a in stated],
    )
    is_silent = [a.ceded is None and a.net is None for a in stated]
    tables.add("findings", _not_ceded(rows[is_silent], assumptions))
    tables.add("findings", _repeated(rows), _ceded_beyond_gross(rows))
    return [_added_up(rows) if rows.duplicated(KEY).any() else rows]


def _leading_rows(
    stated: Sequence[Adjustment],
    places: Sequence[str],
    projected: pd.DataFrame,
    assumptions: Assumptions,
) -> pd.DataFrame:
    """For each adjustment, a row of its class's losses, and whether that class `has_gross`."""
    by_class = projected.groupby(CLASS, dropna=False)["gross_ultimate"]
    leading = losses_first(projected.assign(has_gross=by_class.transform("count") > 0))
    leading = leading.drop_duplicates(CLASS)
    classes = Classes(leading, assumptions.former_names)
    currencies = leading["currency"].fillna("no named currency").to_numpy(dtype=object)
    triangles = projected.drop_duplicates(["reserving_class", "component"])
    taken = set(zip(triangles["reserving_class"], triangles["component"].str.lower(), strict=True))
    positions = []
    for adjustment, place in zip(stated, places, strict=True):
        own = classes.required(adjustment.reserving_class, place, merges="part")
        name, *others = (classes.names[number] for number in np.unique(classes.numbers[own]))
        if others:
            raise UsageError(
                f"{place} matches {len(others) + 1} classes, such as {name} and {others[0]}, and "
                "an amount belongs to one. Give each class its own adjustment, with its "
                "reserving_class."
            )
        found = np.flatnonzero(own & (currencies == (adjustment.currency or currencies)))
        if len(found) != 1:
            raise UsageError(
                f"{place} is for {name}, which is written in {', '.join(sorted(currencies[own]))}. "
                "An adjustment is in its class's currency: say which with its currency key."
            )
        if (name, adjustment.name.lower()) in taken:
            raise UsageError(
                f"{place} has the name of one of its class's triangles. Choose another."
            )
        positions.append(found[0])
    return leading.iloc[positions]


def _origin(adjustment: Adjustment, length: int, known: int, day: date, place: str) -> int:
    """The first month of the origin that begins in the period, or else of the one that holds it.

    The class's origins are `length` months long, and one begins in the month `known`. The origin
    need have no losses yet.
    """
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


def _gross_and_net(stated: Sequence[Adjustment], has_gross: np.ndarray) -> tuple[Floats, Floats]:
    """A net amount alone is also the gross one, unless its class is known only net."""
    gross, ceded, net = np.array([(a.gross, a.ceded, a.net) for a in stated], dtype=float).T
    implied = np.where(np.isnan(ceded), np.where(has_gross, net, np.nan), net + ceded)
    gross = np.where(np.isnan(gross), implied, gross)
    return gross, np.where(np.isnan(net), gross - np.nan_to_num(ceded), net)


def _not_ceded(silent: pd.DataFrame, assumptions: Assumptions) -> pd.DataFrame:
    """A warning for each of these adjustments whose class and origin a treaty covers."""
    classes, months = Classes(silent, assumptions.former_names), origin_months(silent)
    treaties = np.full(len(silent), "", dtype=object)
    for treaty in reversed(assumptions.shared.treaties) if len(silent) else ():
        named = classes.named_by(treaty.reserving_class, treaty.follows_merges)
        treaties[named & treaty.covers_origins(months)] = treaty.name
    rows = silent.assign(treaty=treaties)[treaties != ""]
    texts = [
        f"The adjustment {name!r} is all retained, though the treaty {treaty!r} covers its origin. "
        "Give its ceded amount, or ceded = 0."
        for name, treaty in zip(rows["component"], rows["treaty"], strict=True)
    ]
    amounts = rows["gross_ultimate"]
    return findings("adjustment_not_ceded", "warning", texts, rows["segment"], None, amounts)


def _repeated(rows: pd.DataFrame) -> pd.DataFrame:
    twice = rows[rows.duplicated([*KEY, "net_ultimate", "reason"])]
    texts = [
        f"The adjustment {name!r} is stated twice, and counts twice." for name in twice["component"]
    ]
    amounts = twice["net_ultimate"]
    return findings("adjustment_repeated", "warning", texts, twice["segment"], None, amounts)


def _ceded_beyond_gross(rows: pd.DataFrame) -> pd.DataFrame:
    """A gross amount of nil is no slip: that adjusts only what reinsurers will pay."""
    share = divide(rows["ceded_ultimate"].to_numpy(), rows["gross_ultimate"].to_numpy(), 0.0)
    odd = rows.assign(share=share)[(share < 0) | (share > 1)]
    texts = [
        f"The adjustment {name!r} cedes {share:.0%} of its gross amount. Check the sign and the "
        "size of ceded: gross less ceded is net."
        for name, share in zip(odd["component"], odd["share"], strict=True)
    ]
    amounts = odd["ceded_ultimate"]
    return findings("adjustment_ceded_oddly", "warning", texts, odd["segment"], None, amounts)


def _added_up(rows: pd.DataFrame) -> pd.DataFrame:
    groups = rows.groupby(KEY, dropna=False, sort=False)
    amounts = [f"{basis}_{level}" for basis in BASES for level in LEVELS]
    sums = groups[amounts].transform("sum", skipna=False)
    reasons = groups["reason"].transform(lambda own: "; ".join(own.dropna().unique()) or None)
    return rows.assign(**sums, reason=reasons.astype("str")).drop_duplicates(KEY)
