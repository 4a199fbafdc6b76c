"""Findings on triangles of large losses and catastrophes, which are volatile by nature."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from reserving.core.findings import STATISTICAL_RULES
from reserving.data.book import Book
from reserving.data.claim_parts import is_split_off

_TO_BE_EXPECTED = STATISTICAL_RULES | {
    "emergence_extreme",
    "factor_filled",
    "grows_from_zero",
    "range_below_zero",
    "reserve_below_payments",
    "selection_at_paid",
    "selection_fallback",
    "selection_strays",
    "tail_failed",
    "tail_immature",
}
"""Rules that a triangle of a few claims sets off even when nothing is wrong."""


def without_expected_warnings(
    tables: Mapping[str, pd.DataFrame], book: Book
) -> Mapping[str, pd.DataFrame]:
    """The tables, with those warnings on such triangles turned into information."""
    found, components = tables.get("findings"), book.segments.get("component")
    if found is None or components is None or not (sparse := is_split_off(components)).any():
        return tables
    is_expected = found["rule"].isin(_TO_BE_EXPECTED) & (found["severity"] == "warning")
    is_expected &= found["segment"].isin(components.index[sparse])
    return {
        **tables,
        "findings": found.assign(severity=found["severity"].mask(is_expected, "info")),
    }
