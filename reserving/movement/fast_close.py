"""The fast close: holding the prior ultimates, and rolling a selection forward to a later date.

Both work on a finished selection, so nothing that they estimate is ever fitted to.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from reserving.assumptions.section import MEASURES
from reserving.core.arrays import Bools, Floats, Ints, divide, finite
from reserving.data.cells import Cells
from reserving.data.estimated import LONGEST_ROLL, actual_cells
from reserving.data.measures import AMOUNTS
from reserving.data.triangles import LatestDiagonal
from reserving.valuation.prior import lined_up
from reserving.valuation.selection import Selection

HELD, ROLLED = "override", "experience"
"""The drivers under which `Selection.additions` has what holding and rolling forward add."""


def prior_ultimates(selection: Selection, prior: Sequence[Selection]) -> Floats:
    """Each origin's prior ultimate, or NaN if it had none.

    An origin that has earned more since has that exposure added, on the prior assumptions.
    """

    def with_new_exposure(then: Selection, now: Selection) -> Floats:
        earned = then.calculated(replace(then.latest, earned=now.latest.earned))
        return then.ultimate + finite(earned - then.calculated(), 0.0)

    return lined_up(selection, prior, with_new_exposure)


def hold_ultimates(selection: Selection, prior: Sequence[Selection]) -> Selection:
    """The selection with its prior ultimates, except where today's assumptions override one."""
    gap = prior_ultimates(selection, prior) - selection.ultimate
    held = np.where(np.isnan(selection.override), finite(gap, 0.0), 0.0)
    return replace(selection, additions={**selection.additions, HELD: held})


def data_months(selection: Selection) -> tuple[Ints, Ints]:
    """For each segment, the month that it is rolled forward from and that of its latest losses.

    They differ where paid and reported losses end at different dates.
    """
    latest, grid = selection.latest, selection.grid
    months = [
        np.where(
            np.isfinite(latest.loss[m]), grid.origins + latest.age[m] - 1, np.iinfo(np.int32).min
        )
        for m in MEASURES
    ]
    ends = np.max(months, axis=2)
    is_near = ends >= grid.valuation - LONGEST_ROLL
    return np.where(is_near, ends, grid.valuation).min(axis=0), ends.max(axis=0)


def roll_forward(selection: Selection, requested: Mapping[str, Floats]) -> Selection:
    """The selection with the losses of each segment that ends early carried to the valuation date.

    Paid and reported losses grow by their expected emergence, and ultimates stay as they are.
    Origins that have begun since are added. `requested` are the weights asked for, by method.
    """
    grid, (start, last) = selection.grid, (own[:, None] for own in data_months(selection))
    behind = start < grid.valuation
    if not behind.any():
        return selection
    ages = np.broadcast_to(grid.valuation_ages, selection.present.shape)
    was_open = (grid.origins <= last) & (grid.origins + grid.origin_months > last)
    still_written = (selection.present & was_open).any(axis=1, keepdims=True)
    new = behind & still_written & (grid.origins > last) & (ages > 0)
    rolled = behind & selection.present

    latest, ultimate = selection.latest, selection.ultimate
    loss, age = dict(latest.loss), dict(latest.age)
    for measure in MEASURES:
        # Losses that are selected as they stand, as a catastrophe's are, have nothing to emerge.
        projected = 1 - selection.weights.get(f"{measure}_to_date", 0.0)
        emerged = loss[measure] + projected * finite(selection.emergence(measure, ages), 0.0)
        loss[measure] = np.where(rolled, emerged, loss[measure])
        age[measure] = np.where(rolled, ages, age[measure])
    selection = replace(selection, latest=replace(latest, loss=loss, age=age))
    if new.any():
        selection, ultimate = _with_new_origins(selection, ultimate, new, was_open, requested)
    # Expected emergence leaves one method's ultimate unchanged, but not quite that of a blend.
    override = selection.override_on(selection.latest)
    gap = np.where((rolled | new) & np.isnan(override), ultimate - selection.ultimate, 0.0)
    return replace(
        selection,
        override=np.where(np.isfinite(gap), override, ultimate),
        additions={**selection.additions, ROLLED: finite(gap, 0.0)},
        estimated=rolled | new,
    )


