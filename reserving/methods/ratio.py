"""One triangle as a ratio to another: salvage or expenses to losses, or net to gross.

Friedland (2010), "Estimating Unpaid Claims Using Basic Techniques", Chapters 14 and 16. The
triangle of ratios is developed to an ultimate ratio, which multiplies the ultimate that was
selected for the other triangle, the base. So these methods run in the selection, after the base's.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from reserving.assumptions.section import MEASURES
from reserving.assumptions.sections.methods.ratio import RatioSettings
from reserving.core.arrays import Floats, divide, finite
from reserving.core.periods import parse_period
from reserving.methods.frequency_severity import developed_shares
from reserving.methods.method import Inputs, Projection
from reserving.valuation.formulas import Formula

STATED = "stated_ratio"
DEVELOPED_WEIGHTS = {"paid_ratio": 0.35, "reported_ratio": 0.65}
"""The default selection for a segment that `[ratio]` covers, where it states no ratio."""
RATIO_METHODS = (*DEVELOPED_WEIGHTS, STATED)


@dataclass(frozen=True)
class Base:
    """Each segment's base, laid out on the segment's own grid. It is NaN for one that has none.

    `ultimate` is (segment, origin). The rest are by measure: `amounts` is (segment, origin, age),
    `at_latest` is the base at the age of the segment's latest cell, and `developed` its pattern.
    """

    ultimate: Floats
    amounts: Mapping[str, Floats]
    at_latest: Mapping[str, Floats]
    developed: Mapping[str, Floats]


def after_the_base(inputs: Inputs) -> None:
    """What the registry runs for these methods: nothing, as no base has been selected yet."""


def ratio_projections(inputs: Inputs, base: Base) -> dict[str, Projection]:
    found = {f"{measure}_ratio": _developed(measure, inputs, base) for measure in MEASURES}
    return found | {STATED: _stated(inputs, base)}


def _sign(inputs: Inputs) -> Floats:
    """The sign of each segment: -1 for recoveries that are given as negative losses."""
    total = sum(np.nansum(inputs.triangles.latest.loss[m], axis=1) for m in MEASURES)
    return np.where(np.asarray(total) < 0, -1.0, 1.0)[:, None]


def _developed(measure: str, inputs: Inputs, base: Base) -> Projection:
    triangles, latest = inputs.triangles, inputs.triangles.latest
    ratios = divide(triangles.amounts[measure], base.amounts[measure]) * _sign(inputs)[..., None]
    shares = developed_shares(ratios, measure, inputs)
    # With one diagonal there are no links, and each origin keeps the ratio that it has.
    has_links = np.isfinite(ratios[..., :-1] + ratios[..., 1:]).any(axis=2)
    shares = np.where(np.any(has_links, axis=1, keepdims=True), shares, 1.0)
    ages = np.minimum(latest.age[measure], triangles.grid.last_age)
    share = inputs.own_pattern(measure, shares).along(shares, ages)
    ultimate = divide(divide(latest.loss[measure], base.at_latest[measure]), share) * base.ultimate

    # The segment's losses develop as the ratio does, times as the base does.
    pattern = inputs.own_pattern(measure, shares * finite(base.developed[measure], 1.0))
    ladder = Formula(measure, "chain_ladder", pattern)
    scale = divide(ultimate, ladder.ultimate(latest), 1.0) + 0 * ultimate
    applies = triangles.has(measure) & np.isfinite(base.ultimate).any(axis=1)
    needs = f"{measure} losses above zero in the triangle that it is a ratio to"
    return Projection((replace(ladder, form="ratio", loss_ratio=scale),), needs, applies=applies)


def _stated(inputs: Inputs, base: Base) -> Projection:
    grid = inputs.triangles.grid

    def by_origin(settings: RatioSettings | None) -> Floats:
        ratio = np.full(grid.origin_count, settings.ultimate if settings else None, dtype=float)
        stated = settings.origins if settings else {}
        for period in sorted(stated, key=lambda p: -len(parse_period(p))):
            ratio[grid.origins_in(period)] = stated[period]
        return ratio

    ratio = inputs.section(lambda s: s.ratio).array(by_origin)
    whole = _sign(inputs) * ratio * base.ultimate / inputs.triangles.latest.earned
    formula = Formula("paid", "expected", inputs.development["paid"].pattern, whole, base="unit")
    return Projection((formula,), "a stated ratio", applies=np.isfinite(whole).any(axis=1))
