"""Every method's and range model's view of the losses paid by a later age."""

from __future__ import annotations

from dataclasses import replace
from typing import TypeVar

import numpy as np

from reserving.arrays import Floats, Ints, divide, finite, sum_where
from reserving.basis import Basis, Variant
from reserving.methods.link_ratios import fill_gaps, fit_links, pairs
from reserving.ranges.distributions import Distribution
from reserving.ranges.model import RangeInputs
from reserving.ranges.registry import RANGE_MODELS
from reserving.triangles import Triangles

SELECTED = "selected"
TEXTBOOK = "textbook_chain_ladder"
_END_IN_REPORTED = ("reported_munich", "case_development")
"""Their term on paid losses is scaled to the reported tail, so is no pattern of payments."""
_Patterned = TypeVar("_Patterned", Basis, Variant)


def whole_periods(inputs: RangeInputs) -> RangeInputs:
    """Later cells are of whole origin periods, so a part-earned origin is projected whole."""
    basis = inputs.basis
    position = replace(basis.position, earned=np.ones_like(basis.position.earned))
    whole = replace(basis, position=position)
    override = basis.override + whole.calculated() - basis.calculated()
    return replace(
        inputs,
        triangles=replace(inputs.triangles, position=position),
        basis=replace(whole, override=override),
    )


def payments_by_method(basis: Basis, ages: Ints) -> dict[str, Floats]:
    """Each segment's payments until its origins reach `ages`, by the selection and each method."""
    alone = {name: _alone(basis, name) for name in basis.terms}
    return {name: own.payments_until(ages) for name, own in {SELECTED: basis, **alone}.items()}


def textbook_payments(triangles: Triangles, ages: Ints) -> Floats:
    """The yardstick: the volume-weighted paid chain ladder, with no credibility or judgement."""
    cumulative, position = triangles.amounts["paid"], triangles.position
    links = fill_gaps(fit_links(cumulative, pairs(cumulative).astype(float), "volume"))
    grid, paid, age = triangles.grid, position.loss["paid"], position.age["paid"]
    crossed = (grid.ahead(age) - grid.ahead(ages))[..., :-1]
    growth = (links.factor[:, None] ** crossed).prod(axis=2)
    growth = np.where(age < grid.first_age, np.nan, growth)
    return sum_where(paid * (growth - 1), np.isfinite(paid) & (ages > age))


def payments_by_model(inputs: RangeInputs, ages: Ints) -> dict[str, Distribution | Floats]:
    """The same payments as a distribution, from each range model.

    A model runs to the triangle's last age. Where the later data stops short of that, it is
    scaled down as the method of its name is, or else as the paid chain ladder is. A model of one
    year alone has a mean to score, but its spread is of something else.
    """
    basis, last = inputs.basis, inputs.triangles.grid.last_age
    furthest = np.maximum(basis.position.age["paid"], last)
    complete = ~((ages < furthest) & np.isfinite(basis.position.loss["paid"])).any(axis=1)
    found: dict[str, Distribution | Floats] = {}
    for name, model in RANGE_MODELS.items():
        horizons = model(replace(inputs, to_age=last)).horizons
        total = horizons["ultimate" if "ultimate" in horizons else "one_year"].total
        method = name if name in basis.terms else "paid_chain_ladder"
        guide = basis if name == SELECTED else _alone(basis, method)
        part, whole = guide.payments_until(ages), guide.payments_until(furthest)
        scale = np.where(complete, 1.0, np.clip(finite(divide(part, whole), 1.0), 0.0, 1.0))
        total = total.moved(np.where(complete, 0.0, part - scale * whole), scale)
        found[name] = total if "ultimate" in horizons else total.mean
    return found


def _alone(basis: Basis, method: str) -> Basis:
    """One method with all the weight. It pays by its own paid pattern, where it has one."""

    def paying(own: _Patterned) -> _Patterned:
        terms = () if method in _END_IN_REPORTED else own.terms[method]
        return replace(own, patterns={**own.patterns, **{t.measure: t.pattern for t in terms}})

    zeros = np.zeros(basis.present.shape)
    return replace(
        paying(basis),
        variants=tuple(map(paying, basis.variants)),
        weights={method: zeros + 1},
        recovery_rate=zeros,
        override=zeros + np.nan,
    )
