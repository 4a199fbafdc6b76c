"""The selected ultimate: explicit weights over methods, by origin."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from reserving.arrays import Bools, Floats, divide
from reserving.assumptions import Assumptions
from reserving.basis import Basis, Variant
from reserving.book import Book
from reserving.errors import UsageError
from reserving.methods.default import DEFAULT_WEIGHTS, FALLBACKS, WITHOUT_EXPOSURE
from reserving.pattern import Pattern
from reserving.periods import parse_period
from reserving.results import Result, Tables
from reserving.steps.projections import Projections
from reserving.steps.step import batch_settings, each_batch, step
from reserving.steps.tail import Developments
from reserving.steps.variants import Variants
from reserving.terms import Term
from reserving.triangles import Triangles

_ROUNDING = 1e-9


@dataclass(frozen=True)
class _Wishes:
    """What the assumptions ask for, by (segment, origin). `stated` is false for the default."""

    weights: Mapping[str, Floats]
    stated: Bools
    recovery_rate: Floats
    override: Floats
    reason: np.ndarray


@step("selection", "expected")
def selection(
    assumptions: Assumptions,
    triangles: Book,
    tail: tuple[Developments, ...],
    projections: tuple[Projections, ...],
    joint: tuple[Projections, ...],
    variants: tuple[Variants, ...],
) -> Result[tuple[Basis, ...]]:
    methods = [{**one, **other} for one, other in zip(projections, joint, strict=True)]
    return each_batch(_select, triangles, assumptions, tail, methods, variants)


def _select(
    triangles: Triangles,
    assumptions: Assumptions,
    developments: Developments,
    methods: Projections,
    variants: Variants,
) -> Result[Basis]:
    tables = Tables()
    wishes = _wishes(triangles, assumptions, tables)
    basis = Basis(
        grid=triangles.grid,
        segments=triangles.segments,
        present=triangles.present,
        position=triangles.position,
        patterns=_patterns(developments),
        terms=_terms(methods),
        weights={},
        recovery_rate=wishes.recovery_rate,
        override=wishes.override,
        variants=tuple(
            Variant(v.origins, _patterns(v.developments), _terms(v.projections)) for v in variants
        ),
    )
    basis = replace(basis, weights=_applicable(basis, wishes, tables))
    position, calculated = basis.position, basis.calculated()
    selected = basis.overriding(calculated)
    paid, reported = position.loss["paid"], position.loss["reported"]
    tables.add(
        "reserves",
        basis.by_origin(
            premium=position.premium * position.earned,
            paid=paid,
            reported=reported,
            ultimate=selected,
            ibnr=selected - reported,
            unpaid=selected - paid,
            carried=position.loss["carried"],
            age_months=basis.grid.valuation_ages,
            earned_share=position.earned,
            recoveries=_gross(basis, basis.weights) - calculated,
            override=selected - calculated,
            reason=wishes.reason,
        ),
    )
    for name, weight in basis.weights.items():
        tables.add("selections", basis.by_origin(weight > 0, method=name, weight=weight))
    negative = selected - paid < -_ROUNDING * np.abs(paid)
    text = "The selected ultimate of {} is below the amount paid, so the reserve is negative."
    tables.add("findings", basis.flag_origins(negative, "negative_reserve", "warning", text))
    text = (
        "The recovery rate of {} comes off a reserve that is estimated from the losses, which are "
        "taken as net. If they already reflect it, it counts twice: weigh bf methods with a gross "
        "expected.loss_ratio, or remove it."
    )
    twice = basis.by_part(_follows_losses) & (basis.recovery_rate > 0) & np.isnan(basis.override)
    tables.add("findings", basis.flag_origins(twice, "recoveries_on_net", "warning", text))
    expected = batch_settings(triangles, assumptions).expected
    if expected.loss_ratio is not None or expected.origins:
        text = (
            "The default selection ignores the stated loss ratio. To use it, give a bf, benktander "
            "or expected_loss method a weight under [selection]."
        )
        ignored = np.asarray(~wishes.stated.any(axis=1))
        tables.add("findings", basis.flag(ignored, "assumption_unused", "warning", text))
    return Result(basis, tables.collect())


def _patterns(developments: Developments) -> dict[str, Pattern]:
    return {measure: development.pattern for measure, development in developments.items()}


def _terms(methods: Projections) -> dict[str, tuple[Term, ...]]:
    return {name: projection.terms for name, projection in methods.items()}


def _gross(basis: Basis, weights: Mapping[str, Floats]) -> Floats:
    shares = [np.where(w > 0, w * basis.estimate(name), 0.0) for name, w in weights.items()]
    return np.sum(shares, axis=0)


def _follows_losses(basis: Basis) -> Bools:
    """Where a weighted method's reserve is in proportion to the losses in the data."""
    follows = np.zeros(basis.present.shape, dtype=bool)
    for name, weight in basis.weights.items():
        for term in basis.terms[name]:
            follows |= (weight > 0) & (term.fitted | (term.form in ("chain_ladder", "benktander")))
    return follows