def estimated_cells(data: Cells, selections: Sequence[Selection]) -> Iterator[pd.DataFrame]:
    """The rolled-forward diagonal as rows of `triangles`, with what else the data gives."""
    keys, others = ["segment", "origin", "age_months"], [a for a in AMOUNTS if a not in MEASURES]
    for selection in selections:
        if selection.estimated is not None:
            losses = {measure: selection.latest.loss[measure] for measure in MEASURES}
            ages = selection.grid.valuation_ages
            rows = selection.by_origin(selection.estimated, age_months=ages, **losses)
            given = actual_cells(data.cells)[[*keys, *others]].astype(rows.dtypes[keys].to_dict())
            yield rows.merge(given, on=keys, how="left").assign(estimated=True)


def _with_new_origins(
    selection: Selection,
    ultimate: Floats,
    new: Bools,
    newest: Bools,
    requested: Mapping[str, Floats],
) -> tuple[Selection, Floats]:
    """The selection with the `new` origins, and every origin's ultimate.

    A new origin has the premium that the data gives it, or else that of the `newest` origin with
    losses. Its loss ratio is that of its own weighted methods, or else the newest origin's.
    """

    def of_newest(figure: Floats) -> Floats:
        return np.asarray(np.where(newest, figure, 0.0).sum(axis=1, keepdims=True))

    latest = selection.latest
    premium, exposure = (
        np.where(new, finite(volume, of_newest(volume)), volume)
        for volume in (latest.premium, latest.exposure)
    )
    latest = replace(latest, premium=premium, exposure=exposure)
    growth = finite(divide(exposure, of_newest(exposure)), 1.0)
    as_before = of_newest(divide(ultimate, latest.earned)) * growth
    a_priori = selection.by_part(_expected_losses, latest, requested)
    whole = finite(a_priori * (1 - selection.recovery_rate), as_before)
    whole = finite(divide(selection.override_on(latest), latest.earned), whole)

    loss = dict(latest.loss)
    for measure in MEASURES:
        share = finite(selection.developed(measure, latest.age[measure]), 0.0)
        given = np.isfinite(of_newest(loss[measure]))
        loss[measure] = np.where(new & given, whole * share, loss[measure])
    selection = replace(
        selection, present=selection.present | new, latest=replace(latest, loss=loss)
    )
    weights = _answering(selection, new, requested)
    return replace(selection, weights=weights), np.where(new, whole * latest.earned, ultimate)


def _expected_losses(
    selection: Selection, latest: LatestDiagonal, weights: Mapping[str, Floats]
) -> Floats:
    """The whole period's expected losses, averaged over the weighted methods that have them."""
    total, counted = np.zeros((2, *selection.present.shape))
    for name, weight in weights.items():
        for formula in selection.formulas.get(name, ()):
            expected = formula.expected(latest)
            share = finite(weight * formula.weight(latest) + 0 * expected, 0.0)
            total, counted = total + share * finite(expected, 0.0), counted + share
    return divide(total, counted)


def _answering(
    selection: Selection, new: Bools, requested: Mapping[str, Floats]
) -> dict[str, Floats]:
    """The weights, with the new origins' on the methods asked for, or else on one that answers."""
    wanted = {name: w * np.isfinite(selection.estimate(name)) for name, w in requested.items()}
    for name in (f"{m}_{kind}" for kind in ("chain_ladder", "to_date") for m in MEASURES[::-1]):
        bare = np.sum(list(wanted.values()), axis=0) == 0
        wanted[name] = wanted.get(name, 0.0) + 1.0 * (bare & np.isfinite(selection.estimate(name)))
    total = np.sum(list(wanted.values()), axis=0)
    weights = {
        name: np.where(
            new, divide(wanted.get(name, 0.0), total, 0.0), selection.weights.get(name, 0.0)
        )
        for name in {**selection.weights, **wanted}
    }
    return {name: weight for name, weight in weights.items() if (weight > 0).any()}
