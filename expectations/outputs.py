"""The checks on results, before they are published. A failure here is a fault of ours."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from expectations.ledger import check_ledger
from expectations.returns import check_returns
from expectations.rules import Check, between, has_rows, unique
from expectations.screening import run_checks
from reserving.core.findings import combine

_KEYS = ["segment", "origin"]
_TOLERANCE = 1e-9
"""Sums must tie to this share of the largest amount involved."""


def check_outputs(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """A critical finding for each result that is missing or does not add up."""
    reserves = tables["reserves"].set_index(_KEYS)
    size = reserves[["ultimate", "paid", "reported"]].abs().max(axis=1)
    frame = reserves.assign(
        cashflow_gap=_gap(tables.get("cashflows"), reserves["unpaid"].fillna(0.0), size)
    )
    origin = "{origin:%Y-%m}"
    checks: list[Check] = [
        (
            frame.reset_index(),
            [
                has_rows("no_reserves", "critical", "There are no reserves."),
                unique("reserve_repeated", "critical", f"{origin} has two reserves.", _KEYS),
                between("reserve_not_finite", "critical", f"{origin} has no ultimate.", "ultimate"),
                between(
                    "cashflows_do_not_add",
                    "critical",
                    f"The cash flows of {origin} do not add to its unpaid losses.",
                    "cashflow_gap",
                    high=_TOLERANCE,
                ),
            ],
        ),
        (
            tables["triangles"][_KEYS]
            .drop_duplicates()
            .merge(reserves["ultimate"].reset_index(), how="left"),
            [between("origin_not_reserved", "critical", f"{origin} was left out.", "ultimate")],
        ),
    ]
    if "roll_forward" in tables:
        ends = tables["roll_forward"].set_index(_KEYS)[["prior_ultimate", "ultimate"]]
        movements = tables["movements"]
        largest = movements["amount"].abs().groupby([movements[key] for key in _KEYS]).max()
        size = ends.abs().assign(largest=largest).max(axis=1)
        change = reserves["ultimate"].reindex(ends.index, fill_value=0.0) - ends["prior_ultimate"]
        explained = movements[movements["driver"] != "residual"]
        message = f"The drivers of {origin} do not add to its change in ultimate."
        rule = between("movement_does_not_add", "critical", message, "gap", high=_TOLERANCE)
        checks.append((_gap(explained, change, size).rename("gap").reset_index(), [rule]))
    found = [run_checks(checks)]
    if "ledger" in tables:
        found += [check_ledger(tables), check_returns(tables)]
    return combine(found)


def _gap(parts: pd.DataFrame | None, whole: pd.Series, size: pd.Series) -> pd.Series:
    """How far each origin's parts are from the whole, as a share of its size."""
    total = 0.0
    if parts is not None:
        sums = parts.groupby(_KEYS)["amount"].sum(skipna=False)
        total = sums.reindex(whole.index, fill_value=0.0)
    return (whole - total).abs() / size.where(size > 0, 1.0)
