"""The most that is read. Each is well above real use, and is checked before memory is taken."""

from __future__ import annotations

from reserving.core.errors import DataRefused

FILE_BYTES = 4_000_000_000
UNPACKED_WORKBOOK_BYTES = 500_000_000
SHEET_CELLS = 20_000_000
ROWS = 50_000_000
COLUMNS = 2_000
WIDE_ROWS = 200_000
SEGMENTS = 20_000
PIECES = 200_000
"""Segments times their components, currencies and allocation units."""
PERIODS = 720
"""Origins, and ages, in one segment: sixty years of months."""
AGE_MONTHS = 1_800
GRID_CELLS = 50_000_000
"""Segments times origins times ages."""
YEARS = range(1900, 2200)
AMOUNT = 1e18
STRAY_MONTHS = 240
"""An origin this long before the next is more likely mistyped than real."""
JUMP = 300.0
"""A ratio beyond this, or below its inverse, is nearer to a change of units than to development."""


def enforce(place: str, found: float, limit: int, what: str, fix: str) -> None:
    if found > limit:
        raise DataRefused(f"{place}: {found:,.0f} {what} is past the limit of {limit:,}. {fix}")
