"""Every method's and range model's view of the losses paid by a later age."""

from __future__ import annotations

from dataclasses import replace
from typing import TypeVar

import numpy as np

from reserving.core.arrays import Floats, Ints, divide, finite
from reserving.data.triangles import Triangles
from reserving.development.link_ratios import fill_gaps, fit_links, pairs
from reserving.methods.registry import traits_of
from reserving.ranges.distributions import Distribution
from reserving.ranges.model import RangeInputs
from reserving.ranges.registry import models_for
from reserving.valuation.selection import OriginOverride, Selection

SELECTED = "selected"
TEXTBOOK = "textbook_chain_ladder"
_Patterned = TypeVar("_Patterned", Selection, OriginOverride)


def whole_periods(inputs: RangeInputs) -> RangeInputs:
    """Later cells are of whole origin periods, so a part-earned origin is projected whole."""
    selection = inputs.selection
    latest = replace(selection.latest, earned=np.ones_like(selection.latest.earned))
    whole = replace(selection, latest=latest)
    override = selection.override + whole.calculated() - selection.calculated()
    return replace(
        inputs,
        triangles=replace(inputs.triangles, latest=latest),
        selection=replace(whole, override=override),
    )


def payments_by_method(selection: Selection, ages: Ints) -> dict[str, Floats]:
    """Each origin's payments until it reaches its age, by the selection and by each method."""
    alone = {name: _alone(selection, name) for name in selection.formulas}
    selections = {SELECTED: selection, **alone}
    return {name: own.origin_payments_until(ages) for name, own in selections.items()}


def textbook_payments(triangles: Triangles, ages: Ints) -> Floats:
    """The yardstick: the volume-weighted paid chain ladder, with no credibility or judgement."""
    cumulative, latest = triangles.amounts["paid"], triangles.latest
    links = fill_gaps(fit_links(cumulative, pairs(cumulative).astype(float), "volume"))
    grid, paid, age = triangles.grid, latest.loss["paid"], latest.age["paid"]
    crossed = (grid.ahead(age) - grid.ahead(ages))[..., :-1]
    growth = (links.factor[:, None] ** crossed).prod(axis=2)
    growth = np.where((age < grid.first_age) | (ages > grid.last_age), np.nan, growth)
    return np.where(np.isfinite(paid) & (ages > age), paid * (growth - 1), 0.0)


def payments_by_model(
    inputs: RangeInputs, ages: Ints, last: int
) -> dict[str, Distribution | Floats]:
    """Each segment's payments as a distribution, from each range model.

    A model runs to the `last` age. Where the later data stops short of that, it is scaled down
    as the method of its name is, or else as the paid chain ladder is. A model of one year alone has
    a mean to score, but its spread is of something else. Only `selected` runs past the triangle.
    """
    selection, models = inputs.selection, models_for(inputs.settings.ranges)
    if last > inputs.triangles.grid.last_age:
        models = {SELECTED: models[SELECTED]}
    furthest = np.maximum(selection.latest.age["paid"], last)
    complete = ~((ages < furthest) & np.isfinite(selection.latest.loss["paid"])).any(axis=1)
    found: dict[str, Distribution | Floats] = {}
    for name, model in models.items():
        horizons = model(replace(inputs, to_age=last)).horizons
        total = horizons["ultimate" if "ultimate" in horizons else "one_year"].total
        method = name if name in selection.formulas else "paid_chain_ladder"
        guide = selection if name == SELECTED else _alone(selection, method)
        part, whole = guide.payments_until(ages), guide.payments_until(furthest)
        scale = np.where(complete, 1.0, np.clip(finite(divide(part, whole), 1.0), 0.0, 1.0))
        total = total.moved(np.where(complete, 0.0, part - scale * whole), scale)
        found[name] = total if "ultimate" in horizons else total.mean
    return found


def _alone(selection: Selection, method: str) -> Selection:
    """One method with all the weight. It pays by its own paid pattern, where it has one."""

    def paying(own: _Patterned) -> _Patterned:
        formulas = own.formulas[method] if traits_of(method).has_payment_pattern else ()
        return replace(own, patterns={**own.patterns, **{t.measure: t.pattern for t in formulas}})

    zeros = np.zeros(selection.present.shape)
    return replace(
        paying(selection),
        origin_overrides=tuple(map(paying, selection.origin_overrides)),
        weights={method: zeros + 1},
        recovery_rate=zeros,
        override=zeros + np.nan,
    )
