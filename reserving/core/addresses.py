"""Places on a sheet, written as spreadsheets write them: `B3` and `B3:K12`."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

Address = tuple[int, int]
"""A cell's row and column, each counted from 0."""

_CELL = r"\$?([A-Z]{1,3})\$?([1-9]\d{0,6})"


def column_number(letters: str) -> int:
    """0 for column A, and 26 for column AA."""
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters[::-1])) - 1


def cell_name(address: Address) -> str:
    """`B3` for the second column of the third row."""
    row, column = address
    letters = ""
    while column >= 0:
        letters, column = chr(65 + column % 26) + letters, column // 26 - 1
    return f"{letters}{row + 1}"


class Rectangle(NamedTuple):
    """A range of cells by its first and last rows and columns, counted from 0."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def parse(cls, text: str) -> Rectangle:
        """The rectangle that `B3:K12` names."""
        found = re.fullmatch(f"{_CELL} ?: ?{_CELL}", text.strip().upper())
        if not found:
            raise ValueError(f"{text!r} is not a range of cells: write it like B3:K12")
        return cls.around((int(found[n + 1]) - 1, column_number(found[n])) for n in (1, 3))

    @classmethod
    def around(cls, addresses: Iterable[Address]) -> Rectangle:
        """The smallest rectangle that holds some cells."""
        rows, columns = zip(*addresses, strict=True)
        return cls(min(rows), min(columns), max(rows), max(columns))

    @property
    def rows(self) -> range:
        return range(self.top, self.bottom + 1)

    @property
    def columns(self) -> range:
        return range(self.left, self.right + 1)

    def overlaps(self, other: Rectangle) -> bool:
        in_rows = self.top <= other.bottom and other.top <= self.bottom
        return in_rows and self.left <= other.right and other.left <= self.right

    def __str__(self) -> str:
        return f"{cell_name((self.top, self.left))}:{cell_name((self.bottom, self.right))}"
