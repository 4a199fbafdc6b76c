"""The one formula in which every method states its result.

    ultimate = loss + (earned - developed) * level

`level` is the method's view of the whole period's losses: the loss grossed up (chain ladder), a
loss ratio times premium (Bornhuetter-Ferguson and its kin), or a mix. A method that draws on both
paid and reported is a weighted sum of two such terms.

Terms are data. Stored with a valuation, they give that valuation's answer on any later data
without refitting it, which is what an analysis of movement needs.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from reserving.arrays import Bools, Floats, divide, finite, quietly
from reserving.pattern import Pattern
from reserving.triangles import Position

Form = Literal["chain_ladder", "bf", "benktander", "expected", "to_date"]
Base = Literal["premium", "exposure", "unit"]


@dataclass(frozen=True)
class Term:
    """`loss_ratio` is (segment, origin), per unit of `base`. `share` (the term's weight in its
    method) and `intercept` (an amount still to emerge before the tail) are (segment, age), at the
    pattern's ages. `fitted` marks the loss ratios, all or by (segment, origin), that are estimated
    from the losses, and therefore move in proportion to the tail.
    """

    measure: str
    form: Form
    pattern: Pattern
    loss_ratio: Floats | None = None
    base: Base = "premium"
    fitted: Bools | bool = False
    share: Floats | None = None
    intercept: Floats | None = None

    def weight(self, position: Position) -> Floats:
        age = position.age[self.measure]
        return np.ones(age.shape) if self.share is None else self.pattern.along(self.share, age)

    def expected(self, position: Position) -> Floats:
        """Loss ratio times base. An origin with losses but no positive base has no answer."""
        loss = position.loss[self.measure]
        if self.loss_ratio is None:
            return np.full(loss.shape, np.nan)
        if self.base == "unit":
            return self.loss_ratio
        base = position.premium if self.base == "premium" else position.exposure
        unwritten = (base == 0) & (np.nan_to_num(loss) == 0)
        return np.where(base > 0, self.loss_ratio * base, np.where(unwritten, 0.0, np.nan))

    def ultimate(self, position: Position, retail: Floats | float = 1.0) -> Floats:
        """`retail` multiplies the share developed, to try this pattern with another tail."""
        loss, age = position.loss[self.measure], position.age[self.measure]
        if self.form == "to_date":
            return loss
        if self.form == "expected":
            return position.earned * self.expected(position)
        with quietly():
            developed = self.pattern.at(age) * retail
            if self.form == "chain_ladder":
                level = np.where(developed > 0, divide(loss, developed), np.nan)
            else:
                level = self.expected(position)
            if self.form == "benktander":
                level = loss + (1 - developed) * level
            ultimate = loss + (position.earned - developed) * level
            if self.intercept is not None:
                tail = self.pattern.tail[:, None] / retail
                ultimate += position.earned * self.pattern.along(self.intercept, age) * tail
        return finite(ultimate)


def blend(terms: Sequence[Term], position: Position, values: Sequence[Floats]) -> Floats:
    """The terms' values, weighted by their shares."""
    weights = [term.weight(position) for term in terms]
    return np.sum([np.where(w == 0, 0.0, w * v) for w, v in zip(weights, values, strict=True)], 0)


def ultimate(terms: Sequence[Term], position: Position) -> Floats:
    return blend(terms, position, [term.ultimate(position) for term in terms])
