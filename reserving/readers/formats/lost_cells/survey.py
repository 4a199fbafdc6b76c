"""What a search of a workbook's records finds."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from reserving.core.addresses import Address
from reserving.readers.base.grid import UNSAVED

_BINARY_ERRORS = {
    0x00: "#NULL!",
    0x07: "#DIV/0!",
    0x0F: "#VALUE!",
    0x17: "#REF!",
    0x1D: "#NAME?",
    0x24: "#NUM!",
    0x2A: "#N/A",
}


def error_text(code: int) -> str:
    """The error that a binary workbook stores as a number."""
    return _BINARY_ERRORS.get(code, "#ERROR!")


@dataclass
class Survey:
    """The lost cells of each sheet, and the year from which the workbook counts its dates.

    Some programs store a placeholder, 0 or empty text, as the result of every formula. Those
    cells are lost only if no formula in the whole workbook has any other result.
    """

    date_system: Literal[1900, 1904] = 1900
    lost: dict[str, dict[Address, str]] = field(default_factory=dict)
    placeholders: list[tuple[str, Address]] = field(default_factory=list)
    was_calculated: bool = False

    def add(self, sheet: str, address: Address, text: str = UNSAVED) -> None:
        self.lost.setdefault(sheet, {})[address] = text

    def lost_in(self, sheet: str) -> dict[Address, str]:
        """What each lost cell of a sheet shows: its error, or `UNSAVED`."""
        doubtful = [] if self.was_calculated else self.placeholders
        return {at: UNSAVED for name, at in doubtful if name == sheet} | self.lost.get(sheet, {})
