"""Amounts as people read them."""

from __future__ import annotations

import math
from collections.abc import Iterable


def amount(value: float | None, decimals: int = 0, signed: bool = False) -> str:
    """Blank for a missing amount, and never "-0"."""
    if value is None or math.isnan(value):
        return ""
    return f"{value:{'+' if signed and round(value, decimals) else ''}z,.{decimals}f}"


def decimals_for(values: Iterable[float | None]) -> int:
    """Enough decimals to give the largest amount four figures, as for a book in millions."""
    largest = max((abs(v) for v in values if v is not None and math.isfinite(v)), default=0)
    return min(max(3 - math.floor(math.log10(largest)), 0), 4) if largest else 0
