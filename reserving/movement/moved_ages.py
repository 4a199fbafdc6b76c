"""Judgement on links that a triangle no longer has, because its ages have moved.

Transactions are added up in periods that are counted back from the valuation date. So a factor
that was stated at 18 months in June names no link in September, when the ages are 9, 21 and 33.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from reserving.assumptions import Assumptions
from reserving.assumptions.dropped import Statement, statements
from reserving.data.triangles import Grid
from reserving.valuation.prior import Prior, common
from reserving.valuation.selection import Selection


@dataclass(frozen=True)
class LeftBehind:
    """One segment's statements at ages that its triangle had, and its grid today."""

    segment: str
    statements: tuple[Statement, ...]
    grid: Grid


def left_behind(
    prior: Prior, earlier: Assumptions, selections: Sequence[Selection]
) -> Iterator[LeftBehind]:
    """What the prior valuation's assumptions, `earlier`, stated on links that are gone."""
    on_links = [statement for statement in statements(earlier) if statement.link_age]
    if not on_links:
        return
    former_names = prior.former_names()
    for then, now in common(prior.selections, selections):
        ages = set(then.grid.age_list[:-1]) - set(now.grid.age_list)
        moved = [statement for statement in on_links if statement.link_age in ages]
        for segment in now.segments if moved else ():
            names = former_names.get(segment, [segment])
            blocks = {None, *(p for name in names for p in earlier.patterns_matching(name))}
            if own := tuple(statement for statement in moved if statement.pattern in blocks):
                yield LeftBehind(segment, own, now.grid)
