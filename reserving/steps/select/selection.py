"""The selected ultimate: explicit weights over methods, by origin."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.core.arrays import Bools, Floats, divide
from reserving.core.errors import UsageError
from reserving.core.periods import parse_period
from reserving.core.results import Result, Tables
from reserving.data.book import Book
from reserving.data.triangles import Triangles
from reserving.methods.default import DEFAULT_WEIGHTS, FALLBACKS, WITHOUT_EXPOSURE
from reserving.steps.develop.tail import Developments
from reserving.steps.project.origin_overrides import OriginResults
from reserving.steps.project.projections import Projections
from reserving.steps.step import batch_settings, each_batch, step
from reserving.valuation.formulas import Formula
from reserving.valuation.pattern import Pattern
from reserving.valuation.selection import OriginOverride, Selection

_ROUNDING = 1e-9


@dataclass(frozen=True)
class _RequestedWeights:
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
    origin_overrides: tuple[OriginResults, ...],
) -> Result[tuple[Selection, ...]]:
    methods = [{**one, **other} for one, other in zip(projections, joint, strict=True)]
    return each_batch(_select, triangles, assumptions, tail, methods, origin_overrides)


def _select(
    triangles: Triangles,
    assumptions: Assumptions,
    developments: Developments,
    methods: Projections,
    origin_overrides: OriginResults,
) -> Result[Selection]:
    tables = Tables()
    requested = _requested_weights(triangles, assumptions, tables)
    selection = Selection(
        grid=triangles.grid,
        segments=triangles.segments,
        present=triangles.present,
        latest=triangles.latest,
        patterns=_patterns(developments),
        formulas=_formulas(methods),
        weights={},
        recovery_rate=requested.recovery_rate,
        override=requested.override,
        origin_overrides=tuple(
            OriginOverride(v.origins, _patterns(v.developments), _formulas(v.projections))
            for v in origin_overrides
        ),
    )
    selection = replace(selection, weights=_applicable(selection, requested, tables))
    latest, calculated = selection.latest, selection.calculated()
    selected = selection.overriding(calculated)
    paid, reported = latest.loss["paid"], latest.loss["reported"]
    tables.add(
        "reserves",
        selection.by_origin(
            premium=latest.premium * latest.earned,
            paid=paid,
            reported=reported,
            ultimate=selected,
            ibnr=selected - reported,
            unpaid=selected - paid,
            carried=latest.loss["carried"],
            age_months=selection.grid.valuation_ages,
            earned_share=latest.earned,
            recoveries=_gross(selection, selection.weights) - calculated,
            override=selected - calculated,
            reason=requested.reason,
        ),
    )
    for name, weight in selection.weights.items():
        tables.add("selections", selection.by_origin(weight > 0, method=name, weight=weight))
    negative = selected - paid < -_ROUNDING * np.abs(paid)
    text = "The selected ultimate of {} is below the amount paid, so the reserve is negative."
    tables.add("findings", selection.flag_origins(negative, "negative_reserve", "warning", text))
    text = (
        "The recovery rate of {} comes off a reserve that is estimated from the losses, which are "
        "taken as net. If they already reflect it, it counts twice: weigh bf methods with a gross "
        "expected.loss_ratio, or remove it."
    )
    twice = (
        selection.by_part(_follows_losses)
        & (selection.recovery_rate > 0)
        & np.isnan(selection.override)
    )
    tables.add("findings", selection.flag_origins(twice, "recoveries_on_net", "warning", text))
    expected = batch_settings(triangles, assumptions).expected
    if expected.loss_ratio is not None or expected.origins:
        text = (
            "The default selection ignores the stated loss ratio. To use it, give a bf, benktander "
            "or expected_loss method a weight under [selection]."
        )
        ignored = np.asarray(~requested.stated.any(axis=1))
        tables.add("findings", selection.flag(ignored, "assumption_unused", "warning", text))
    return Result(selection, tables.collect())


def _patterns(developments: Developments) -> dict[str, Pattern]:
    return {measure: development.pattern for measure, development in developments.items()}


def _formulas(methods: Projections) -> dict[str, tuple[Formula, ...]]:
    return {name: projection.formulas for name, projection in methods.items()}


def _gross(selection: Selection, weights: Mapping[str, Floats]) -> Floats:
    shares = [np.where(w > 0, w * selection.estimate(name), 0.0) for name, w in weights.items()]
    return np.sum(shares, axis=0)


def _follows_losses(selection: Selection) -> Bools:
    """Where a weighted method's reserve is in proportion to the losses in the data."""
    follows = np.zeros(selection.present.shape, dtype=bool)
    for name, weight in selection.weights.items():
        for formula in selection.formulas[name]:
            follows |= (weight > 0) & (
                formula.fitted | (formula.form in ("chain_ladder", "benktander"))
            )
    return follows


def _requested_weights(
    triangles: Triangles, assumptions: Assumptions, tables: Tables
) -> _RequestedWeights:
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
    return _RequestedWeights(dict(weights), stated, rate, override, reason)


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


def _applicable(
    selection: Selection, requested: _RequestedWeights, tables: Tables
) -> dict[str, Floats]:
    """Weights rescaled over the methods that have an answer, or else the first fallback."""

    def answers(name: str) -> Bools:
        return np.isfinite(selection.estimate(name))

    def flag(where: Bools, rule: str, text: str) -> pd.DataFrame:
        return selection.flag_origins(where & np.isnan(requested.override), rule, "warning", text)

    kept = {name: weight * answers(name) for name, weight in requested.weights.items()}
    bare = ~requested.stated & (np.sum(list(kept.values()), axis=0) == 0)
    for name, weight in WITHOUT_EXPOSURE.items():
        kept[name] = kept.get(name, 0.0) + weight * (bare & answers(name))
    total = np.sum(list(kept.values()), axis=0)
    text = "Cape Cod has no estimate for {}, so the default weights go to the chain ladders."
    tables.add("findings", flag(bare & (total > 0), "selection_fallback", text))
    weights = {name: divide(weight, total, 0.0) for name, weight in kept.items()}
    for name, wanted in requested.weights.items():
        lost = requested.stated & (wanted > 0) & (kept[name] == 0) & (total > 0)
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
    spent = ~requested.stated & _below_paid(selection, weights)
    weights = {name: np.where(spent, name == "paid_to_date", w) for name, w in weights.items()}
    text = (
        "The default methods put {} below the amount paid, and the paid pattern shows no "
        "recoveries to come, so the selection is paid_to_date."
    )
    tables.add("findings", flag(spent, "selection_at_paid", text))
    return {name: weight for name, weight in weights.items() if (weight > 0).any()}


def _below_paid(selection: Selection, weights: Mapping[str, Floats]) -> Bools:
    """Where the weights give a negative reserve that no expected recovery explains."""
    paid = selection.latest.loss["paid"]
    recovering = (paid > 0) & (selection.estimate("paid_chain_ladder") < paid * (1 - _ROUNDING))
    return ~recovering & (_gross(selection, weights) < paid - _ROUNDING * np.abs(paid))
