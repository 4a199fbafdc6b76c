"""Selected ultimates that an actuary would not sign, and assumptions that did not reach them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from reserving.core.arrays import Bools, Floats, divide, finite, sum_where
from reserving.methods.registry import traits_of
from reserving.valuation.selection import Selection

_ROUNDING = 1e-9
_UNEXPLAINED, _WELL_BELOW = 0.05, 0.10
"""An ultimate is well below reported losses if it is this share of them lower than their own
pattern leads one to expect, or the second share lower in any case."""
_YOUNG_MONTHS = 24
_MATURE = 0.9
_TIMES_OUT = 10
"""A stated amount that is this many times the data's own is probably in other units."""


def unsignable(selection: Selection, selected: Floats, regular: Bools) -> list[pd.DataFrame]:
    """`regular` marks the segments that expect losses every year, as large claims do not."""
    paid, reported = (selection.latest.loss[measure] for measure in ("paid", "reported"))
    # Recoveries that are given as negative losses have a negative reserve by nature.
    recoveries = ~(np.fmax(paid, reported) > 0).any(axis=1, keepdims=True) & ~regular[:, None]
    negative = (selected - paid < -_ROUNDING * np.abs(paid)) & ~recoveries
    text = "The selected ultimate of {} is below the amount paid, so the reserve is negative."
    return [
        selection.flag_origins(negative, "negative_reserve", "warning", text, selected - paid),
        _without_reserve(selection, selected, regular, ~recoveries),
        _below_reported(selection, selected),
    ]


def _without_reserve(
    selection: Selection, selected: Floats, regular: Bools, counted: Bools
) -> pd.DataFrame:
    """Young origins with business but nothing unpaid. The amount is what their neighbours imply."""
    latest, ages = selection.latest, selection.grid.valuation_ages
    to_date = latest.paid_to_date
    unpaid = selected - to_date
    shares = [selection.developed(m, latest.age[m]) / latest.earned for m in ("paid", "reported")]
    share = np.where(np.isnan(latest.loss["paid"]), shares[1], shares[0])
    is_open = (share < _MATURE) | np.isnan(share)
    young = (ages <= _YOUNG_MONTHS) & is_open

    whole = np.where(selection.present, selected / latest.earned, 0.0)
    earlier = np.pad(whole, ((0, 0), (2, 0)))
    steady = (earlier[:, :-2] > 0) & (earlier[:, 1:-1] > 0) & ~(latest.exposure <= 0)
    in_business = (to_date > 0) | (regular[:, None] & ((latest.exposure > 0) | steady))
    bare = young & in_business & counted & (unpaid <= _ROUNDING * np.abs(to_date))

    usual = divide(sum_where(whole, ~bare), (selection.present & ~bare).sum(axis=1), 0.0)
    expected = usual[:, None] * latest.earned
    at_stake = np.maximum(np.where(np.isnan(share), expected - to_date, expected * (1 - share)), 0)
    text = (
        "{} is young, and has premium, losses or a history of them, but no reserve. Give it an "
        "expected loss ratio and a weight on a bf method, or a development pattern."
    )
    return selection.flag_origins(bare, "origin_without_reserve", "warning", text, at_stake)


def _below_reported(selection: Selection, selected: Floats) -> pd.DataFrame:
    reported = selection.latest.loss["reported"]
    expected = np.fmin(selection.estimate("reported_chain_ladder"), reported)
    below = (reported > 0) & (
        (selected < expected - _UNEXPLAINED * reported) | (selected < (1 - _WELL_BELOW) * reported)
    )
    text = (
        "The selected ultimate of {} is well below reported losses, so it assumes that case "
        "reserves will be released. Check them, or give the reported methods more weight."
    )
    gap = reported - selected
    return selection.flag_origins(below, "ultimate_below_reported", "warning", text, gap)


def in_other_units(selection: Selection, calculated: Floats) -> Iterator[pd.DataFrame]:
    """Overrides and expected losses that are many times larger or smaller than the data's."""
    if np.isfinite(selection.override).any():
        largest = np.where(selection.present, np.abs(calculated), 0.0).max(axis=1, keepdims=True)
        far = (selection.override > _TIMES_OUT * largest) & (largest > 0)
        far |= (selection.override > 0) & (selection.override * _TIMES_OUT < calculated)
        text = (
            f"The override of {{}} differs from the methods' ultimate more than {_TIMES_OUT}-fold. "
            "Check that it is in the same units as the data."
        )
        gap = selection.override - calculated
        yield selection.flag_origins(far, "assumption_implausible", "warning", text, gap)
    used = _on_stated_losses(selection)
    if used.any():
        stated = selection.estimate("paid_expected_loss")
        seen = finite(*(selection.estimate(f"{m}_cape_cod") for m in ("reported", "paid")))
        times = divide(sum_where(stated, used), sum_where(seen, used))
        far = (times > _TIMES_OUT) | ((times > 0) & (times < 1 / _TIMES_OUT))
        texts = [
            f"The stated expected losses are {multiple:.3g} times those that the data suggests. "
            "Check the units of expected.loss_ratio or loss_cost, and that it is meant for this "
            "triangle."
            for multiple in times[far]
        ]
        gap = sum_where(stated - seen, used)
        yield selection.flag(far, "assumption_implausible", "warning", texts, gap)


def recovered_twice(selection: Selection) -> pd.DataFrame:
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
    return selection.flag_origins(twice, "recoveries_on_net", "warning", text)


def _follows_losses(selection: Selection) -> Bools:
    """Where a weighted method's reserve is in proportion to the losses in the data."""
    follows = np.zeros(selection.present.shape, dtype=bool)
    for name, weight in selection.weights.items():
        for formula in selection.formulas[name]:
            follows |= (weight > 0) & (
                formula.fitted | (formula.form in ("chain_ladder", "benktander", "ratio"))
            )
    return follows


def _on_stated_losses(selection: Selection) -> Bools:
    """The origins whose ultimate rests on a stated loss ratio or loss cost."""
    used = np.zeros(selection.present.shape, dtype=bool)
    for name, weight in selection.weights.items():
        if traits_of(name).uses_stated_loss_ratio:
            used |= (weight > 0) & ~np.asarray(selection.formulas[name][0].fitted)
    return used & selection.present & np.isnan(selection.override)
