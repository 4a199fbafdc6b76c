"""Methods in which the next paid and reported losses are each a sum of multiples of both.

Carried through the links, the ultimate is a * paid + b * reported. That is a blend of two chain
ladders, whose patterns are those of an origin with the usual ratio of paid to reported.
"""

from __future__ import annotations

import numpy as np

from reserving.assumptions.section import MEASURES
from reserving.core.arrays import Bools, Floats, divide, sum_where
from reserving.data.triangles import Triangles
from reserving.methods.method import Inputs
from reserving.valuation.formulas import Formula


def usual_ratio(triangles: Triangles) -> Floats:
    """Total paid over total reported at each age, (segment, age). NaN unless both are positive."""
    paid, reported = (triangles.amounts[measure] for measure in MEASURES)
    both = np.isfinite(paid + reported)
    paid, reported = sum_where(paid, both), sum_where(reported, both)
    return np.where((paid > 0) & (reported > 0), divide(paid, reported), np.nan)


def paired_terms(
    measure: str, inputs: Inputs, steps: Floats, applies: Bools
) -> tuple[Formula, ...]:
    """The formulas that give `measure` at the last age, times its selected tail.

    `steps` is shaped (to, from, segment, link), with paid before reported. Segments that
    `applies` leaves out get no answer.
    """
    own, development = MEASURES.index(measure), inputs.development[measure]
    loads = np.zeros((2, len(inputs.triangles.segments), inputs.triangles.grid.age_count))
    loads[own, :, -1] = np.where(applies, development.pattern.tail, np.nan)
    for link in reversed(range(steps.shape[-1])):
        later = loads[:, None, :, link + 1]
        loads[..., link] = sum_where(later * steps[..., link], later != 0, axis=0)

    ratio = np.nan_to_num(usual_ratio(inputs.triangles), nan=1.0)
    usual = np.stack([ratio, np.ones_like(ratio)])
    # Each pattern is scaled to end in the selected tail, which movement then tells apart.
    at_last_age = usual[..., -1:] / usual[own, :, -1:]
    developed = usual / (loads * usual).sum(axis=0) / at_last_age
    developed = np.where((developed > 0) & np.isfinite(developed), developed, np.nan)
    return tuple(
        Formula(
            name,
            "chain_ladder",
            inputs.own_pattern(measure, developed[side]),
            share=loads[side] * developed[side],
        )
        for side, name in enumerate(MEASURES)
    )
