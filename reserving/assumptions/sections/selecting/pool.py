"""`[pool]`: which segments lend each other their development."""

from __future__ import annotations

from typing import Annotated

from pydantic import StringConstraints

from reserving.assumptions.section import Section


class PoolSettings(Section):
    name: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)] | None = None
    """The pool to belong to. By default it is the line of business."""
    borrow: bool = True
    """Whether this segment's factors are blended with its peers'."""
    lend: bool = True
    """Whether this segment's factors are used in its peers' blends."""
