"""`[rollups]`: how segments move together, and the margin to allocate."""

from __future__ import annotations

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from reserving.assumptions.section import Number, Section, Share
from reserving.core.arrays import Floats

_ROUNDING = 1e-9


class RollupSettings(Section):
    """Correlations of two segments. `same_line` and `same_company` are at least `correlation`."""

    correlation: Share = 0.25
    """The correlation between any two reserving classes. The triangles of one class move as one."""
    same_line: Share | None = None
    """The correlation between two classes of one line. By default, twice `correlation`."""
    same_company: Share | None = None
    """The correlation between two classes of one company. By default, `correlation`."""
    between_lines: dict[str, dict[str, Annotated[Number, Field(ge=-1, le=1)]]] = Field(
        default_factory=dict
    )
    """Correlations of named pairs of lines, such as `between_lines.wkcomp.othliab = 0.4`."""
    margin_percentile: Annotated[Number, Field(gt=0, lt=1)] = 0.75
    """The percentile at which the `margins` view sets a group's reserve."""

    @property
    def within_line(self) -> float:
        """By default twice `correlation`, as far as the others leave room."""
        room = 1 - self.company_share
        return min(2 * self.correlation, room) if self.same_line is None else self.same_line

    @property
    def company_share(self) -> float:
        """What being of one company adds to a correlation."""
        return 0.0 if self.same_company is None else self.same_company - self.correlation

    @property
    def named_lines(self) -> list[str]:
        return sorted(
            {*self.between_lines, *(b for row in self.between_lines.values() for b in row)}
        )

    def line_matrix(self, others: int = 0) -> Floats:
        """Covariances of what each line's segments share: the named lines, then some others."""
        lines = self.named_lines
        matrix = np.full((len(lines) + others,) * 2, self.correlation)
        for one, row in self.between_lines.items():
            for other, value in row.items():
                i, j = lines.index(one), lines.index(other)
                matrix[i, j] = matrix[j, i] = value
        np.fill_diagonal(matrix, self.within_line)
        return matrix

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.within_line < self.correlation or self.company_share < 0:
            raise ValueError(
                f"same_line and same_company cannot be below correlation, {self.correlation}"
            )
        if self.within_line + self.company_share > 1 + _ROUNDING:
            raise ValueError("same_line + same_company - correlation cannot be above 1")
        for one, row in self.between_lines.items():
            for other, value in row.items():
                if one == other:
                    raise ValueError(f"between_lines pairs {one!r} with itself. Use same_line")
                if self.between_lines.get(other, {}).get(one, value) != value:
                    raise ValueError(f"between_lines gives {one!r} and {other!r} two values")
        if self.between_lines and np.linalg.eigvalsh(self.line_matrix())[0] < -_ROUNDING:
            raise ValueError(
                "no segments can have the correlations of between_lines. Raise same_line, or "
                "bring them closer together"
            )
        return self
