"""Reading the changed cells of a workbook's selections sheet."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook
from xlsxwriter.utility import xl_rowcol_to_cell

from reserving.assumptions.section import suggestion
from reserving.core.errors import UsageError
from reserving.core.periods import parse_period
from reserving.methods.registry import method_names
from reserving.reports.workbook.selections import (
    FACTORS,
    KIND,
    LOSS_RATIO,
    METHODS_SHEET,
    PLACE,
    PUBLISHED,
    REASON,
    SEGMENT,
    SHEET,
    ULTIMATE,
    WEIGHT,
)

_SAVED_DIGITS = 1e-13
"""Spreadsheets save fifteen digits."""
_WEIGHT_ROUNDING = 0.0101
_LARGEST_LOSS_RATIO = 10
_AGAIN = "Use a workbook as `reserveflow report` writes it, changing only its yellow cells."


@dataclass(frozen=True)
class Edit:
    """What changed in one row. `place` is an age for a Factor or Tail, and else an origin."""

    where: str
    segment: str
    kind: str
    place: str
    reason: str | None
    factors: dict[str, float] = field(default_factory=dict)
    loss_ratio: float | None = None
    ultimate: float | None = None
    weights: dict[str, float] | None = None
    methods: tuple[str, ...] = ()
    """Those with weight in the row, changed or not."""


@dataclass(frozen=True)
class Edits:
    file: str
    run_id: str | None
    rows: Sequence[Edit]


def read_edits(path: Path) -> Edits:
    """The changed rows of a workbook, as this release or an earlier one wrote it."""
    cells, offered = _cells(path)
    methods = [*method_names(), *(_method(str(heading)) for heading in offered)]
    top = next((n for n, row in enumerate(cells) if {SEGMENT, KIND, PLACE} <= set(row)), None)
    if top is None:
        raise UsageError(f"{path.name}: the {SHEET} sheet has lost its headings. {_AGAIN}")
    headings = [str(cell).strip() for cell in cells[top]]
    needed = [*FACTORS.values(), LOSS_RATIO, ULTIMATE, REASON]
    for name in [*needed, *(PUBLISHED + name for name in needed)]:
        if headings.count(name) != 1:
            raise UsageError(f"{path.name}: the {SHEET} sheet needs one column {name!r}. {_AGAIN}")
    stamp = re.search(r"\(run ([\w-]+)\)", " ".join(str(c) for row in cells[:top] for c in row))
    rows = (_Row(path.name, n, headings, cells[n], methods) for n in range(top + 1, len(cells)))
    return Edits(
        path.name, stamp[1] if stamp else None, [edit for row in rows for edit in row.edit()]
    )


def _cells(path: Path) -> tuple[list[list[Any]], list[Any]]:
    """The sheet's cells, and the headings of the methods on offer, a user's own among them."""
    if not path.is_file():
        raise UsageError(f"There is no file {path}. Give --selections a review's workbook.")
    try:
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        if SHEET in book.sheet_names:
            has_list = METHODS_SHEET in book.sheet_names
            offered = book.get_sheet_by_name(METHODS_SHEET).to_python() if has_list else []
            cells = book.get_sheet_by_name(SHEET).to_python(skip_empty_area=False)
            return cells, [row[0] for row in offered]
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the parser is not an Exception.
        raise UsageError(
            f"{path.name} cannot be opened as a workbook ({error}). {_AGAIN}"
        ) from None
    raise UsageError(f"{path.name} has no sheet named {SHEET}. {_AGAIN}")


@dataclass(frozen=True)
class _Row:
    file: str
    number: int
    headings: Sequence[str]
    cells: Sequence[Any]
    methods: Sequence[str]

    def edit(self) -> Iterator[Edit]:
        factors: dict[str, float] = {
            m: v for m, name in FACTORS.items() if (v := self._changed(name)) is not None
        }
        loss_ratio, ultimate = self._changed(LOSS_RATIO), self._changed(ULTIMATE)
        weights, before = self._weights(WEIGHT), self._weights(PUBLISHED + WEIGHT)
        reweighted = set(weights) != set(before) or not all(
            _same(weights[name], before[name]) for name in weights
        )
        reason = self._text(REASON).strip()
        reworded = reason.split() != self._text(PUBLISHED + REASON).split()
        of_origin = reweighted or loss_ratio is not None or ultimate is not None
        if not (factors or of_origin or reworded):
            return
        kind, place = self._identity()
        if factors if kind == "Origin" else of_origin:
            raise self._error(None, f"only the yellow cells of a {kind} row can be changed.")
        for measure, factor in factors.items():
            if factor <= 0:
                raise self._error(FACTORS[measure], f"a factor must be above zero, not {factor:g}.")
        if loss_ratio is not None and not 0 <= loss_ratio <= _LARGEST_LOSS_RATIO:
            raise self._error(
                LOSS_RATIO, f"write a loss ratio like 65% or 0.65, not {loss_ratio:g}."
            )
        if reweighted and abs((total := sum(weights.values())) - 1) > _WEIGHT_ROUNDING:
            raise self._error(None, f"the weights add to {total:.1%}. Make them add to 100%.")
        yield Edit(
            self._where(None),
            self._text(SEGMENT),
            kind,
            place,
            reason if reworded else None,
            factors,
            loss_ratio,
            ultimate,
            weights if reweighted else None,
            tuple(weights),
        )

    def _identity(self) -> tuple[str, str]:
        kind, place = self._text(KIND).strip(), self._text(PLACE).strip()
        if not self._text(SEGMENT):
            raise self._error(SEGMENT, "give the segment's name.")
        if kind not in ("Factor", "Tail", "Origin"):
            raise self._error(KIND, f"expected Factor, Tail or Origin, not {kind!r}.")
        if kind != "Origin" and not place.isdecimal():
            raise self._error(PLACE, f"expected an age in months, not {place!r}.")
        if kind == "Origin":
            try:
                parse_period(place)
            except ValueError as error:
                raise self._error(PLACE, f"{error}.") from None
        return kind, place

    def _changed(self, heading: str) -> float | None:
        now, before = (self._number(self.headings.index(h)) for h in (heading, PUBLISHED + heading))
        if now is None and before is not None:
            raise self._error(
                heading,
                f"the cell is empty or holds an error. Give a number, or put back {before:.15g}.",
            )
        return None if now is None or (before is not None and _same(now, before)) else now

    def _weights(self, prefix: str) -> dict[str, float]:
        weights: dict[str, float] = {}
        for column, heading in enumerate(self.headings):
            if heading.startswith(prefix) and (weight := self._number(column)):
                method = _method(heading)
                if method not in self.methods:
                    hint = suggestion(method, set(self.methods))
                    raise self._error(column, f"the column's heading names no method. {hint}")
                if weight < 0:
                    raise self._error(column, "a weight cannot be below zero.")
                weights[method] = weights.get(method, 0.0) + weight
        return weights

    def _number(self, column: int) -> float | None:
        cell = self.cells[column]
        if isinstance(cell, str) and not cell.strip():
            return None
        if isinstance(cell, bool) or not isinstance(cell, int | float):
            raise self._error(column, f"expected a number, not {str(cell)!r}.")
        return float(cell)

    def _text(self, heading: str) -> str:
        cell = self.cells[self.headings.index(heading)]
        return f"{cell:.15g}" if isinstance(cell, float) else str(cell)

    def _where(self, column: str | int | None) -> str:
        if column is None:
            return f"{self.file}, {SHEET} row {self.number + 1}"
        index = self.headings.index(column) if isinstance(column, str) else column
        return f"{self.file}, {SHEET}!{xl_rowcol_to_cell(self.number, index)}"

    def _error(self, column: str | int | None, problem: str) -> UsageError:
        return UsageError(f"{self._where(column)}: {problem}")


def _method(heading: str) -> str:
    return heading.removeprefix(PUBLISHED).removeprefix(WEIGHT).strip().lower().replace(" ", "_")


def _same(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=_SAVED_DIGITS)
