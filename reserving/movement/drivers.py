"""Why an ultimate moved: the change between two selections, by driver.

This follows Staudt, "Movement Analysis", Tables 2, 6 and 10. His formulas are the differences
between stages at which the new data and assumptions replace the old, one at a time. Doing the
substitution itself gives the same figures, and extends them to every method and to blends.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from reserving.core.arrays import Floats, divide, finite, take
from reserving.data.triangles import LatestDiagonal
from reserving.movement.regrouping.selections import MergedSelection, scaled
from reserving.valuation.formulas import Formula, blend
from reserving.valuation.selection import OVERRIDE_ADDS_TO, Selection, net, parts

ORDERS = {
    "pattern_first": ("pattern", "tail", "loss_ratio"),
    "loss_ratio_first": ("loss_ratio", "pattern", "tail"),
}
DRIVERS = (
    "restatement",
    "experience",
    "method",
    "premium",
    "pattern",
    "tail",
    "loss_ratio",
    "recovery_rate",
    "override",
    "new_origin",
    "dropped_origin",
    "residual",
)
_ROUNDING = 1e-12


def decompose(
    prior: Selection, current: Selection, restated: Mapping[str, Floats], order: str
) -> dict[str, Floats]:
    """The change in ultimate by driver, for two selections on the same segments and origins.

    `restated` is what today's data gives for the prior valuation's latest losses. `new_origin`
    is the exposure that a part-earned origin has earned since.
    """
    if isinstance(prior, MergedSelection):
        return _decompose_merged(prior, current, restated, order)
    drivers: dict[str, Floats] = {}
    for part in parts(prior, current):
        old, new = part.selections
        for driver, amount in _decompose_part(old, new, take(restated, part.rows), order).items():
            part.put(drivers.setdefault(driver, np.zeros(prior.present.shape)), amount)
    return drivers


def _decompose_merged(
    prior: MergedSelection, current: Selection, restated: Mapping[str, Floats], order: str
) -> dict[str, Floats]:
    """The sum of the drivers of the segments that were merged, each on its share of the data.

    Whatever that leaves is the effect of projecting them together, which is a change of method.
    """
    drivers = {driver: np.zeros(prior.present.shape) for driver in DRIVERS}
    corrections = {m: amounts - prior.latest.loss[m] for m, amounts in restated.items()}
    diagonals = prior.diagonals(current.latest)
    for member, share, latest in zip(prior.members, prior.shares, diagonals, strict=True):
        own = {m: member.latest.loss[m] + share * change for m, change in corrections.items()}
        for driver, amount in decompose(member, scaled(current, share, latest), own, order).items():
            drivers[driver] += np.where(member.present, finite(amount, 0.0), 0.0)
    del drivers["dropped_origin"], drivers["residual"]
    before, after = prior.ultimate, current.ultimate
    rounding = len(DRIVERS) * _ROUNDING * np.maximum(np.abs(before), np.abs(after))
    left = after - before - np.sum(list(drivers.values()), axis=0)
    drivers["method"] += np.where(np.abs(left) <= rounding, 0.0, left)
    return drivers | {"residual": np.zeros(before.shape)}


def _decompose_part(
    prior: Selection, current: Selection, restated: Mapping[str, Floats], order: str
) -> dict[str, Floats]:
    then, now = prior.latest, current.latest
    corrected = replace(then, loss={m: finite(restated[m], then.loss[m]) for m in restated})
    newly_earned = replace(corrected, earned=now.earned)
    emerged = replace(now, premium=then.premium, exposure=then.exposure)
    stages = {
        "prior": prior.calculated(),
        "restatement": prior.calculated(corrected),
        "new_origin": prior.calculated(newly_earned),
        "experience": prior.calculated(emerged),
    }
    later = ("method", "premium", *ORDERS[order], "recovery_rate")
    stages |= {driver: np.zeros(now.earned.shape) for driver in later}
    for name, weight in current.weights.items():
        values = _substitute(prior, current, name, emerged, ORDERS[order])
        for driver, value in zip(later, _bridge(values, backward=True), strict=True):
            stages[driver] += np.where(weight > 0, weight * value, 0.0)

    # Where the old method has no answer on the new data, the rest is the change of method.
    levels = _bridge(list(stages.values()), backward=False)
    drivers = dict(zip(list(stages)[1:], np.diff(levels, axis=0), strict=True))
    fixed = np.isfinite(prior.override) & np.isfinite(current.override)
    drivers = {driver: np.where(fixed, 0.0, amount) for driver, amount in drivers.items()}
    before, after = prior.ultimate, current.ultimate
    adjustments = (after - current.calculated()) - (before - stages["prior"])
    drivers["override"] = np.where(fixed, after - before, adjustments)
    if fixed.any():
        diagonals = {
            "restatement": corrected,
            "new_origin": newly_earned,
            "experience": emerged,
            "premium": now,
        }
        for driver, amount in _within_overrides(prior, diagonals, after).items():
            moved = np.where(fixed, amount, 0.0)
            drivers[driver] = drivers[driver] + moved
            drivers["override"] = drivers["override"] - moved
    for selection, sign in ((current, 1), (prior, -1)):
        for driver, amount in selection.additions.items():
            added = sign * np.where(np.isnan(selection.override), amount, 0.0)
            drivers["override"] = drivers["override"] - added
            drivers[driver] = drivers[driver] + added

    rounding = _ROUNDING * np.abs([*levels, before, after]).max(axis=0)
    drivers = {
        d: np.where(np.abs(amount) <= rounding, 0.0, amount) for d, amount in drivers.items()
    }
    residual = after - before - np.sum(list(drivers.values()), axis=0)
    drivers["residual"] = np.where(np.abs(residual) <= len(drivers) * rounding, 0.0, residual)
    return drivers


def _within_overrides(
    prior: Selection, diagonals: Mapping[str, LatestDiagonal], after: Floats
) -> dict[str, Floats]:
    """The parts of the change in an overridden ultimate that are due to the data, by driver.

    An override stated as an IBNR, a reserve or a loss ratio moves with each of the `diagonals`.
    """
    now = diagonals["premium"]
    levels = [prior.override, *(prior.override_on(latest) for latest in diagonals.values())]
    moved = dict(zip(diagonals, np.diff(levels, axis=0), strict=True))
    # Losses that emerge as expected should have run a stated IBNR or reserve down.
    for key, measure in OVERRIDE_ADDS_TO.items():
        if key in prior.override_terms:
            expected = finite(prior.emergence(measure, now.age[measure]), 0.0)
            moved["experience"] -= np.where(np.isfinite(prior.override_terms[key]), expected, 0.0)
    # A rise is new exposure, as far as the prior override pro rata accounts for it.
    pro_rata = prior.override * (divide(now.earned, prior.latest.earned, 1.0) - 1)
    rise = after - prior.override - np.sum(list(moved.values()), axis=0)
    moved["new_origin"] += np.maximum(np.minimum(rise, pro_rata - moved["new_origin"]), 0.0)
    return moved


def _substitute(
    prior: Selection, current: Selection, method: str, emerged: LatestDiagonal, order: Sequence[str]
) -> list[Floats]:
    """One method's ultimate at each stage from the change of method on."""
    new = current.formulas[method]
    old = prior.formulas.get(method, ())
    # Nothing is known of why a user's own method gives another answer, so all of it is `method`.
    is_own = any(formula.form == "own" for formula in new)
    if is_own or [_form(formula) for formula in old] != [_form(formula) for formula in new]:
        old = new

    def value(done: Sequence[str], latest: LatestDiagonal, rate: Floats) -> Floats:
        mixed = [_mix(was, now, done) for was, now in zip(old, new, strict=True)]
        values = [
            net(t, latest, t.ultimate(latest, tail_adjustment), rate)
            for t, tail_adjustment in mixed
        ]
        return blend([formula for formula, _ in mixed], latest, values)

    return [
        value((), emerged, prior.recovery_rate),
        *(value(order[:n], current.latest, prior.recovery_rate) for n in range(len(order) + 1)),
        value(order, current.latest, current.recovery_rate),
    ]


