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
from reserving.assumptions.sections.ulae import UlaeSettings
from reserving.close.rows import (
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
    groups = [(own & counted, settings) for own, settings in _groups(rows, assumptions)]
    found = []
    measured: dict[str, float] = {}
    for own, settings in groups:
        if not own.any():
            continue
        ratio = settings.ratio
        if ratio is None:
            sharing = [rest for rest, other in groups if other.paid == settings.paid]
            if (terms := settings.model_dump_json()) not in measured:
                measured[terms] = measure(settings, np.any(sharing, axis=0))
            ratio = measured[terms]
        reserve = ratio * work_remaining(losses[own], settings)
        found.append(_by_origin(rows[own].assign(ulae=reserve), settings))
        tables.add("findings", *_caveats(rows[own], losses[own], has_gross[own]))
    return found


def work_remaining(losses: Floats, settings: UlaeSettings) -> Floats:
    """The losses that the ratio applies to, from paid, reported and ultimate amounts.

    Without reported losses, all that is unpaid counts as IBNR. Without paid losses, only IBNR does.
    """
    paid, reported, ultimate = losses.T
    case = finite(reported - paid, 0.0)
    ibnr = ultimate - finite(reported, finite(paid, 0.0))
    opening, maintaining, closing = settings.shares
    return (
        opening * settings.pure_ibnr_share * ibnr
        + (maintaining + closing) * (case + ibnr)
        + closing * settings.paid_on_open_ratio * case
    )


def _groups(rows: pd.DataFrame, assumptions: Assumptions) -> Iterator[tuple[Bools, UlaeSettings]]:
    """The rows that share their settings. A class has those of its leading loss triangle."""
    classes = group_numbers(rows, CLASS)
    leading = losses_first(rows.assign(number=classes)).drop_duplicates("number")
    for members, settings in assumptions.groups(leading["segment"].tolist()):
        if settings.ulae and settings.ulae.method != "none":
            yield np.isin(classes, leading["number"].iloc[members]), settings.ulae


def _by_origin(rows: pd.DataFrame, settings: UlaeSettings) -> pd.DataFrame:
    rows = losses_first(rows)
    group = group_numbers(rows, [*CLASS, "origin"])
    like = rows.iloc[np.unique(group, return_index=True)[1]]
    reserve = np.bincount(group, rows["ulae"])
    gross = reserve + 0 * like["gross_ultimate"].to_numpy()
    return ibnr_rows(like, gross, reserve, component="ulae", kind="ulae", reason=settings.reason)


def _caveats(rows: pd.DataFrame, losses: Floats, has_gross: Bools) -> Iterator[pd.DataFrame]:
    on_net = rows["segment"][~has_gross].unique()
    text = "There are no gross losses, so ULAE is worked out on the net ones."
    yield findings("ulae_on_net", "info", text, on_net)
    paid, reported = np.isfinite(losses[:, :2]).T
    text = (
        "{} has no reported losses, so ULAE treats all its unpaid losses as IBNR, and may be high."
    )
    yield flag(rows, paid & ~reported, "ulae_incomplete", "warning", text)
    text = "{} has no paid losses, so ULAE holds nothing for its case reserves, and is too low."
    yield flag(rows, reported & ~paid, "ulae_incomplete", "warning", text)
