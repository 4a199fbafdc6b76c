"""Applying `[fast_close]` to a batch's selection, and the record of what that did."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from reserving.assumptions import Assumptions
from reserving.core.amounts import amount, decimals_for
from reserving.core.arrays import Floats
from reserving.core.errors import UsageError
from reserving.core.periods import month_end
from reserving.core.results import Tables
from reserving.data.book import Book
from reserving.data.triangles import month_ends
from reserving.movement import fast_close
from reserving.valuation.prior import Prior
from reserving.valuation.selection import Selection


def selections_to_hold(
    assumptions: Assumptions, book: Book, prior: Prior | None
) -> list[tuple[Selection, ...]]:
    """For each batch, the prior selections whose ultimates are to be held. Usually none."""
    settings = assumptions.shared.fast_close
    if settings is None or not settings.hold_ultimates:
        return [()] * len(book.batches)
    if prior is None:
        raise UsageError(
            f"There is no valuation before {book.valuation_date}, so there are no ultimates to "
            "hold. Run an earlier date first, or leave out --hold-ultimates "
            "(fast_close.hold_ultimates)."
        )
    return [prior.selections] * len(book.batches)


def close_fast(
    selection: Selection,
    assumptions: Assumptions,
    requested: Mapping[str, Floats],
    to_hold: Sequence[Selection],
    tables: Tables,
) -> Selection:
    """The selection, held and rolled forward as far as the assumptions ask."""
    if to_hold:
        refitted, selection = selection, fast_close.hold_ultimates(selection, to_hold)
        _record_held(refitted, selection, to_hold, tables)
    if assumptions.rolls_forward:
        known, selection = selection, fast_close.roll_forward(selection, requested)
        _record_rolled(known, selection, tables)
    return selection


def _record_held(
    refitted: Selection, held: Selection, prior: Sequence[Selection], tables: Tables
) -> None:
    is_held = np.isfinite(fast_close.prior_ultimates(held, prior)) & np.isnan(held.override)
    difference = np.where(is_held, -held.additions[fast_close.HELD], 0.0)
    rows = held.by_origin(
        is_held, ultimate=held.ultimate, refit_ultimate=refitted.ultimate, difference=difference
    )
    tables.add("held_ultimates", rows)
    any_held, total = np.asarray(is_held.any(axis=1)), held.total(difference)
    messages = [
        "The prior ultimates are held. A refit would have moved them by "
        f"{amount(moved, decimals_for([whole]), signed=True)}: see held_ultimates."
        for moved, whole in zip(total[any_held], held.total(held.ultimate)[any_held], strict=True)
    ]
    tables.add("findings", held.flag(any_held, "ultimates_held", "warning", messages, total))


def _record_rolled(known: Selection, rolled: Selection, tables: Tables) -> None:
    if rolled.estimated is None:
        return
    (start, last), then, now = fast_close.data_months(known), known.latest, rolled.latest
    added = {
        measure: now.loss[measure] - np.where(known.present, then.loss[measure], 0.0)
        for measure in ("paid", "reported")
    }
    is_estimated = np.asarray(rolled.estimated.any(axis=1))
    last = np.where(is_estimated, last, rolled.grid.valuation)
    earned_then = np.clip(
        (last[:, None] + 1 - rolled.grid.origins) / rolled.grid.origin_months, 0, 1
    )
    earned_now = np.clip(rolled.grid.valuation_ages / rolled.grid.origin_months, 0, 1)
    rows = rolled.by_origin(
        rolled.estimated,
        data_date=month_ends(start)[:, None],
        **added,
        premium=now.premium * (earned_now - earned_then),
        is_new_origin=~known.present,
    )
    tables.add("estimated_emergence", rows)
    payments = np.nansum(np.where(rolled.estimated, added["paid"], 0.0), axis=1)
    messages = [
        f"Estimated: the data ends at {month_end(int(month))}, and was rolled forward to "
        f"{rolled.grid.valuation_date} on expected emergence. Run again when the data is in, and "
        "`reserveflow diff` gives the true-up."
        for month in start[is_estimated]
    ]
    tables.add(
        "findings", rolled.flag(is_estimated, "rolled_forward", "warning", messages, payments)
    )
