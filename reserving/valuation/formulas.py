"""The one formula in which every method states its result.

    ultimate = loss + (earned - developed) * a_priori

`a_priori` is the method's a priori ultimate for the whole period: the loss grossed up (chain
ladder), a loss ratio times premium (Bornhuetter-Ferguson and its kin), or a mix. A method that
draws on both paid and reported is a weighted sum of two such formulas.

Formulas are data. Stored with a valuation, they give that valuation's answer on any later data
without refitting it, which is what an analysis of movement needs.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from reserving.core.arrays import Bools, Floats, Ints, divide, finite, ignore_float_warnings
from reserving.data.triangles import LatestDiagonal
from reserving.valuation.pattern import Pattern

Form = Literal["chain_ladder", "bf", "benktander", "expected", "to_date", "own", "ratio"]
Base = Literal["premium", "exposure", "unit"]


@dataclass(frozen=True)
class Formula:
    """A projection formula: how one measure's losses to date become an ultimate.

    `loss_ratio` is (segment, origin), per unit of `base`. `share` (the formula's weight in its
    method) and `intercept` (an amount still to emerge before the tail) are (segment, age), at the
    pattern's ages. `fitted` marks the loss ratios, all or by (segment, origin), that are estimated
    from the losses, and therefore move in proportion to the tail. The `ratio` form is the chain
    ladder times `loss_ratio`, which there carries the selection made for another triangle.
    """

    measure: str
    form: Form
    pattern: Pattern
    loss_ratio: Floats | None = None
    base: Base = "premium"
    fitted: Bools | bool = False
    share: Floats | None = None
    intercept: Floats | None = None
    held: Floats | None = None
    """An amount added to the ultimate that does not run off with age, (segment, origin)."""
    per_exposure: Bools | None = None
    """Where `loss_ratio` is for each unit of exposure, whatever `base` is, (segment, origin)."""
    tilt: Floats | None = None
    """A factor on the pattern's shares for each origin, (segment, origin, age), as when each meets
    different inflation."""

    def weight(self, latest: LatestDiagonal) -> Floats:
        age = latest.age[self.measure]
        return np.ones(age.shape) if self.share is None else self.pattern.along(self.share, age)

    def expected(self, latest: LatestDiagonal) -> Floats:
        """Loss ratio times base. An origin with losses but no positive base has no answer."""
        loss = latest.loss[self.measure]
        if self.loss_ratio is None:
            return np.full(loss.shape, np.nan)
        if self.base == "unit":
            return self.loss_ratio
        base = latest.premium if self.base == "premium" else latest.exposure
        if self.per_exposure is not None:
            base = np.where(self.per_exposure, latest.exposure, base)
        if (base > 0).all():
            return self.loss_ratio * base
        unwritten = (base == 0) & ((loss == 0) | np.isnan(loss))
        return np.where(base > 0, self.loss_ratio * base, np.where(unwritten, 0.0, np.nan))

    def of_origins(self, columns: Ints) -> Formula:
        """This formula for some of its origins."""
        by_origin = ("loss_ratio", "fitted", "held", "per_exposure", "tilt")
        values = {name: getattr(self, name) for name in by_origin}
        cut: dict[str, Any] = {
            name: v[:, columns] for name, v in values.items() if isinstance(v, np.ndarray)
        }
        return replace(self, **cut) if cut else self

    def ultimate(self, latest: LatestDiagonal, tail_adjustment: Floats | float = 1.0) -> Floats:
        """The ultimate that this formula gives on a latest diagonal.

        `tail_adjustment` multiplies the share developed, to try this pattern with another tail.
        """
        loss, age = latest.loss[self.measure], latest.age[self.measure]
        if self.form == "to_date":
            return loss
        if self.form == "expected":
            return latest.earned * self.expected(latest)
        with ignore_float_warnings():
            developed = self.pattern.at(age) * tail_adjustment
            if self.tilt is not None:
                by_origin = self.tilt.reshape(-1, self.tilt.shape[-1])
                developed *= self.pattern.along(by_origin, age.reshape(-1, 1)).reshape(age.shape)
            if self.form in ("chain_ladder", "ratio"):
                a_priori = np.where(developed > 0, divide(loss, developed), np.nan)
            else:
                a_priori = self.expected(latest)
            if self.form == "benktander":
                a_priori = loss + (1 - developed) * a_priori
            ultimate = loss + (latest.earned - developed) * a_priori
            if self.form == "ratio" and self.loss_ratio is not None:
                ultimate *= self.loss_ratio
            if self.held is not None:
                ultimate += self.held
            if self.intercept is not None:
                tail = self.pattern.tail[:, None] / tail_adjustment
                ultimate += latest.earned * self.pattern.along(self.intercept, age) * tail
        return finite(ultimate)


@ignore_float_warnings()
def blend(formulas: Sequence[Formula], latest: LatestDiagonal, values: Sequence[Floats]) -> Floats:
    """The formulas' values, weighted by their shares."""
    if len(formulas) == 1 and formulas[0].share is None:
        return values[0].copy()
    weights = [formula.weight(latest) for formula in formulas]
    return np.sum([np.where(w == 0, 0.0, w * v) for w, v in zip(weights, values, strict=True)], 0)


def ultimate(formulas: Sequence[Formula], latest: LatestDiagonal) -> Floats:
    return blend(formulas, latest, [formula.ultimate(latest) for formula in formulas])