def _form(formula: Formula) -> tuple[str, ...]:
    return (formula.measure, formula.form, formula.base)


def _mix(old: Formula, new: Formula, done: Sequence[str]) -> tuple[Formula, Floats | float]:
    """A formula with the `done` assumptions new and the rest old, and its tail adjustment."""
    both_stated = old.pattern.tail_stated & new.pattern.tail_stated
    at_new_age = new.pattern.tail * old.pattern.at([new.pattern.tail_age])[:, 0]
    ratio = np.where(both_stated, new.pattern.tail / old.pattern.tail, at_new_age)
    ratio = np.where(ratio > 0, finite(ratio, 1.0), 1.0)[:, None]
    source = new if "loss_ratio" in done else old
    loss_ratio = source.loss_ratio
    if loss_ratio is not None:
        follows = ratio ** (("tail" in done) - ("loss_ratio" in done))
        loss_ratio = loss_ratio * np.where(source.fitted, follows, 1.0)
    formula = replace(
        new if "pattern" in done else old, loss_ratio=loss_ratio, per_exposure=source.per_exposure
    )
    return formula, ratio if "pattern" in done and "tail" not in done else 1.0


def _bridge(values: Sequence[Floats], backward: bool) -> list[Floats]:
    """Give a stage with no answer that of the stage after it, or before it."""
    filled = list(values[::-1] if backward else values)
    for stage in range(1, len(filled)):
        filled[stage] = finite(filled[stage], filled[stage - 1])
    return filled[::-1] if backward else filled
