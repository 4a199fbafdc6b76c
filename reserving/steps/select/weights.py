"""The weights that are used: those requested, as far as their methods have an answer."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from reserving.core.arrays import Bools, Floats, divide
from reserving.core.results import Tables
from reserving.methods.default import DEFAULT_WEIGHTS, FALLBACKS, WITHOUT_EXPOSURE
from reserving.steps.select.requested import Requested
from reserving.valuation.selection import Selection

_ROUNDING = 1e-9


def applicable_weights(
    selection: Selection, requested: Requested, tables: Tables
) -> dict[str, Floats]:
    """Weights rescaled over the methods that have an answer, or else the first fallback."""

    def answers(name: str) -> Bools:
        return np.isfinite(selection.estimate(name))

    def flag(where: Bools, rule: str, text: str, amount: Floats | None = None) -> pd.DataFrame:
        counts = where & np.isnan(requested.override)
        return selection.flag_origins(counts, rule, "warning", text, amount)

    kept = {name: weight * answers(name) for name, weight in requested.weights.items()}
    bare = ~requested.stated & (np.sum(list(kept.values()), axis=0) == 0)
    bare |= ~requested.stated & _one_sided(selection)
    kept = {name: weight * ~bare for name, weight in kept.items()}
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

    shortfall = selection.latest.loss["reported"] - before_recoveries(selection, weights)
    short = ~requested.stated & (shortfall > 0) & _reported_has_no_history(selection)
    weights = _all_on("reported_to_date", short, weights)
    text = (
        "The paid methods put the ultimate of {} below reported losses, which have no history to "
        "project from, so the selection is reported_to_date. It leaves no IBNR."
    )
    tables.add("findings", flag(short, "selection_at_reported", text, shortfall))
    spent = ~requested.stated & _below_paid(selection, weights)
    weights = _all_on("paid_to_date", spent, weights)
    text = (
        "The default methods put {} below the amount paid, and the paid pattern shows no "
        "recoveries to come, so the selection is paid_to_date."
    )
    tables.add("findings", flag(spent, "selection_at_paid", text))
    return {name: weight for name, weight in weights.items() if (weight > 0).any()}


def before_recoveries(selection: Selection, weights: Mapping[str, Floats]) -> Floats:
    """The ultimate that some weights give, before any recovery rate."""
    shares = [np.where(w > 0, w * selection.estimate(name), 0.0) for name, w in weights.items()]
    return np.sum(shares, axis=0)


def _all_on(method: str, where: Bools, weights: Mapping[str, Floats]) -> dict[str, Floats]:
    return {name: np.where(where, name == method, weight) for name, weight in weights.items()}


def _one_sided(selection: Selection) -> Bools:
    """Origins without exposure where a default method has no answer but its chain ladder has.

    The other default method may still answer there, as it is the chain ladder wherever losses are
    expected to fall. It must not take all the weight for that reason.
    """
    unexposed = ~(selection.latest.exposure > 0)
    if not (unexposed & selection.present).any():
        return np.zeros_like(unexposed)
    lacking = [
        np.isnan(selection.estimate(default)) & np.isfinite(selection.estimate(ladder))
        for default, ladder in zip(DEFAULT_WEIGHTS, WITHOUT_EXPOSURE, strict=True)
    ]
    return unexposed & np.any(lacking, axis=0)


def _reported_has_no_history(selection: Selection) -> Bools:
    """Origins with reported losses, in segments whose reported losses give no pattern at all."""
    pattern = selection.patterns["reported"]
    blind = np.isnan(pattern.developed[:, :-1]).all(axis=1, keepdims=True) & (len(pattern.ages) > 1)
    has_losses = selection.latest.loss["reported"] > 0
    if not (blind & has_losses).any():
        return np.zeros_like(has_losses)
    return blind & has_losses & np.isnan(selection.estimate("reported_chain_ladder"))


def _below_paid(selection: Selection, weights: Mapping[str, Floats]) -> Bools:
    """Where the weights give a negative reserve that no expected recovery explains."""
    paid = selection.latest.loss["paid"]
    recovering = (paid > 0) & (selection.estimate("paid_chain_ladder") < paid * (1 - _ROUNDING))
    return ~recovering & (before_recoveries(selection, weights) < paid - _ROUNDING * np.abs(paid))
