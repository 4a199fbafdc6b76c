"""The reserve for unallocated loss adjustment expenses (ULAE).

Conger and Nolibos (2003) split claims handling into opening, maintaining and closing claims. The
reserve is the ULAE ratio times the work that is left of each kind:

    opening x pure IBNR + maintaining x unpaid + closing x (unpaid + paid on open claims)

The classical rule and Kittel's are the case of half for opening and half for maintaining. They
differ only in how the ratio is measured.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.assumptions.sections.close.ulae import UlaeSettings
from reserving.close.booking.rows import (
    CLASS,
    amounts,
    flag,
    group_numbers,
    ibnr_rows,
    is_of_family,
    losses_first,
)
from reserving.core.arrays import Bools, Floats, finite
from reserving.core.findings import findings
from reserving.core.results import Tables

MeasureRatio = Callable[[UlaeSettings, Bools], float]
"""Gives the ratio of paid ULAE to the losses of the marked rows."""
_MATERIAL = 0.05
"""Negative ULAE is worth a warning above this share of its class's."""
_TERMS = {
    "ratio": "float",
    "opening": "float",
    "maintaining": "float",
    "closing": "float",
    "pure_ibnr_share": "float",
    "paid_on_open_ratio": "float",
    "reason": "str",
}


def ulae_rows(
    rows: pd.DataFrame, measure: MeasureRatio, assumptions: Assumptions, tables: Tables
) -> list[pd.DataFrame]:
    """A row for each class and origin. `rows` has adjustments, and losses before treaties."""
    if not any(settings.ulae for _, settings in assumptions.scopes()):
        return []
    has_gross = rows["gross_ultimate"].notna().to_numpy()
    losses = np.where(has_gross[:, None], amounts(rows, "gross"), amounts(rows, "net"))
    is_expense = is_of_family(rows["component"], "alae", "salvage") & (rows["kind"] == "projection")
    counted = ~is_expense.to_numpy() & np.isfinite(losses[:, 2])
    terms = _terms(rows, counted, measure, assumptions)
    if not (own := counted & np.isfinite(terms["opening"].to_numpy())).any():
        return []
    rows, losses, terms = rows[own], losses[own], terms[own]
    tables.add("findings", *_caveats(rows, losses, has_gross[own]))
    reserve = terms["ratio"] * _work_remaining(losses, terms)
    tables.add("findings", _negative(rows, losses, reserve))
    return [_by_origin(rows.assign(ulae=reserve, reason=terms["reason"]))]


def _terms(
    rows: pd.DataFrame, counted: Bools, measure: MeasureRatio, assumptions: Assumptions
) -> pd.DataFrame:
    """Each row's `_TERMS`, or NaN if it has no ULAE. They are those of its class's losses."""
    classes = group_numbers(rows, CLASS)
    leading = losses_first(rows.assign(number=classes)).drop_duplicates("number")
    numbers, position = leading["number"].to_numpy(), np.full(len(leading), -1)
    stated: list[UlaeSettings] = []
    for members, settings in assumptions.groups(leading["segment"].tolist()):
        if settings.ulae and settings.ulae.method != "none":
            position[numbers[members]] = len(stated)
            stated.append(settings.ulae)
    position = position[classes]
    paid_tables = pd.factorize(np.array([str(sorted(own.paid.items())) for own in stated]))[0]
    measured: dict[str, float] = {}
    found = {}
    for number in np.unique(position[counted & (position >= 0)]).tolist():
        own = stated[number]
        if (ratio := own.ratio) is None:
            if (key := own.model_dump_json()) not in measured:
                sharing = np.isin(position, np.flatnonzero(paid_tables == paid_tables[number]))
                measured[key] = measure(own, sharing & counted)
            ratio = measured[key]
        found[number] = ratio, *own.shares, own.pure_ibnr_share, own.paid_on_open_ratio, own.reason
    table = pd.DataFrame.from_dict(found, orient="index", columns=list(_TERMS)).astype(_TERMS)
    return table.reindex(position).set_axis(rows.index)


def _work_remaining(losses: Floats, terms: pd.DataFrame) -> pd.Series:
    """The losses that the ratio applies to, from paid, reported and ultimate amounts.

    Without reported losses, all that is unpaid counts as IBNR. Without paid losses, only IBNR does.
    """
    paid, reported, ultimate = losses.T
    case = finite(reported - paid, 0.0)
    ibnr = ultimate - finite(reported, finite(paid, 0.0))
    return (
        terms["opening"] * terms["pure_ibnr_share"] * ibnr
        + (terms["maintaining"] + terms["closing"]) * (case + ibnr)
        + terms["closing"] * terms["paid_on_open_ratio"] * case
    )


def _by_origin(rows: pd.DataFrame) -> pd.DataFrame:
    rows = losses_first(rows)
    group = group_numbers(rows, [*CLASS, "origin"])
    like = rows.iloc[np.unique(group, return_index=True)[1]]
    reserve = np.bincount(group, rows["ulae"]).astype(float)
    gross = reserve + 0 * like["gross_ultimate"].to_numpy()
    return ibnr_rows(like, gross, reserve, component="ulae", kind="ulae")


def _caveats(rows: pd.DataFrame, losses: Floats, has_gross: Bools) -> Iterator[pd.DataFrame]:
    on_net = rows["segment"][~has_gross].unique()
    text = "There are no gross losses, so ULAE is worked out on the net ones."
    yield findings("ulae_on_net", "info", text, on_net)
    paid, reported = (np.isfinite(losses[:, :2]) & (losses[:, 2:] != 0)).T
    text = (
        "With no reported losses for {}, ULAE treats all that is unpaid as IBNR, and may be high."
    )
    yield flag(rows, paid & ~reported, "ulae_incomplete", "warning", text)
    text = "With no paid losses for {}, ULAE holds nothing for case reserves, and is too low."
    yield flag(rows, reported & ~paid, "ulae_incomplete", "warning", text)


def _negative(rows: pd.DataFrame, losses: Floats, reserve: pd.Series) -> pd.DataFrame:
    """A warning of each class in which negative IBNR takes an origin's ULAE well below zero."""
    classes, origins = (group_numbers(rows, keys) for keys in (CLASS, [*CLASS, "origin"]))
    ulae, ibnr = reserve.to_numpy(), finite(losses[:, 2] - losses[:, 1], 0.0)
    below = (np.bincount(origins, ulae)[origins] < 0) & (ulae < 0) & (ibnr < 0)
    lost = -np.bincount(classes, ulae * below)
    is_material = (lost > _MATERIAL * np.bincount(classes, np.abs(ulae)))[classes]
    text = (
        "ULAE is negative in {}, because the formula takes negative IBNR as claims that need not "
        "be opened. Review the selection, or set ulae.pure_ibnr_share = 0 for this class."
    )
    return flag(rows, below & is_material, "negative_ulae", "warning", text, ulae)