def _wishes(triangles: Triangles, assumptions: Assumptions, tables: Tables) -> _Wishes:
    shape, grid = triangles.present.shape, triangles.grid
    weights: defaultdict[str, Floats] = defaultdict(lambda: np.zeros(shape))
    stated, rate = np.zeros(shape, dtype=bool), np.zeros(shape)
    override, reason = np.full(shape, np.nan), np.full(shape, None)

    def weigh(where: Bools, chosen: Mapping[str, float]) -> None:
        for name in dict.fromkeys([*weights, *chosen]):
            weights[name][where] = chosen.get(name, 0.0) / sum(chosen.values())

    for rows, settings in assumptions.groups(triangles.segments.tolist()):
        chosen, group = settings.selection, np.zeros(shape, dtype=bool)
        group[rows] = True
        weigh(group, chosen.weights or DEFAULT_WEIGHTS)
        stated[group], rate[group] = chosen.weights is not None, chosen.recovery_rate
        reason[group] = chosen.reason
        for period in sorted(chosen.origins, key=lambda p: -len(parse_period(p))):
            own, where = chosen.origins[period], group & grid.origins_in(period)
            if own.weights is not None:
                weigh(where, own.weights)
                stated[where] = True
            if own.recovery_rate is not None:
                rate[where] = own.recovery_rate
            if own.reason is not None:
                reason[where] = own.reason
            if own.ultimate is not None:
                _refuse_shared_ultimate(assumptions, triangles, period, where)
                override[where] = own.ultimate
            tables.add(
                "findings", triangles.flag_unmatched("selection.origins", period, group[:, 0])
            )
    return _Wishes(dict(weights), stated, rate, override, reason)


def _refuse_shared_ultimate(
    assumptions: Assumptions, triangles: Triangles, period: str, where: Bools
) -> None:
    covered = np.array(triangles.grid.origin_labels)[where.any(axis=0)]
    if len(covered) > 1:
        raise UsageError(
            f"{assumptions.name}: selection.origins.{period}.ultimate covers {len(covered)} "
            f"origins of {triangles.segments[where.any(1)][0]}. Give each its own, such as "
            f'[selection.origins."{covered[0]}"].'
        )


def _applicable(basis: Basis, wishes: _Wishes, tables: Tables) -> dict[str, Floats]:
    """Weights rescaled over the methods that have an answer, or else the first fallback."""

    def answers(name: str) -> Bools:
        return np.isfinite(basis.estimate(name))

    def flag(where: Bools, rule: str, text: str) -> pd.DataFrame:
        return basis.flag_origins(where & np.isnan(wishes.override), rule, "warning", text)

    kept = {name: weight * answers(name) for name, weight in wishes.weights.items()}
    bare = ~wishes.stated & (np.sum(list(kept.values()), axis=0) == 0)
    for name, weight in WITHOUT_EXPOSURE.items():
        kept[name] = kept.get(name, 0.0) + weight * (bare & answers(name))
    total = np.sum(list(kept.values()), axis=0)
    text = "Cape Cod has no estimate for {}, so the default weights go to the chain ladders."
    tables.add("findings", flag(bare & (total > 0), "selection_fallback", text))
    weights = {name: divide(weight, total, 0.0) for name, weight in kept.items()}
    for name, wished in wishes.weights.items():
        lost = wishes.stated & (wished > 0) & (kept[name] == 0) & (total > 0)
        text = f"{name} has no estimate for {{}}, so its weight went to the other methods chosen."
        tables.add("findings", flag(lost, "selection_reweighted", text))
    open_ = total == 0
    for name in FALLBACKS:
        taken = open_ & answers(name)
        weights[name] = weights.get(name, 0.0) + taken * 1.0
        open_ &= ~taken
        text = f"No weighted method has an estimate for {{}}, so the selection is {name}."
        tables.add("findings", flag(taken, "selection_fallback", text))
    text = "{} has no paid or reported losses and no expected losses. Its ultimate is zero."
    tables.add("findings", flag(open_, "selection_empty", text))
    spent = ~wishes.stated & _below_paid(basis, weights)
    weights = {name: np.where(spent, name == "paid_to_date", w) for name, w in weights.items()}
    text = (
        "The default methods put {} below the amount paid, and the paid pattern shows no "
        "recoveries to come, so the selection is paid_to_date."
    )
    tables.add("findings", flag(spent, "selection_at_paid", text))
    return {name: weight for name, weight in weights.items() if (weight > 0).any()}


def _below_paid(basis: Basis, weights: Mapping[str, Floats]) -> Bools:
    """Where the weights give a negative reserve that no expected recovery explains."""
    paid = basis.position.loss["paid"]
    recovering = (paid > 0) & (basis.estimate("paid_chain_ladder") < paid * (1 - _ROUNDING))
    return ~recovering & (_gross(basis, weights) < paid - _ROUNDING * np.abs(paid))
